//! The skeleton net: a place per route and section, and a monitor for each capacity.

use super::builder::{Berth, Builder};
use super::built::Command;
use super::separation::Clearing;
use super::timetabled::Ties;
use super::{Monitor, Spot};
use crate::fault::Result;
use crate::net::{PlaceId, TransitionId};
use crate::rail::{Event, Layout, Move, PerRoute, PerStage, RouteId, StageId, Track};

struct Skeleton<'a> {
    builder: &'a mut Builder,
    layout: &'a Layout,
    berths: PerStage<Berth>,
    ties: PerRoute<Ties>,
    clearing: Clearing,
}

pub(super) fn build(builder: &mut Builder) -> Result<()> {
    let layout = builder.layout();
    let mut berths = PerStage::new();
    for (index, stage) in layout.stages.iter_enumerated() {
        let spot = Spot::along(&layout, index, stage.part, layout.section_of(index).cells());
        berths.push(builder.berth(&layout.stage_name(index), spot)?);
    }
    let (ties, clearing) = (builder.tie_timetable()?, builder.separate()?);
    let mut skeleton = Skeleton { builder, layout: &layout, berths, ties, clearing };
    for (index, route) in layout.routes.iter_enumerated() {
        skeleton.add_choice(index, None, &Vec::from_iter(route.starts.iter()))?;
        for stage in route.stages.iter() {
            skeleton.add_choice(index, Some(stage), &layout.stages[stage].next)?;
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
    /// The moves from one stage, or from outside, to each of the stages onward.
    fn add_choice(&mut self, route: RouteId, from: Option<StageId>, onward: &[StageId]) -> Result<()> {
        if onward.is_empty() {
            return self.add_move(route, Move { from, to: None }, None).map(drop);
        }
        let mut moves = Vec::new();
        for &to in onward {
            let (step, stage) = (Move { from, to: Some(to) }, &self.layout.stages[to]);
            let own = self
                .layout
                .map
                .takes(step)
                .find_map(|taken| self.clearing.own(route, taken))
                .filter(|_| stage.turns > 0);
            moves.push((self.add_move(route, step, None)?, stage));
            // A train does not wait for the separation behind itself, but takes that very track again.
            if let Some(own) = own {
                self.builder.built.net.transitions[moves[moves.len() - 1].0.index()]
                    .inhibitors
                    .push((own, 1));
                moves.push((self.add_move(route, step, Some(own))?, stage));
            }
        }
        let is_one_group = self.layout.takes_quickest_path(route);
        if is_one_group {
            moves.sort_by(|(_, a), (_, b)| a.to_go.total_cmp(&b.to_go));
        }
        for group in
            moves.chunk_by(|(_, a), (_, b)| is_one_group || a.cell == b.cell).filter(|group| group.len() > 1)
        {
            self.builder.prefer_in_order(&group.iter().map(|(id, _)| *id).collect::<Vec<_>>());
        }
        self.builder.choose_among(moves.into_iter().map(|(id, _)| id).collect())
    }

    fn add_move(
        &mut self,
        route: RouteId,
        step: Move,
        own_clearing: Option<PlaceId>,
    ) -> Result<TransitionId> {
        let layout = self.layout;
        let action = match [step.from, step.to].map(|stage| Some(layout.place_of(stage?))) {
            [Some(from), Some(to)] => format!("{from} to {to}"),
            [Some(from), None] => format!("leave {from}"),
            [None, to] => format!("enter {}", to.unwrap_or_default()),
        };
        let berth = step.from.map_or(&self.builder.entries[route], |from| &self.berths[from]);
        let target = step.to.map_or(self.builder.built.idle, |to| self.berths[to].places[0]);
        let mut transition =
            berth.departure(format!("{}: {action}", layout.routes[route].service.name)).output(target, 1);
        if let Some(place) = own_clearing {
            transition.name += " again";
            transition = transition.input(place, 1);
        }
        for left in layout.map.frees(step) {
            if let Some(just_left) = step.from.and_then(|from| self.clearing.marked(route, from, left)) {
                transition = transition.output(just_left, 1);
            }
        }
        let transition = self.ties[route].apply(transition, step, self.builder);
        let id = self.builder.add(transition, Event::Moves(route, step))?;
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
