//! The skeleton net: a place per route and section, and a monitor for each capacity.

use super::Spot;
use super::builder::{Berth, Builder};
use super::built::Command;
use super::timetabled::Ties;
use crate::Result;
use crate::net::{Constraint, PlaceId, TransitionId};
use crate::rail::{Layout, Track};
use crate::safety::Move;

struct Skeleton<'a> {
    builder: &'a mut Builder,
    layout: &'a Layout,
    /// Per stage.
    berths: Vec<Berth>,
    /// Per route.
    ties: Vec<Ties>,
    /// Per room, the places of tracks that are not yet available again.
    clearing: Vec<Vec<PlaceId>>,
}

pub(super) fn build(builder: &mut Builder) -> Result<()> {
    let layout = builder.layout();
    let mut berths = Vec::new();
    for (index, stage) in layout.stages.iter().enumerate() {
        let spot = Spot::along(&layout, index, stage.part, layout.section_of(index).cells());
        berths.push(builder.berth(&layout.stage_name(index), spot)?);
    }
    let (ties, clearing) = (builder.tie_timetable()?, builder.separate()?);
    let mut skeleton = Skeleton { builder, layout: &layout, berths, ties, clearing };
    for (index, route) in layout.routes.iter().enumerate() {
        skeleton.add_choice(index, None, &Vec::from_iter(route.starts.clone()))?;
        for stage in route.stages.clone() {
            skeleton.add_choice(index, Some(stage), &layout.stages[stage].next)?;
        }
    }
    let Skeleton { berths, clearing, .. } = skeleton;
    if let Some(subject) = builder.subject {
        builder.set_tokens(berths[layout.routes[subject].starts.start].places[0], 1);
    }
    for (room, clearing) in layout.rooms.iter().zip(clearing).filter(|(room, _)| !room.stages.is_empty()) {
        let trains = room.stages.iter().flat_map(|stage| berths[*stage].places.iter().copied());
        let capacity = Constraint::at_most(room.capacity, trains.chain(clearing));
        builder.monitor(format!("room:{}", room.name), room.rule(), capacity);
    }
    Ok(())
}

impl Skeleton<'_> {
    /// The moves from one stage, or from outside, to each of the stages onward.
    fn add_choice(&mut self, route: usize, from: Option<usize>, onward: &[usize]) -> Result<()> {
        if onward.is_empty() {
            return self.add_move(route, Move { from, to: None }).map(drop);
        }
        let mut moves = Vec::new();
        for &to in onward {
            moves.push((self.add_move(route, Move { from, to: Some(to) })?, &self.layout.stages[to]));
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

    fn add_move(&mut self, route: usize, step: Move) -> Result<TransitionId> {
        let (layout, train) = (self.layout, self.builder.a_train(route));
        let (action, phrase) =
            match (step.from.map(|from| layout.place_of(from)), step.to.map(|to| layout.place_of(to))) {
                (Some(from), Some(to)) => {
                    (format!("{from} to {to}"), format!("{train} moves from {from} to {to}"))
                }
                (Some(from), None) => (format!("leave {from}"), format!("{train} leaves from {from}")),
                (None, to) => {
                    let to = to.unwrap_or_default();
                    (format!("enter {to}"), format!("{train} enters {to}"))
                }
            };
        let berth = step.from.map_or(&self.builder.entries[route], |from| &self.berths[from]);
        let target = step.to.map_or(self.builder.built.idle, |to| self.berths[to].places[0]);
        let mut transition =
            berth.departure(format!("{}: {action}", layout.routes[route].service.name)).output(target, 1);
        let holds = |stage: Option<usize>| stage.into_iter().flat_map(|stage| layout.stages[stage].holds());
        for left in holds(step.from).filter(|room| holds(step.to).all(|kept| kept != *room)) {
            if let Some(&just_left) = self.clearing[left].first() {
                transition = transition.output(just_left, 1);
            }
        }
        let transition = self.ties[route].apply(transition, step, self.builder);
        let id = self.builder.add(transition, phrase)?;
        if let Some(to) = step.to.map(|to| &layout.stages[to]) {
            let track = match layout.rooms[to.room].track {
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
