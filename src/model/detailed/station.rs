//! The station module: approach, points, three segments of an inner track, points and approach.

use super::{Group, Inlet, Outlet, Plant, Segment, Visit};
use crate::fault::Result;
use crate::model::Spot;
use crate::net::Control;
use crate::rail::{Event, StageId};

pub(super) const SEGMENTS: u32 = 7;

impl Plant<'_> {
    /// Builds the four segments up to the exit signals. The last three belong to each way out.
    pub(super) fn station(&mut self, stage: StageId) -> Result<Visit> {
        let layout = self.layout;
        let (section, station) = (layout.section_index(stage), layout.section_of(stage));
        let (name, train) = (&station.name, self.builder.a_train(layout.stages[stage].route));
        let spot =
            |step: u32, track: Option<u32>| Spot { track, ..Spot::along(layout, stage, step, SEGMENTS) };

        let (mut arrivals, mut outlets) = (Vec::new(), Vec::new());
        for track in 0..station.tracks {
            let (near, middle) = (self.inner_segment(stage, track, 0), self.inner_segment(stage, track, 1));
            let (on_track, number) = (Group::OnTrack { section, track }, track + 1);
            let arrival = self.train_place(
                self.label(stage, format_args!("track {number} in")),
                spot(2, Some(track)),
                &[Group::On(near), on_track],
            );
            let berth =
                self.berth(self.label(stage, format_args!("track {number}")), spot(3, Some(track)))?;
            self.sort_into(&berth.places, &[Group::On(middle), on_track]);
            self.run_on(
                arrival,
                berth.places[0],
                Control::Hidden,
                format!("{train} reaches the middle of track {number} of {name}"),
            )?;
            arrivals.push(arrival);
            outlets.push(Outlet { berth, segment: Some(middle) });
        }

        let mut inlets = Vec::new();
        for approach in self.approaches_of(section, layout.route_of(stage).heading.reversed()) {
            let side = self.approaches[approach].name.clone();
            let groups = |segment| [Group::On(segment), Group::Using(approach), Group::Inbound(approach)];
            let first = self.train_place(
                self.label(stage, format_args!("{side} approach")),
                spot(0, None),
                &groups(Segment::Approach(approach)),
            );
            let crossing = self.train_place(
                self.label(stage, format_args!("{side} points")),
                spot(1, None),
                &groups(Segment::Points(approach)),
            );
            self.run_on(
                first,
                crossing,
                Control::Hidden,
                format!("{train} reaches the {side} points of {name}"),
            )?;
            for position in self.approaches[approach].positions.clone() {
                let number = position.track + 1;
                let routed = self.approaches[approach].route_to(position.track, self.builder);
                let turn_in = self
                    .run_out_of(crossing, &format!(" to track {number}"))
                    .input(routed, 1)
                    .output(arrivals[position.track as usize], 1);
                self.builder.add_worded(
                    position.holding(turn_in),
                    Event::Passes(layout.stages[stage].route),
                    format!("{train} runs onto track {number} of {name} from the {side}"),
                )?;
                inlets.push(Inlet { place: first, route: Some((approach, position.track)) });
            }
        }
        Ok(Visit { stage, inlets, outlets })
    }

    /// The segment that a stage's trains pass as number `step` of an inner track's three.
    pub(super) fn inner_segment(&self, stage: StageId, track: u32, step: u32) -> Segment {
        Segment::Inner {
            section: self.layout.section_index(stage),
            track,
            number: self.counted_from_left(stage, step, 3),
        }
    }
}
