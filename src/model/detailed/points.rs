//! The points module: one set for each approach to a station.

use super::Plant;
use crate::fault::Result;
use crate::model::builder::{AUTOMATIC, Builder};
use crate::model::built::Command;
use crate::model::lineside::PointsView;
use crate::net::{Control, PlaceId, Time, Transition};
use crate::rail::{Event, Heading, Points};

#[derive(Clone, Copy)]
pub(super) struct Position {
    pub track: u32,
    /// Marked while the points lie this way.
    pub set: PlaceId,
    /// Marked from a train's request until it passes the signal.
    pub called: PlaceId,
    /// Marked while a train is on its way in to this track. Only entry approaches have it.
    pub routed: Option<PlaceId>,
}

impl Position {
    /// Adds the self-loop that lets a transition fire only while the points lie this way.
    pub fn holding(self, transition: Transition) -> Transition {
        transition.input(self.set, 1).output(self.set, 1)
    }
}

pub(super) struct Approach {
    /// "left", or "left 2" if there are several.
    pub name: String,
    /// "left points of alpha".
    pub title: String,
    pub section: usize,
    /// The heading of the trains that leave by it.
    pub outward: Heading,
    pub positions: Vec<Position>,
    /// Where the token is while no train may cross: "off", or a switch's moving state per position.
    pub unset: Vec<PlaceId>,
    is_switch: bool,
}

impl Approach {
    pub fn position(&self, track: u32) -> Option<Position> {
        self.positions.iter().find(|position| position.track == track).copied()
    }

    /// All the places of the points but one position.
    pub fn states_other_than(&self, track: u32) -> impl Iterator<Item = PlaceId> + '_ {
        self.positions
            .iter()
            .filter(move |position| position.track != track)
            .map(|position| position.set)
            .chain(self.unset.iter().copied())
    }

    pub fn route_to(&mut self, track: u32, builder: &mut Builder) -> PlaceId {
        let index = self.positions.iter().position(|position| position.track == track).unwrap_or(0);
        let (title, number) = (&self.title, track + 1);
        let add = || {
            builder.place(
                format!("{title}:routed to {number}"),
                0,
                format!("no train is routed over the {title} to track {number}"),
            )
        };
        *self.positions[index].routed.get_or_insert_with(add)
    }

    pub fn start_routed_to(&mut self, track: u32, builder: &mut Builder) {
        for place in self.states_other_than(track) {
            builder.set_tokens(place, 0);
        }
        let routed = self.route_to(track, builder);
        for place in self.position(track).map(|position| position.set).into_iter().chain([routed]) {
            builder.set_tokens(place, 1);
        }
    }
}

impl Plant<'_> {
    /// The approaches by which trains of this heading leave a station. Both sides are made on first use.
    pub(super) fn approaches_of(&mut self, section: usize, outward: Heading) -> Vec<usize> {
        if !self.sides.contains_key(&section) {
            let sides = [Heading::Down, Heading::Up].map(|outward| self.add_side(section, outward));
            self.sides.insert(section, sides);
        }
        self.sides[&section][outward as usize].clone()
    }

    fn add_side(&mut self, section: usize, outward: Heading) -> Vec<usize> {
        let station = &self.layout.scenario.sections[section];
        let (side, given) = if outward == Heading::Up {
            ("left", &station.left_approaches)
        } else {
            ("right", &station.right_approaches)
        };
        let to_all = [(1..=station.tracks).collect()];
        let reaches: &[Vec<u32>] = if given.is_empty() { &to_all } else { given };
        let first = self.approaches.len();
        for (index, tracks) in reaches.iter().enumerate() {
            let name = if reaches.len() == 1 { side.to_owned() } else { format!("{side} {}", index + 1) };
            let title = format!("{name} points of {}", station.name);
            let is_switch = station.points == Points::Switch && tracks.len() == 2;
            let mut place = |state: String, tokens: bool, rule: String| {
                self.builder.place(format!("{title}:{state}"), tokens.into(), format!("the {title} {rule}"))
            };
            let unset = match is_switch {
                true => tracks
                    .iter()
                    .map(|track| {
                        place(format!("moving to {track}"), false, format!("are not moving to track {track}"))
                    })
                    .collect(),
                false => vec![place("off".to_owned(), true, "are still set".to_owned())],
            };
            let positions = tracks.iter().map(|&track| Position {
                track: track - 1,
                set: place(
                    format!("at {track}"),
                    is_switch && track == tracks[0],
                    format!("are not set for track {track}"),
                ),
                called: place(
                    format!("called to {track}"),
                    false,
                    format!("move only for a train that asks, and stay at track {track} until it has passed"),
                ),
                routed: None,
            });
            let positions = positions.collect();
            self.approaches.push(Approach { name, title, section, outward, positions, unset, is_switch });
        }
        (first..self.approaches.len()).collect()
    }

    pub(super) fn add_points_machines(&mut self) -> Result<()> {
        let scenario = &self.layout.scenario;
        for approach in &self.approaches {
            let Approach { title, positions, unset, .. } = approach;
            // An approach to one track has nothing to throw.
            let time = if positions.len() > 1 { scenario.points_time } else { Time::ZERO };
            for (index, position) in positions.iter().enumerate() {
                let number = position.track + 1;
                let when_called =
                    |transition: Transition| transition.input(position.called, 1).output(position.called, 1);
                let arrive = self
                    .builder
                    .step(format!("{title}: set to {number}"), time, scenario.distribution)
                    .output(position.set, 1);
                let arrived = format!("the {title} are set for track {number}");
                let order = || Command::Points {
                    section: approach.section,
                    side: approach.name.clone(),
                    track: number,
                };
                if approach.is_switch {
                    let command = self
                        .builder
                        .instant(format!("{title}: throw to {number}"))
                        .control(Control::Controllable);
                    let command =
                        when_called(command).input(positions[1 - index].set, 1).output(unset[index], 1);
                    let start = self.builder.add_worded(
                        command,
                        Event::Points,
                        format!("the {title} start to move to track {number}"),
                    )?;
                    let finish =
                        self.builder.add_worded(arrive.input(unset[index], 1), Event::Points, arrived)?;
                    self.builder.command(start, order);
                    self.builder.command(finish, order);
                } else {
                    let set = self.builder.add_worded(
                        when_called(arrive).input(unset[0], 1),
                        Event::Points,
                        arrived,
                    )?;
                    self.builder.command(set, order);
                    // Immediate even in the untimed net, or stale positions would multiply its markings.
                    let release =
                        Transition::immediate(format!("{title}: release {number}"), AUTOMATIC + 1, 1.0);
                    let release =
                        release.input(position.set, 1).inhibitor(position.called, 1).output(unset[0], 1);
                    self.builder.add_worded(release, Event::Points, format!("the {title} go off"))?;
                }
            }
            self.builder.built.lineside.points.push(PointsView {
                name: approach.name.clone(),
                section: approach.section,
                outward: approach.outward,
                positions: positions.iter().map(|position| (position.track, position.set)).collect(),
                is_switch: approach.is_switch,
            });
        }
        Ok(())
    }
}
