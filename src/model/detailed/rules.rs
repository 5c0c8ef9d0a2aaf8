//! The safety controller, and apart from it the hazards that it has to prevent.

use std::collections::BTreeMap;

use super::{Admission, Group, Plant, Segment};
use crate::control::{Incidence, check_admissible};
use crate::fault::Result;
use crate::model::{Hazard, Monitor, MonitorKind};
use crate::net::{Constraint, PlaceId, TransitionId};
use crate::rail::{Kind, PerResource, StationRules};
use crate::words::count;

struct Rule {
    name: String,
    text: String,
    constraint: Constraint,
    /// Its marking part only counts trains, which another rule bounds, so it stays as written.
    only_counts: bool,
}

fn at_most(name: String, text: String, bound: u32, places: impl IntoIterator<Item = PlaceId>) -> Rule {
    Rule { name, text, constraint: Constraint::at_most(bound, places), only_counts: false }
}

/// The transitions may fire only while the places, which hold up to `most` trains, are empty.
fn only_if_empty(
    name: String,
    text: String,
    most: u32,
    places: impl IntoIterator<Item = PlaceId>,
    transitions: impl IntoIterator<Item = TransitionId>,
) -> Rule {
    let constraint = transitions
        .into_iter()
        .fold(Constraint::at_most(most, places), |constraint, id| constraint.with_firing(id, most));
    Rule { name, text, constraint, only_counts: true }
}

