//! `railnet supervise`.

use std::sync::Arc;

use serde_json::json;

use crate::cli::flags::Exploration;
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::subject::{Either, Subject};
use crate::cli::{Outcome, console, settings};
use crate::fault::Result;
use crate::proof::Supervision;
use crate::rail::{Layout, Model, Scenario};
use crate::report::listings;
use crate::words::{count, grouped};

#[derive(clap::Args)]
pub(in crate::cli) struct Supervise {
    #[command(flatten)]
    exploration: Exploration,
    #[command(flatten)]
    input: Either,
}

impl Supervise {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let (shared, most) = (&self.input.shared, self.exploration.max_markings);
        let subject = self.input.open(invocation)?;
        let (heading, supervision) = Terminal::during("computing monitors", || match subject {
            Subject::Railway(file) => {
                let scenario = Scenario { model: Model::Skeleton, ..file.scenario };
                let supervision = Supervision::of_railway(
                    Arc::new(Layout::new(&scenario)?),
                    scenario.binding_limit(),
                    most,
                )?;
                Ok((settings::untimed_heading(&scenario, shared), supervision))
            }
            Subject::Net(file, _) => Supervision::of_net(
                &file.net,
                shared.one_supervisor()?.unwrap_or_default(),
                shared.limit,
                most,
            )
            .map(|found| (file.net.name, found)),
        })?;
        if shared.json {
            print_json(&supervision);
        } else {
            print(&heading, &supervision);
        }
        let Supervision::Siphon { stopped: Some(reason), live_up_to, .. } = &supervision else {
            return Ok(Outcome::Done);
        };
        console::tell(
            "error",
            format_args!(
                "Algorithm 14 stops at B = {}: {reason}. Lower the limit, or use --supervisor maximal",
                live_up_to + 1
            ),
        );
        Ok(Outcome::DoesNotHold)
    }
}

fn print_json(supervision: &Supervision) {
    let mut value = match supervision {
        Supervision::Siphon { live_up_to, stopped, uncontrollable, .. } => {
            json!({ "supervisor": "siphon", "live_up_to": live_up_to, "stopped": stopped, "stopped_at": uncontrollable })
        }
        Supervision::Maximal { patterns, found, .. } => json!({
            "supervisor": "maximal", "markings": found.markings, "unsupervised_markings": found.unsupervised.markings,
            "minimal_unrecoverable": found.minimal_unrecoverable, "linear": patterns.is_empty(), "forbidden_patterns": patterns,
        }),
    };
    (value["monitor_count"], value["monitors"]) =
        (json!(supervision.monitors().len()), json!(supervision.monitors()));
    console::json(&value);
}

fn print(heading: &str, supervision: &Supervision) {
    console::say(format_args!("{heading}\n"));
    if !supervision.monitors().is_empty() {
        console::table(&listings::monitors(supervision.monitors()));
    }
    match supervision {
        Supervision::Siphon { monitors, live_up_to, uncontrollable, .. } => {
            for (number, monitor) in (1..).zip(monitors) {
                console::say(format_args!(
                    "M{number} keeps a token in the siphon {{{}}}.",
                    monitor.siphon.join(", ")
                ))
            }
            console::say(format_args!(
                "\nWith {} the net is live up to B = {live_up_to}.",
                count(monitors.len(), "monitor")
            ));
            for monitor in uncontrollable {
                console::say(format_args!(
                    "At B = {} the siphon {{{}}} would need",
                    live_up_to + 1,
                    monitor.siphon.join(", ")
                ));
                console::bullets([&monitor.formula].into_iter().chain(&monitor.meaning));
            }
        }
        Supervision::Maximal { monitors, patterns, found } => {
            console::say(format_args!(
                "With no supervisor there are {}: {} recoverable and {} dead. Of the unrecoverable ones, {} are minimal.",
                count(found.unsupervised.markings, "marking"),
                grouped(found.markings),
                grouped(found.unsupervised.dead),
                grouped(found.minimal_unrecoverable)
            ));
            if !patterns.is_empty() {
                console::say(
                    "Monitors alone do not suffice. No linear constraint can cut off these patterns, so a guard forbids them:",
                );
                console::bullets(patterns);
            }
            let guard = if patterns.is_empty() { "" } else { " and the guard" };
            console::say(format_args!(
                "Explored again with {}{guard}, the net is live and has exactly the recoverable markings.",
                count(monitors.len(), "monitor")
            ));
        }
    }
}
