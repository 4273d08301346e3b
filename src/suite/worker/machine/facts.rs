//! Linux's small files about the processor. Other systems lack them.

use std::path::Path;

pub const DEVICES: &str = "/sys/devices";

pub fn read(devices: &Path, file: &str) -> Option<String> {
    Some(std::fs::read_to_string(devices.join(file)).ok()?.trim().to_owned())
}

/// A directory with these files, in place of [`DEVICES`].
#[cfg(test)]
pub fn simulated(files: &[(&str, &str)]) -> tempfile::TempDir {
    let devices = tempfile::tempdir().unwrap();
    for (file, contents) in files {
        crate::support::files::write(&devices.path().join(file), format!("{contents}\n").as_bytes()).unwrap();
    }
    devices
}
