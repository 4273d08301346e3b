//! Where and from what a run was made.

use std::process::Command;

use serde::{Deserialize, Serialize};

pub const RUSTC: &str = env!("RINGBENCH_RUSTC");

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Environment {
    pub cpu: String,
    pub cores: Option<u32>,
    /// The operating system and architecture.
    pub system: Option<String>,
    /// `RINGBENCH_MACHINE`, which tells apart machines that look alike.
    pub label: Option<String>,
    pub rustc: String,
    pub debug_build: bool,
    /// Of the repository in the working directory, if there is one.
    pub commit: Option<String>,
    pub uncommitted_changes: bool,
    pub date: Option<String>,
    pub ringbench: Option<String>,
    /// The vector instructions that the backends chose, such as `AVX2`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instructions: Option<String>,
}

fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn cpu() -> Option<String> {
    let Ok(listing) = std::fs::read_to_string("/proc/cpuinfo") else {
        let on_windows = std::env::var("PROCESSOR_IDENTIFIER").ok();
        return on_windows.or_else(|| output_of("sysctl", &["-n", "machdep.cpu.brand_string"]));
    };
    let field = |wanted: &str| {
        let mut fields = listing.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(name, _)| name.trim() == wanted).map(|(_, value)| value.trim().to_owned())
    };
    // Virtual machines give whole generations one name, and Arm gives none.
    match (field("model name"), field("cpu family"), field("model")) {
        (Some(name), Some(family), Some(model)) => Some(format!("{name} (family {family}, model {model})")),
        (Some(name), ..) => Some(name),
        _ => Some(format!("implementer {}, part {}", field("CPU implementer")?, field("CPU part")?)),
    }
}

impl Environment {
    pub fn current() -> Self {
        let changes = output_of("git", &["--no-optional-locks", "status", "--porcelain", "--untracked-files=no"]);
        Self {
            cpu: cpu().unwrap_or_else(|| "unknown".into()),
            cores: std::thread::available_parallelism().ok().map(|cores| cores.get() as u32),
            system: Some(format!("{} {}", std::env::consts::OS, std::env::consts::ARCH)),
            label: std::env::var("RINGBENCH_MACHINE").ok().filter(|label| !label.is_empty()),
            rustc: RUSTC.into(),
            debug_build: cfg!(debug_assertions),
            commit: output_of("git", &["rev-parse", "HEAD"]),
            uncommitted_changes: changes.is_some_and(|changes| !changes.is_empty()),
            date: Some(format!("{:.0}", jiff::Timestamp::now())),
            ringbench: Some(env!("CARGO_PKG_VERSION").into()),
            instructions: Some(crate::backend::instructions().into()),
        }
    }

    /// Times can be compared only between runs for which this is equal.
    pub fn machine(&self) -> String {
        let cores = self.cores.map(|cores| crate::support::text::counted(cores as usize, "core"));
        let build = self.debug_build.then(|| "debug build".into());
        let parts = [self.label.clone(), Some(self.cpu.clone()), cores, self.system.clone(), build];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The start of the commit, with `+` if there were uncommitted changes.
    pub fn short_commit(&self) -> String {
        let start: String = self.commit.as_deref().unwrap_or("none").chars().take(7).collect();
        if self.uncommitted_changes { start + "+" } else { start }
    }
}
