//! A railway as its operator sees and commands it.

use super::RailNet;
use crate::net::{Control, Transition, TransitionId};
use crate::words::list;

impl RailNet {
    /// The commands that stand for a transition, in lower case. Several transitions can share one.
    pub fn commands_for(&self, id: TransitionId) -> Vec<String> {
        let transition = self.net.transition(id);
        let commands = match self.spot(transition.takes).or(self.spot(transition.gives)) {
            Some(spot) if transition.control == Control::Controllable => {
                let service = &self.layout.routes[spot.service].service.name;
                let from = self.spot(transition.takes).and_then(|spot| spot.section);
                let who = format!(
                    "{service} {}",
                    from.map_or("outside", |section| &self.layout.scenario.sections[section].name)
                );
                let is_signal = transition.name.ends_with(": signal") || transition.name.ends_with(": start");
                let mut commands = vec![
                    format!("move {who}"),
                    format!("{} {who}", if is_signal { "signal" } else { "route" }),
                ];
                commands.extend(from.is_none().then(|| format!("admit {service}")));
                let with_goal = |command: &String| {
                    goals(transition).map(|goal| format!("{command} to {goal}")).collect::<Vec<_>>()
                };
                commands.iter().flat_map(with_goal).chain(commands.clone()).collect()
            }
            Some(_) => Vec::new(),
            None => self.points_command(transition).into_iter().collect(),
        };
        commands.iter().map(|command: &String| command.to_lowercase()).collect()
    }

    fn points_command(&self, transition: &Transition) -> Option<String> {
        let (title, order) = transition.name.rsplit_once(": ")?;
        let (side, station) = title.split_once(" points of ")?;
        let track = order.strip_prefix("set to ").or(order.strip_prefix("throw to "))?;
        Some(format!("points {station} {side} {track}"))
    }

    /// Where the trains are, and per section how its points lie and which signals are clear.
    pub fn panel(&self, marking: &[u32]) -> Vec<String> {
        let detail = |place| {
            self.net
                .place_name(place)
                .split_once(':')
                .filter(|_| !self.lineside.signals.is_empty())
                .map(|(_, detail)| format!(" ({})", detail.trim()))
        };
        let train =
            |(place, trains)| Some(self.trains_at(place, trains)? + &detail(place).unwrap_or_default());
        let mut lines: Vec<String> = self.occupied(marking).filter_map(train).collect();
        if lines.is_empty() {
            lines.push("the railway is empty".to_owned());
        }
        for &section in &self.layout.order {
            let mut parts: Vec<String> = self
                .lineside
                .points
                .iter()
                .filter(|points| points.section == section)
                .map(|points| {
                    let unset = if points.is_switch { "moving" } else { "off" };
                    format!(
                        "{} points {}",
                        points.name,
                        points
                            .track(marking)
                            .map_or(unset.to_owned(), |track| format!("at track {}", track + 1))
                    )
                })
                .collect();
            for (aspect, is_green) in [("green", true), ("red", false)] {
                let signals = self.lineside.signals.iter().filter(|signal| {
                    signal.section == section && signal.is_green(&self.net, marking) == is_green
                });
                let names = list(signals.map(|signal| &signal.name), "and");
                parts.extend((!names.is_empty()).then(|| format!("{aspect}: {names}")));
            }
            lines.extend(
                (!parts.is_empty()).then(|| {
                    format!("{}: {}", self.layout.scenario.sections[section].name, parts.join("; "))
                }),
            );
        }
        lines.extend(self.hazard_in(marking).map(|hazard| format!("DANGER: {}", hazard.text)));
        lines
    }
}

/// The ways to say where a move leads: "track 2 of beta", "track 2" and "beta".
fn goals(transition: &Transition) -> impl Iterator<Item = &str> {
    let goal = transition.name.trim_end_matches(": signal").rsplit_once(" to ").map(|(_, goal)| goal);
    let parts = goal.filter(|goal| goal.starts_with("track ")).and_then(|goal| goal.split_once(" of "));
    goal.into_iter().chain(parts.into_iter().flat_map(|(track, station)| [track, station]))
}
