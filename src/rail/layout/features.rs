//! Features that a model, a timing or a supervisor cannot carry.

use super::{Flaw, Item};
use crate::message::{Message, message};
use crate::net::Time;
use crate::rail::{Demand, Dispatch, Kind, Model, Scenario, Supervisor, Timing};
use crate::settings;

pub(super) fn check(scenario: &Scenario) -> Result<(), Flaw> {
    let Scenario { sections, services, .. } = scenario;
    let is_long = |length| sections.iter().any(|section| section.is_too_short_for(length));
    let timetable = ("a timetable", scenario.timetable.is_some());
    let separation = ("a separation", scenario.separation > Time::ZERO);
    let multiple =
        ("a section of kind multiple", sections.iter().any(|section| section.kind == Kind::Multiple));
    let long = (
        "a train whose length exceeds a loop_length",
        services.iter().any(|service| is_long(service.length)),
    );
    let turning = ("a service with turn_at", services.iter().any(|service| service.turn_at.is_some()));

    let dispatcher = format!("the {} dispatcher", scenario.dispatch);
    let (dispatching, planning) =
        ((&*dispatcher, scenario.dispatch != Dispatch::FirstCome), (&*dispatcher, scenario.dispatch.plans()));
    let refuse = |key, setting: &str, remedy: Message, features: &[(&str, bool)]| match features
        .iter()
        .find(|(_, is_used)| *is_used)
    {
        Some((feature, _)) => {
            Err(Flaw::at(Item::Scenario, key, message!("{setting} cannot carry {feature}; use {}", remedy)))
        }
        None => Ok(()),
    };
    if timetable.1 && !scenario.constraints.is_empty() {
        let text = message!(
            "constraints are for services, and cannot stand beside a timetable; leave out one or the other, or use `railnet compare`, which runs the line without its timetable"
        );
        return Err(Flaw::of_constraint(scenario, 0, text));
    }
    if scenario.model == Model::Detailed {
        refuse(
            "model",
            "the detailed model",
            settings::MODEL.with("skeleton"),
            &[timetable, separation, multiple, long, turning, dispatching],
        )?;
    }
    if scenario.timing == Timing::Race {
        refuse(
            "timing",
            "race timing",
            settings::TIMING.with("run-then-wait"),
            &[timetable, separation, planning],
        )?;
    }
    if scenario.dispatch == Dispatch::PlannedOrder {
        let unplanned =
            ("services, whose trains have no planned times", !services.is_empty() || !timetable.1);
        refuse("dispatch", &dispatcher, settings::DISPATCH.with("give-way"), &[unplanned])?;
    }
    if scenario.dispatch == Dispatch::Optimal {
        let has_instant =
            sections.iter().any(|section| section.time == Time::ZERO || section.time_up == Some(Time::ZERO));
        let others = [
            timetable,
            ("a closure", !scenario.closures.is_empty()),
            ("a finite demand", services.iter().any(|service| service.demand != Demand::Endless)),
            ("a section or an entry of no time", has_instant || scenario.entry == Time::ZERO),
        ];
        refuse("dispatch", &dispatcher, settings::DISPATCH.with("give-way"), &others)?;
        refuse(
            "dispatch",
            &dispatcher,
            message!("{}, or {}", settings::TIMING.with("race"), settings::DISPATCH.with("give-way")),
            &[("run-then-wait timing", scenario.timing != Timing::Race)],
        )?;
        let others = [
            ("the search supervisor", scenario.supervisor == Supervisor::Search),
            ("a railway with no supervisor", scenario.supervisor == Supervisor::None),
        ];
        refuse(
            "dispatch",
            &dispatcher,
            message!("{}, or {}", settings::SUPERVISOR.with("maximal"), settings::DISPATCH.with("give-way")),
            &others,
        )?;
    }
    if scenario.supervisor == Supervisor::Siphon {
        refuse(
            "supervisor",
            "the siphon supervisor",
            message!("{} or search", settings::SUPERVISOR.with("maximal")),
            &[timetable, long, turning],
        )?;
    }
    Ok(())
}
