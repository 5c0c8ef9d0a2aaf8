//! The commands, one file each. The doc comments here are the help text.

mod calibrate;
mod capacity;
mod check;
mod compare;
mod export;
mod import;
mod improve;
mod info;
mod init;
mod measure;
mod merge;
mod play;
mod plot;
mod punctuality;
mod report;
mod schedule;
mod study;
mod supervise;
mod trace;
mod verify;

use super::invocation::Invocation;
use super::{Outcome, console};
use crate::fault::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Traversal time against the number of opposing trains
    #[command(
        after_help = "Examples:\n  railnet study\n  railnet study my-line.csv --opposing 0..4 --distribution lognormal"
    )]
    Study(study::Study),
    /// Admission limits in the long run, with a recommendation
    #[command(
        after_help = "Examples:\n  railnet compare --limits 5,7\n  railnet compare today.csv with-loop.csv --limits 1..8 --trains-per-hour 1"
    )]
    Compare(compare::Compare),
    /// Whether a timetable fits its line: conflicts, impossible times and buffers
    #[command(
        after_help = "Examples:\n  railnet check line.csv --timetable stops.csv\n  railnet check line.csv --timetable stops.csv --running line --separation 1"
    )]
    Check(check::Check),
    /// Fit a timetable's delays to how its trains really ran
    #[command(
        after_help = "Examples:\n  railnet calibrate line.csv --timetable stops.csv --observed observed.csv --out fitted\n  railnet calibrate line.csv --timetable stops.csv --on-time 76% --out fitted"
    )]
    Calibrate(calibrate::Calibrate),
    /// How late a timetable's trains will be, and which hold which
    #[command(
        after_help = "Examples:\n  railnet punctuality line.csv --timetable stops.csv\n  railnet punctuality line.csv --timetable stops.csv --limits none,4 --separation 1"
    )]
    Punctuality(punctuality::Punctuality),
    /// New times at which no trains conflict, or a path for one more train
    #[command(
        after_help = "Examples:\n  railnet schedule line.csv --timetable stops.csv --buffer 2 --out retimed\n  railnet schedule line.csv --timetable stops.csv --add freight.csv --out with-freight"
    )]
    Schedule(schedule::Schedule),
    /// The most trains a day within a delay, or beside a timetable
    #[command(
        after_help = "Examples:\n  railnet capacity my-line.csv --max-delay 10min\n  railnet capacity line.csv --timetable stops.csv --min-on-time 90%"
    )]
    Capacity(capacity::Capacity),
    /// Every extra track, loop or doubling, ranked by its gain
    #[command(
        after_help = "Examples:\n  railnet improve my-line.csv --trains-per-hour 0.8 --steps 2\n  railnet improve line.csv --timetable stops.csv --costs track=1,loop=3,double=10"
    )]
    Improve(improve::Improve),
    /// Everything about a railway on one HTML page
    #[command(after_help = "Example:\n  railnet report my-line.csv")]
    Report(report::Report),
    /// One run, move by move, and its train graph
    #[command(
        after_help = "Examples:\n  railnet trace --duration 12h\n  railnet trace --opposing 6 --run slowest\n  railnet trace --supervisor none --run deadlocked"
    )]
    Trace(trace::Trace),
    /// Draw result tables, several on one chart
    #[command(
        after_help = "Examples:\n  railnet plot a/traversal.csv b/traversal.csv --to both.png\n  railnet plot limits.csv --x trains_per_hour --y p95_min"
    )]
    Plot(plot::Plot),
    /// Explore every marking, for deadlocks and collisions
    #[command(
        after_help = "Examples:\n  railnet verify --limit 3 --supervisor none\n  railnet verify net.pnml --json"
    )]
    Verify(verify::Verify),
    /// Compute the monitors that rule out deadlock
    #[command(
        after_help = "Examples:\n  railnet supervise --limit 7 --supervisor siphon\n  railnet supervise net.pnml"
    )]
    Supervise(supervise::Supervise),
    /// Fire transitions or give operator commands, typed or piped
    #[command(after_help = "Example:\n  printf 'admit down\\nmove down alpha\\n' | railnet play")]
    Play(play::Play),
    /// Write the supervised net, or draw it or the track diagram
    #[command(
        after_help = "Examples:\n  railnet export --limit 5 --to net.pnml\n  railnet export my-line.csv --diagram --to line.svg"
    )]
    Export(export::Export),
    /// Measure any stochastic net by Monte Carlo
    #[command(
        after_help = "Examples:\n  railnet simulate net.pnpro --until 100000\n  railnet simulate net.pnpro --set K=5 --stop 'p1 + 2*p2 > 4'"
    )]
    Simulate(measure::Simulate),
    /// Measure any stochastic net exactly
    #[command(after_help = "Example:\n  railnet solve net.pnpro --stop dead")]
    Solve(measure::Asking),
    /// A net's size, class and semiflows
    #[command(after_help = "Example:\n  railnet info net.pnml --siphons")]
    Info(info::Info),
    /// Join the parts that --shard wrote into the result of one whole run
    #[command(after_help = "Example:\n  railnet merge parts/*.part --out results/big")]
    Merge(merge::Merge),
    /// Write a scenario, a line table, a station list or a timetable to edit
    #[command(
        after_help = "Examples:\n  railnet init\n  railnet init my-line.csv --stations\n  railnet init stops.csv --timetable-for my-line.csv"
    )]
    Init(init::Init),
    /// Make a railway and its timetable from a GTFS feed or a table of trains
    #[command(
        after_help = "Example:\n  railnet import feed.zip --between Chilivani Oschiri --date 2025-03-12 --out my-line"
    )]
    Import(import::Import),
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  railnet completions bash > ~/.local/share/bash-completion/completions/railnet"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// `definition` gives the whole command line, which the completions describe.
    pub fn run(self, invocation: &Invocation, definition: fn() -> clap::Command) -> Result<Outcome> {
        invocation.notice_flags_of_others();
        match self {
            Self::Study(command) => command.run(invocation),
            Self::Compare(command) => command.run(invocation),
            Self::Check(command) => command.run(invocation),
            Self::Calibrate(command) => command.run(invocation),
            Self::Punctuality(command) => command.run(invocation),
            Self::Schedule(command) => command.run(invocation),
            Self::Capacity(command) => command.run(invocation),
            Self::Improve(command) => command.run(invocation),
            Self::Report(command) => command.run(invocation),
            Self::Trace(command) => command.run(invocation),
            Self::Plot(command) => command.run(invocation),
            Self::Verify(command) => command.run(invocation),
            Self::Supervise(command) => command.run(invocation),
            Self::Play(command) => command.run(invocation),
            Self::Export(command) => command.run(invocation),
            Self::Simulate(command) => command.run(invocation),
            Self::Solve(command) => command.solve(invocation),
            Self::Info(command) => command.run(invocation),
            Self::Merge(command) => command.run(),
            Self::Import(command) => command.run(invocation),
            Self::Init(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut definition(), "railnet", &mut script);
                console::write(&script);
                Ok(Outcome::Done)
            }
        }
    }
}
