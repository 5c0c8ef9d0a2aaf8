//! What both models share: trains as tokens, and their clocks under each timing.

use std::sync::Arc;

use super::built::Command;
use super::census::Census;
use super::lineside::Lineside;
use super::{Monitor, Purpose, RailNet, Spot};
use crate::fault::{Fault, Result};
use crate::message::message;
use crate::movement::{MoveId, Program};
use crate::rail::{Event, Layout, PerRoute, RouteId, Timing};

use crate::net::{
    Clock, Control, Distribution, Family, Net, PlaceId, Servers, Time, Transition, TransitionId,
};
use crate::space::has_memory_for;
use crate::words::{count, grouped};

/// The priority of steps that need no decision. They go before any train's move.
pub(super) const AUTOMATIC: u32 = 10_000;
const MOST_NODES: usize = 2_500_000;
/// With its share of places, names and monitors.
const BYTES_PER_TRANSITION: usize = 1000;

/// Where a train runs and then needs leave to go on.
#[derive(Clone)]
pub(super) struct Berth {
    /// The place that a train comes into, then any place that it waits in.
    pub places: Vec<PlaceId>,
    pub spot: Spot,
    /// The clock and arcs of every move out.
    pub departure: Transition,
}

impl Berth {
    pub fn departure(&self, name: String) -> Transition {
        Transition { name, ..self.departure.clone() }
    }
}

pub(super) struct Builder {
    pub built: RailNet,
    /// Per transition so far, the move of the program that it makes.
    pub moves: Vec<Option<MoveId>>,
    /// Per transition so far.
    pub events: Vec<Event>,
    /// Where trains come from.
    pub entries: PerRoute<Berth>,
    /// The service whose one train starts inside.
    pub subject: Option<RouteId>,
    /// Without one, the net is untimed.
    pub timing: Option<Timing>,
    /// They become places once all transitions are there.
    pub monitors: Vec<Monitor>,
    /// Per track with blocks and heading, the places whose trains count as packed toward its end.
    pub convoys: Vec<Vec<PlaceId>>,
}

impl Builder {
    pub fn new(layout: Arc<Layout>, limit: u32, purpose: &Purpose) -> Result<Self> {
        let subject = if let Purpose::Traversal { subject, .. } = purpose { Some(*subject) } else { None };
        let mut net = Net::new(&layout.scenario.name);
        let idle = net.add_place("idle", limit - u32::from(subject.is_some()));
        net.places[idle.index()].rule = Some(format!("the railway admits at most {}", count(limit, "train")));
        let timing = (*purpose != Purpose::Untimed).then_some(layout.scenario.timing);
        let built = RailNet {
            net,
            program: Arc::new(Program::new(layout.clone())),
            layout,
            limit,
            idle,
            commands: Default::default(),
            spots: vec![None],
            events: Arc::default(),
            moves: Arc::default(),
            monitors: Default::default(),
            finished: None,
            to_come: Vec::new(),
            hazards: Vec::new(),
            lineside: Lineside::default(),
            census: Census::default(),
            shapes: None,
            optimum: None,
            undisrupted: None,
        };
        let mut builder = Self {
            built,
            events: Vec::new(),
            moves: Vec::new(),
            entries: PerRoute::new(),
            subject,
            timing,
            monitors: Vec::new(),
            convoys: Vec::new(),
        };
        // Entries come first, so that variants of a railway number them alike and draw the same arrivals.
        for route in builder.built.layout.routes.keys() {
            let is_timetabled = builder.built.layout.routes[route].train.is_some();
            let entry = if is_timetabled {
                builder.timetabled_entry(route)?
            } else {
                builder.entry(route, purpose)?
            };
            builder.entries.push(entry);
        }
        Ok(builder)
    }

    pub fn layout(&self) -> Arc<Layout> {
        self.built.layout.clone()
    }

    pub fn a_train(&self, route: RouteId) -> String {
        self.built.layout.a_train(route)
    }

    pub fn train_place(&mut self, name: String, spot: Spot) -> PlaceId {
        self.built.spots.push(Some(spot));
        self.built.net.add_tracked_place(name, 0)
    }

    /// A place of the equipment. The rule says why a move that lacks its token has to wait.
    pub fn place(&mut self, name: String, tokens: u32, rule: String) -> PlaceId {
        self.built.spots.push(None);
        let place = self.built.net.add_place(name, tokens);
        self.built.net.places[place.index()].rule = Some(rule);
        place
    }

    pub fn set_tokens(&mut self, place: PlaceId, tokens: u32) {
        self.built.net.places[place.index()].initial = tokens;
    }

