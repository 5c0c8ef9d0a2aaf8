//! Verifies a railway or a net, and tells the story of any failure.

use crate::analysis::{Graph, Verdict};
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::model::RailNet;
use crate::net::{Net, TransitionId};
use crate::settings;
use crate::words::{first_few, grouped};

pub(crate) struct Proof {
    pub verdict: Verdict,
    /// Only railways have this.
    pub collision_free: Option<bool>,
    pub failure: Option<Failure>,
    /// Whether the net is meant to come to an end, as a timetable's is.
    pub has_end: bool,
}

pub(crate) struct Failure {
    /// "a deadlock".
    pub what: String,
    /// A shortest way there, by the names of the transitions and in words.
    pub firings: Vec<String>,
    pub steps: Vec<String>,
    /// The positions of the steps in which a train claims its next section.
    pub main_steps: Vec<usize>,
    /// How things stand then.
    pub situation: Vec<String>,
}

fn names(net: &Net, trace: &[TransitionId]) -> Vec<String> {
    trace.iter().map(|id| net.transition(*id).name().to_owned()).collect()
}

fn marking_after(net: &Net, trace: &[TransitionId]) -> Result<Vec<u32>> {
    let mut marking = net.initial_marking();
    for id in trace {
        net.fire(*id, &mut marking)?;
    }
    Ok(marking)
}

fn loss_in_words(net: &Net, verdict: &Verdict) -> String {
    const MOST_NAMED: usize = 8;
    if verdict.lost.len() == net.transitions.len() {
        return "a deadlock".to_owned();
    }
    let quoted = names(net, &verdict.lost).into_iter().map(|name| format!("\"{name}\""));
    format!("a partial deadlock, in which {} can never fire", first_few(quoted, MOST_NAMED))
}

impl Proof {
    pub fn of_net(net: &Net, most_markings: usize) -> Result<Self> {
        let verdict = crate::analysis::verify(net, most_markings)?;
        let firings = names(net, &verdict.counterexample);
        let situation = net.marked_places(&marking_after(net, &verdict.counterexample)?);
        let failure = (!verdict.live).then(|| Failure {
            what: loss_in_words(net, &verdict),
            steps: firings.clone(),
            main_steps: Vec::new(),
            firings,
            situation,
        });
        Ok(Self {
            verdict,
            collision_free: None,
            failure,
            has_end: net.places.iter().any(|place| place.end.is_some()),
        })
    }

    pub fn of_railway(built: &RailNet, most_markings: usize) -> Result<Self> {
        if built.layout.surely_has_more_markings_than(most_markings as f64, built.limit) {
            return Err(Fault::TooLarge(message!(
                "no verdict: the trains of one service alone make more than the limit of {} markings, so 0 were explored; lower {}, or raise {}",
                grouped(most_markings),
                settings::LIMIT,
                settings::MAX_MARKINGS
            )));
        }
        let graph = Graph::explore(&built.net, most_markings)?;
        let components = graph.components();
        let verdict = graph.verdict(&components);
        let unsafe_marking = graph.nearest(|_, marking| built.hazard_in(marking).is_some());
        // The trains that matter are stuck long before the others have piled up behind them.
        let first_stuck = || {
            graph.nearest(|number, marking| {
                !components.returns_to_start(number) && !built.stuck(marking).is_empty()
            })
        };
        let failing = unsafe_marking.or_else(|| (!verdict.live).then(first_stuck).flatten());
        let trace = failing.map_or_else(|| verdict.counterexample.clone(), |number| graph.trace_to(number));
        let marking = marking_after(&built.net, &trace)?;
        let (what, situation) = match (built.hazard_in(&marking), failing) {
            (Some(hazard), _) => (
                hazard.text.clone(),
                built
                    .occupied(&marking)
                    .filter_map(|(place, trains)| built.trains_at(place, trains))
                    .collect(),
            ),
            (None, Some(_)) => ("a deadlock".to_owned(), built.situation(&marking)),
            (None, None) => (loss_in_words(&built.net, &verdict), built.situation(&marking)),
        };
        let steps = trace.iter().map(|id| built.phrase(*id)).collect();
        let failure = (failing.is_some() || !verdict.live).then(|| Failure {
            what,
            firings: names(&built.net, &trace),
            steps,
            main_steps: (0..trace.len())
                .filter(|index| built.event(trace[*index]).step().is_some())
                .collect(),
            situation,
        });
        Ok(Self { verdict, collision_free: Some(unsafe_marking.is_none()), failure, has_end: false })
    }
}
