//! `railnet verify`.

use serde_json::{Value, json};

use super::Answer;
use super::session::Session;
use super::subject::Subject;
use crate::fault::Result;
use crate::proof::Proof;
use crate::words::{count, grouped};

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (subject, most, mut answer) = (session.railway_or_net()?, session.most_markings(), Answer::default());
    session.host.began("exploring", None);
    let (proof, limit) = match subject {
        Subject::Railway(file) => {
            let built = file.scenario.untimed_net()?;
            answer.say(session.untimed_heading(&built.layout.scenario));
            (Proof::of_railway(&built, most)?, built.given_limit())
        }
        Subject::Net(file, _) => {
            let net = session.supervised(&file.net, most)?;
            answer.say(&net.name);
            (Proof::of_net(&net, most)?, None)
        }
    };
    (answer.json, answer.fails) = (as_json(&proof, limit), proof.failure.is_some());
    tell(&mut answer, &proof);
    Ok(answer)
}

fn as_json(Proof { verdict, collision_free, failure, .. }: &Proof, limit: Option<u32>) -> Value {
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
    value
}

/// The verdict, with a danger before anything else.
fn findings(Proof { verdict, collision_free, has_end, .. }: &Proof) -> Vec<&'static str> {
    let liveness = match verdict.live {
        true if *has_end => "No deadlock: the timetable can always be run to its end.",
        true => "Live: every transition can always fire again.",
        false => "Not live.",
    };
    match collision_free {
        Some(true) => vec![liveness, "Free of collisions and derailments."],
        Some(false) => vec!["Not safe.", liveness],
        None => vec![liveness],
    }
}

fn tell(answer: &mut Answer, proof: &Proof) {
    let Proof { verdict, failure, .. } = proof;
    answer.findings = findings(proof).into_iter().map(Into::into).collect();
    answer.json["findings"] = json!(answer.findings);
    answer.say_all(findings(proof));
    answer.say(format!(
        "{} and {}: {} recoverable, {} dead, {} in a partial deadlock.",
        count(verdict.markings, "marking"),
        count(verdict.edges, "edge"),
        grouped(verdict.recoverable),
        grouped(verdict.dead),
        grouped(verdict.partial_deadlocks)
    ));
    let Some(failure) = failure else { return };
    answer.say(format!("\nA shortest way to {} has {}:", failure.what, count(failure.steps.len(), "step")));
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
    answer.bullets(&told);
    answer.bullets(
        (told.len() < failure.steps.len())
            .then_some("(The steps between are points, signals and sensors; --json has them all.)"),
    );
    answer.say(if failure.situation.is_empty() { "Then no place holds anything." } else { "Then:" });
    answer.bullets(&failure.situation);
}
