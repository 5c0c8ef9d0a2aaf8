use proptest::prelude::*;

use super::{lines, networks, placings, recoverable, seeded};
use crate::analysis::verify;
use crate::check::as_monitors;
use crate::net::{Stop, Time, TransitionId};
use crate::rail::{Scenario, Supervisor};
use crate::sim::{Firing, Path, Simulator};

fn is_live(scenario: &Scenario) -> bool {
    verify(&scenario.untimed_net().unwrap().net, 2_000_000).unwrap().live
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_line_scan_allows_exactly_the_recoverable_markings(line in lines(6, 8)) {
        prop_assert_eq!(placings(&line, false), recoverable(&line));
        prop_assert!(is_live(&line));
    }

    #[test]
    fn enumeration_allows_exactly_the_recoverable_markings(network in networks(5)) {
        prop_assert_eq!(placings(&network, false), recoverable(&network));
        prop_assert!(is_live(&network));
    }

    #[test]
    fn the_banker_is_live_and_no_bolder_than_maximal(scenario in prop_oneof![lines(6, 6), networks(5)]) {
        let scenario = Scenario { supervisor: Supervisor::Banker, ..scenario };
        prop_assert!(placings(&scenario, false).is_subset(&recoverable(&scenario)));
        prop_assert!(is_live(&scenario));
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
        prop_assert!(placings(&scenario, false).is_subset(&recoverable(&scenario)));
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
