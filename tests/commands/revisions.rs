//! `gate --base`, end to end, on a small repository.
//!
//! Building the suite twice would take minutes. So the repository's program only passes the gate's requests on to
//! `ringbench`, and it lowers the limit on points if any part of its build says so. The gate then finds a regression
//! exactly when the two sides were built from different things.

use crate::common::{Desk, Outcome, RINGBENCH, outcome};

const PROGRAM: &str = r#"
fn main() {
    let is_limited = cfg!(limited) || submodule::LIMITED || patched::LIMITED;
    let filter = if is_limited { "s/max_points.:100000000/max_points\":2000/" } else { "" };
    let script = format!("sed -u '{filter}' | \"$RINGBENCH\" \"$@\"");
    std::process::Command::new("sh").args(["-c", &script, "sh"]).args(std::env::args().skip(1)).status().unwrap();
}"#;

const GIT: &str =
    "git -c user.name=test -c user.email=test@example.invalid -c protocol.file.allow=always -c commit.gpgsign=false";

fn write_crate(desk: &Desk, name: &str, rest_of_manifest: &str, source: (&str, &str)) {
    let package = format!("[package]\nname = \"{name}\"\nversion = \"1.0.0\"\nedition = \"2021\"\n");
    desk.write(&format!("{name}/Cargo.toml"), package + rest_of_manifest);
    desk.write(&format!("{name}/src/{}", source.0), source.1);
}

/// `app` has a submodule, and patches in a crate beside it, which in turn has a path dependency.
fn repository() -> Desk {
    let desk = Desk::new();
    let unlimited = ("lib.rs", "pub const LIMITED: bool = false;");
    write_crate(&desk, "submodule", "", unlimited);
    write_crate(&desk, "transitive", "", unlimited);
    write_crate(
        &desk,
        "patched",
        "[dependencies]\ntransitive.path = \"../transitive\"",
        ("lib.rs", "pub use transitive::*;"),
    );
    let manifest = "[workspace]\n[lints.rust]\nunexpected_cfgs = \"allow\"\n\
        [dependencies]\nsubmodule.path = \"submodule\"\npatched = \"1\"\n[patch.crates-io]\npatched.path = \"../patched\"";
    write_crate(&desk, "app", manifest, ("main.rs", PROGRAM));
    desk.write(
        "app/build.rs",
        r#"fn main() { assert!(std::env::var("CARGO_ENCODED_RUSTFLAGS").unwrap().contains("align-all-functions")); }"#,
    );
    desk.write("app/.gitignore", "target");
    let commit = format!("git add . && {GIT} commit -qm first");
    desk.shell(&format!("cd submodule && git init -q && {commit}")).exits(0);
    desk.shell(&format!(
        "cd app && git init -q && {GIT} submodule add -q ../submodule && cargo generate-lockfile --offline && {commit}"
    ))
    .exits(0);
    desk
}

fn gate(desk: &Desk, base: &str, flags: Option<&str>) -> Outcome {
    let options = "--target bin:app --evidence exact --backends btree --metrics memory --nodes 100";
    let mut command = desk.command(RINGBENCH, &format!("gate --base {base} {options}"));
    command.current_dir(desk.path("app")).env("RINGBENCH", RINGBENCH).env("CARGO_NET_OFFLINE", "true");
    command.env_remove("CARGO_TARGET_DIR").env_remove("RUSTFLAGS").envs(flags.map(|flags| ("RUSTFLAGS", flags)));
    outcome(&mut command)
}

#[test]
fn path_dependencies_are_found_and_functions_are_aligned_whatever_the_flags() {
    let desk = repository();
    gate(&desk, "HEAD", None).exits(0).says("No regression");
    gate(&desk, "HEAD", Some("-Cdebuginfo=0")).exits(0).says("No regression");
    assert_eq!(desk.shell("git -C app status --porcelain").out, "");
    gate(&desk, "nowhere", None).exits(2).says("is not a commit");
}

#[test]
fn each_side_is_built_with_its_own_cargo_settings() {
    let desk = repository();
    desk.write("app/.cargo/config.toml", "[target.'cfg(all())']\nrustflags = [\"--cfg=limited\"]");
    gate(&desk, "HEAD", None).exits(1).says("the head cannot");
}

#[test]
fn a_changed_submodule_is_built_again() {
    let desk = repository();
    gate(&desk, "HEAD", None).exits(0);
    desk.write("app/submodule/src/lib.rs", "pub const LIMITED: bool = true;");
    desk.shell(&format!("cd app/submodule && {GIT} commit -qam limit && cd .. && {GIT} commit -qam limit")).exits(0);
    gate(&desk, "HEAD^", None).exits(1).says("the head cannot");
    gate(&desk, "HEAD", None).exits(0);
}

#[test]
fn each_side_is_built_with_its_own_toolchain() {
    let desk = repository();
    desk.write("app/rust-toolchain.toml", "[toolchain]\npath = \"/no/such/toolchain\"");
    desk.shell(&format!("cd app && git add . && {GIT} commit -qm toolchain && rm rust-toolchain.toml")).exits(0);
    let has_rustup = desk.shell("command -v rustup").status == Some(0);
    // Without rustup, nothing reads the file.
    assert_eq!(gate(&desk, "HEAD", None).status, Some(if has_rustup { 3 } else { 0 }));
}