    pub fn add(&mut self, transition: Transition, event: Event) -> Result<TransitionId> {
        if self.built.net.places.len() + self.built.net.transitions.len() > MOST_NODES {
            return Err(Fault::TooLarge(message!(
                "the net would have more than {} places and transitions; use the skeleton model or a smaller railway",
                grouped(MOST_NODES)
            )));
        }
        if !has_memory_for(
            self.built.net.transitions.len(),
            self.built.net.transitions.len() * BYTES_PER_TRANSITION,
        ) {
            return Err(Fault::TooLarge(message!(
                "there is not enough memory for the net; allow more, or use a smaller railway"
            )));
        }
        self.events.push(event);
        self.moves.push(None);
        Ok(self.built.net.add_transition(transition)?)
    }

    /// For a step among signals and points, of which its event says too little to tell of it.
    pub fn add_worded(
        &mut self,
        transition: Transition,
        event: Event,
        phrase: String,
    ) -> Result<TransitionId> {
        let id = self.add(transition, event)?;
        self.built.lineside.phrases.insert(id, phrase);
        Ok(id)
    }

    /// Only the untimed net is played, so only it keeps the commands.
    pub fn command(&mut self, id: TransitionId, command: impl FnOnce() -> Command) {
        if self.timing.is_none() {
            self.built.commands.insert(id, command());
        }
    }

    /// A step that takes its time and asks no one, such as passing a sensor.
    pub fn step(&self, name: String, mean: Time, distribution: Distribution) -> Transition {
        let transition = match self.timing {
            None => Transition::exponential(name, 1.0, Servers::Single),
            Some(_) if mean == Time::ZERO => Transition::immediate(name, AUTOMATIC, 1.0),
            Some(_) => Transition::delayed(name, mean, distribution),
        };
        transition.control(Control::Observable)
    }

    pub fn instant(&self, name: String) -> Transition {
        self.step(name, Time::ZERO, Family::Fixed.into())
    }

    pub fn when_ready(&self, route: RouteId, ready: PlaceId) -> Transition {
        Transition::immediate("", self.built.program.routes[route].precedence, 1.0)
            .input(ready, 1)
            .oldest_first()
    }

    pub fn berth(&mut self, name: &str, spot: Spot) -> Result<Berth> {
        let (program, waits) = (self.built.program.clone(), self.timing == Some(Timing::RunThenWait));
        let timed = spot.stage.filter(|_| waits);
        if timed.is_some_and(|stage| !program.has_clock(stage)) {
            let ready = self.train_place(name.to_owned(), spot);
            return Ok(Berth { places: vec![ready], spot, departure: self.when_ready(spot.route, ready) });
        }
        let running = self.train_place(name.to_owned(), spot);
        let mut run = self.step(format!("{name}: run"), spot.running, spot.distribution).input(running, 1);
        if let Some(stage) = timed {
            run.disturbance = program.incidents_in(stage).map(Box::new);
            let not_before = Time(program.stages[stage].not_before.max(0.0));
            if not_before > Time::ZERO || run.disturbance.is_some() {
                run.clock =
                    Clock::Planned { needs: spot.running, distribution: spot.distribution, not_before };
            }
        }
        if !waits {
            return Ok(Berth { places: vec![running], spot, departure: run.control(Control::Controllable) });
        }
        let ready = self.train_place(format!("{name}:ready"), spot.halted());
        self.add(run.output(ready, 1), Event::Ready(spot.route, spot.stage))?;
        Ok(Berth { places: vec![running, ready], spot, departure: self.when_ready(spot.route, ready) })
    }

    /// Under race a train has one clock, however many ways it can go on.
    pub fn choose_among(&mut self, departures: Vec<TransitionId>) -> Result<()> {
        let is_timed = |id: &TransitionId| self.built.net.transition(*id).priority().is_none();
        if self.timing.is_some() && departures.len() > 1 && departures.iter().all(is_timed) {
            self.built.net.share_clock(departures)?;
        }
        Ok(())
    }

    pub fn count_as_one(&mut self, departures: &[TransitionId]) {
        if let [first, _, ..] = departures {
            for id in departures {
                self.built.net.transitions[id.index()].branch = Some(first.0);
            }
        }
    }

    /// The train takes the first of these that it can.
    pub fn prefer_in_order(&mut self, departures: &[TransitionId]) {
        self.count_as_one(departures);
        for (fallback, id) in (0..).zip(departures) {
            self.built.net.transitions[id.index()].fallback = fallback;
        }
    }

    pub fn finish(mut self) -> Result<RailNet> {
        self.add_user_monitors();
        let mut built = self.built;
        (built.events, built.moves) = (self.events.into(), self.moves.into());
        let claims: Vec<_> = built.spots.iter().map(|spot| spot.as_ref()?.stage).collect();
        built.census = Census::new(built.layout.stages.len(), &claims, self.convoys);
        built.add_monitors(self.monitors)?;
        Ok(built)
    }
}
