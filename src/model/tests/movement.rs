//! A run of the program against the net engine, move for move, on seeded random railways with every feature.

use crate::model::{Purpose, Railway};
use crate::movement::{Made, OwnTrack, Program, Streams};
use crate::net::Time;
use crate::rail::random_day::busy_railway;
use crate::rail::{Dispatch, Layout, MOST_TRAINS, Scenario, Supervisor};
use crate::sim::{End, Firing, Path, Simulator};

const UNTIL: Time = Time(5000.0);

/// How often the days met each rule, which shows that the test has tried it.
#[derive(Debug, Default)]
struct Met {
    waits: usize,
    tails: usize,
    own_tracks: usize,
    second_choices: usize,
    stock: usize,
    closable: usize,
    deadlocks: usize,
}

impl Met {
    fn count(&mut self, program: &Program, made: Made) {
        let first_choice = program.preferred(made.rule.route, made.rule.step.from);
        let has_waited = made.now > made.ready;
        self.waits += usize::from(has_waited);
        self.tails += usize::from(program.layout.map.frees(made.rule.step).count() == 2);
        self.own_tracks += usize::from(made.rule.own_track == OwnTrack::Again);
        self.second_choices += usize::from(first_choice.step != made.rule.step);
        self.stock += usize::from(has_waited && made.rule.needs_stock.is_some());
        self.closable += usize::from(has_waited && made.rule.needs_open.is_some());
    }
}

/// Whether both engines make the same moves in the same order and at the same times, and end alike.
fn agree(scenario: &Scenario, seed: u64, met: &mut Met) -> bool {
    let limit = scenario.limit.unwrap_or(MOST_TRAINS);
    let railway = Railway::new(Layout::new(scenario).unwrap(), limit, &Purpose::Traffic).unwrap();
    let streams = if seed.is_multiple_of(3) { Streams::ByName } else { Streams::ByPosition };
    let (Ok(mut built), Ok(engine)) = (railway.net(limit, &Purpose::Traffic), railway.day(limit, streams))
    else {
        return scenario.dispatch == Dispatch::PlannedOrder && railway.day(limit, streams).is_err();
    };
    if streams == Streams::ByName {
        built.net.name_streams();
    }
    let simulator = Simulator::on_path(&built.net, built.at_end_of_timetable(), Path::Events).unwrap();
    let (mut on_net, mut on_program) = (simulator.runner(), engine.runner());
    // The second run shows anything that the first has left behind.
    (0..2).all(|run| {
        let (mut fired, mut made) = (Vec::new(), Vec::new());
        let mut note = |firing: Firing| {
            let rule = built.moves[firing.transition.index()].map(|id| built.program.moves[id]);
            fired.extend(rule.map(|rule| ((rule.step, rule.own_track), firing.time.0)));
        };
        let has_stopped = on_net.run(seed, run, Some(UNTIL), &mut note).unwrap().end == End::Stopped;
        let end = on_program.run(seed, run, UNTIL, &mut |one: Made| {
            met.count(&engine.program, one);
            made.push(((one.rule.step, one.rule.own_track), one.now));
        });
        let is_deadlocked = !on_program.stuck(end).is_empty();
        met.deadlocks += usize::from(is_deadlocked);
        fired.len() == made.len()
            && fired.iter().zip(&made).all(|(one, other)| one.0 == other.0 && (one.1 - other.1).abs() < 1e-8)
            && has_stopped == (end == End::Stopped)
            && is_deadlocked == (!has_stopped && built.is_deadlocked(&on_net))
    })
}

#[test]
fn a_run_makes_the_moves_that_the_net_engine_makes() {
    const SUPERVISORS: [Supervisor; 4] =
        [Supervisor::Search, Supervisor::Maximal, Supervisor::Banker, Supervisor::None];
    const DISPATCHERS: [Dispatch; 4] =
        [Dispatch::FirstCome, Dispatch::GiveWay, Dispatch::LookAhead, Dispatch::PlannedOrder];
    let (mut met, mut differing) = (Met::default(), Vec::new());
    for seed in 0..3200 {
        let (supervisor, dispatch) = (SUPERVISORS[seed as usize % 4], DISPATCHERS[seed as usize / 4 % 4]);
        let trains = if supervisor == Supervisor::Search && seed % 20 == 0 { 60 } else { 9 };
        let scenario = Scenario { supervisor, dispatch, ..busy_railway(seed, trains) };
        differing.extend((!agree(&scenario, seed, &mut met)).then_some((seed, supervisor, dispatch)));
    }
    assert_eq!(differing, []);
    let Met { waits, tails, own_tracks, second_choices, stock, closable, deadlocks } = met;
    assert!(
        [waits, tails, own_tracks, second_choices, stock, closable, deadlocks]
            .iter()
            .all(|times| *times > 50),
        "{met:?}"
    );
}
