//! Block sections, and the inhibitor arcs that keep a gap between trains (Potekhin et al.).

use std::collections::BTreeMap;

use super::{Group, Inlet, Outlet, Plant, Segment, Visit};
use crate::fault::Result;
use crate::model::Spot;
use crate::model::built::Command;
use crate::model::lineside::{Aspect, Signal};
use crate::net::{Control, PlaceId, Transition};
use crate::rail::{Event, Heading, StageId};
use crate::words::count;

impl Plant<'_> {
    /// Moving on takes three steps: start, head into the next block, and tail clear of the last.
    pub(super) fn blocks(&mut self, stage: StageId) -> Result<Visit> {
        let (layout, lane) = (self.layout, self.lane(stage));
        let (section, track) = (layout.section_index(stage), layout.section_of(stage));
        self.add_reservations(stage);
        let reserved = self.reservations_along(stage);
        let numbers: Vec<u32> =
            (0..track.blocks).map(|step| self.counted_from_left(stage, step, track.blocks)).collect();
        let segment = |step: usize| Segment::Block { section, lane, number: numbers[step] };
        let spot = |step: usize, phase: u32| {
            Spot::along(layout, stage, 3 * step as u32 + phase, 3 * track.blocks - 2)
        };
        let route = layout.stages[stage].route;
        let train = self.builder.a_train(route);

        let mut berths = Vec::new();
        for (step, number) in numbers.iter().enumerate() {
            berths.push(self.berth(self.label(stage, format_args!("block {}", number + 1)), spot(step, 0))?);
            self.sort_into(&berths[step].places, &[Group::On(segment(step))]);
        }
        for step in 0..numbers.len() - 1 {
            let (here, next, name) = (numbers[step] + 1, numbers[step + 1] + 1, &track.name);
            let both = [Group::On(segment(step)), Group::On(segment(step + 1))];
            let starting = self.train_place(
                self.label(stage, format_args!("block {here} starting")),
                spot(step, 1),
                &both[..1],
            );
            let straddling = self.train_place(
                self.label(stage, format_args!("blocks {here} and {next}")),
                spot(step, 2),
                &both,
            );
            let start = berths[step]
                .departure(self.label(stage, format_args!("block {here}: start")).name())
                .output(starting, 1);
            let start = self.builder.add_worded(
                self.reserving(start, stage, step + 1),
                Event::Passes(route),
                format!("{train} starts from block {here} of {name}"),
            )?;
            self.builder.command(start, || Command::Signal { goals: Vec::new() });
            self.run_on(
                starting,
                straddling,
                Control::Observable,
                format!("the head of {train} enters block {next} of {name}"),
            )?;
            let clear = self
                .run_out_of(straddling, "")
                .input(reserved[step], 1)
                .output(berths[step + 1].places[0], 1);
            self.builder.add_worded(
                clear,
                Event::Passes(route),
                format!("the tail of {train} clears block {here} of {name}"),
            )?;
        }
        let inlets = vec![Inlet { place: berths[0].places[0], route: None }];
        let outlets = berths.pop().map(|berth| Outlet { berth, segment: Some(segment(numbers.len() - 1)) });
        Ok(Visit { stage, inlets, outlets: outlets.into_iter().collect() })
    }

    fn add_reservations(&mut self, stage: StageId) {
        let (track, lane) = (self.layout.section_of(stage), self.lane(stage));
        let name =
            format!("{}{}", track.name, lane.map_or(String::new(), |lane| format!(" ({})", lane.word())));
        self.reservations.entry((self.layout.section_index(stage), lane)).or_insert_with(|| {
            let rule = |block| {
                format!(
                    "block {block} of {name} is taken, and trains keep {} apart",
                    count(track.free_blocks(), "free block")
                )
            };
            (1..=track.blocks)
                .map(|block| self.builder.place(format!("{name}:block {block} taken"), 0, rule(block)))
                .collect()
        });
    }

    /// The supervisor's places in the order that the stage's trains pass them. None without blocks.
    pub(super) fn reservations_along(&self, stage: StageId) -> Vec<PlaceId> {
        let mut places = self
            .reservations
            .get(&(self.layout.section_index(stage), self.lane(stage)))
            .cloned()
            .unwrap_or_default();
        if self.layout.route_of(stage).heading == Heading::Up {
            places.reverse();
        }
        places
    }

    /// Makes a transition take the block at `step`, if that and the gap after it are free.
    pub(super) fn reserving(&self, transition: Transition, stage: StageId, step: usize) -> Transition {
        let reserved = self.reservations_along(stage);
        let Some(&block) = reserved.get(step) else { return transition };
        let must_be_free =
            reserved[step..].iter().take(1 + self.layout.section_of(stage).free_blocks() as usize);
        must_be_free.fold(transition.output(block, 1), |transition, place| transition.inhibitor(*place, 1))
    }

    /// A block's signal is green while that block and the next are free.
    pub(super) fn add_block_signals(&mut self) {
        let mut signals = Vec::new();
        for (&(section, lane), reserved) in &self.reservations {
            let blocks = reserved.len() as u32;
            for heading in [Heading::Down, Heading::Up]
                .into_iter()
                .filter(|heading| lane.is_none_or(|lane| lane == *heading))
            {
                for number in 0..blocks {
                    let (next, boundary) = if heading == Heading::Down {
                        (number + 1, number)
                    } else {
                        (number.wrapping_sub(1), number + 1)
                    };
                    let watched = [number, next]
                        .into_iter()
                        .flat_map(|number| self.members(Group::On(Segment::Block { section, lane, number })));
                    signals.push(Signal {
                        name: format!("block {} {}", number + 1, heading.word()),
                        section,
                        heading,
                        position: f64::from(boundary) / f64::from(blocks),
                        track: None,
                        aspect: Aspect::WhileFree(watched.collect()),
                    });
                }
            }
        }
        self.builder.built.lineside.signals.append(&mut signals);
    }

    /// Per track with blocks and heading, the places that claim it, from the front backward.
    pub(super) fn claims_on_blocks(&self) -> BTreeMap<(usize, Heading), Vec<PlaceId>> {
        let built = &self.builder.built;
        let mut claims: BTreeMap<_, Vec<(f64, PlaceId)>> = BTreeMap::new();
        for (place, spot) in built.net.places().filter_map(|place| Some((place, built.spot(Some(place))?))) {
            if let Some(stage) = spot.stage.filter(|stage| self.layout.section_of(*stage).blocks > 1) {
                let section = self.layout.section_index(stage);
                let progress = if spot.section == Some(section) { spot.span.0 } else { -1.0 };
                claims
                    .entry((section, self.layout.route_of(stage).heading))
                    .or_default()
                    .push((progress, place));
            }
        }
        for places in claims.values_mut() {
            places.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        claims
            .into_iter()
            .map(|(key, places)| (key, places.into_iter().map(|(_, place)| place).collect()))
            .collect()
    }

    pub(super) fn convoys(&self) -> Vec<Vec<PlaceId>> {
        let holds_several = |section: usize| self.layout.scenario.sections[section].cells() > 1;
        self.claims_on_blocks()
            .into_iter()
            .filter(|((section, _), _)| holds_several(*section))
            .map(|(_, places)| places)
            .collect()
    }
}
