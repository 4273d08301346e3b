//! Putting a page and its files into a directory that may hold other things.
//!
//! Everything is first written to a staging directory, so a failure leaves the earlier report whole. The page holds
//! its own charts and is renamed into place last. A manifest of checksums says which files are ringbench's, and no
//! other is ever replaced or removed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::support::failure::{Failure, Fallible, refuse};
use crate::support::files;

const INDEX: &str = "index.html";
const MANIFEST: &str = ".ringbench-files";
const STAGING: &str = ".ringbench-staging";
const LOCK: &str = ".ringbench-lock";

const MARKDOWN: &str = "report.md";
pub(super) const MARKDOWN_SIGNATURE: &str = "<!-- Written by ringbench -->";

/// Text near the start of a file that shows it to be ringbench's, even in a copy that lost the manifest.
const SIGNATURES: [(&str, &str); 4] = [
    (MARKDOWN, MARKDOWN_SIGNATURE),
    (INDEX, r#"<meta name="generator" content="ringbench">"#),
    ("results.json", r#""format""#),
    ("results.csv", "id,metric,backend,"),
];

/// Lines of `checksum name`.
struct Manifest(BTreeSet<String>);

impl Manifest {
    fn read(out: &Path) -> Self {
        Self(fs::read_to_string(out.join(MANIFEST)).unwrap_or_default().lines().map(Into::into).collect())
    }

    fn line(name: &str, contents: &[u8]) -> String {
        format!("{:016x} {name}", xxh3_64(contents))
    }

    fn write(&self, out: &Path) -> Fallible {
        files::write(&out.join(MANIFEST), self.0.iter().flat_map(|line| [line, "\n"]).collect::<String>().as_bytes())
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|line| Some(line.split_once(' ')?.1))
    }

    /// Whether the file is still as ringbench wrote it.
    fn vouches_for(&self, out: &Path, name: &str) -> bool {
        fs::read(out.join(name)).is_ok_and(|contents| self.0.contains(&Self::line(name, &contents)))
    }

    fn check_free(&self, out: &Path, name: &str) -> Fallible {
        let path = out.join(name);
        let is_listed = || self.names().any(|ours| ours == name);
        let is_ours = || match name.strip_prefix("charts/").and_then(|file| file.split_once('.')) {
            Some((chart, _)) => is_listed() || page_shows(out, chart),
            None => self.vouches_for(out, name) || is_signed(out, name),
        };
        if path.symlink_metadata().is_ok() && !(path.is_file() && is_ours()) {
            refuse!("{} was not written by ringbench; move it, or choose another --out", path.display());
        }
        Ok(())
    }
}

fn is_signed(out: &Path, name: &str) -> bool {
    let contents = fs::read(out.join(name)).unwrap_or_default();
    let start = String::from_utf8_lossy(&contents[..contents.len().min(400)]);
    SIGNATURES.iter().any(|&(file, signature)| file == name && start.contains(signature))
        && (name != "results.json" || crate::results::Results::read(&out.join(name)).is_ok())
}

fn page_shows(out: &Path, chart: &str) -> bool {
    is_signed(out, INDEX)
        && fs::read_to_string(out.join(INDEX)).is_ok_and(|page| page.contains(&format!(r#"<figure id="{chart}">"#)))
}

pub struct Site {
    /// Paths within the directory, with the page last.
    files: Vec<(String, Vec<u8>)>,
}

impl Site {
    pub(super) fn new(html: String, mut files: Vec<(String, Vec<u8>)>) -> Self {
        files.push((INDEX.into(), html.into_bytes()));
        Self { files }
    }

    #[cfg(test)]
    pub(super) fn text(&self, name: &str) -> Option<String> {
        self.files.iter().find(|(file, _)| file == name).map(|(_, contents)| String::from_utf8_lossy(contents).into())
    }

    /// Makes sure, before a long job, that a report can go here.
    pub fn check(out: &Path) -> Fallible {
        files::check_directory("--out", out)?;
        if out.join("charts").exists() {
            files::check_directory("--out", &out.join("charts"))?;
        }
        let manifest = Manifest::read(out);
        SIGNATURES.iter().filter(|(name, _)| *name != MARKDOWN).try_for_each(|(name, _)| manifest.check_free(out, name))
    }

    /// The same for a run's report, which has one more file.
    pub fn check_for_run(out: &Path) -> Fallible {
        Self::check(out)?;
        Manifest::read(out).check_free(out, MARKDOWN)
    }

    /// Returns the path of the page.
    pub fn publish(self, out: &Path) -> Fallible<PathBuf> {
        files::check_directory("--out", out)?;
        let _lock = files::lock(&out.join(LOCK))?;
        let earlier = Manifest::read(out);
        self.files.iter().try_for_each(|(name, _)| earlier.check_free(out, name))?;
        let staging = out.join(STAGING);
        let outcome = self.replace(out, &staging, earlier);
        let _ = fs::remove_dir_all(staging);
        outcome.map(|()| out.join(INDEX))
    }

    fn replace(&self, out: &Path, staging: &Path, earlier: Manifest) -> Fallible {
        let staged = |number: usize| staging.join(number.to_string());
        for (number, (name, contents)) in self.files.iter().enumerate() {
            let stage = || {
                fs::create_dir_all(staging)?;
                fs::create_dir_all(files::parent(&out.join(name)))?;
                File::create(staged(number))
                    .and_then(|mut file| file.write_all(contents).and_then(|()| file.sync_all()))
            };
            stage().map_err(|error| Failure::writing(&out.join(name), error))?;
        }
        let fresh = Manifest(self.files.iter().map(|(name, contents)| Manifest::line(name, contents)).collect());
        // Both generations are listed while files change, in case this process is killed among them.
        Manifest(&earlier.0 | &fresh.0).write(out)?;
        for (number, target) in self.files.iter().map(|(name, _)| out.join(name)).enumerate() {
            fs::rename(staged(number), &target).map_err(|error| Failure::writing(&target, error))?;
        }
        // Results that an earlier command left are data, and stay. Only its charts go.
        let is_chart = |name: &str| name.strip_prefix("charts/").is_some_and(|file| !file.contains(['/', '\\']));
        let mut kept = fresh.0.clone();
        for (line, name) in earlier.0.iter().filter_map(|line| Some((line, line.split_once(' ')?.1))) {
            if fresh.names().any(|new| new == name) {
                continue;
            }
            if !is_chart(name) {
                kept.insert(line.clone());
            } else if earlier.vouches_for(out, name) {
                let _ = fs::remove_file(out.join(name));
            }
        }
        Manifest(kept).write(out)
    }
}
