//! What the help says of each command. What it says of each flag is in the table of settings.

use crate::settings::Command;

pub(super) const QUESTION: &str =
    "How many trains should a single-track railway admit, and what does each extra train cost?";
pub(super) const FIRST_EXAMPLES: &[&str] =
    &["study", "compare my-line.csv --limits 1..8", "check my-line.csv --timetable stops.csv"];

pub(super) const GROUPS: [(&str, &[&str]); 5] = [
    ("How many trains should a line admit?", &["study", "compare", "capacity"]),
    (
        "Does a timetable work, and what would be better?",
        &["import", "check", "calibrate", "punctuality", "schedule", "improve"],
    ),
    ("For both", &["init", "report", "trace", "plot", "merge", "completions"]),
    ("Can it deadlock?", &["verify", "supervise", "play"]),
    ("Petri nets", &["export", "simulate", "solve", "info"]),
];

pub(super) struct Help {
    pub about: &'static str,
    /// The name of its input, and what that is.
    pub input: (&'static str, &'static str),
    /// Each follows the program's name.
    pub examples: &'static [&'static str],
}

const RAILWAY: (&str, &str) = ("SCENARIO", "A line table or a TOML scenario [default: the reference line]");
const WITH_TIMETABLE: (&str, &str) =
    ("SCENARIO", "A TOML scenario that names its timetable, or a line table with --timetable");
const NET: (&str, &str) = ("NET", "A net in PNML, PIPE's XML or GreatSPN's PNPRO");
const RAILWAY_OR_NET: (&str, &str) = (
    "SCENARIO or NET",
    "A line table, a TOML scenario, or a net in PNML, PIPE's XML or PNPRO [default: the reference line]",
);

pub(super) fn examples(lines: &[&str]) -> String {
    let heading = if lines.len() == 1 { "Example:" } else { "Examples:" };
    lines.iter().fold(heading.to_owned(), |text, line| format!("{text}\n  railnet {line}"))
}

