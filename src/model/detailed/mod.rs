//! The detailed net: tracks, stations and points, and the controller that keeps trains apart.
//!
//! The modules build the plant and sort its places into [`Group`]s. Rules and hazards are then
//! stated on those groups. `docs/detailed.md` describes the result.

mod blocks;

mod passage;
mod points;
mod rules;
mod station;
mod track;

use std::collections::BTreeMap;

use points::Approach;

use super::builder::{Berth, Builder};
use crate::fault::Result;

use super::Spot;
use crate::net::{Control, PlaceId, Transition, TransitionId};
use crate::rail::{Event, Heading, Kind, Layout, RouteId, StageId};

/// The name of a train's place or step: whose it is, and where in its section.
#[derive(Clone)]
struct Label {
    owner: String,
    detail: String,
}

impl Label {
    fn with(&self, more: &str) -> Self {
        Self { owner: self.owner.clone(), detail: format!("{}:{more}", self.detail) }
    }

    fn name(&self) -> String {
        format!("{}:{}", self.owner, self.detail)
    }
}

/// A piece of rail that holds one train. A double track has a lane for each heading.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Segment {
    Open { section: usize, lane: Option<Heading>, number: u32 },
    Block { section: usize, lane: Option<Heading>, number: u32 },
    Approach(usize),
    Points(usize),
    Inner { section: usize, track: u32, number: u32 },
}

/// A set of train places that some rule is about. Plain numbers name an approach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    On(Segment),
    /// From asking for a route over an approach until clear of it.
    Using(usize),
    /// Past the entry signal, and not yet on an inner track.
    Inbound(usize),
    /// Past the exit signal, and not yet clear of the points.
    Outbound(usize),
    /// Past the exit signal of this track, and still on it.
    Leaving(usize, u32),
    OnTrack {
        section: usize,
        track: u32,
    },
}

/// A way into a section for one service.
#[derive(Clone, Copy)]
struct Inlet {
    place: PlaceId,
    /// In a station, the approach and the track.
    route: Option<(usize, u32)>,
}

/// Where one service's trains wait to leave a section.
#[derive(Clone)]
struct Outlet {
    berth: Berth,
    segment: Option<Segment>,
}

/// One service's way through one section.
struct Visit {
    /// The service's last stage in the section.
    stage: StageId,
    inlets: Vec<Inlet>,
    outlets: Vec<Outlet>,
}

/// The two controllable transitions by which a train enters a station's track.
struct Admission {
    route: (usize, u32),
    request: TransitionId,
    semaphore: TransitionId,
}

struct Plant<'a> {
    builder: &'a mut Builder,
    layout: &'a Layout,
    approaches: Vec<Approach>,
    /// Per station, its approaches on the left and on the right.
    sides: BTreeMap<usize, [Vec<usize>; 2]>,
    groups: BTreeMap<Group, Vec<PlaceId>>,
    admissions: Vec<Admission>,
    /// Per lane of a track with blocks, the supervisor's copy of each block, left to right.
    reservations: BTreeMap<(usize, Option<Heading>), Vec<PlaceId>>,
}

pub(super) fn build(builder: &mut Builder) -> Result<()> {
    let layout = builder.layout();
    let mut plant = Plant {
        builder,
        layout: &layout,
        approaches: Vec::new(),
        sides: BTreeMap::new(),
        groups: BTreeMap::new(),
        admissions: Vec::new(),
        reservations: BTreeMap::new(),
    };
    for route in layout.routes.keys() {
        plant.add_service(route)?;
    }
    plant.add_points_machines()?;
    plant.add_block_signals();
    plant.builder.built.hazards = plant.hazards();
    plant.add_rules()?;
    builder.convoys = plant.convoys();
    Ok(())
}

