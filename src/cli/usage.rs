//! Parses the command line.

use clap::{CommandFactory, FromArgMatches, Parser};

use super::commands::Command;
use super::invocation::{Invocation, idle_flags, invocation};

/// How many trains should a single-track railway admit, and what does each extra train cost?
#[derive(Parser)]
#[command(
    name = "railnet",
    version,
    after_help = "Examples:\n  railnet study\n  railnet init my-line.csv\n  railnet compare my-line.csv --limits 1..8"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

pub(super) fn definition() -> clap::Command {
    Arguments::command().mut_subcommands(|command| {
        let idle = idle_flags(command.get_name());
        command.mut_args(|flag| if idle.contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag })
    })
}

pub(super) fn parse(
    mut definition: clap::Command,
    words: impl IntoIterator<Item = impl Into<std::ffi::OsString> + Clone>,
) -> Result<(Command, Invocation), clap::Error> {
    let matches = definition.try_get_matches_from_mut(words)?;
    let arguments = Arguments::from_arg_matches(&matches)?;
    let (command, matches) = matches
        .subcommand()
        .and_then(|(name, matches)| Some((definition.find_subcommand(name)?, matches)))
        .expect("clap requires a command");
    let invocation = invocation(command, matches);
    Ok((arguments.command, invocation))
}
