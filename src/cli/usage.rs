//! Parses the command line.

use clap::{CommandFactory, FromArgMatches, Parser};

use super::commands::Command;
use super::invocation::{Invocation, idle_flags, invocation};

/// How many trains should a single-track railway admit, and what does each extra train cost?
#[derive(Parser)]
#[command(
    name = "railnet",
    version,
    after_help = "Examples:\n  railnet study\n  railnet compare my-line.csv --limits 1..8\n  railnet check my-line.csv --timetable stops.csv"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const STUDIES: &[&str] = &["study", "compare", "capacity"];
const PLANNING: &[&str] = &["import", "check", "calibrate", "punctuality", "schedule", "improve"];
const PROOFS: &[&str] = &["verify", "supervise", "play"];
const GROUPS: [(&str, &[&str]); 5] = [
    ("How many trains should a line admit?", STUDIES),
    ("Does a timetable work, and what would be better?", PLANNING),
    ("For both", &["init", "report", "trace", "plot", "merge", "completions"]),
    ("Can it deadlock?", PROOFS),
    ("Petri nets", &["export", "simulate", "solve", "info"]),
];

/// A shared flag's help, where a command's default or its use of a list is its own.
fn own_help(command: &str, flag: &str) -> Option<String> {
    let runs_timetable = ["calibrate", "punctuality", "schedule"].contains(&command);
    let runs_services = ["study", "compare"].contains(&command);
    let list = if command == "compare" || command == "punctuality" && flag == "dispatch" {
        ", or a list of them"
    } else {
        ""
    };
    Some(match flag {
        "limit" if runs_timetable || ["capacity", "improve"].contains(&command) => "The most trains inside at once [default: none]".to_owned(),
        "limit" if command == "study" => "The most trains inside at once, or none [default: the opposing trains and one]".to_owned(),
        "limit" if command == "compare" => "One admission limit, in place of --limits".to_owned(),
        "dispatch" if runs_timetable => format!("first-come, give-way, look-ahead or planned-order{list} [default: give-way]"),
        "dispatch" if command == "study" => "first-come, give-way or look-ahead [default: first-come]".to_owned(),
        "dispatch" if runs_services => format!("first-come, give-way, look-ahead or optimal{list} [default: first-come]"),
        "supervisor" if runs_timetable => "What rules out deadlock: maximal, search, banker or none [default: maximal, or search where that is out of reach]".to_owned(),
        "supervisor" if command == "compare" => format!("maximal, search, siphon, banker or none{list} [default: maximal, or search where that is out of reach]"),
        "spread" if runs_timetable || runs_services => format!("The distribution's standard deviation divided by its mean [default: {}]", if runs_timetable { 0.05 } else { 0.25 }),
        "runs" if command == "punctuality" => "The number of simulated days; with --precision, the most to do [default: 1000]".to_owned(),
        "timetable" if ["punctuality", "report"].contains(&command) => "A stop table or a printed timetable; repeat it to compare several".to_owned(),
        "day" if runs_services => "The day of the week to run, where a list of departures names days [default: Wednesday]".to_owned(),
        "scenario" | "scenarios" if runs_timetable || command == "check" => "A TOML scenario that names its timetable, or a line table with --timetable".to_owned(),
        _ => return None,
    })
}

/// Besides the idle ones. These are refused, or matter only to the services that may run beside a timetable.
fn is_of_the_other_path(command: &str, flag: &str) -> bool {
    match command {
        "study" | "compare" => flag == "timetable",
        "calibrate" | "punctuality" | "schedule" => {
            ["timing", "model", "entry", "trains_per_hour"].contains(&flag)
        }
        _ => false,
    }
}

/// `-h` leaves these out, and `--help` has them.
const RARE: [&str; 35] = [
    "precision",
    "seed",
    "threads",
    "timing",
    "supervisor",
    "horizon",
    "model",
    "station_rules",
    "spread",
    "entry",
    "points_time",
    "separation",
    "day",
    "sheet",
    "encoding",
    "speed",
    "supplement",
    "late_share",
    "late_mean",
    "incidents_per_hour",
    "incident_mean",
    "day_spread",
    "turnaround",
    "raw",
    "shard",
    "sets",
    "warm_up",
    "max_mean",
    "max_p95",
    "max_markings",
    "service",
    "constant_rates",
    "start",
    "between",
    "net",
];

pub(super) fn definition() -> clap::Command {
    let program = Arguments::command().mut_subcommands(|command| {
        let (name, idle) = (command.get_name().to_owned(), idle_flags(command.get_name()));
        command.mut_args(|flag| {
            let id = flag.get_id().as_str();
            let is_essential = flag.is_required_set()
                || PROOFS.contains(&name.as_str()) && id == "supervisor"
                || name == "import" && id == "between";
            let is_rare = RARE.contains(&id) && !is_essential;
            let is_hidden = idle.contains(&id) || is_of_the_other_path(&name, id);
            let help = own_help(&name, id).map(Into::into).or(flag.get_help().cloned());
            flag.help(help.unwrap_or_default()).hide(is_hidden).hide_short_help(is_rare)
        })
    });
    let mut commands = String::new();
    for (question, names) in GROUPS {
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
