//! Joins the modules. A move of the skeleton is a request, which claims the next section and
//! calls the points, and then the semaphore, which clears once they lie right.

use std::collections::BTreeMap;

use super::points::Position;
use super::station::SEGMENTS;
use super::{Admission, Group, Inlet, Label, Outlet, Plant, Segment, Visit};
use crate::fault::Result;
use crate::model::Spot;
use crate::model::built::Command;
use crate::model::lineside::{Aspect, Signal};
use crate::net::{Control, PlaceId, Transition, TransitionId};
use crate::rail::{Event, Move, RouteId, StageId};

/// One way from a section, or from outside, to the next section, or out.
#[derive(Clone, Copy)]
struct Passage<'a> {
    route: RouteId,
    from: Option<StageId>,
    outlet: &'a Outlet,
    /// Out of a station, the approach and the track.
    exit: Option<(usize, Position)>,
    to: Option<StageId>,
    inlet: Option<Inlet>,
}

/// The last two segments of a station, by exit approach and by the place that they lead to.
type Tails = BTreeMap<(usize, Option<PlaceId>), PlaceId>;

impl Plant<'_> {
    pub(super) fn connect(
        &mut self,
        route: RouteId,
        from: Option<StageId>,
        outlets: &[Outlet],
        onward: &[Option<&Visit>],
    ) -> Result<()> {
        let heading = self.layout.routes[route].heading;
        let mut tails = Tails::new();
        for outlet in outlets {
            let exits = match outlet.berth.spot.section.zip(outlet.berth.spot.track) {
                Some((section, track)) => {
                    let approaches = self.approaches_of(section, heading).into_iter();
                    approaches
                        .filter_map(|approach| Some((approach, self.approaches[approach].position(track)?)))
                        .map(Some)
                        .collect()
                }
                None => vec![None],
            };
            let mut requests = Vec::new();
            for visit in onward {
                let first = requests.len();
                let inlets =
                    visit.map_or(vec![None], |visit| visit.inlets.iter().copied().map(Some).collect());
                for (&exit, &inlet) in
                    exits.iter().flat_map(|exit| inlets.iter().map(move |inlet| (exit, inlet)))
                {
                    let passage =
                        Passage { route, from, outlet, exit, to: visit.map(|visit| visit.stage), inlet };
                    requests.push(self.add_passage(passage, &mut tails)?);
                }
                // A branch is as likely as another, however many tracks it has.
                if onward.len() > 1 {
                    self.builder.count_as_one(&requests[first..]);
                }
            }
            self.builder.choose_among(requests)?;
        }
        Ok(())
    }

    /// "track 2 of beta by the left approach", "alpha-beta", "outside".
    fn end_in_words(&self, stage: Option<StageId>, route: Option<(usize, u32)>) -> String {
        let section = stage.map_or("outside", |stage| &self.layout.section_of(stage).name);
        let Some((approach, track)) = route else { return section.to_owned() };
        let approach = &self.approaches[approach];
        let has_choice = self.sides[&approach.section][approach.outward as usize].len() > 1;
        format!(
            "track {} of {section}{}",
            track + 1,
            if has_choice { format!(" by {}", approach.name) } else { String::new() }
        )
    }

    /// Returns the request.
    fn add_passage(&mut self, passage: Passage, tails: &mut Tails) -> Result<TransitionId> {
        let Passage { route, from, outlet, exit, to, inlet } = passage;
        let route_in = inlet.and_then(|inlet| inlet.route);
        let entry = route_in
            .and_then(|(approach, track)| Some((approach, self.approaches[approach].position(track)?)));
        let way = format!(
            "{} to {}",
            self.end_in_words(from, exit.map(|(approach, position)| (approach, position.track))),
            self.end_in_words(to, route_in)
        );
        let label =
            Label { owner: self.layout.routes[route].service.name.clone(), detail: format!(" {way}") };
        let (name, train, step) = (label.name(), self.builder.a_train(route), Move { from, to });
        let passing = format!("{train} passes the signal from {way}");

        let mut goals = vec![self.end_in_words(to, route_in)];
        if let Some((stage, (_, track))) = to.zip(route_in) {
            goals.extend([format!("track {}", track + 1), self.layout.section_of(stage).name.clone()]);
        }
        let mut request = outlet.berth.departure(name.clone());
        if let Some(stage) = to {
            request = self.reserving(request, stage, 0);
        }
        let last_block = from.and_then(|stage| self.reservations_along(stage).pop());
        let freeing = |transition: Transition| match last_block {
            Some(block) => transition.input(block, 1),
            None => transition,
        };
        let beyond_signal = match exit {
            Some(exit) => self.add_way_out(passage, exit, &label, tails)?,
            None => inlet.map_or(self.builder.built.idle, |inlet| inlet.place),
        };
        if exit.is_none() && entry.is_none() {
            let request = self.builder.add_worded(
                freeing(request).output(beyond_signal, 1),
                Event::Moves(route, step),
                passing,
            )?;
            self.builder.command(request, || Command::Route { goals });
            return Ok(request);
        }

        let spot = Spot { is_admitted: true, stage: to, ..outlet.berth.spot.halted() };
        let mut groups: Vec<Group> = outlet.segment.map(Group::On).into_iter().collect();
        groups.extend(spot.section.zip(spot.track).map(|(section, track)| Group::OnTrack { section, track }));
        groups.extend(exit.iter().chain(&entry).map(|(approach, _)| Group::Using(*approach)));
        let at_signal = self.train_place(label.with("at signal"), spot, &groups);
        let mut semaphore = freeing(self.builder.instant(format!("{name}: signal")).input(at_signal, 1))
            .control(Control::Controllable);
        for (_, position) in exit.iter().chain(&entry) {
            request = request.output(position.called, 1);
            semaphore = position.holding(semaphore.input(position.called, 1));
        }
        if let Some(routed) = entry.and_then(|(_, position)| position.routed) {
            request = request.output(routed, 1);
        }
        let request = self.builder.add_worded(
            request.output(at_signal, 1),
            Event::Claims(route, step),
            format!("{train} is given the route from {way}"),
        )?;
        let semaphore =
            self.builder.add_worded(semaphore.output(beyond_signal, 1), Event::Passes(route), passing)?;
        self.builder.command(request, || Command::Route { goals: goals.clone() });
        self.builder.command(semaphore, || Command::Signal { goals });
        self.admissions.extend(route_in.map(|route| Admission { route, request, semaphore }));
        self.add_signals(passage, semaphore, beyond_signal);
        Ok(request)
    }

    /// Builds a station's last three segments and returns the first of them.
    fn add_way_out(
        &mut self,
        passage: Passage,
        (approach, position): (usize, Position),
        label: &Label,
        tails: &mut Tails,
    ) -> Result<PlaceId> {
        let (layout, stage) = (self.layout, passage.from.expect("a way out starts in a station"));
        let (section, station) = (layout.section_index(stage), &layout.section_of(stage).name);
        let (train, side, track) =
            (self.builder.a_train(passage.route), self.approaches[approach].name.clone(), position.track);
        let spot = |step: u32| Spot { stage: passage.to, ..Spot::along(layout, stage, step, SEGMENTS) };
        let next_approach = passage.inlet.and_then(|inlet| inlet.route).map(|(next, _)| next);
        let groups = |own: &[Group]| {
            [approach]
                .into_iter()
                .chain(next_approach)
                .map(Group::Using)
                .chain(own.iter().copied())
                .collect::<Vec<_>>()
        };

        let target = passage.inlet.map(|inlet| inlet.place);
        let crossing = match tails.get(&(approach, target)) {
            Some(crossing) => *crossing,
            None => {
                let toward = target.map_or("out".to_owned(), |place| {
                    format!("to {}", self.builder.built.net.place_name(place))
                });
                let [on_points, on_approach] = ["points", "approach"]
                    .map(|part| self.label(stage, format_args!("{side} {part} {toward}")));
                let crossing = self.train_place(
                    on_points,
                    spot(5),
                    &groups(&[Group::On(Segment::Points(approach)), Group::Outbound(approach)]),
                );
                let last = self.train_place(
                    on_approach,
                    spot(6),
                    &groups(&[Group::On(Segment::Approach(approach))]),
                );
                self.run_on(
                    crossing,
                    last,
                    Control::Observable,
                    format!("{train} clears the {side} points of {station}"),
                )?;
                self.run_on(
                    last,
                    target.unwrap_or(self.builder.built.idle),
                    Control::Observable,
                    format!("{train} leaves {station}"),
                )?;
                *tails.entry((approach, target)).or_insert(crossing)
            }
        };
        let own = [
            Group::On(self.inner_segment(stage, track, 2)),
            Group::OnTrack { section, track },
            Group::Outbound(approach),
            Group::Leaving(approach, track),
        ];
        let leaving = self.train_place(
            label.with("past signal"),
            Spot { track: Some(track), ..spot(4) },
            &groups(&own),
        );
        let onto_points = position.holding(self.run_out_of(leaving, "").output(crossing, 1));
        self.builder.add_worded(
            onto_points,
            Event::Passes(passage.route),
            format!("{train} runs from track {} onto the {side} points of {station}", track + 1),
        )?;
        Ok(leaving)
    }

    fn add_signals(&mut self, passage: Passage, semaphore: TransitionId, beyond: PlaceId) {
        let heading = self.layout.routes[passage.route].heading;
        let exit = passage.exit.map(|(approach, position)| {
            (approach, format!("exit {} {}", position.track + 1, heading.word()), Some(position.track), 4.0)
        });
        let entry = passage
            .inlet
            .and_then(|inlet| inlet.route)
            .map(|(approach, _)| (approach, format!("{} entry", self.approaches[approach].name), None, 0.0));
        for (approach, name, track, segments_before) in exit.into_iter().chain(entry) {
            let along = segments_before / f64::from(SEGMENTS);
            let position = heading.along(along);
            let aspect = Aspect::WhileCleared(vec![(semaphore, beyond)]);
            self.builder.built.lineside.add_semaphore(Signal {
                name,
                section: self.approaches[approach].section,
                heading,
                position,
                track,
                aspect,
            });
        }
    }
}
