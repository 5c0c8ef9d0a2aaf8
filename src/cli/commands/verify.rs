//! `railnet verify`.

use serde_json::json;

use crate::cli::flags::Exploration;
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::subject::{Either, Subject};
use crate::cli::{Outcome, console, settings};
use crate::fault::Result;
use crate::proof::{Proof, supervised};
use crate::words::{count, grouped};

#[derive(clap::Args)]
pub(in crate::cli) struct Verify {
    #[command(flatten)]
    exploration: Exploration,
    #[command(flatten)]
    input: Either,
}

impl Verify {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let (shared, most) = (&self.input.shared, self.exploration.max_markings);
        let subject = self.input.open(invocation)?;
        let (heading, limit, proof) = Terminal::during("exploring", || match &subject {
            Subject::Railway(file) => {
                let built = file.scenario.untimed_net()?;
                let heading = settings::untimed_heading(&built.layout.scenario, shared);
                Ok((heading, built.given_limit(), Proof::of_railway(&built, most)?))
            }
            Subject::Net(file, _) => {
                let net = supervised(&file.net, shared.one_supervisor()?, shared.limit, most)?;
                Proof::of_net(&net, most).map(|proof| (net.name, None, proof))
            }
        })?;
        if shared.json {
            print_json(&proof, limit);
        } else {
            print(&heading, &proof);
        }
        Ok(if proof.failure.is_some() { Outcome::DoesNotHold } else { Outcome::Done })
    }
}

fn print_json(Proof { verdict, collision_free, failure, .. }: &Proof, limit: Option<u32>) {
    let mut value = json!({
        "markings": verdict.markings, "edges": verdict.edges, "dead": verdict.dead, "partial_deadlocks": verdict.partial_deadlocks,
        "recoverable": verdict.recoverable, "live": verdict.live,
    });
    if let Some(collision_free) = collision_free {
        (value["collision_free"], value["limit"]) = (json!(collision_free), json!(limit));
    }
    value["counterexample"] = json!(failure.as_ref().map(|failure| {
        json!({ "what": failure.what, "firings": failure.firings, "steps": failure.steps, "situation": failure.situation })
    }));
    console::json(&value);
}

fn print(heading: &str, Proof { verdict, collision_free, failure, has_end }: &Proof) {
    console::say(format_args!(
        "{heading}\n{} and {}: {} recoverable, {} dead, {} in a partial deadlock.",
        count(verdict.markings, "marking"),
        count(verdict.edges, "edge"),
        grouped(verdict.recoverable),
        grouped(verdict.dead),
        grouped(verdict.partial_deadlocks)
    ));
    console::say(match verdict.live {
        true if *has_end => "No deadlock: the timetable can always be run to its end.",
        true => "Live: every transition can always fire again.",
        false => "Not live.",
    });
    if let Some(is_free) = collision_free {
        console::say(if *is_free { "Free of collisions and derailments." } else { "Not safe." })
    }
    let Some(failure) = failure else { return };
    console::say(format_args!(
        "\nA shortest way to {} has {}:",
        failure.what,
        count(failure.steps.len(), "step")
    ));
    // Before its last steps, a long way through the detailed net is told by its routes alone.
    const TOLD_IN_FULL: usize = 10;
    let is_abridged = failure.steps.len() > 2 * TOLD_IN_FULL && !failure.main_steps.is_empty();
    let is_told = |index: usize| {
        !is_abridged || index + TOLD_IN_FULL >= failure.steps.len() || failure.main_steps.contains(&index)
    };
    let told: Vec<String> = failure
        .steps
        .iter()
        .enumerate()
        .filter(|(index, _)| is_told(*index))
        .map(|(index, step)| format!("{:2}. {step}", index + 1))
        .collect();
    console::bullets(&told);
    console::bullets(
        (told.len() < failure.steps.len())
            .then_some("(The steps between are points, signals and sensors; --json has them all.)"),
    );
    console::say(if failure.situation.is_empty() { "Then no place holds anything." } else { "Then:" });
    console::bullets(&failure.situation);
}
