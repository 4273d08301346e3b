//! Where the copies of a repository are built.
//!
//! A relative path must lead from the copy to the same file as from the original, whichever manifest or setting holds
//! it. So the copy lies in a mirror of the file system, among links to everything that surrounds the original. Where
//! links are refused, as they are on Windows by default, it lies beside the original instead.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use tempfile::TempDir;

use crate::support::failure::{Failure, Fallible};
use crate::support::files;

pub struct Workplace {
    original: PathBuf,
    pub root: PathBuf,
    _directory: TempDir,
}

type Link = fn(&Path, &Path) -> io::Result<()>;

pub fn link(original: &Path, place: &Path) -> io::Result<()> {
    fs::create_dir_all(files::parent(place))?;
    #[cfg(unix)]
    return std::os::unix::fs::symlink(original, place);
    #[cfg(windows)]
    if original.is_dir() {
        std::os::windows::fs::symlink_dir(original, place)
    } else {
        std::os::windows::fs::symlink_file(original, place)
    }
}

fn mirrored(mirror: &Path, path: &Path) -> PathBuf {
    mirror.join(path.components().filter(|part| matches!(part, Component::Normal(_))).collect::<PathBuf>())
}

/// Links everything that lies beside `original` or beside any directory above it.
fn link_surroundings(original: &Path, mirror: &Path, link: Link) -> io::Result<()> {
    for (inner, directory) in original.ancestors().zip(original.ancestors().skip(1)) {
        // Nothing can be built from a directory that cannot be listed, and Cargo says so if it needs one.
        let entries = fs::read_dir(directory).into_iter().flatten().flatten();
        for path in entries.map(|entry| entry.path()).filter(|path| path != inner) {
            link(&path, &mirrored(mirror, &path))?;
        }
    }
    Ok(())
}

impl Workplace {
    pub fn new(original: &Path) -> Fallible<Self> {
        Self::linking_with(original, link)
    }

    fn linking_with(original: &Path, link: Link) -> Fallible<Self> {
        let mirror = files::scratch()?;
        let Err(refusal) = link_surroundings(original, mirror.path(), link) else {
            return Ok(Self { original: original.into(), root: mirrored(mirror.path(), original), _directory: mirror });
        };
        let parent = files::parent(original);
        let beside = tempfile::Builder::new().prefix(".ringbench-gate-").tempdir_in(parent).map_err(|error| {
            let why = format!("links are refused ({refusal}), and {} cannot be written ({error})", parent.display());
            Failure::other("copy the repository", why)
        })?;
        Ok(Self { original: original.into(), root: beside.path().into(), _directory: beside })
    }

    /// Where a file of the repository lies in the copy. Any other file is its own copy.
    pub fn copy_of(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.original).map_or(path.into(), |inside| self.root.join(inside))
    }
}

#[test]
fn a_relative_path_leads_to_the_same_file_whether_or_not_links_are_allowed() {
    let refuse: Link = |_, _| Err(io::ErrorKind::PermissionDenied.into());
    let home = tempfile::tempdir().unwrap();
    files::write(&home.path().join("library/Cargo.toml"), b"beside").unwrap();
    files::write(&home.path().join("app/Cargo.toml"), b"original").unwrap();
    for link in [link, refuse] {
        let workplace = Workplace::linking_with(&home.path().join("app"), link).unwrap();
        let manifest = workplace.copy_of(&home.path().join("app/Cargo.toml"));
        files::write(&manifest, b"copy").unwrap();
        assert_eq!(fs::read(files::parent(&manifest).join("../library/Cargo.toml")).unwrap(), b"beside");
    }
    assert_eq!(fs::read(home.path().join("app/Cargo.toml")).unwrap(), b"original");
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 2);
}
