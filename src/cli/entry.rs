//! The way in, for this crate's programs and for users' own.

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use libtest_mimic::Trial;

use super::{Cli, Status};
use crate::Backend;
use crate::suite::{self, Registration, criterion_groups, interrupt, protocol, remote, worker};
use crate::support::failure::{Failure, Fallible, inform, refuse};

/// The `ringbench` command, with backends of your own beside the built-in ones.
///
/// Call it from the `main` of a program, an example, or a benchmark with `harness = false`. It then has every
/// subcommand, and `run` is the default. Under `cargo test`, a benchmark checks its backends and times nothing.
///
/// ```no_run
/// use ringbench::{CountingAllocator, Suite};
/// # use ringbench::backend::Jump as MyBackend;
///
/// #[global_allocator]
/// static ALLOCATOR: CountingAllocator = CountingAllocator;
///
/// fn main() -> std::process::ExitCode {
///     Suite::new().with_backend::<MyBackend>().main()
/// }
/// ```
#[derive(Debug, Clone, Default)]
#[must_use = "a suite does nothing until `main` is called"]
pub struct Suite {
    own: Vec<Registration>,
}

impl Suite {
    /// A suite of the built-in backends.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a backend. Its name must be unique, with no comma and no `/`.
    pub fn with_backend<B: Backend>(mut self) -> Self {
        self.own.push(Registration::of::<B>());
        self
    }

    /// Does what the command line says, and returns the status for `main` to return.
    ///
    /// Measuring starts this same program again as a worker, so the program must always reach this call.
    #[must_use]
    pub fn main(self) -> ExitCode {
        let (status, failure) = match self.execute(std::env::args_os().collect()) {
            Ok(Status::Fine) | Err(Failure::ClosedPipe) => (0, None),
            Ok(Status::Breach) => (1, None),
            Err(Failure::Input(why)) => (2, Some(why)),
            Err(Failure::Other(why)) => (3, Some(why)),
            Err(Failure::Interrupted(why)) => (interrupt::EXIT_STATUS, Some(why)),
        };
        failure.inspect(|why| inform(format_args!("error: {why}")));
        ExitCode::from(status)
    }

    /// The `main` of this crate's `criterion` benchmark.
    #[doc(hidden)]
    #[must_use]
    pub fn criterion_main() -> ExitCode {
        let Err(why) = criterion_groups::main() else { return ExitCode::SUCCESS };
        inform(format_args!("error: {why}"));
        ExitCode::from(3)
    }

    fn backends(&self) -> Fallible<Vec<Registration>> {
        let mut all = suite::built_in();
        for own in &self.own {
            let name = own.info.name;
            if all.iter().any(|other| other.info.name == name) {
                refuse!("two backends are called {name:?}; give yours a name of its own");
            } else if name.is_empty() || name.contains([',', '/']) {
                refuse!("backend name {name:?} must not be empty, or hold a comma or a slash");
            }
            all.push(*own);
        }
        Ok(all)
    }

    fn execute(&self, mut arguments: Vec<OsString>) -> Fallible<Status> {
        let backends = self.backends()?;
        // `cargo bench` adds this, and `cargo test` does not.
        let benching = arguments.extract_if(.., |argument| argument == "--bench").count() > 0;
        let first = arguments.get(1).and_then(|first| first.to_str()).unwrap_or("");
        if let Some(version) = first.strip_prefix(protocol::ARGUMENT) {
            return worker::serve(&backends, version).map(|()| Status::Fine);
        }
        let is_command = Cli::command().find_subcommand(first).is_some()
            || ["help", "-h", "--help", "-V", "--version"].contains(&first);
        let as_command = Cli::try_parse_from(&arguments);
        let is_harness = remote::own_name().1;
        if is_harness && !benching {
            // Cargo and nextest pass a test filter where a subcommand would stand, and `balance` may be either.
            let is_under_cargo = std::env::var_os("CARGO_MANIFEST_DIR").is_some();
            match libtest_mimic::Arguments::try_parse_from(&arguments) {
                Ok(options) if is_under_cargo || as_command.is_err() => return Ok(self.test(&options)),
                Err(_) if !is_command => return Ok(self.test(&libtest_mimic::Arguments::from_iter(arguments))),
                _ => {}
            }
        }
        arguments.insert(arguments.len().min(1), "run".into());
        let parsed = match as_command {
            Err(_) if !is_command && (benching || !self.own.is_empty()) => Cli::try_parse_from(arguments),
            // `cargo bench balance` lacks that subcommand's file, so it is a filter.
            Err(error) if benching && error.use_stderr() => Cli::try_parse_from(arguments).map_err(|_| error),
            parsed => parsed,
        };
        parsed.unwrap_or_else(|error| error.exit()).command.execute(&backends)
    }

    /// Acts as a test program, with a test of the contract for each backend that was added.
    fn test(&self, options: &libtest_mimic::Arguments) -> Status {
        let trial = |&own: &Registration| Trial::test(format!("contract::{}", own.info.name), move || Ok(own.check()?));
        let has_failed = libtest_mimic::run(options, self.own.iter().map(trial).collect()).has_failed();
        if has_failed { Status::Breach } else { Status::Fine }
    }
}
