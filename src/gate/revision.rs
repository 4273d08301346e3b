//! Building a commit and the working tree as programs to gate.
//!
//! Both are built from copies at one path, outside the tree. So equal code gives equal programs, and dependencies are
//! built once. Cargo runs inside each copy, so each side has its own `.cargo/config.toml` and toolchain file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use super::checkout::{Repository, copy_entry, output};
use super::workplace::Workplace;
use crate::support::failure::{Failure, Fallible, inform, refuse};
use crate::support::{files, text};

/// Starts every function on a cache line, so that a change to one does not shift the loops of the others.
const ALIGNED: &str = "-Cllvm-args=-align-all-functions=6";

/// A Cargo target that calls `Suite::main`.
#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    /// `bin`, `bench` or `example`.
    pub kind: String,
    pub name: String,
}

pub struct Builder {
    repository: Repository,
    commit: String,
    manifest: PathBuf,
    lock_file: PathBuf,
    target: Target,
    features: Vec<String>,
    build_directory: PathBuf,
    workplace: Workplace,
    /// Holds the two programs.
    scratch: TempDir,
}

fn cargo() -> OsString {
    std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

fn has_toolchain_file(directory: &Path) -> bool {
    directory
        .ancestors()
        .any(|each| ["rust-toolchain", "rust-toolchain.toml"].iter().any(|name| each.join(name).exists()))
}

/// The flags that Cargo would use in this directory, from the environment or from its settings, and then ours.
fn aligned_flags(directory: &Path) -> Result<String, cargo_config2::Error> {
    let settings = cargo_config2::Config::load_with_cwd(directory)?;
    let target = match settings.build_target_for_config([""; 0])?.pop() {
        Some(target) => target,
        None => settings.host_triple()?.into(),
    };
    let mut flags = settings.rustflags(target)?.unwrap_or_default();
    flags.push(ALIGNED);
    flags.encode()
}

fn items<'a>(value: &'a Value, field: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    value[field].as_array().into_iter().flatten()
}

fn path(value: &Value, field: &str) -> PathBuf {
    value[field].as_str().unwrap_or("").into()
}

/// The named target, or else the one that is running, or else the only benchmark, or the only program.
fn choose(metadata: &Value, named: Option<Target>) -> Fallible<(PathBuf, Target)> {
    let mut all = Vec::new();
    for package in items(metadata, "packages") {
        let uses_suite =
            package["name"] == "ringbench" || items(package, "dependencies").any(|each| each["name"] == "ringbench");
        for target in items(package, "targets").filter(|_| uses_suite || named.is_some()) {
            let [kind, name] = [&target["kind"][0], &target["name"]].map(|word| word.as_str().unwrap_or("").to_owned());
            if ["bin", "bench", "example"].contains(&kind.as_str()) {
                all.push((path(package, "manifest_path"), Target { kind, name }));
            }
        }
    }
    let (running, is_harness) = crate::suite::remote::own_name();
    let is_running = |target: &Target| {
        target.name.replace('-', "_") == running.replace('-', "_") && is_harness == (target.kind == "bench")
    };
    let rules: [&dyn Fn(&Target) -> bool; 4] =
        [&is_running, &|each| each.kind == "bench", &|each| each.kind == "bin", &|_| true];
    let passing =
        |rule: &dyn Fn(&Target) -> bool| all.iter().filter(|(_, target)| rule(target)).cloned().collect::<Vec<_>>();
    let mut found = match &named {
        Some(named) => passing(&|target| target == named),
        None => rules.into_iter().map(passing).find(|found| !found.is_empty()).unwrap_or_default(),
    };
    let options: Vec<String> = all.iter().map(|(_, Target { kind, name })| format!("--target {kind}:{name}")).collect();
    match found.pop() {
        Some(only) if found.is_empty() => Ok(only),
        _ if all.is_empty() => {
            refuse!("no program in this workspace depends on ringbench, so there is nothing to build")
        }
        _ => refuse!("cannot tell which program to build; the choices are {}", text::list(&options, 10)),
    }
}

