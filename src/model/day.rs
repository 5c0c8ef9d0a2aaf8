//! A timetable with no services, ready to run without its net.

use std::sync::Arc;

use crate::dispatch::{Dispatcher, Forecast, LookAhead, Signalling, WorkingTimetable};
use crate::movement::{Clocks, Draws, Program, Run, State, Streams, Witness};
use crate::net::{Hold, Time, TransitionId};
use crate::rail::StageId;
use crate::safety::{Judge, Occupancy, Rule, TimetableJudge};
use crate::sim::End;

/// Threads share it, each with its own [`DayRunner`].
pub(crate) struct DayEngine {
    pub program: Arc<Program>,
    clocks: Clocks,
    start: State,
    rule: Arc<Rule>,
    /// None under `first-come`.
    working: Option<WorkingTimetable>,
}

impl DayEngine {
    pub(super) fn new(
        program: Arc<Program>,
        limit: u32,
        rule: Arc<Rule>,
        working: Option<WorkingTimetable>,
        streams: Streams,
    ) -> Self {
        Self {
            clocks: Clocks::new(&program, streams),
            start: State::new(&program, limit),
            program,
            rule,
            working,
        }
    }

    pub fn runner(&self) -> DayRunner<'_> {
        let supervisor = self.rule.judge_of_timetable();
        let dispatcher =
            self.working.as_ref().map(|working| Dispatcher::new(working, Forecast::if_wanted(working)));
        DayRunner {
            engine: self,
            draws: Draws::new(&self.program, &self.clocks),
            run: Run::new(&self.program, self.start.clone()),
            signalling: Signalling { supervisor, dispatcher },
        }
    }
}

/// After a run it holds how that ended.
pub(crate) struct DayRunner<'a> {
    engine: &'a DayEngine,
    run: Run<'a>,
    draws: Draws<'a>,
    signalling: Signalling<'a, TimetableJudge<'a>, LookAhead<'a>>,
}

impl DayRunner<'_> {
    /// The same seed and number give the same day as on the net.
    pub fn run(&mut self, seed: u64, number: u64, until: Time, witness: &mut impl Witness) -> End {
        let starts = self.draws.draw(seed, number);
        self.signalling.supervisor.reset(&[]);
        if let Some(dispatcher) = &mut self.signalling.dispatcher {
            dispatcher.reset();
        }
        self.run.start(&self.engine.start, 0.0, &starts, &mut self.draws);
        self.run.play(until.as_minutes(), usize::MAX, &mut self.signalling, &mut self.draws, witness)
    }

    /// The holds of the last run, which are kept from the first call on. Each names its move in place of a transition.
    pub fn holds(&mut self) -> Vec<Hold> {
        let log = self.signalling.dispatcher.as_mut().map_or(&[][..], Dispatcher::log);
        let by_move = |ticket| TransitionId(self.run.refused_move(ticket).index() as u32);
        log.iter().map(|hold| Hold { transition: by_move(hold.transition), ..*hold }).collect()
    }

    /// The stages of the trains that can never move again, after a run that ended in this way.
    pub fn stuck(&self, end: End) -> Vec<StageId> {
        let state = &self.run.state;
        match end {
            End::Stopped => Vec::new(),
            End::Dead => state.stages(),
            End::OutOfTime => Occupancy::unconstrained(state.stages(), state.room.clone())
                .deadlocked(&self.engine.program.layout.map),
        }
    }
}
