//! Closures and failures. Each has a place that, while marked, stops every move into its section.

use super::builder::Builder;
use crate::fault::Result;
use crate::net::{Clock, Control, Family, Time, Transition};
use crate::rail::{Event, Outage};

/// One reason for a section to close: its name, and the clocks of its start and its end.
struct Cause {
    section: usize,
    name: String,
    outage: Outage,
    steps: [Transition; 2],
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
        for (id, event) in self.built.net.transitions().zip(&self.events) {
            let Some(step) = event.step() else { continue };
            let [from, to] = [step.from, step.to].map(|stage| stage.map(|stage| layout.section_index(stage)));
            if let Some(section) = to.filter(|_| from != to) {
                entering[section].push(id);
            }
        }
        for Cause { section, name, outage, steps: [start, end], repeats } in self.causes() {
            let section_name = &layout.scenario.sections[section].name;
            let open = self.place(format!("{name}:open"), 1, format!("{section_name} is closed"));
            let closed = self.place(format!("{name}:closed"), 0, format!("{section_name} is closed"));
            let reopening = end.input(closed, 1);
            let steps = [
                (start.input(open, 1).output(closed, 1), Event::Closes(section as u32, outage)),
                (
                    if repeats { reopening.output(open, 1) } else { reopening },
                    Event::Opens(section as u32, outage),
                ),
            ];
            for ((transition, event), verb) in steps.into_iter().zip(outage.verbs()) {
                // With no clocks it is the player who closes a section.
                let control = if self.timing.is_some() { Control::Observable } else { Control::Controllable };
                self.add(
                    Transition { name: format!("{name}: {verb}"), ..transition.control(control) },
                    event,
                )?;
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
            let mut add = |name: String, outage, steps, repeats| {
                causes.push(Cause { section: index, name, outage, steps, repeats })
            };
            if self.timing.is_none() {
                // At any moment and for any time, which covers every cause.
                if fails || !closures.is_empty() {
                    add(
                        section.name.clone(),
                        Outage::Closure,
                        [(); 2].map(|()| self.instant(String::new())),
                        true,
                    );
                }
                continue;
            }
            if fails {
                let after = |mean: Time| Transition::delayed("", mean, Family::Exponential);
                let steps = [Time(1440.0 / section.failures_per_day), section.repair].map(after);
                add(section.name.clone(), Outage::Failure, steps, true);
            }
            for (number, closure) in (1..).zip(closures) {
                let times = scenario.times_of(closure);
                let once_at = |at: f64| Clock::Due { at: Time(at), late_share: 0.0, late_mean: Time::ZERO };
                let steps = |closes: Clock, minutes: f64| {
                    [
                        Transition::with_clock("", closes),
                        Transition::delayed("", Time(minutes), Family::Fixed),
                    ]
                };
                let closes = times.period.map_or(once_at(times.from), |period| Clock::Timetable {
                    times: [Time(times.from)].into(),
                    period: Time(period),
                });
                let name = format!("{} closure {number}", section.name);
                add(name.clone(), Outage::Closure, steps(closes, times.minutes), times.period.is_some());
                if let Some(end) = times.until(0.0).filter(|_| times.from > 0.0) {
                    add(
                        format!("{name} of the day before"),
                        Outage::Closure,
                        steps(once_at(0.0), end),
                        false,
                    );
                }
            }
        }
        causes
    }
}
