//! Copies of a repository's files, made without writing to its working tree, its index or its references.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use super::workplace::link;
use crate::support::failure::{Failure, Fallible};
use crate::support::files;

/// Runs a tool, and gives its output, or else what it complained of.
pub fn output(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end_matches(['\r', '\n']).to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

pub struct Repository {
    pub root: PathBuf,
}

impl Repository {
    pub fn here() -> Fallible<Self> {
        let root = output(Command::new("git").args(["rev-parse", "--show-toplevel"]));
        root.map(|root| Self { root: root.into() })
            .map_err(|why| Failure::Input(format!("--base needs a git repository: {why}")))
    }

    fn git(&self) -> Command {
        let mut command = Command::new("git");
        command.current_dir(&self.root);
        command
    }

    pub fn resolve(&self, revision: &str) -> Fallible<String> {
        let commit = output(self.git().args([
            "rev-parse",
            "--verify",
            "--quiet",
            "--end-of-options",
            &format!("{revision}^{{commit}}"),
        ]));
        commit.map_err(|_| {
            Failure::Input(format!("--base {revision:?} is not a commit here; a shallow clone may need to fetch it"))
        })
    }

    fn listing(&self, arguments: &[&str]) -> Fallible<String> {
        output(self.git().args(arguments)).map_err(copying_failed)
    }

    fn copy_working_tree(&self, place: &Path) -> Fallible {
        let names = self.listing(&["ls-files", "-z", "--cached", "--others", "--exclude-standard", "--deduplicate"])?;
        for name in names.split_terminator('\0').map(|name| name.trim_end_matches('/')) {
            let original = self.root.join(name);
            if original.join(".git").exists() && !original.is_symlink() {
                Self { root: original }.copy_working_tree(&place.join(name))?;
            } else {
                copy_entry(&original, &place.join(name)).map_err(copying_failed)?;
            }
        }
        Ok(())
    }

    fn copy_commit(&self, commit: &str, place: &Path) -> Fallible {
        let scratch = files::scratch()?;
        let index = scratch.path().join("index");
        let mut prefix = OsString::from("--prefix=");
        prefix.push(place.join(""));
        output(self.git().env("GIT_INDEX_FILE", &index).args(["read-tree", commit])).map_err(copying_failed)?;
        output(self.git().env("GIT_INDEX_FILE", &index).args(["checkout-index", "--all"]).arg(prefix))
            .map_err(copying_failed)?;
        let entries = self.listing(&["ls-tree", "-r", "-z", commit])?;
        let submodules =
            entries.split_terminator('\0').filter_map(|entry| entry.strip_prefix("160000 commit ")?.split_once('\t'));
        for (commit, name) in submodules.filter(|(_, name)| self.root.join(name).join(".git").exists()) {
            Self { root: self.root.join(name) }.copy_commit(commit, &place.join(name))?;
        }
        Ok(())
    }

    /// Replaces `place` with a commit's files, or else with the working tree's, less those that git ignores.
    /// Submodules are copied too. Every file gets a new date, since Cargo rebuilds by date.
    pub fn copy(&self, commit: Option<&str>, place: &Path) -> Fallible {
        let _ = fs::remove_dir_all(place);
        fs::create_dir_all(place).map_err(|error| Failure::writing(place, error))?;
        commit.map_or_else(|| self.copy_working_tree(place), |commit| self.copy_commit(commit, place))
    }
}

fn copying_failed(why: impl std::fmt::Display) -> Failure {
    Failure::other("copy the repository", why)
}

pub fn copy_entry(from: &Path, to: &Path) -> io::Result<()> {
    match from.symlink_metadata() {
        // Deleted, and not yet committed.
        Err(_) => Ok(()),
        Ok(entry) if entry.is_symlink() => link(&fs::read_link(from)?, to),
        // A submodule that is not checked out.
        Ok(entry) if entry.is_dir() => fs::create_dir_all(to),
        Ok(_) => {
            fs::create_dir_all(files::parent(to))?;
            fs::copy(from, to)?;
            // Some systems give a copy the original's date.
            let _ = File::options().append(true).open(to).and_then(|file| file.set_modified(SystemTime::now()));
            Ok(())
        }
    }
}
