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

const QUESTIONS: [(&str, &[&str]); 5] = [
    ("How many trains?", &["study", "compare", "capacity", "improve", "report"]),
    ("How does a day go?", &["check", "calibrate", "punctuality", "schedule", "trace"]),
    ("Can it deadlock?", &["verify", "supervise", "play"]),
    ("What does any Petri net do?", &["simulate", "solve", "info"]),
    ("Files", &["init", "import", "export", "plot", "merge", "completions"]),
];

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
        let (idle, decides_supervisor) =
            (idle_flags(command.get_name()), QUESTIONS[2].1.contains(&command.get_name()));
        command.mut_args(|flag| {
            let id = flag.get_id().as_str();
            let is_rare =
                RARE.contains(&id) && !flag.is_required_set() && !(decides_supervisor && id == "supervisor");
            let is_idle = idle.contains(&id);
            flag.hide(is_idle).hide_short_help(is_rare)
        })
    });
    let mut commands = String::new();
    for (question, names) in QUESTIONS {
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
