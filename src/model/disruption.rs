//! Closures and failures. Each has a place that, while marked, stops every move into its section.

use super::builder::Builder;
use crate::fault::Result;
use crate::movement::{ClosedTimes, Occurs};
use crate::net::{Clock, Control, Family, Time, Transition};
use crate::rail::{Event, Outage};

/// One reason for a section to close: its name, and the clocks of its start and its end.
struct Switch {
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
            if let Some(section) = event.step().and_then(|step| self.built.program.needs_open(step)) {
                entering[section as usize].push(id);
            }
        }
        for Switch { section, name, outage, steps: [start, end], repeats } in self.switches() {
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

    fn switches(&self) -> Vec<Switch> {
        let (program, mut switches) = (&self.built.program, Vec::new());
        if self.timing.is_none() {
            // At any moment and for any time, which covers every cause.
            for causes in program.outages.chunk_by(|a, b| a.section == b.section) {
                let section = causes[0].section;
                let name = program.layout.scenario.sections[section].name.clone();
                let steps = [(); 2].map(|()| self.instant(String::new()));
                switches.push(Switch { section, name, outage: Outage::Closure, steps, repeats: true });
            }
            return switches;
        }
        for cause in &program.outages {
            let (section, outage) = (cause.section, cause.outage());
            let mut add =
                |name, steps, repeats| switches.push(Switch { section, name, outage, steps, repeats });
            match cause.occurs {
                Occurs::AtRandom { works_for, repair } => {
                    let after = |mean: Time| Transition::delayed("", mean, Family::Exponential);
                    add(cause.name.clone(), [works_for, repair].map(after), true);
                }
                Occurs::AsPlanned(times) => {
                    add(cause.name.clone(), closure_steps(times), times.period.is_some());
                    if let Some(end) = times.end_of_the_day_before() {
                        let rest = ClosedTimes { from: 0.0, minutes: end, period: None };
                        add(format!("{} of the day before", cause.name), closure_steps(rest), false);
                    }
                }
            }
        }
        switches
    }
}

fn closure_steps(times: ClosedTimes) -> [Transition; 2] {
    let closes = match times.period {
        Some(period) => Clock::Timetable { times: [Time(times.from)].into(), period: Time(period) },
        None => Clock::Due { at: Time(times.from), late_share: 0.0, late_mean: Time::ZERO },
    };
    [Transition::with_clock("", closes), Transition::delayed("", Time(times.minutes), Family::Fixed)]
}
