//! Starting and stopping clocks as transitions become enabled and disabled.

use super::wiring::ClockKind;
use super::{Engine, Status};
use crate::Result;
use crate::net::{Clock, Time, TransitionId};
use crate::sim::agenda::Alarm;
use crate::sim::random::exponential;

impl Engine<'_> {
    /// Brings a transition's clocks in line with the marking.
    pub(super) fn refresh(&mut self, id: TransitionId) -> Result<()> {
        let transition = self.net.transition(id);
        let kind = &self.wiring.kinds[id.index()];
        let status = &mut self.status[id.index()];
        let mut is_active = status.blocks == 0 && !status.is_parked;
        let mut has_new_rate = false;
        if is_active && matches!(kind, ClockKind::Rate) {
            let rate = transition.intensity(&self.marking)?;
            has_new_rate = std::mem::replace(&mut status.rate, rate) != rate;
            is_active = rate > 0.0;
        }
        if std::mem::replace(&mut status.is_active, is_active) == is_active && !has_new_rate {
            return Ok(());
        }
        match (kind, transition.takes) {
            (ClockKind::Immediate, _) if is_active => self.candidates.push(id),
            (ClockKind::Immediate, _) => self.candidates.retain(|other| *other != id),
            (ClockKind::PerToken { .. }, Some(place)) => {
                for position in 0..self.tokens.at(place).len() {
                    self.switch(
                        Alarm { transition: id, token: Some(self.tokens.at(place)[position]) },
                        is_active,
                    );
                }
            }
            _ => self.switch(Alarm { transition: id, token: None }, is_active),
        }
        Ok(())
    }

    fn switch(&mut self, alarm: Alarm, on: bool) {
        if on { self.start_clock(alarm) } else { self.agenda.cancel(alarm) }
    }

    /// Draws a delay and sets the alarm.
    pub(super) fn start_clock(&mut self, alarm: Alarm) {
        let id = alarm.transition;
        let Status { stream, rate, firings, .. } = &mut self.status[id.index()];
        let stream = stream.get_or_insert_with(|| self.key.stream(u64::from(id.0) + 1));
        let time = match (&self.wiring.kinds[id.index()], &self.net.transition(id).clock) {
            (ClockKind::Single { mean, sampler } | ClockKind::PerToken { mean, sampler }, _) => {
                self.now + mean * sampler.sample(stream)
            }
            (_, Clock::Timetable { times, period }) => departure(times, *period, *firings).max(self.now),
            _ => self.now + exponential(stream) / *rate,
        };
        self.agenda.set(alarm, time);
    }
}

fn departure(times: &[Time], period: Time, number: u64) -> f64 {
    let (round, index) = (number / times.len() as u64, number % times.len() as u64);
    round as f64 * period.as_minutes() + times[index as usize].as_minutes()
}
