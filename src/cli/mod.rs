//! The program: flags in, and text, progress and an exit code out.

mod console;
mod help;
mod interrupt;
mod terminal;
mod usage;

use std::ffi::OsString;
use std::process::ExitCode;

use terminal::Terminal;
use usage::Asked;

use crate::command::{Request, no_threads};
use crate::fault::{Fault, Result};
use crate::message::Spelling;
use crate::settings;
use crate::words::list;

/// Runs the `railnet` program with the arguments of this process.
pub fn run_program() -> ExitCode {
    ExitCode::from(exit_code_of(std::env::args_os()))
}

pub(crate) fn exit_code_of(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let holds = usage::parse(arguments).and_then(|asked| match asked {
        Asked::Command(request) => run(&request),
        Asked::Completions(shell) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut usage::definition(), "railnet", &mut script);
            console::write(&script);
            Ok(true)
        }
    });
    match holds.and_then(|holds| console::finish().map(|()| holds)) {
        Ok(holds) => u8::from(!holds),
        Err(fault) => {
            console::tell("error", &fault);
            match fault {
                Fault::Failed(_) => 1,
                Fault::Input(_) => 2,
                Fault::TooLarge(_) => 3,
            }
        }
    }
}

/// Says whether the property that the command checks holds.
fn run(request: &Request) -> Result<bool> {
    interrupt::install();
    request.threads().build_global().map_err(no_threads)?;
    let answer = request.run_for(&Terminal::new())?;
    let as_json = request.settings.is_given(&settings::JSON);
    match as_json.then(|| answer.json_in(Spelling::Flags)).filter(|json| !json.is_null()) {
        Some(json) => console::write(&crate::results::pretty(&json)),
        None => console::show(&answer.text_in(Spelling::Flags)),
    }
    for warning in &answer.warnings {
        console::tell("warning", warning);
    }
    if !answer.written.is_empty() {
        console::tell("wrote", list(answer.written.iter().map(|path| path.display().to_string()), "and"));
    }
    // A script has no use for the next step.
    if let Some(next) =
        answer.next.as_ref().filter(|_| !as_json && !request.settings.is_given(&settings::SHARD))
    {
        console::tell("next", next);
    }
    let holds = answer.holds();
    answer.fault.map_or(Ok(holds), Err)
}
