//! The skeleton net: a place per route and section, and a monitor for each capacity.

use super::builder::{Berth, Builder};
use super::built::Command;
use super::separation::ClearingPlaces;
use super::timetabled::Ties;
use super::{Monitor, Spot};
use crate::fault::Result;
use crate::movement::{MoveId, MoveRule, OwnTrack, Program};
use crate::net::TransitionId;
use crate::rail::{Event, Layout, PerRoute, PerStage, RouteId, StageId, Track};

struct Skeleton<'a> {
    builder: &'a mut Builder,
    layout: &'a Layout,
    program: &'a Program,
    berths: PerStage<Berth>,
    ties: PerRoute<Ties>,
    clearing: ClearingPlaces,
}

pub(super) fn build(builder: &mut Builder) -> Result<()> {
    let (layout, program) = (builder.layout(), builder.built.program.clone());
    let mut berths = PerStage::new();
    for stage in layout.stages.keys() {
        berths.push(builder.berth(&layout.stage_name(stage), Spot::in_stage(&layout, stage))?);
    }
    let (ties, clearing) = (builder.tie_timetable()?, builder.separate()?);
    let mut skeleton = Skeleton { builder, layout: &layout, program: &program, berths, ties, clearing };
    for (index, route) in layout.routes.iter_enumerated() {
        skeleton.add_choice(index, None)?;
        for stage in route.stages.iter() {
            skeleton.add_choice(index, Some(stage))?;
        }
    }
    let Skeleton { berths, clearing, .. } = skeleton;
    if let Some(subject) = builder.subject {
        builder.set_tokens(berths[layout.routes[subject].starts.first()].places[0], 1);
    }
    for (resource, clearing) in
        layout.resources.iter().zip(clearing.places).filter(|(resource, _)| !resource.stages.is_empty())
    {
        let trains = resource.stages.iter().flat_map(|stage| berths[*stage].places.iter().copied());
        builder.monitors.push(Monitor::of_capacity(resource, trains.chain(clearing)));
    }
    Ok(())
}

impl Skeleton<'_> {
    /// The moves from one stage, or from outside.
    fn add_choice(&mut self, route: RouteId, from: Option<StageId>) -> Result<()> {
        let program = self.program;
        let mut moves: Vec<MoveId> = program.moves_from(route, from).iter().collect();
        // With no clocks a train never finds the separation behind itself.
        moves.retain(|id| self.builder.timing.is_some() || program.moves[*id].own_track != OwnTrack::Again);
        // Transitions are numbered by where they lead, whichever the train prefers.
        moves.sort_by_key(|id| program.moves[*id].step.to);
        let mut added = Vec::new();
        for id in moves {
            added.push((id, self.add_move(id)?));
        }
        added.sort();

        let is_one_group = self.layout.takes_quickest_path(route);
        let cell = |id: MoveId| program.moves[id].step.to.map(|to| self.layout.stages[to].cell);
        for group in added.chunk_by(|a, b| is_one_group || cell(a.0) == cell(b.0)) {
            if group.len() > 1 {
                self.builder
                    .prefer_in_order(&Vec::from_iter(group.iter().map(|(_, transition)| *transition)));
            }
        }
        self.builder.choose_among(added.into_iter().map(|(_, transition)| transition).collect())
    }

    fn add_move(&mut self, move_id: MoveId) -> Result<TransitionId> {
        let (layout, rule) = (self.layout, &self.program.moves[move_id]);
        let MoveRule { route, step, .. } = *rule;
        let action = match [step.from, step.to].map(|stage| Some(layout.place_of(stage?))) {
            [Some(from), Some(to)] => format!("{from} to {to}"),
            [Some(from), None] => format!("leave {from}"),
            [None, to] => format!("enter {}", to.unwrap_or_default()),
        };
        let berth = step.from.map_or(&self.builder.entries[route], |from| &self.berths[from]);
        let target = step.to.map_or(self.builder.built.idle, |to| self.berths[to].places[0]);
        let mut transition =
            berth.departure(format!("{}: {action}", layout.routes[route].service.name)).output(target, 1);
        match (rule.own_track, rule.takes.and_then(|taken| self.clearing.own(self.program, taken, route))) {
            (OwnTrack::Cleared, Some(own)) => transition.inhibitors.push((own, 1)),
            (OwnTrack::Again, Some(own)) => {
                transition.name += " again";
                transition = transition.input(own, 1);
            }
            _ => {}
        }
        for just_left in self.clearing.marked_by(self.program, rule) {
            transition = transition.output(just_left, 1);
        }
        let id = self.builder.add(self.ties[route].apply(transition, rule), Event::Moves(route, step))?;
        self.builder.moves[id.index()] = Some(move_id);
        if let Some(to) = step.to.map(|to| &layout.stages[to]) {
            let track = match layout.resources[to.resource].track {
                Track::Main => Some("main"),
                Track::Loops => Some("loop"),
                Track::Any | Track::Lane(_) => None,
            };
            let goals = || {
                [layout.cells[to.cell].name.as_str()].into_iter().chain(track).map(str::to_owned).collect()
            };
            self.builder.command(id, || Command::Route { goals: goals() });
        }
        Ok(id)
    }
}
