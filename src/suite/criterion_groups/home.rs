//! Where criterion's files go.

use std::path::{Path, PathBuf};
use std::process::Command;

fn from_environment(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn target_directory() -> Option<PathBuf> {
    let mut cargo = Command::new(from_environment("CARGO").unwrap_or("cargo".into()));
    let output = cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]).output().ok()?;
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).ok()?;
    metadata["target_directory"].as_str().map(PathBuf::from)
}

/// Where criterion's own tools look, or else in the output directory, outside a Cargo project.
pub fn home(out: &Path) -> PathBuf {
    from_environment("CRITERION_HOME").unwrap_or_else(|| target_directory().unwrap_or(out.into()).join("criterion"))
}
