//! Running the program as a user does, in a directory of its own.

#![allow(dead_code, reason = "each test program uses a different part")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const RINGBENCH: &str = env!("CARGO_BIN_EXE_ringbench");

/// A run of a second or so, with times, memory and balance. The budget keeps a busy machine from skipping any.
pub const TINY: &str = "--preset smoke --backends sorted-vec,bucketed,jump --nodes 10 --replicas 10 \
    --metrics lookup,memory,balance-cv --budget 100";

pub const AWKWARD_NAMES: [&str; 4] = ["<script>", "=1+1", "a|b", "节点-1"];

pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.out, self.err);
        self
    }

    /// That one of the two streams holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.out.contains(text) || self.err.contains(text), "no {text:?} in\n{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}\n{}\n{}", self.out, self.err))
    }
}

pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn with_nodes(lines: &str) -> Self {
        let desk = Self::new();
        desk.write("nodes.txt", lines);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Copies a file from `tests/samples`.
    pub fn sample(&self, name: &str, as_name: &str) {
        self.write(as_name, fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap());
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env_remove("RINGBENCH_MACHINE");
        command.env("CRITERION_HOME", self.path("criterion"));
        command
    }

    pub fn run_program(&self, program: impl AsRef<Path>, arguments: &str) -> Outcome {
        outcome(&mut self.command(program, arguments))
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.run_program(RINGBENCH, arguments)
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Outcome {
        self.run(arguments).exits(0)
    }

    /// That it is turned down as bad input, with this in the message.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, message: &str) {
        let outcome = self.run(arguments).exits(2).says(message);
        assert!(outcome.out.is_empty() && !outcome.err.contains("measuring"), "{}", outcome.err);
    }

    /// Runs a shell line in which `$0` is the program.
    pub fn shell(&self, line: &str) -> Outcome {
        outcome(self.command("sh", "-c").arg(line).arg(RINGBENCH))
    }
}

pub fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Outcome { status: output.status.code(), out, err }
}

pub fn lines(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string() + "\n").collect()
}

/// One field of each object in an array.
pub fn column(array: &Value, field: &str) -> Vec<Value> {
    array.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}
