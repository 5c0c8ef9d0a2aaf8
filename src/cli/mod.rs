//! The program: flags, progress, messages and exit codes.

mod commands;
mod console;
mod flags;
mod interrupt;
mod invocation;
mod job;
mod progress;
mod publish;
mod subject;
mod usage;

use std::process::ExitCode;

use crate::{Error, Result};

/// Whether the property that a command checks holds. Most commands check none.
#[derive(PartialEq)]
enum Outcome {
    Done,
    DoesNotHold,
}

/// Runs the `railnet` program with the arguments of this process.
pub fn run_program() -> ExitCode {
    let (command, invocation) = usage::parse();
    interrupt::install();
    match run(command, &invocation).and_then(|outcome| console::finish().map(|()| outcome)) {
        Ok(outcome) => ExitCode::from(u8::from(outcome == Outcome::DoesNotHold)),
        Err(error) => {
            console::tell("error", &error);
            ExitCode::from(match error {
                Error::Failed(_) => 1,
                Error::Input(_) => 2,
                Error::TooLarge(_) => 3,
            })
        }
    }
}

fn run(command: commands::Command, invocation: &invocation::Invocation) -> Result<Outcome> {
    rayon::ThreadPoolBuilder::new().num_threads(invocation.threads).build_global().map_err(|error| {
        Error::TooLarge(format!("the threads could not be started: {error}; give fewer with --threads"))
    })?;
    command.run(invocation, usage::definition)
}