impl Plant<'_> {
    pub(super) fn add_rules(&mut self) -> Result<()> {
        let chosen = self.layout.scenario.station_rules;
        let capacities = self.capacities();
        self.builder.monitors.extend(capacities);
        let mut rules = self.direction_rules();
        rules.extend(self.segments().filter_map(|segment| self.segment_rule(segment, chosen)));
        for approach in 0..self.approaches.len() {
            rules.extend(self.points_rules(approach));
        }
        if chosen != StationRules::Capacity {
            rules.extend(self.admission_rules(chosen));
        }
        let incidence = Incidence::of(&self.builder.built.net);
        for Rule { name, text, constraint: stated, only_counts } in rules {
            let constraint = if only_counts {
                stated.clone()
            } else {
                incidence.make_admissible(&self.builder.built.net, &stated)?
            };
            let kind = MonitorKind::Safety((stated != constraint).then_some(stated));
            self.builder.monitors.push(Monitor { name, kind, rule: text, constraint });
        }
        let monitors: Vec<_> = self
            .builder
            .monitors
            .iter()
            .map(|monitor| (monitor.name.as_str(), &monitor.constraint))
            .collect();
        Ok(check_admissible(&self.builder.built.net, &monitors)?)
    }

    fn segments(&self) -> impl Iterator<Item = Segment> + '_ {
        self.groups
            .keys()
            .filter_map(|group| if let Group::On(segment) = group { Some(*segment) } else { None })
    }

    fn segment_name(&self, segment: Segment) -> String {
        let name = |section: usize| &self.layout.scenario.sections[section].name;
        match segment {
            Segment::Open { section, lane, number } | Segment::Block { section, lane, number } => {
                let kind = if matches!(segment, Segment::Open { .. }) { "segment" } else { "block" };
                format!(
                    "{kind} {} of {}{}",
                    number + 1,
                    name(section),
                    lane.map_or(String::new(), |lane| format!(" ({})", lane.word()))
                )
            }
            Segment::Approach(index) => format!(
                "the {} approach of {}",
                self.approaches[index].name,
                name(self.approaches[index].section)
            ),
            Segment::Points(index) => format!("the {}", self.approaches[index].title),
            Segment::Inner { section, track, number } => {
                format!("segment {} of track {} of {}", number + 1, track + 1, name(section))
            }
        }
    }

    /// The skeleton's capacities, on the trains that have claimed each section.
    fn capacities(&self) -> Vec<Monitor> {
        let (built, layout) = (&self.builder.built, self.layout);
        let mut claimants = PerResource::from(vec![Vec::new(); layout.resources.len()]);
        for (place, stage) in
            built.net.places().filter_map(|place| Some((place, built.spot(Some(place))?.stage?)))
        {
            claimants[layout.stages[stage].resource].push(place);
        }
        let resources = layout.resources.iter().zip(claimants).filter(|(resource, places)| {
            !places.is_empty() && layout.scenario.sections[resource.section].blocks == 1
        });
        resources.map(|(resource, places)| Monitor::of_capacity(resource, places)).collect()
    }

    /// A single track with blocks takes trains of one heading at a time.
    fn direction_rules(&self) -> Vec<Rule> {
        let (built, layout, mut rules) = (&self.builder.built, self.layout, Vec::new());
        let mut requests: BTreeMap<_, Vec<TransitionId>> = BTreeMap::new();
        for (id, event) in built.net.transitions().zip(&self.builder.events) {
            if let Some(stage) = event.step().and_then(|step| step.to) {
                requests
                    .entry((layout.section_index(stage), layout.route_of(stage).heading))
                    .or_default()
                    .push(id);
            }
        }
        for ((section, heading), places) in self.claims_on_blocks() {
            let track = &layout.scenario.sections[section];
            if let Some(opposing) =
                requests.get(&(section, heading.reversed())).filter(|_| track.kind == Kind::Single)
            {
                let text = format!("{} is in use by trains heading {}", track.name, heading.word());
                // A bound of one train per block is never reached, so this counts and never limits.
                rules.push(only_if_empty(
                    format!("direction:{} {}", track.name, heading.word()),
                    text,
                    track.blocks,
                    places,
                    opposing.iter().copied(),
                ));
            }
        }
        rules
    }

    /// Blocks have their inhibitor arcs, and stations their admission rules, in place of this one.
    fn segment_rule(&self, segment: Segment, chosen: StationRules) -> Option<Rule> {
        let applies = match segment {
            Segment::Open { .. } => true,
            Segment::Block { .. } => false,
            _ => chosen == StationRules::Capacity,
        };
        applies.then(|| {
            let name = self.segment_name(segment);
            at_most(
                format!("clear:{name}"),
                format!("only one train may be on {name} or past the last signal before it"),
                1,
                self.members(Group::On(segment)),
            )
        })
    }

    /// One train per approach, and the constraints (7) that keep points from moving under it.
    fn points_rules(&self, index: usize) -> Vec<Rule> {
        let approach = &self.approaches[index];
        let (title, unset) = (&approach.title, approach.unset.iter().copied());
        let held = |when: String| format!("the {title} stay set while a train {when}");
        let mut rules = vec![
            at_most(
                format!("one route:{title}"),
                format!("another train has a route over the {title}"),
                1,
                self.members(Group::Using(index)),
            ),
            at_most(
                format!("held for entry:{title}"),
                held("comes in".to_owned()),
                1,
                self.members(Group::Inbound(index)).chain(unset.clone()),
            ),
            at_most(
                format!("held for exit:{title}"),
                held("goes out".to_owned()),
                1,
                self.members(Group::Outbound(index)).chain(unset),
            ),
        ];
        rules.extend(approach.positions.iter().map(|position| {
            let places = self
                .members(Group::Leaving(index, position.track))
                .chain(approach.states_other_than(position.track));
            at_most(
                format!("held for track {}:{title}", position.track + 1),
                held(format!("leaves track {}", position.track + 1)),
                1,
                places,
            )
        }));
        rules
    }

    /// The constraints (8), then the rule on setting points, then the route lock.
    fn admission_rules(&self, chosen: StationRules) -> Vec<Rule> {
        let mut by_track: BTreeMap<_, Vec<&Admission>> = BTreeMap::new();
        for admission in &self.admissions {
            by_track
                .entry((self.approaches[admission.route.0].section, admission.route.1))
                .or_default()
                .push(admission)
        }
        let mut rules = Vec::new();
        for (&section, sides) in &self.sides {
            let station = &self.layout.scenario.sections[section];
            let (name, tracks) = (&station.name, station.tracks);
            let on_track = |track| self.members(Group::OnTrack { section, track });
            let inside = sides
                .iter()
                .flatten()
                .flat_map(|approach| self.members(Group::Inbound(*approach)))
                .chain((0..tracks).flat_map(on_track));
            rules.push(at_most(
                format!("admission:{name}"),
                format!("{name} admits at most {}, those on its approaches included", count(tracks, "train")),
                tracks,
                inside,
            ));
            for track in 0..tracks {
                let (target, admissions) = (
                    format!("track {} of {name}", track + 1),
                    by_track.get(&(section, track)).into_iter().flatten(),
                );
                let text = format!("no train is admitted toward {target} while it is occupied");
                rules.push(only_if_empty(
                    format!("admission:{target}"),
                    text,
                    tracks,
                    on_track(track),
                    admissions.clone().map(|admission| admission.semaphore),
                ));
                if chosen != StationRules::Admission {
                    let text = format!("no points are set toward {target} while it is occupied");
                    rules.push(only_if_empty(
                        format!("setting:{target}"),
                        text,
                        tracks,
                        on_track(track),
                        admissions.map(|admission| admission.request),
                    ));
                }
                if chosen == StationRules::Locked {
                    let routed = sides
                        .iter()
                        .flatten()
                        .filter_map(|approach| self.approaches[*approach].position(track)?.routed);
                    rules.push(at_most(
                        format!("route lock:{target}"),
                        format!("the route lock lets only one train be routed to {target}"),
                        1,
                        routed,
                    ));
                }
            }
        }
        rules
    }

    /// Collisions first, since two trains on one set of points would also read as a derailment.
    pub(super) fn hazards(&self) -> Vec<Hazard> {
        let collision = |segment| Hazard {
            safe: Constraint::at_most(1, self.members(Group::On(segment))),
            text: format!("a collision on {}", self.segment_name(segment)),
        };
        let mut hazards: Vec<Hazard> = self.segments().map(collision).collect();
        for (index, approach) in self.approaches.iter().enumerate() {
            let crossing = self.members(Group::On(Segment::Points(index)));
            let mut derailments =
                vec![Constraint::at_most(1, crossing.clone().chain(approach.unset.iter().copied()))];
            for position in &approach.positions {
                let wrong = || approach.states_other_than(position.track);
                derailments.push(Constraint::at_most(
                    1,
                    self.members(Group::Leaving(index, position.track)).chain(wrong()),
                ));
                derailments.extend(
                    position.routed.map(|routed| {
                        Constraint::at_most(2, crossing.clone().chain([routed]).chain(wrong()))
                    }),
                );
            }
            hazards.extend(
                derailments
                    .into_iter()
                    .map(|safe| Hazard { safe, text: format!("a derailment at the {}", approach.title) }),
            );
        }
        hazards
    }
}
