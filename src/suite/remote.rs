//! The driver's side of the protocol: a worker process that is started again if it dies or hangs.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde_json::json;
use tempfile::TempDir;

use super::interrupt;
use super::protocol::{ARGUMENT, Hello, MARKER, Request, Setup, VERSION};
use super::stop::{Outcome, Stop, decline};
use crate::support::failure::{Failure, Fallible};
use crate::support::{files, text};

/// How often a wait for a reply looks for an interrupt.
const POLLING: Duration = Duration::from_millis(100);

/// How Unix and Windows describe the end of a process that Ctrl-C stopped.
const INTERRUPTED_STATUSES: [&str; 2] = ["SIGINT", "0xc000013a"];

/// This program, even if a build replaces its file during the run.
pub fn own_program() -> Fallible<PathBuf> {
    let image = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    if image.exists() {
        Ok(image)
    } else {
        std::env::current_exe().map_err(|error| Failure::other("find this program", error))
    }
}

/// This program's target name, and whether Cargo built it as a benchmark or test, whose names end in a hash.
pub fn own_name() -> (String, bool) {
    let path = std::env::current_exe().unwrap_or_default();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    match stem.rsplit_once('-') {
        Some((name, hash)) if hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            (name.into(), true)
        }
        _ => (stem.into(), false),
    }
}

struct Process {
    child: Child,
    replies: Receiver<String>,
}

impl Process {
    /// Its output closes just before it ends. One that closed it and lives on is ended by the drop.
    fn wait_briefly(&mut self) -> Option<ExitStatus> {
        for _ in 0..200 {
            if let Some(status) = self.child.try_wait().ok()? {
                return Some(status);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        None
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Remote {
    /// The program is last, after any tool that wraps it.
    command: Vec<OsString>,
    setup: Setup,
    /// How long to wait for a reply, or for the worker to move on to its next entry.
    timeout: Duration,
    process: Option<Process>,
    scratch: TempDir,
}

impl Remote {
    pub fn new(wrapper: Vec<OsString>, program: &Path, setup: Setup, timeout: Duration) -> Fallible<Self> {
        let command = wrapper.into_iter().chain([program.into()]).collect();
        let scratch = files::scratch()?;
        let setup = Setup { heartbeat_file: Some(scratch.path().join("heartbeat")), ..setup };
        Ok(Self { command, setup, timeout, process: None, scratch })
    }

    /// Ends the process, and changes the setup of the next.
    pub fn reset(&mut self, change: impl FnOnce(&mut Setup)) {
        self.process = None;
        change(&mut self.setup);
    }

    pub fn start(&mut self) -> Fallible<Hello> {
        let program = Path::new(&self.command[self.command.len() - 1]).display().to_string();
        let unfit = |why: &str| Failure::Input(format!("cannot use {program} as a ringbench program: {why}"));
        let errors = File::create(self.errors_path()).map_err(|error| Failure::writing(&self.errors_path(), error))?;
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).arg(format!("{ARGUMENT}{VERSION}"));
        // Criterion must write where it is told, and not wait for cargo-criterion.
        command.envs(self.setup.criterion_home.iter().map(|home| ("CRITERION_HOME", home)));
        command.env_remove("CARGO_CRITERION_PORT");
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors).spawn();
        let mut child = spawned.map_err(|error| unfit(&error.to_string()))?;
        let (sender, replies) = mpsc::channel();
        let lines = child.stdout.take().map(|output| BufReader::new(output).split(b'\n').map_while(Result::ok));
        std::thread::spawn(move || {
            let reply = |line: Vec<u8>| String::from_utf8(line.strip_prefix(MARKER.as_bytes())?.to_vec()).ok();
            lines.into_iter().flatten().filter_map(reply).try_for_each(|reply| sender.send(reply))
        });
        self.process = Some(Process { child, replies });
        let hello = self.exchange(&Request::Setup(self.setup.clone()));
        interrupt::check()?;
        hello.map_err(|stop| unfit(&stop.to_string()))
    }

    /// The outer error ends the command. The inner one concerns this request alone.
    pub fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> Fallible<Outcome<T>> {
        if self.process.is_none() {
            self.start()?;
        }
        let outcome = self.exchange(request);
        interrupt::check().map(|()| outcome)
    }

    fn heartbeat(&self) -> Option<String> {
        fs::read_to_string(self.setup.heartbeat_file.as_ref()?).ok()
    }

    /// The place, in its request, of the entry that the worker was last on.
    pub fn current_entry(&self) -> Option<usize> {
        self.heartbeat()?.split_whitespace().next()?.parse().ok()
    }

    fn errors_path(&self) -> PathBuf {
        self.scratch.path().join("stderr")
    }

    fn exchange<T: DeserializeOwned>(&mut self, request: &Request) -> Outcome<T> {
        let Some(process) = &mut self.process else { return decline("the worker is not running") };
        // If the process has died, that shows below.
        let _ = process.child.stdin.as_mut().map(|input| input.write_all(format!("{}\n", json!(request)).as_bytes()));
        let mut last_beat = self.heartbeat();
        let mut deadline = Instant::now() + self.timeout;
        loop {
            match self.process.as_ref().map(|process| process.replies.recv_timeout(POLLING)) {
                Some(Ok(reply)) => {
                    let unclear = |error| Err(Stop::Faulty(format!("its reply is unclear: {error}")));
                    return serde_json::from_str(&reply).unwrap_or_else(unclear);
                }
                Some(Err(RecvTimeoutError::Timeout)) => {}
                Some(Err(RecvTimeoutError::Disconnected)) | None => return Err(self.post_mortem()),
            }
            if Instant::now() > deadline && self.heartbeat() != last_beat {
                last_beat = self.heartbeat();
                deadline = Instant::now() + self.timeout;
            }
            if Instant::now() > deadline || interrupt::is_requested() {
                self.process = None;
                return Err(Stop::TimedOut(self.timeout));
            }
        }
    }

    fn post_mortem(&mut self) -> Stop {
        let status = self.process.take().and_then(|mut process| process.wait_briefly());
        let status = status.map_or("no exit status".into(), |status| status.to_string());
        if INTERRUPTED_STATUSES.iter().any(|sign| status.contains(sign)) {
            interrupt::wait_for_own_turn();
        }
        let errors = String::from_utf8_lossy(&fs::read(self.errors_path()).unwrap_or_default()).into_owned();
        let is_news =
            |line: &&str| !line.trim().is_empty() && !line.starts_with("note:") && !line.starts_with("Warning:");
        let last_words =
            errors.lines().rfind(is_news).map_or(String::new(), |line| format!(": {}", text::clipped(line, 200)));
        if errors.contains("memory allocation of") || status.contains("SIGKILL") {
            Stop::OutOfMemory
        } else {
            Stop::Faulty(format!("it stopped ({status}){last_words}"))
        }
    }
}
