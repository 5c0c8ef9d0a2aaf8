//! `railnet supervise`.

use std::sync::Arc;

use serde_json::{Value, json};

use super::Answer;
use super::session::Session;
use super::subject::Subject;
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::proof::{ListedMonitor, Supervision};
use crate::rail::{Layout, Model, Scenario, Supervisor};
use crate::report::listings;
use crate::settings;
use crate::words::{count, grouped};

pub(super) fn run(session: &Session) -> Result<Answer> {
    let (subject, most, mut answer) = (session.railway_or_net()?, session.most_markings(), Answer::default());
    let lists_all = session.settings.is_given(&settings::ALL);
    session.host.began("computing monitors", None);
    let (supervision, railway) = match subject {
        Subject::Railway(file) => {
            let model = if lists_all { file.scenario.model } else { Model::Skeleton };
            let layout = Arc::new(Layout::new(&Scenario { model, ..file.scenario })?);
            answer.say(session.untimed_heading(&layout.scenario));
            (Supervision::of_railway(layout.clone(), layout.scenario.binding_limit(), most), Some(layout))
        }
        Subject::Net(file, _) => {
            let (supervisor, limit) =
                (session.settings.or_usual(&settings::SUPERVISOR), session.settings.get(&settings::LIMIT));
            answer.say(&file.net.name);
            (Supervision::of_net(&file.net, supervisor, limit, most), None)
        }
    };
    let supervision = match (supervision, &railway) {
        (Err(fault), Some(layout)) if lists_all => return without_liveness(answer, layout, fault),
        (supervision, _) => supervision?,
    };
    answer.json = as_json(&supervision);
    answer.say("");
    if lists_all {
        let all = match &railway {
            Some(layout) => ListedMonitor::of_railway(layout, supervision.monitors())?,
            None => ListedMonitor::against_deadlock(supervision.monitors()),
        };
        list_all(&mut answer, &all);
    } else if !supervision.monitors().is_empty() {
        answer.table(listings::monitors(supervision.monitors()));
    }
    tell(&mut answer, &supervision);
    if railway.is_some_and(|layout| layout.scenario.model == Model::Detailed) {
        let caveat = "That verdict is the skeleton's, on which the monitors against deadlock are computed. It does not cover the station rules: `railnet verify` with the same settings checks the detailed net.";
        answer.say(caveat);
        answer.findings.push(caveat.into());
        answer.json["findings"] = json!(answer.findings);
    }
    if let Supervision::Siphon { stopped: Some(reason), live_up_to, .. } = &supervision {
        answer.fault = Some(Fault::Failed(message!(
            "Algorithm 14 stops at B = {}: {reason}. Lower the limit, or use {}",
            live_up_to + 1,
            settings::SUPERVISOR.with("maximal")
        )));
    }
    Ok(answer)
}

/// The other monitors are worth listing where the supervisor has none, or they are out of reach.
fn without_liveness(mut answer: Answer, layout: &Arc<Layout>, fault: Fault) -> Result<Answer> {
    let supervisor = layout.scenario.supervisor;
    answer.json = json!({ "supervisor": supervisor.to_string() });
    answer.say("");
    list_all(&mut answer, &ListedMonitor::of_railway(layout, &[])?);
    match supervisor {
        Supervisor::Maximal | Supervisor::Siphon => answer.fault = Some(fault),
        Supervisor::None => answer.say("With no supervisor, nothing keeps the trains from deadlock."),
        _ => answer
            .say(format!("The {supervisor} supervisor has no monitors: it is a test on the whole marking.")),
    }
    Ok(answer)
}

fn list_all(answer: &mut Answer, all: &[ListedMonitor]) {
    const HEADINGS: [(&str, &str); 4] = [
        ("capacity", "Capacities"),
        ("user", "Your constraints"),
        ("liveness", "Against deadlock"),
        ("safety", "Safety rules, in which q(t) is 1 while the transition t fires"),
    ];
    if all.iter().any(|monitor| monitor.stated.is_some()) {
        answer.say("A term SERVICE@SECTION counts the trains that have claimed that section last, wherever they stand.\n");
    }
    for (kind, heading) in
        HEADINGS.into_iter().filter(|(kind, _)| all.iter().any(|monitor| monitor.kind == *kind))
    {
        answer.say(format!("{heading}:"));
        for ListedMonitor { name, row, stated, .. } in all.iter().filter(|monitor| monitor.kind == kind) {
            answer.say(
                row.meaning.as_ref().map_or(format!("  {name}"), |meaning| format!("  {name}: {meaning}")),
            );
            match stated.as_ref().filter(|stated| stated.formula != row.formula) {
                Some(stated) => answer.say_all([
                    format!("    as stated: {}", stated.formula),
                    format!("    after Moody's transformation: {}", row.formula),
                ]),
                None if stated.is_some() => answer.say(format!("    admissible as stated: {}", row.formula)),
                None => answer.say(format!("    {}", row.formula)),
            }
        }
        answer.say("");
    }
    answer.json["all_monitors"] = json!(all);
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
