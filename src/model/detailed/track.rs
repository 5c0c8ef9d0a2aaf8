//! The track module: a chain of segments with sensors between them and a signal at the end.

use super::{Group, Inlet, Outlet, Plant, Segment, Visit};
use crate::fault::Result;
use crate::model::Spot;
use crate::net::Control;
use crate::rail::StageId;

const SEGMENTS: u32 = 3;

impl Plant<'_> {
    pub(super) fn track(&mut self, stage: StageId) -> Result<Visit> {
        let (section, lane) = (self.layout.section_index(stage), self.lane(stage));
        let numbers: Vec<u32> =
            (0..SEGMENTS).map(|step| self.counted_from_left(stage, step, SEGMENTS)).collect();
        let segment = |step: u32| Segment::Open { section, lane, number: numbers[step as usize] };
        let names: Vec<String> = numbers.iter().map(|number| format!("segment {}", number + 1)).collect();
        let (layout, last) = (self.layout, SEGMENTS - 1);

        let mut chain = Vec::new();
        for step in 0..last {
            let name = self.label(stage, &names[step as usize]);
            chain.push(self.train_place(
                name,
                Spot::along(layout, stage, step, SEGMENTS),
                &[Group::On(segment(step))],
            ));
        }
        let berth =
            self.berth(self.label(stage, &names[last as usize]), Spot::along(layout, stage, last, SEGMENTS))?;
        self.sort_into(&berth.places, &[Group::On(segment(last))]);
        chain.push(berth.places[0]);
        let train = self.builder.a_train(berth.spot.route);
        for (pair, name) in chain.windows(2).zip(&names[1..]) {
            self.run_on(
                pair[0],
                pair[1],
                Control::Observable,
                format!("{train} reaches {name} of {}", layout.section_of(stage).name),
            )?;
        }
        Ok(Visit {
            stage,
            inlets: vec![Inlet { place: chain[0], route: None }],
            outlets: vec![Outlet { berth, segment: Some(segment(last)) }],
        })
    }
}