pub(super) fn of(command: Command) -> Help {
    match command {
        Command::Study => Help {
            about: "Traversal time against the number of opposing trains",
            input: RAILWAY,
            examples: &[
                "study",
                "study my-line.csv --opposing 0..4 --distribution lognormal",
                "study --sweep beta.tracks=1..3 --sweep alpha-beta.time=10..30/10",
            ],
        },
        Command::Compare => Help {
            about: "Admission limits in the long run, with a recommendation",
            input: (
                "SCENARIO",
                "Line tables or TOML scenarios, each run under every limit [default: the reference line]",
            ),
            examples: &[
                "compare --limits 5,7",
                "compare --limits 5,7 --sweep model=skeleton,detailed --sweep timing=race,run-then-wait",
                "compare today.csv with-loop.csv --limits 1..8 --trains-per-hour 1",
            ],
        },
        Command::Check => Help {
            about: "Whether a timetable fits its line: conflicts, impossible times and buffers",
            input: WITH_TIMETABLE,
            examples: &[
                "check line.csv --timetable stops.csv",
                "check line.csv --timetable stops.csv --running line --separation 1",
            ],
        },
        Command::Calibrate => Help {
            about: "Fit a timetable's delays to how its trains really ran",
            input: WITH_TIMETABLE,
            examples: &[
                "calibrate line.csv --timetable stops.csv --observed observed.csv --out fitted",
                "calibrate line.csv --timetable stops.csv --on-time 76% --out fitted",
            ],
        },
        Command::Punctuality => Help {
            about: "How late a timetable's trains will be, and which hold which",
            input: WITH_TIMETABLE,
            examples: &[
                "punctuality line.csv --timetable stops.csv",
                "punctuality line.csv --timetable stops.csv --limits none,4 --separation 1",
            ],
        },
        Command::Schedule => Help {
            about: "New times at which no trains conflict, or a path for one more train",
            input: WITH_TIMETABLE,
            examples: &[
                "schedule line.csv --timetable stops.csv --buffer 2 --out retimed",
                "schedule line.csv --timetable stops.csv --add freight.csv --out with-freight",
            ],
        },
        Command::Capacity => Help {
            about: "The most trains a day within a delay, or beside a timetable",
            input: RAILWAY,
            examples: &[
                "capacity my-line.csv --max-delay 10min",
                "capacity line.csv --timetable stops.csv --min-on-time 90%",
            ],
        },
        Command::Improve => Help {
            about: "Every extra track, loop or doubling, ranked by its gain",
            input: RAILWAY,
            examples: &[
                "improve my-line.csv --trains-per-hour 0.8 --steps 2",
                "improve line.csv --timetable stops.csv --costs track=1,loop=3,double=10",
            ],
        },
        Command::Report => Help {
            about: "Everything about a railway on one HTML page",
            input: RAILWAY,
            examples: &[
                "report my-line.csv",
                "report today.toml retimed/scenario.toml --label Today --label Retimed",
            ],
        },
        Command::Trace => Help {
            about: "One run, move by move, and its train graph",
            input: RAILWAY,
            examples: &[
                "trace --duration 12h",
                "trace --opposing 6 --run slowest",
                "trace --supervisor none --run deadlocked",
            ],
        },
        Command::Plot => Help {
            about: "Draw result tables, several on one chart",
            input: ("CSV", "Tables of one kind that railnet wrote, or any CSV with --x and --y"),
            examples: &[
                "plot a/traversal.csv b/traversal.csv --to both.png",
                "plot limits.csv --x trains_per_hour --y p95_min",
                "plot traversal.csv --x beta.tracks --by opposing --where timing=race",
                "plot raw.csv --log-y",
            ],
        },
        Command::Verify => Help {
            about: "Explore every marking, for deadlocks and collisions",
            input: RAILWAY_OR_NET,
            examples: &["verify --limit 3 --supervisor none", "verify net.pnml --json"],
        },
        Command::Supervise => Help {
            about: "Compute the monitors that rule out deadlock",
            input: RAILWAY_OR_NET,
            examples: &["supervise --limit 7 --supervisor siphon", "supervise net.pnml"],
        },
        Command::Play => Help {
            about: "Fire transitions or give operator commands, typed or piped",
            input: RAILWAY_OR_NET,
            examples: &["play", "play my-line.csv --limit 2 < moves.txt"],
        },
        Command::Export => Help {
            about: "Write the supervised net or the printed timetable, or draw the net or the track diagram",
            input: RAILWAY_OR_NET,
            examples: &[
                "export --limit 5 --to net.pnml",
                "export my-line.csv --diagram --to line.svg",
                "export my-line.csv --timetable stops.csv --to printed.csv",
            ],
        },
        Command::Simulate => Help {
            about: "Measure any stochastic net by Monte Carlo",
            input: NET,
            examples: &[
                "simulate net.pnpro --until 100000",
                "simulate net.pnpro --set K=5 --stop 'p1 + 2*p2 > 4'",
            ],
        },
        Command::Solve => Help {
            about: "Measure any stochastic net exactly",
            input: NET,
            examples: &["solve net.pnpro --stop dead"],
        },
        Command::Info => Help {
            about: "A net's size, class and semiflows",
            input: RAILWAY_OR_NET,
            examples: &["info net.pnml --siphons"],
        },
        Command::Merge => Help {
            about: "Join the parts that --shard wrote into the result of one whole run",
            input: ("PARTS", "The .part files, or folders that hold them"),
            examples: &["merge parts/*.part --out results/big"],
        },
        Command::Init => Help {
            about: "Write a scenario, a line table, a station list or a timetable to edit",
            input: (
                "FILE",
                "A name that ends in .toml for a scenario, or in .csv for a line table [default: my-line.toml]",
            ),
            examples: &["init", "init my-line.csv --stations", "init stops.csv --timetable-for my-line.csv"],
        },
        Command::Import => Help {
            about: "Make a railway and its timetable from a GTFS feed, a log or a table of trains",
            input: (
                "FEED or TABLE",
                "A GTFS feed as a zip or a folder, a log of running, or stop tables or printed timetables",
            ),
            examples: &[
                "import feed.zip --between Chilivani Oschiri --date 2025-03-12 --out my-line",
                "import log.csv --date 2025-03-12 --out my-line",
            ],
        },
    }
}
