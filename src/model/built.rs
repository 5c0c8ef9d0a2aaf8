//! A railway's net, with what its places and transitions mean.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::Monitor;
use super::census::Census;
use super::lineside::Lineside;
use crate::movement::{MoveId, Program};
use crate::net::{Constraint, Distribution, Expr, Family, Net, Operator, PlaceId, Stop, Time, TransitionId};
use crate::rail::{Event, Heading, Layout, RouteId, Stage, StageId};

/// What a token in a tracked place means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Spot {
    pub route: RouteId,
    /// Whether the train counts toward the limit.
    pub is_admitted: bool,
    /// Where it stands, unless that is outside.
    pub section: Option<usize>,
    pub heading: Heading,
    /// The part of the section that it covers here, from 0 to 1 in its direction of travel.
    pub span: (f64, f64),
    /// Its track in a station, counted from 0, in the detailed model.
    pub track: Option<u32>,
    /// The stage of the skeleton that it has claimed.
    pub stage: Option<StageId>,
    /// The mean time that it runs here, which is zero where it only waits.
    pub running: Time,
    /// The distribution of that time.
    pub distribution: Distribution,
}

impl Spot {
    pub fn outside(layout: &Layout, route: RouteId) -> Self {
        Self {
            route,
            is_admitted: false,
            section: None,
            heading: layout.routes[route].heading,
            span: (0.0, 0.0),
            track: None,
            stage: None,
            running: Time::ZERO,
            distribution: Family::Fixed.into(),
        }
    }

    /// A train of the skeleton that runs in this stage.
    pub fn in_stage(layout: &Layout, stage: StageId) -> Self {
        Self::along(layout, stage, layout.stages[stage].part, layout.section_of(stage).cells())
    }

    /// The stage's service on this part of the stage's section, for that share of its time.
    pub(super) fn along(layout: &Layout, stage: StageId, part: u32, parts: u32) -> Self {
        let Stage { route, heading, is_turn, time, .. } = layout.stages[stage];
        let share = |part: u32| if is_turn { 0.0 } else { f64::from(part) / f64::from(parts) };
        Self {
            is_admitted: true,
            section: Some(layout.section_index(stage)),
            heading,
            span: (share(part), share(part + 1)),
            stage: Some(stage),
            running: Time(time.as_minutes() / f64::from(parts)),
            distribution: layout.distribution_in(layout.section_index(stage)).divided(parts),
            ..Self::outside(layout, route)
        }
    }

    /// The mean time that a train here has yet to run, by the quickest way.
    pub fn minutes_left(&self, layout: &Layout) -> f64 {
        let Some(id) = self.stage else {
            return if self.is_admitted { 0.0 } else { layout.routes[self.route].lone_time.as_minutes() };
        };
        let stage = &layout.stages[id];
        let beyond_section =
            stage.to_go - stage.minutes * f64::from(layout.section_of(id).cells() - stage.part);
        let behind = if self.section == Some(stage.section) { self.span.0 } else { 0.0 };
        beyond_section + stage.time.as_minutes() * (1.0 - behind)
    }

    /// Standing at the end of the same stretch.
    pub fn halted(self) -> Self {
        Self { span: (self.span.1, self.span.1), running: Time::ZERO, ..self }
    }
}

/// Something that must never happen, stated on the plant and apart from any controller.
#[derive(Debug, Clone)]
pub(crate) struct Hazard {
    pub safe: Constraint,
    pub text: String,
}

/// What an operator orders by firing a transition. A goal is a way to say where the train goes.
pub(crate) enum Command {
    Route { goals: Vec<String> },
    Signal { goals: Vec<String> },
    Points { section: usize, side: String, track: u32 },
}

pub(crate) struct RailNet {
    pub net: Net,
    pub layout: Arc<Layout>,
    pub program: Arc<Program>,
    /// The admission limit, which is the tokens of `idle` on an empty railway.
    pub limit: u32,
    pub idle: PlaceId,
    /// Per place.
    pub spots: Vec<Option<Spot>>,
    /// Per transition, what its firing means.
    pub events: Arc<[Event]>,
    /// Per transition of the skeleton, the move of the program that it makes.
    pub moves: Arc<[Option<MoveId>]>,
    /// For the transitions that are more to an operator than "let this train go on".
    pub commands: HashMap<TransitionId, Command>,
    /// By their places. `idle` is not among them.
    pub monitors: BTreeMap<PlaceId, Monitor>,
    /// Counts the timetabled trains that have left.
    pub finished: Option<PlaceId>,
    /// In a traversal, where each service's trains wait to come.
    pub to_come: Vec<(PlaceId, RouteId)>,
    pub hazards: Vec<Hazard>,
    pub lineside: Lineside,
    pub census: Census,
    /// Where a study wants it, the same net with no closure or failure.
    pub undisrupted: Option<Box<RailNet>>,
    /// In a sweep, the shapes of the tables of nets under the same supervisor.
    pub shapes: Option<Arc<crate::sim::Shapes>>,
    /// Under the optimal dispatcher, its policy and the net without it.
    pub optimum: Option<(crate::dispatch::Policy, Net)>,
}

impl RailNet {
    pub fn spot(&self, place: Option<PlaceId>) -> Option<&Spot> {
        self.spots[place?.index()].as_ref()
    }

    /// The limit, unless it is the one that stands for none.
    pub fn given_limit(&self) -> Option<u32> {
        crate::rail::given_limit(self.limit)
    }

    #[inline]
    pub fn event(&self, id: TransitionId) -> Event {
        self.events[id.index()]
    }

    /// Once the last timetabled train has left.
    pub fn at_end_of_timetable(&self) -> Stop {
        let trains = self.layout.scenario.trains().len() as f64;
        self.finished.map_or(Stop::Dead, |place| once_it_holds(place, trains))
    }

    /// The net with a count of the other routes' trains that have left, and the end of a run at so many.
    pub fn until_others_have_left(&self, route: RouteId, trains: u32) -> (Net, Stop) {
        let mut net = self.net.clone();
        let left = count_leaving(&mut net, &self.events, "others:left", |leaving| leaving != route);
        (net, once_it_holds(left, trains.into()))
    }

    /// Adds a place for the route's trains that have left, and gives the condition that one has. Its name is the same
    /// in every format.
    pub fn count_timed_train(&mut self, route: RouteId) -> String {
        const NAME: &str = "timed_train_left";
        count_leaving(&mut self.net, &self.events, NAME, |leaving| leaving == route);
        self.spots.push(None);
        format!("{NAME} > 0")
    }

    pub fn on_leaving(&self, route: RouteId) -> Stop {
        Stop::Firing(self.net.transitions().filter(|id| self.event(*id).releases() == Some(route)).collect())
    }
}

fn once_it_holds(place: PlaceId, tokens: f64) -> Stop {
    Stop::When(Expr::binary(Operator::GreaterOrEqual, Expr::tokens(place), tokens.into()))
}

fn count_leaving(
    net: &mut Net,
    events: &[Event],
    name: &str,
    is_counted: impl Fn(RouteId) -> bool,
) -> PlaceId {
    let left = net.add_place(name, 0);
    for (transition, event) in net.transitions.iter_mut().zip(events) {
        transition.attach(left, 0, event.releases().is_some_and(&is_counted).into());
    }
    left
}
