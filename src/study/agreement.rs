//! `check`, `schedule` and a run as planned agree, on seeded random days.

use std::sync::Mutex;

use super::{Check, Punctuality, RawRow, Runs, Schedule, Watcher};
use crate::fault::Result;
use crate::net::Time;
use crate::rail::random_day::{Features, random_day};
use crate::rail::{Closure, DAY, Dispatch, Kind, Layout, Scenario};
use crate::runs::Progress;

/// With closures, stock, long trains, a limit and trains around midnight, each on some days.
fn awkward_day(seed: u64, trains: usize, minutes: f64) -> Scenario {
    let features = Features { whole_minutes: !seed.is_multiple_of(4), ..Features::of_seed(seed) };
    let mut day = random_day(seed, features, trains, minutes);
    if seed.is_multiple_of(6) && day.sections[1].kind == Kind::Double {
        (day.sections[1].kind, day.sections[1].tracks, day.sections[1].blocks) = (Kind::Multiple, 2, 1);
    }
    if seed.is_multiple_of(2) {
        let midnight = (minutes / 2.0).round();
        day.change_trains(|_, train| {
            train.shift(if train.first().arrival.0 < midnight { DAY - midnight } else { -midnight })
        });
        // Stock is never taken from the day before.
        let starts: Vec<Time> = day.trains().iter().map(|train| train.first().arrival).collect();
        day.change_trains(|index, train| {
            _ = train.formed_from.take_if(|_| starts[index - 1] > starts[index])
        });
    }
    for number in 0..(seed % 5).saturating_sub(2) {
        let section = &day.sections[(seed / 5 + number) as usize % day.sections.len()].name;
        let from = (10 + 15 * number) as f64;
        day.closures.push(Closure::new(section, Time(from), Time(from + 15.0)));
    }
    Scenario { limit: seed.is_multiple_of(3).then_some(2 + seed as u32 % 2), ..day }
}

/// Compares the raw times of a run with the table's.
struct LongestDelay(Mutex<f64>);

impl Progress for LongestDelay {}

impl Watcher for LongestDelay {
    fn wants_raw(&self) -> bool {
        true
    }

    fn raw(&self, rows: &[RawRow]) -> Result<()> {
        let [RawRow::Day { layout, times, .. }] = rows else { panic!("one run has one row") };
        let mut longest = self.0.lock().unwrap();
        for (train, times) in layout.scenario.trains().iter().zip(&times.0) {
            for (row, (call, actual)) in train.calls.iter().zip(times).enumerate() {
                let late = |time: Option<f64>, planned: Time| {
                    time.unwrap() + layout.scenario.clock_ahead() - planned.0
                };
                *longest = longest.max(late(actual.departure, call.departure));
                // Stock comes to its first platform only when it has to.
                if row > 0 || train.formed_from.is_none() {
                    *longest = longest.max(late(actual.arrival, call.arrival));
                }
            }
        }
        Ok(())
    }
}

fn runs_as_written(day: &Scenario, dispatch: Dispatch) -> bool {
    let (study, delay) =
        (Punctuality { as_planned: true, ..Punctuality::default() }, LongestDelay(0.0.into()));
    let cases = study.cases(&[Layout::new(&Scenario { dispatch, ..day.clone() }).unwrap()]);
    cases.and_then(|cases| study.tally(&cases, &delay)).is_ok() && *delay.0.lock().unwrap() < 1e-4
}

#[test]
fn a_day_with_a_problem_does_not_run_as_written_and_one_that_passes_does() {
    let (mut passed, mut failed, mut faults) = (0, 0, Vec::new());
    for seed in 0..1500 {
        let day = awkward_day(seed, 3 + seed as usize % 6, 200.0);
        let checked = Check::default().run(&day).unwrap();
        let runs = [Dispatch::PlannedOrder, Dispatch::GiveWay, Dispatch::FirstCome]
            .map(|dispatch| runs_as_written(&day, dispatch));
        // A run lets a train that is inside go on, where the plan has to keep clear of a closure.
        let is_impossible =
            checked.problems.iter().any(|problem| problem.kind != super::ProblemKind::Closure);
        let agrees = match checked.passes() {
            true => runs[0] && runs[1] == checked.late_under_give_way.is_none(),
            false if is_impossible => runs == [false; 3],
            false => !checked.problems.is_empty() || !runs[0],
        };
        faults.extend((!agrees).then(|| format!("seed {seed}: {runs:?}, {:?}", checked.problems)));
        passed += u32::from(checked.passes());
        failed += u32::from(is_impossible);
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(passed > 300 && failed > 300, "{passed}, {failed}");
}

#[test]
fn what_schedule_says_fits_passes_the_check_runs_with_no_delay_and_then_stays() {
    let (mut warned, mut faults) = (0, Vec::new());
    for seed in 0..600 {
        let day = Scenario { dispatch: Dispatch::GiveWay, ..awkward_day(seed, 8, 120.0) };
        let (round, runs) =
            (Time(if seed % 7 < 2 { 1.0 } else { 1.0 / 60.0 }), Runs { count: Some(1), ..Runs::default() });
        let study = Schedule { effort: 0.01, round, runs, ..Schedule::default() };
        let retimed = study.run(&day).unwrap();
        let (new, again) = (&retimed.scenario, study.run(&retimed.scenario).unwrap());
        let verdicts = [
            retimed.fits,
            Check::default().run(new).unwrap().passes(),
            runs_as_written(new, Dispatch::PlannedOrder),
            runs_as_written(new, Dispatch::GiveWay) == retimed.warnings.is_empty(),
            again.scenario.trains() == new.trains(),
        ];
        warned += retimed.warnings.len();
        faults.extend(
            verdicts.contains(&false).then(|| format!("seed {seed}: {verdicts:?}, {:?}", retimed.warnings)),
        );
    }
    assert!(faults.is_empty() && warned == 1, "{warned} {faults:#?}");
}
