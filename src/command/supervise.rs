//! `railnet supervise`.

use std::sync::Arc;

use serde_json::{Value, json};

use super::Answer;
use super::session::Session;
use super::subject::Subject;
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::proof::Supervision;
use crate::rail::{Layout, Model, Scenario};
use crate::report::listings;
use crate::settings;
use crate::words::{count, grouped};

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (subject, most, mut answer) = (session.railway_or_net()?, session.most_markings(), Answer::default());
    session.host.began("computing monitors", None);
    let supervision = match subject {
        Subject::Railway(file) => {
            let scenario = Scenario { model: Model::Skeleton, ..file.scenario };
            answer.say(session.untimed_heading(&scenario));
            Supervision::of_railway(Arc::new(Layout::new(&scenario)?), scenario.binding_limit(), most)?
        }
        Subject::Net(file, _) => {
            let (supervisor, limit) =
                (session.settings.or_usual(&settings::SUPERVISOR), session.settings.get(&settings::LIMIT));
            answer.say(&file.net.name);
            Supervision::of_net(&file.net, supervisor, limit, most)?
        }
    };
    tell(&mut answer, &supervision);
    answer.json = as_json(&supervision);
    if let Supervision::Siphon { stopped: Some(reason), live_up_to, .. } = &supervision {
        answer.fault = Some(Fault::Failed(message!(
            "Algorithm 14 stops at B = {}: {reason}. Lower the limit, or use {}",
            live_up_to + 1,
            settings::SUPERVISOR.with("maximal")
        )));
    }
    Ok(answer)
}

fn as_json(supervision: &Supervision) -> Value {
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
    value
}

fn tell(answer: &mut Answer, supervision: &Supervision) {
    answer.say("");
    if !supervision.monitors().is_empty() {
        answer.table(listings::monitors(supervision.monitors()));
    }
    match supervision {
        Supervision::Siphon { monitors, live_up_to, uncontrollable, .. } => {
            for (number, monitor) in (1..).zip(monitors) {
                answer
                    .say(format!("M{number} keeps a token in the siphon {{{}}}.", monitor.siphon.join(", ")))
            }
            answer.say(format!(
                "\nWith {} the net is live up to B = {live_up_to}.",
                count(monitors.len(), "monitor")
            ));
            for monitor in uncontrollable {
                answer.say(format!(
                    "At B = {} the siphon {{{}}} would need",
                    live_up_to + 1,
                    monitor.siphon.join(", ")
                ));
                answer.bullets([&monitor.formula].into_iter().chain(&monitor.meaning));
            }
        }
        Supervision::Maximal { monitors, patterns, found } => {
            answer.say(format!(
                "With no supervisor there are {}: {} recoverable and {} dead. Of the unrecoverable ones, {} are minimal.",
                count(found.unsupervised.markings, "marking"),
                grouped(found.markings),
                grouped(found.unsupervised.dead),
                grouped(found.minimal_unrecoverable)
            ));
            if !patterns.is_empty() {
                answer.say(
                    "Monitors alone do not suffice. No linear constraint can cut off these patterns, so a guard forbids them:",
                );
                answer.bullets(patterns);
            }
            let guard = if patterns.is_empty() { "" } else { " and the guard" };
            answer.say(format!(
                "Explored again with {}{guard}, the net is live and has exactly the recoverable markings.",
                count(monitors.len(), "monitor")
            ));
        }
    }
}
