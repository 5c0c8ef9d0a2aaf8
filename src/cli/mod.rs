//! The program: flags, progress, messages and exit codes.

mod commands;
mod console;
mod edits;
mod flags;
pub(crate) mod host;
mod interrupt;
mod invocation;
mod job;
mod progress;
mod publish;
mod settings;
mod subject;
mod usage;

use std::ffi::OsString;
use std::process::ExitCode;

use crate::fault::Fault;
use crate::message::message;

/// Whether the property that a command checks holds. Most commands check none.
#[derive(PartialEq)]
enum Outcome {
    Done,
    DoesNotHold,
}

/// Runs the `railnet` program with the arguments of this process.
pub fn run_program() -> ExitCode {
    ExitCode::from(exit_code_of(std::env::args_os()))
}

pub(crate) fn exit_code_of(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let (command, invocation) =
        usage::parse(usage::definition(), arguments).unwrap_or_else(|error| error.exit());
    interrupt::install();
    let outcome = threads(&invocation)
        .build_global()
        .map_err(no_threads)
        .and_then(|()| command.run(&invocation, usage::definition));
    match outcome.and_then(|outcome| console::finish().map(|()| outcome)) {
        Ok(outcome) => u8::from(outcome == Outcome::DoesNotHold),
        Err(error) => {
            console::tell("error", &error);
            match error {
                Fault::Failed(_) => 1,
                Fault::Input(_) => 2,
                Fault::TooLarge(_) => 3,
            }
        }
    }
}

fn threads(invocation: &invocation::Invocation) -> rayon::ThreadPoolBuilder {
    rayon::ThreadPoolBuilder::new().num_threads(invocation.threads)
}

fn no_threads(error: rayon::ThreadPoolBuildError) -> Fault {
    Fault::TooLarge(message!("the threads could not be started: {error}; give fewer with --threads"))
}
