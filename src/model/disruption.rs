//! Closures and failures. Each has a place that, while marked, stops every move into its section.

use super::Happening;
use super::builder::Builder;
use crate::Result;
use crate::net::{Clock, Control, Family, Time, Transition};

/// One reason for a section to close: its name, and the clocks and words of its start and its end.
struct Cause {
    section: usize,
    name: String,
    steps: [(Transition, &'static str); 2],
    repeats: bool,
}

impl Builder {
    /// These come last, so that all else draws the same random numbers with them and without.
    pub(super) fn disrupt(&mut self) -> Result<()> {
        let layout = self.layout();
        if !layout.scenario.is_disrupted() {
            return Ok(());
        }
        let mut entering = vec![Vec::new(); layout.order.len()];
        for id in self.built.net.transitions() {
            let Some(step) = self.built.move_by(id) else { continue };
            let [from, to] = [step.from, step.to].map(|stage| stage.map(|stage| layout.section_index(stage)));
            if let Some(section) = to.filter(|_| from != to) {
                entering[section].push(id);
            }
        }
        for Cause { section, name, steps: [start, end], repeats } in self.causes() {
            let section_name = &layout.scenario.sections[section].name;
            let open = self.place(format!("{name}:open"), 1, format!("{section_name} is closed"));
            let closed = self.place(format!("{name}:closed"), 0, format!("{section_name} is closed"));
            let reopening = end.0.input(closed, 1);
            let steps = [
                (start.0.input(open, 1).output(closed, 1), start.1, Happening::Closes(section)),
                (
                    if repeats { reopening.output(open, 1) } else { reopening },
                    end.1,
                    Happening::Opens(section),
                ),
            ];
            for (transition, verb, happening) in steps {
                // With no clocks it is the player who closes a section.
                let control = if self.timing.is_some() { Control::Observable } else { Control::Controllable };
                let transition =
                    Transition { name: format!("{name}: {verb}"), ..transition.control(control) };
                let id = self.add(transition, format!("{section_name} {verb}"))?;
                self.built.happenings.push((id, happening));
            }
            for id in &entering[section] {
                self.built.net.transitions[id.index()].inhibitors.push((closed, 1));
            }
        }
        Ok(())
    }

    fn causes(&self) -> Vec<Cause> {
        let (scenario, mut causes) = (&self.built.layout.scenario, Vec::new());
        for (index, section) in scenario.sections.iter().enumerate() {
            let closures: Vec<_> =
                scenario.closures.iter().filter(|closure| closure.section == section.name).collect();
            let fails = section.failures_per_day > 0.0;
            let mut add =
                |name: String, steps, repeats| causes.push(Cause { section: index, name, steps, repeats });
            if self.timing.is_none() {
                // At any moment and for any time, which covers every cause.
                if fails || !closures.is_empty() {
                    add(
                        section.name.clone(),
                        ["closes", "opens"].map(|verb| (self.instant(String::new()), verb)),
                        true,
                    );
                }
                continue;
            }
            if fails {
                let after = |mean: Time| Transition::delayed("", mean, Family::Exponential);
                let steps = [
                    (after(Time(1440.0 / section.failures_per_day)), "fails"),
                    (after(section.repair), "is repaired"),
                ];
                add(section.name.clone(), steps, true);
            }
            for (number, closure) in (1..).zip(closures) {
                let (period, length) =
                    (scenario.period_of(closure), Time(closure.to.as_minutes() - closure.from.as_minutes()));
                let closes = match period {
                    Some(period) => Clock::Timetable { times: [closure.from].into(), period },
                    None => Clock::Due { at: closure.from, late_share: 0.0, late_mean: Time::ZERO },
                };
                let steps = [
                    (Transition::with_clock("", closes), "closes"),
                    (Transition::delayed("", length, Family::Fixed), "opens"),
                ];
                add(format!("{} closure {number}", section.name), steps, period.is_some());
            }
        }
        causes
    }
}