impl Plant<'_> {
    fn add_service(&mut self, route: RouteId) -> Result<()> {
        let stages = self.layout.routes[route].stages;
        let mut visits = BTreeMap::new();
        for first in stages.iter().filter(|stage| self.layout.stages[*stage].part == 0) {
            let section = self.layout.section_of(first);
            let last = StageId::from(first.index() + section.cells() as usize - 1);
            let visit = match section.kind {
                Kind::Station => self.station(last)?,
                _ if section.blocks > 1 => self.blocks(last)?,
                _ => self.track(last)?,
            };
            visits.insert(first, visit);
        }
        let start = &visits[&stages.first()];
        let entry = Outlet { berth: self.builder.entries[route].clone(), segment: None };
        self.connect(route, None, &[entry], &[Some(start)])?;
        for visit in visits.values() {
            let mut onward: Vec<Option<&Visit>> =
                self.layout.stages[visit.stage].next.iter().map(|next| visits.get(next)).collect();
            if onward.is_empty() {
                onward.push(None);
            }
            self.connect(route, Some(visit.stage), &visit.outlets, &onward)?;
        }
        if self.builder.subject == Some(route) {
            self.put_train_at(start);
        }
        Ok(())
    }

    /// Starts with a train just past the signal, and everything set as if it had come in.
    fn put_train_at(&mut self, visit: &Visit) {
        let inlet = visit.inlets[0];
        let reserved = self.reservations_along(visit.stage).first().copied();
        for place in [inlet.place].into_iter().chain(reserved) {
            self.builder.set_tokens(place, 1);
        }
        if let Some((approach, track)) = inlet.route {
            self.approaches[approach].start_routed_to(track, self.builder);
        }
    }

    fn lane(&self, stage: StageId) -> Option<Heading> {
        (self.layout.section_of(stage).kind == Kind::Double).then_some(self.layout.route_of(stage).heading)
    }

    /// Counts from the left what a stage's trains pass as number `step` of `steps`.
    fn counted_from_left(&self, stage: StageId, step: u32, steps: u32) -> u32 {
        if self.layout.route_of(stage).heading == Heading::Down { step } else { steps - 1 - step }
    }

    /// `SERVICE@SECTION:DETAIL`.
    fn label(&self, stage: StageId, detail: impl std::fmt::Display) -> Label {
        let owner =
            format!("{}@{}", self.layout.route_of(stage).service.name, self.layout.section_of(stage).name);
        Label { owner, detail: detail.to_string() }
    }

    fn sort_into(&mut self, places: &[PlaceId], groups: &[Group]) {
        for group in groups {
            self.groups.entry(*group).or_default().extend(places);
        }
    }

    fn members(&self, group: Group) -> impl Iterator<Item = PlaceId> + Clone + '_ {
        self.groups.get(&group).into_iter().flatten().copied()
    }

    fn note_detail(&mut self, place: PlaceId, label: &Label) {
        self.builder.built.lineside.details.insert(place, label.detail.trim().to_owned());
    }

    fn berth(&mut self, label: Label, spot: Spot) -> Result<Berth> {
        let berth = self.builder.berth(&label.name(), spot)?;
        self.note_detail(berth.places[0], &label);
        Ok(berth)
    }

    fn train_place(&mut self, label: Label, spot: Spot, groups: &[Group]) -> PlaceId {
        let place = self.builder.train_place(label.name(), spot);
        self.note_detail(place, &label);
        self.sort_into(&[place], groups);
        place
    }

    /// The uncontrollable step out of a place, which takes the place's running time.
    fn run_out_of(&self, place: PlaceId, suffix: &str) -> Transition {
        let built = &self.builder.built;
        let spot = built.spot(Some(place)).expect("trains run only in their own places");
        let name = format!("{}: pass{suffix}", built.net.place_name(place));
        self.builder.step(name, spot.running, spot.distribution).input(place, 1)
    }

    fn run_on(&mut self, from: PlaceId, to: PlaceId, control: Control, phrase: String) -> Result<()> {
        let step = self.run_out_of(from, "").output(to, 1).control(control);
        let route = self.builder.built.spot(Some(from)).expect("trains run only in their own places").route;
        let event = if to == self.builder.built.idle { Event::Leaves(route) } else { Event::Passes(route) };
        self.builder.add_worded(step, event, phrase).map(drop)
    }
}