impl Builder {
    pub fn new(revision: &str, target: Option<Target>, features: Vec<String>) -> Fallible<Self> {
        let repository = Repository::here()?;
        let commit = repository.resolve(revision)?;
        let metadata = output(Command::new(cargo()).args(["metadata", "--no-deps", "--format-version=1"]));
        let metadata = metadata.map_err(|why| Failure::Input(format!("--base needs a Cargo project: {why}")))?;
        let metadata: Value =
            serde_json::from_str(&metadata).map_err(|error| Failure::other("read Cargo's metadata", error))?;
        let (manifest, target) = choose(&metadata, target)?;
        let scratch = files::scratch()?;
        let workplace = Workplace::new(&repository.root)?;
        let lock_file = path(&metadata, "workspace_root").join("Cargo.lock");
        let build_directory = path(&metadata, "target_directory").join("ringbench-gate");
        Ok(Self { repository, commit, manifest, lock_file, target, features, build_directory, workplace, scratch })
    }

    /// The programs last as long as the builder does.
    pub fn base(&self) -> Fallible<PathBuf> {
        self.build("base", Some(&self.commit))
    }

    pub fn head(&self) -> Fallible<PathBuf> {
        self.build("head", None)
    }

    /// Where there is a toolchain file, rustup chooses afresh. The `cargo` that started us is the head's choice.
    fn cargo_in(&self, directory: &Path) -> Fallible<Command> {
        let lets_rustup_choose = has_toolchain_file(directory) || has_toolchain_file(files::parent(&self.manifest));
        let mut command = Command::new(if lets_rustup_choose { "cargo".into() } else { cargo() });
        if lets_rustup_choose {
            command.env_remove("RUSTUP_TOOLCHAIN").env_remove("CARGO");
        }
        let flags = aligned_flags(directory).map_err(|error| Failure::other("read Cargo's settings", error))?;
        command.current_dir(directory).env("CARGO_ENCODED_RUSTFLAGS", flags);
        Ok(command)
    }

    /// An absolute path to a crate in the repository would give both sides the working tree's code.
    fn check_built_from_copy(&self, side: &str, artifacts: &[Value]) -> Fallible {
        for artifact in
            artifacts.iter().filter(|each| each["package_id"].as_str().is_some_and(|id| id.starts_with("path+")))
        {
            let manifest = path(artifact, "manifest_path");
            if manifest.starts_with(&self.repository.root) && !manifest.starts_with(&self.workplace.root) {
                refuse!(
                    "the {side} reaches {} by an absolute path; make that dependency's path relative",
                    manifest.display()
                );
            }
        }
        Ok(())
    }

    fn build(&self, side: &str, commit: Option<&str>) -> Fallible<PathBuf> {
        let Target { kind, name } = &self.target;
        inform(format_args!(
            "building the {side} ({}), {kind} {name}",
            commit.map_or("the working tree", |commit| &commit[..12])
        ));
        // Another gate must not build between this copy and the taking of its program.
        let _turn = files::lock(&self.build_directory.join("turn.lock"))?;
        let copied = |path: &Path| self.workplace.copy_of(path);
        self.repository.copy(commit, &copied(&self.repository.root))?;
        if !copied(&self.manifest).exists() {
            refuse!(
                "the {side} has no {}",
                self.manifest.strip_prefix(&self.repository.root).unwrap_or(&self.manifest).display()
            );
        }
        if !copied(&self.lock_file).exists() {
            copy_entry(&self.lock_file, &copied(&self.lock_file))
                .map_err(|error| Failure::reading(&self.lock_file, error))?;
        }
        let mut command = self.cargo_in(files::parent(&copied(&self.manifest)))?;
        command.args(["build", "--profile=bench", "--message-format=json-render-diagnostics"]);
        command.args(["--config", "profile.bench.strip=false", "--config", "profile.bench.incremental=false"]);
        command
            .arg(format!("--{kind}={name}"))
            .args(self.features.iter().map(|feature| format!("--features={feature}")));
        command.arg("--manifest-path").arg(copied(&self.manifest)).arg("--target-dir").arg(&self.build_directory);
        let messages = output(command.stderr(Stdio::inherit()))
            .map_err(|why| Failure::Other(format!("the {side} does not build. {why}")))?;
        let artifacts: Vec<Value> = messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        self.check_built_from_copy(side, &artifacts)?;
        let mut programs =
            artifacts.iter().filter(|each| each["target"]["name"] == **name && each["target"]["kind"][0] == **kind);
        let built = programs.find_map(|each| Some(PathBuf::from(each["executable"].as_str()?)));
        let built = built.ok_or_else(|| Failure::other("find the program", "Cargo did not name it"))?;
        let kept = self.scratch.path().join(side).with_extension(std::env::consts::EXE_EXTENSION);
        std::fs::copy(&built, &kept).map_err(|error| Failure::writing(&kept, error))?;
        Ok(kept)
    }
}
