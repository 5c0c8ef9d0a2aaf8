//! One run with no chance in it, which shows what pairs of trains do not.

use super::runner::time_limit;
use crate::fault::Result;
use crate::message::{Message, message};
use crate::model::{Purpose, Railway};
use crate::movement::{MILLISECOND, Made, Streams};
use crate::net::Time;
use crate::plan::Order;
use crate::rail::{Dispatch, Layout, Model, Scenario, StageId, Supervisor, given_limit};
use crate::sim::End;

/// The train that falls furthest behind its timetable in a run with no chance in it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LateTrain {
    /// Its name.
    pub train: String,
    /// Where it is latest.
    pub section: String,
    /// By how much. It is `None` if the planned orders cannot all be kept, so that the train would wait there for ever.
    pub late_min: Option<f64>,
}

impl LateTrain {
    /// As in "train 3 is 16 min late at C".
    pub(crate) fn message(&self) -> Message {
        let (train, place) = (&self.train, Message::section(&self.section));
        match self.late_min {
            Some(minutes) => message!("train {train} is {} late at {}", Time(minutes), place),
            None => message!("train {train} would wait for ever for its turn at {}", place),
        }
    }

    fn at(layout: &Layout, stage: StageId, late_min: Option<f64>) -> Self {
        let train = layout.listed_name(layout.stages[stage].route).to_owned();
        Self { train, section: layout.section_of(stage).name.clone(), late_min }
    }
}

/// The railway with nothing on it but trains that keep to their needed times.
pub(super) fn calm(scenario: &Scenario, dispatch: Dispatch) -> Scenario {
    Scenario {
        services: Vec::new(),
        model: Model::Skeleton,
        supervisor: Supervisor::Search,
        timing: Default::default(),
        dispatch,
        ..scenario.clone().without_chance()
    }
}

/// Shows each move of a calm railway to the witness, and says whether every train got through.
pub(super) fn play(layout: Layout, mut witness: impl FnMut(Made)) -> Result<bool> {
    let limit = layout.scenario.usual_limit();
    let railway = Railway::new(layout, limit, &Purpose::Traffic)?;
    let engine = railway.day(limit, Streams::ByPosition)?;
    Ok(engine.runner().run(1, 0, time_limit(&railway.layout), &mut witness) == End::Stopped)
}

/// None if every train keeps every time of the table, to within the tolerance.
pub(super) fn latest_train(layout: &Layout, dispatch: Dispatch) -> Result<Option<LateTrain>> {
    let layout = layout.changed_to(&calm(&layout.scenario, dispatch))?.ready_to_run()?;
    let (mut longest, mut place) = (layout.scenario.tolerance.as_minutes() + MILLISECOND, None);
    let played = play(layout.clone(), |Made { rule, now, .. }| {
        let departure = rule.step.from.and_then(|from| Some((from, layout.call_at(from)?.departure)));
        let arrival = rule.step.to.and_then(|to| Some((to, layout.call_at(to)?.arrival)));
        // Stock comes to its first platform only when it has to.
        let arrival =
            arrival.filter(|_| rule.step.from.is_some() || layout.routes[rule.route].formed_from.is_none());
        for (stage, planned) in
            departure.into_iter().chain(arrival).filter(|_| layout.counts_today([rule.route]))
        {
            if now - planned.as_minutes() > longest + MILLISECOND {
                (longest, place) = (now - planned.as_minutes(), Some(stage));
            }
        }
    });
    if let Err(fault) = played {
        let (limit, program) = (layout.scenario.usual_limit(), crate::movement::Program::of(&layout));
        let stuck = Order::new(&layout, limit).play(&program, given_limit(limit)).err().ok_or(fault)?;
        return Ok(Some(LateTrain::at(&layout, stuck, None)));
    }
    Ok(place.map(|stage| LateTrain::at(&layout, stage, Some(longest))))
}
