use proptest::prelude::*;

use super::{lines, networks, occupancies, recoverable, seeded};
use crate::analysis::verify;
use crate::net::{Stop, Time, TransitionId};
use crate::proof::as_monitors;
use crate::rail::{Model, Scenario, Supervisor, Timing};
use crate::sim::{Firing, Path, Simulator};

fn is_live(scenario: &Scenario) -> bool {
    verify(&scenario.untimed_net().unwrap().net, 2_000_000).unwrap().live
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_line_scan_allows_exactly_the_recoverable_markings(line in lines(6, 8)) {
        prop_assert_eq!(occupancies(&line, false), recoverable(&line));
        prop_assert!(is_live(&line));
    }

    #[test]
    fn enumeration_allows_exactly_the_recoverable_markings(network in networks(5)) {
        prop_assert_eq!(occupancies(&network, false), recoverable(&network));
        prop_assert!(is_live(&network));
    }

    #[test]
    fn the_banker_is_live_and_no_bolder_than_maximal(scenario in prop_oneof![lines(6, 6), networks(5)]) {
        let scenario = Scenario { supervisor: Supervisor::Banker, ..scenario };
        prop_assert!(occupancies(&scenario, false).is_subset(&recoverable(&scenario)));
        prop_assert!(is_live(&scenario));
    }

    #[test]
    fn the_search_is_live_and_no_bolder_than_maximal(scenario in prop_oneof![lines(6, 6), networks(5)]) {
        let scenario = Scenario { supervisor: Supervisor::Search, ..scenario };
        prop_assert!(occupancies(&scenario, false).is_subset(&recoverable(&scenario)));
        prop_assert!(is_live(&scenario));
    }

    /// Both event lists look at few transitions after a firing, and must still miss none.
    #[test]
    fn no_train_waits_while_it_may_move(scenario in prop_oneof![lines(6, 6), networks(4)], is_detailed in any::<bool>(), by_banker in any::<bool>()) {
        let model = if is_detailed { Model::Detailed } else { Model::Skeleton };
        let supervisor = if by_banker { Supervisor::Banker } else { Supervisor::Maximal };
        let net = Scenario { model, supervisor, ..scenario.clone() }.traffic_net(scenario.usual_limit()).unwrap();
        for path in [Path::Events, Path::Memoryless] {
            let Ok(simulator) = Simulator::on_path(&net, Stop::Dead, path) else {
                prop_assert!(path == Path::Memoryless && scenario.timing == Timing::RunThenWait);
                continue;
            };
            let (mut marking, mut now, mut firable) = (net.initial_marking(), Time::ZERO, Vec::new());
            let mut check = |firing: Firing| {
                net.firable(&marking, &mut firable);
                assert!(firable.contains(&firing.transition));
                assert!(firing.time == now || net.transition(firing.transition).priority().is_none());
                net.fire(firing.transition, &mut marking).unwrap();
                now = firing.time;
            };
            prop_assert!(simulator.runner().run(1, 0, Some(Time(300.0)), &mut check).unwrap().time == Time(300.0));
        }
    }

    /// A transition that was forgotten while it could fire would show as fewer firings.
    #[test]
    fn the_memoryless_path_is_as_busy_as_the_event_list(scenario in prop_oneof![lines(5, 6), networks(4)], is_detailed in any::<bool>()) {
        const RUNS: u64 = 40;
        let model = if is_detailed { Model::Detailed } else { Model::Skeleton };
        let net = Scenario { model, timing: Timing::Race, ..scenario.clone() }.traffic_net(scenario.usual_limit()).unwrap();
        let [fast, plain] = [Path::Memoryless, Path::Events].map(|path| {
            let (simulator, mut moments) = (Simulator::on_path(&net, Stop::Dead, path).unwrap(), crate::stats::Moments::default());
            let mut runner = simulator.runner();
            for run in 0..RUNS {
                let mut firings = 0.0;
                runner.run(1, run, Some(Time(300.0)), &mut |_| firings += 1.0).unwrap();
                moments.add(firings);
            }
            moments.estimate().unwrap()
        });
        // Five standard errors.
        prop_assert!((fast.mean - plain.mean).abs() <= 2.5 * fast.ci95.unwrap().hypot(plain.ci95.unwrap()));
    }

    #[test]
    fn remembered_verdicts_give_the_same_run_as_the_rule(scenario in prop_oneof![lines(6, 6), networks(4)], by_banker in any::<bool>()) {
        let supervisor = if by_banker { Supervisor::Banker } else { Supervisor::Maximal };
        let scenario = Scenario { supervisor, ..scenario };
        let (limit, purpose) = (scenario.usual_limit(), crate::model::Purpose::Traffic);
        let railway = crate::model::Railway::new(crate::rail::Layout::new(&scenario).unwrap(), limit, &purpose).unwrap();
        let [quick, plain] = [railway.net(limit, &purpose), railway.forgetful().net(limit, &purpose)].map(|built| {
            let (net, mut firings) = (built.unwrap().net, Vec::<Firing>::new());
            let simulator = Simulator::on_path(&net, Stop::Dead, Path::Events).unwrap();
            simulator.runner().run(1, 0, Some(Time(2000.0)), &mut |firing| firings.push(firing)).unwrap();
            firings
        });
        prop_assert!(quick.len() > 20 && quick == plain);
    }

    #[test]
    fn the_search_never_deadlocks_a_run_of_either_model(scenario in prop_oneof![lines(12, 12), networks(8)], is_detailed in any::<bool>(), races in any::<bool>()) {
        let model = if is_detailed { Model::Detailed } else { Model::Skeleton };
        let timing = if races { Timing::Race } else { Timing::RunThenWait };
        let scenario = Scenario { model, timing, supervisor: Supervisor::Search, ..scenario };
        let built = scenario.built(scenario.usual_limit(), &crate::model::Purpose::Traffic).unwrap();
        let simulator = Simulator::new(&built.net, Stop::Dead).unwrap();
        let mut runner = simulator.runner();
        let outcome = runner.run(1, 0, Some(Time(3000.0)), &mut ()).unwrap();
        prop_assert!(outcome.time == Time(3000.0) && !built.is_deadlocked(&runner));
    }

    #[test]
    fn rescanning_a_stretch_gives_the_same_run_as_scanning_all(line in lines(30, 25)) {
        let quick = line.traffic_net(line.usual_limit()).unwrap();
        let (mut plain, guard) = (quick.clone(), quick.guard.clone().unwrap());
        plain.set_guard(move |id: TransitionId, marking: &[u32]| guard.allows(id, marking));
        let [quick, plain] = [quick, plain].map(|net| {
            let mut firings: Vec<Firing> = Vec::new();
            let simulator = Simulator::on_path(&net, Stop::Dead, Path::Events).unwrap();
            simulator.runner().run(1, 0, Some(Time(600.0)), &mut |firing| firings.push(firing)).unwrap();
            firings
        });
        prop_assert!(quick.len() > 50 && quick == plain);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn siphon_monitors_are_live_and_no_bolder_than_maximal(scenario in prop_oneof![lines(4, 4), networks(3)]) {
        let scenario = Scenario { supervisor: Supervisor::Siphon, ..scenario };
        // The algorithm may stop short, and says so.
        prop_assume!(scenario.untimed_net().is_ok());
        prop_assert!(occupancies(&scenario, false).is_subset(&recoverable(&scenario)));
        prop_assert!(is_live(&scenario));
    }

    #[test]
    fn maximal_monitors_keep_every_recoverable_marking(scenario in prop_oneof![lines(4, 5), networks(4)]) {
        let layout = crate::rail::Layout::new(&scenario).unwrap();
        let built = as_monitors(layout, scenario.usual_limit(), &crate::model::Purpose::Untimed, 1_000_000);
        prop_assume!(built.is_ok());
        let verdict = verify(&built.unwrap().net, 1_000_000).unwrap();
        prop_assert_eq!((verdict.markings, verdict.live), (recoverable(&scenario).len(), true));
    }
}
