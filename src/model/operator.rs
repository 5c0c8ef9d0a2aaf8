//! A railway as its operator sees and commands it.

use super::RailNet;
use super::built::Command;
use crate::net::{Control, TransitionId};
use crate::words::list;

impl RailNet {
    /// The commands that stand for a transition, in lower case. Several transitions can share one.
    pub fn commands_for(&self, id: TransitionId) -> Vec<String> {
        let (transition, sections) = (self.net.transition(id), &self.layout.scenario.sections);
        let (verb, goals) = match self.commands.get(&id) {
            Some(Command::Points { section, side, track }) => {
                return vec![format!("points {} {side} {track}", sections[*section].name).to_lowercase()];
            }
            Some(Command::Signal { goals }) => ("signal", &goals[..]),
            Some(Command::Route { goals }) => ("route", &goals[..]),
            None => ("route", &[][..]),
        };
        let train = self.spot(transition.takes).or(self.spot(transition.gives));
        let Some(train) = train.filter(|_| transition.control == Control::Controllable) else {
            return Vec::new();
        };
        let service = &self.layout.routes[train.route].service.name;
        let from = self.spot(transition.takes).and_then(|spot| spot.section);
        let who = format!("{service} {}", from.map_or("outside", |section| &sections[section].name));
        let mut plain = vec![format!("move {who}"), format!("{verb} {who}")];
        if from.is_none() {
            plain.push(format!("admit {service}"));
        }
        let mut commands = Vec::new();
        for command in &plain {
            commands.extend(goals.iter().map(|goal| format!("{command} to {goal}").to_lowercase()));
        }
        commands.extend(plain.iter().map(|command| command.to_lowercase()));
        commands
    }

    /// Where the trains are, and per section how its points lie and which signals are clear.
    pub fn panel(&self, marking: &[u32]) -> Vec<String> {
        let detail = |place| self.lineside.details.get(&place).map(|detail| format!(" ({detail})"));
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
                if !names.is_empty() {
                    parts.push(format!("{aspect}: {names}"));
                }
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
