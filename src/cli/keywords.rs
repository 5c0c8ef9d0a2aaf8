//! Runs a command from keywords. They become its flags, so that defaults, checks and messages are the program's own.

use clap::{Arg, ArgAction};

use super::host::{HOST, Host};
use super::usage;
use crate::fault::{Fault, Result, refuse};
use crate::message::message;

/// These are about the terminal or about clusters.
const NO_KEYWORDS: [&str; 3] = ["help", "json", "shard"];

pub(crate) enum Given {
    Switch(bool),
    Values(Vec<String>),
}

fn keyword(flag: &Arg) -> Option<String> {
    flag.get_long().filter(|long| !NO_KEYWORDS.contains(long)).map(|long| long.replace('-', "_"))
}

fn flags_of(definition: &clap::Command, command: &str) -> impl Iterator<Item = Arg> {
    definition.find_subcommand(command).into_iter().flat_map(|command| command.get_arguments().cloned())
}

/// Each keyword that has an effect, with its help.
pub(crate) fn describe(command: &str) -> Vec<(String, String)> {
    let mut described = Vec::new();
    for flag in flags_of(&usage::definition(), command).filter(|flag| !flag.is_hide_set()) {
        let mut help = flag.get_help().map(ToString::to_string).unwrap_or_default();
        if let ([default], true) = (flag.get_default_values(), flag.get_action().takes_values()) {
            help += &format!(" [default: {}]", default.display());
        }
        described.extend(keyword(&flag).map(|keyword| (keyword, help)));
    }
    described
}

fn words(
    definition: &clap::Command,
    command: &str,
    files: Vec<String>,
    keywords: Vec<(String, Given)>,
) -> Result<Vec<String>> {
    let flags: Vec<Arg> = flags_of(definition, command).collect();
    let mut words = vec!["railnet".to_owned(), command.to_owned(), "--json".to_owned()];
    for (name, given) in keywords {
        let is_alias =
            |flag: &Arg| flag.get_visible_aliases().is_some_and(|aliases| aliases.contains(&name.as_str()));
        let Some(flag) =
            flags.iter().find(|flag| keyword(flag).is_some_and(|own| own == name) || is_alias(flag))
        else {
            let known: Vec<String> = flags.iter().filter_map(keyword).collect();
            return Err(crate::words::unknown("keyword", &name, known.iter().map(String::as_str)));
        };
        let long = flag.get_long().unwrap_or_default();
        let may_stand_alone = !flag.get_action().takes_values()
            || flag.get_num_args().is_some_and(|count| count.min_values() == 0);
        match given {
            Given::Switch(is_on) if may_stand_alone => words.extend(is_on.then(|| format!("--{long}"))),
            Given::Switch(_) => refuse!("{name} takes a value, not True or False"),
            Given::Values(_) if !flag.get_action().takes_values() => refuse!("{name} takes True or False"),
            Given::Values(values) if values.is_empty() => {
                refuse!("{name} is empty; give a value, or leave it out")
            }
            Given::Values(values) if matches!(flag.get_action(), ArgAction::Append) => {
                words.extend(values.iter().map(|value| format!("--{long}={value}")))
            }
            Given::Values(values) if flag.get_num_args().is_some_and(|count| count.min_values() > 1) => {
                words.extend([format!("--{long}")].into_iter().chain(values))
            }
            Given::Values(values)
                if values.len() > 1 && flag.get_value_names().is_none_or(|names| names[0] != "LIST") =>
            {
                refuse!("{name} takes one value, not a list")
            }
            Given::Values(values) => words.push(format!("--{long}={}", values.join(","))),
        }
    }
    words.push("--".to_owned());
    words.extend(files);
    Ok(words)
}

/// Starts the command on threads of its own. `finish` gets the host back, unless the command failed.
pub(crate) fn start(
    command: &str,
    files: Vec<String>,
    keywords: Vec<(String, Given)>,
    host: Host,
    finish: impl FnOnce(Result<Host>) + Send + 'static,
) -> Result<()> {
    let definition = usage::definition();
    let words = words(&definition, command, files, keywords)?;
    let (command, invocation) = usage::parse(definition, words).map_err(|error| {
        let text = error.to_string();
        Fault::Input(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().into())
    })?;
    // A pool that outlived the call would be left without its threads in a forked process.
    let pool = super::threads(&invocation).build().map_err(super::no_threads)?;
    pool.spawn(move || {
        HOST.set(Some(host));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            command.run(&invocation, usage::definition)
        }));
        let outcome = outcome.unwrap_or_else(|_| {
            Err(Fault::Failed(message!(
                "railnet has met a fault of its own; please report it with this input"
            )))
        });
        finish(outcome.map(|_| HOST.take().unwrap_or_default()));
    });
    Ok(())
}
