//! Makes the command line from the table of settings, and a request from what was typed.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, value_parser};
use clap_complete::Shell;

use super::help::{self, Help};
use crate::command::Request;
use crate::fault::{Result, parsed};
use crate::message::flag_name;
use crate::settings::kinds::Form;
use crate::settings::{Command, Row};

const INPUTS: &str = "inputs";

pub(super) enum Asked {
    Command(Request),
    Completions(Shell),
}

fn flag(row: &Row, command: Command) -> Arg {
    let flag = Arg::new(row.key)
        .long(flag_name(row.key))
        .visible_aliases(row.alias)
        .help(row.help_for(command))
        .help_heading(row.heading)
        .hide(!row.is_listed_for(command))
        .hide_short_help(row.rare.has(command));
    let flag = match row.shape.form {
        Form::Switch => return flag.action(ArgAction::SetTrue),
        Form::One | Form::Joined => flag,
        Form::Optional => flag.num_args(0..=1),
        Form::List | Form::Pair | Form::Repeated => flag.action(ArgAction::Append),
        Form::Words => flag.num_args(2..),
    };
    let flag = flag
        .value_name(row.shape.value_name)
        .allow_hyphen_values(row.shape.takes_hyphen)
        .required(row.is_required);
    // The parser only tells the shell's completions where a file goes. The table checks the values.
    if row.shape.is_path { flag.value_parser(value_parser!(PathBuf)) } else { flag }
}

fn subcommand(command: Command) -> clap::Command {
    let (Help { about, input: (name, meaning), examples }, taken) = (help::of(command), command.inputs());
    // `import` may find its feed at the end of its stations.
    let is_required = *taken.start() > 0 && command != Command::Import;
    let inputs = Arg::new(INPUTS)
        .value_name(name)
        .help(meaning)
        .value_parser(value_parser!(PathBuf))
        .required(is_required);
    clap::Command::new(command.to_string())
        .about(about)
        .after_help(help::examples(examples))
        .arg(if *taken.end() > 1 { inputs.num_args(1..).action(ArgAction::Append) } else { inputs })
        .args(command.rows().map(|row| flag(row, command)))
}

pub(super) fn definition() -> clap::Command {
    let completions = clap::Command::new("completions")
        .about("Print completions for a shell")
        .after_help(help::examples(&[
            "completions bash > ~/.local/share/bash-completion/completions/railnet",
        ]))
        .arg(
            Arg::new("shell")
                .value_name("SHELL")
                .help("The shell")
                .required(true)
                .value_parser(value_parser!(Shell)),
        );
    let program = clap::Command::new("railnet")
        .version(env!("CARGO_PKG_VERSION"))
        .about(help::QUESTION)
        .after_help(help::examples(help::FIRST_EXAMPLES))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(Command::ALL.iter().copied().map(subcommand))
        .subcommand(completions);
    let mut commands = String::new();
    for (question, names) in help::GROUPS {
        commands += &format!("{question}\n");
        for command in names.iter().filter_map(|name| program.find_subcommand(name)) {
            commands += &format!("  {:13}{}\n", command.get_name(), command.get_about().unwrap_or_default());
        }
        commands.push('\n');
    }
    program.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{commands}Options:\n{{options}}{{after-help}}"
    ))
}

fn request(command: Command, matches: &ArgMatches) -> Result<Request> {
    let typed = |id: &str| matches.get_raw(id).into_iter().flatten().map(OsString::from).collect::<Vec<_>>();
    let mut request = Request::of(command);
    request.inputs = typed(INPUTS).into_iter().map(PathBuf::from).collect();
    for row in command.rows() {
        let is_given = if row.shape.form == Form::Switch {
            matches.get_flag(row.key)
        } else {
            matches.contains_id(row.key)
        };
        if !is_given {
            continue;
        }
        let mut values = if row.shape.form == Form::Switch { Vec::new() } else { typed(row.key) };
        // A row of words takes a file that follows it.
        if row.shape.form == Form::Words && request.inputs.is_empty() && values.len() > 2 {
            request.inputs.extend(values.pop().map(PathBuf::from));
        }
        request.settings.set(row, values)?;
    }
    Ok(request)
}

/// Ends the program where the help is asked for, or where a word is no flag.
pub(super) fn parse(words: impl IntoIterator<Item = OsString>) -> Result<Asked> {
    let matches = definition().get_matches_from(words);
    match matches.subcommand().expect("a command is required") {
        ("completions", matches) => {
            Ok(Asked::Completions(*matches.get_one("shell").expect("the shell is required")))
        }
        (name, matches) => request(parsed(name)?, matches).map(Asked::Command),
    }
}
