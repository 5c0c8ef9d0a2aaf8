//! Dispatchers on their nets.

use std::path::Path;

use crate::analysis::long_run;
use crate::format::{Reading, ScenarioFile, Source};
use crate::model::{Purpose, RailNet};
use crate::net::{Family, Hold, Stop, Time, TransitionId};
use crate::rail::{Demand, Dispatch, Kind, Scenario, Section, Supervisor, Timing};
use crate::sim::{Firing, Simulator};
use crate::space::Chain;

fn valley(dispatch: Dispatch) -> RailNet {
    let source = Source::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/valley.toml")).unwrap();
    let scenario = ScenarioFile::parse(&source, &Reading::default()).unwrap().scenario;
    let distribution = Family::Lognormal.into();
    Scenario { dispatch, distribution, late_mean: Time(15.0), ..scenario }
        .built(100, &Purpose::Traffic)
        .unwrap()
}

fn day(built: &RailNet, run: u64) -> (Vec<Firing>, Vec<Hold>) {
    let simulator = Simulator::new(&built.net, built.at_end_of_timetable()).unwrap();
    let (mut runner, mut firings) = (simulator.runner(), Vec::new());
    runner.holds();
    runner.run(1, run, None, &mut |firing| firings.push(firing)).unwrap();
    (firings, runner.holds().to_vec())
}

/// Each clock of a timetable rings once. Those that have not rung by a hold get other numbers, even if they are running.
#[test]
fn changing_later_draws_changes_no_decision() {
    for dispatch in [Dispatch::GiveWay, Dispatch::LookAhead] {
        let mut checked = 0;
        for run in 0..60 {
            let mut built = valley(dispatch);
            let (firings, holds) = day(&built, run);
            let Some(hold) = holds.last() else { continue };
            let later: Vec<TransitionId> = firings
                .iter()
                .filter(|firing| firing.time.0 > hold.from)
                .map(|firing| firing.transition)
                .collect();
            for id in &later {
                built.net.transitions[id.index()].stream = Some(1 << 40 | u64::from(id.0));
            }
            let (changed, changed_holds) = day(&built, run);
            assert_ne!(firings, changed);
            // A clock that now rings sooner is news, and may rightly change a decision.
            let is_news = |firing: &&Firing| {
                later.contains(&firing.transition)
                    && built.net.transition(firing.transition).priority().is_none()
            };
            let news = changed.iter().find(is_news).unwrap().time.0;
            let before = |firings: &[Firing]| {
                firings
                    .iter()
                    .copied()
                    .filter(|firing| firing.time.0 < news.min(hold.from))
                    .collect::<Vec<_>>()
            };
            assert_eq!(before(&firings), before(&changed));
            if news > hold.from {
                assert!(changed_holds.iter().any(|other| (other.from, other.transition, other.reason)
                    == (hold.from, hold.transition, hold.reason)));
                checked += 1;
            }
        }
        assert!(checked >= 10, "{dispatch}: {checked}");
    }
}

#[test]
fn under_every_supervisor_holds_end_and_the_railway_keeps_running() {
    let mut line = crate::format::reference_line();
    (line.timing, line.services) = (Timing::RunThenWait, line.services_or_default());
    (line.services[0].priority, line.services[1].demand) = (50, Demand::Poisson(Time(90.0)));
    (line.services[0].demand, line.distribution) = (Demand::Poisson(Time(90.0)), Family::Lognormal.into());
    for supervisor in [Supervisor::Maximal, Supervisor::Search, Supervisor::Banker, Supervisor::Siphon] {
        for dispatch in [Dispatch::GiveWay, Dispatch::LookAhead] {
            let built =
                Scenario { supervisor, dispatch, ..line.clone() }.built(4, &Purpose::Traffic).unwrap();
            let simulator = Simulator::new(&built.net, Stop::Dead).unwrap();
            let (mut runner, mut last) = (simulator.runner(), 0.0);
            runner.holds();
            runner.run(1, 0, Some(Time(20_000.0)), &mut |firing: Firing| last = firing.time.0).unwrap();
            assert!(last > 19_500.0 && !built.is_deadlocked(&runner), "{supervisor}, {dispatch}");
            assert!(
                runner.holds().len() > 10
                    && runner.holds().iter().all(|hold| hold.until - hold.from <= 120.0)
            );
        }
    }
}

#[test]
fn the_optimal_policy_is_the_best_of_all_on_a_tiny_line() {
    let sections =
        vec![Section::new("slow", Kind::Single, Time(10.0)), Section::new("quick", Kind::Single, Time(3.0))];
    let mut line =
        Scenario { timing: Timing::Race, dispatch: Dispatch::Optimal, ..Scenario::new("tiny", sections) };
    line.sections[1].time_up = Some(Time(6.0));
    let built = line.built(2, &Purpose::Traffic).unwrap();
    let (policy, free) = built.optimum.clone().unwrap();
    let leaves = |id: TransitionId| built.event(id).releases().is_some();
    let chain = Chain::build(&free, &Stop::Dead, 100).unwrap();
    let mut switches = Vec::new();
    for state in 0..chain.len() as u32 {
        let moves = chain.edges_from(state).iter().filter(|edge| !leaves(edge.transition));
        switches.extend(moves.map(|edge| (chain.states.get(state), edge.transition)));
    }
    assert!((6..=12).contains(&switches.len()));

    for price in [0.0, 0.02, 0.05] {
        let reward = |net: &crate::net::Net| {
            let solved = long_run(net).unwrap();
            let rate: f64 =
                net.transitions().filter(|id| leaves(*id)).map(|id| solved.throughput[id.index()]).sum();
            rate - price * (2.0 - solved.tokens[built.idle.index()])
        };
        let mut rewards = Vec::new();
        for on in 0..1u32 << switches.len() {
            let (mut net, switches) = (free.clone(), switches.clone());
            for id in free.transitions() {
                net.transitions[id.index()].guarded = !leaves(id);
            }
            net.set_guard(move |id, marking: &[u32]| {
                switches
                    .iter()
                    .position(|switch| (&switch.0[..], switch.1) == (marking, id))
                    .is_some_and(|bit| on >> bit & 1 == 1)
            });
            rewards.push(reward(&net));
        }
        let mut net = free.clone();
        policy.process.solve(price, None).unwrap().govern(&mut net);
        let best = rewards.iter().copied().fold(0.0, f64::max);
        assert!((reward(&net) - best).abs() < 1e-9, "{price}: {} against {best}", reward(&net));
        assert!(best > rewards[rewards.len() - 1] + 1e-4, "first come is not already the best");
    }
}
