use proptest::prelude::*;

use super::{lines, networks, occupancies, recoverable, seeded};
use crate::analysis::Graph;
use crate::model::RailNet;
use crate::net::Time;
use crate::proof::Proof;
use crate::rail::{Kind, Model, Points, Scenario, Section, StationRules};

fn detailed(sections: Vec<Section>, limit: u32) -> Scenario {
    Scenario { model: Model::Detailed, limit: Some(limit), ..Scenario::new("test", sections) }
}

fn blocks(count: u32, gap: u32) -> Section {
    Section { blocks: count, gap: Some(gap), ..Section::new("track", Kind::Single, Time(10.0)) }
}

fn failure(built: &RailNet) -> Option<String> {
    Proof::of_railway(built, 2_000_000).unwrap().failure.map(|failure| failure.what)
}

/// Takes every arc from the places whose name starts so.
fn without(mut built: RailNet, prefix: &str) -> RailNet {
    let is_kept: Vec<bool> = built.net.places.iter().map(|place| !place.name.starts_with(prefix)).collect();
    assert!(is_kept.contains(&false), "there is no place {prefix}");
    for transition in &mut built.net.transitions {
        for arcs in [&mut transition.inputs, &mut transition.outputs, &mut transition.inhibitors] {
            arcs.retain(|(place, _)| is_kept[place.index()]);
        }
        transition.changes.retain(|(place, _)| is_kept[place.index()]);
    }
    built
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_layout_is_safe_and_maps_onto_recoverable_skeleton_markings(scenario in prop_oneof![lines(3, 3), networks(2)]) {
        let mut scenario = Scenario { model: Model::Detailed, ..scenario };
        for section in &mut scenario.sections {
            section.tracks = section.tracks.min(2);
        }
        prop_assert_eq!(failure(&scenario.untimed_net().unwrap()), None);
        prop_assert!(occupancies(&scenario, false).is_subset(&recoverable(&scenario)));
    }
}

#[test]
fn the_reference_line_maps_onto_just_its_recoverable_skeleton_markings() {
    let line = Scenario { model: Model::Detailed, limit: Some(2), ..crate::format::reference_line() };
    assert_eq!(occupancies(&line, false), recoverable(&line));
}

#[test]
fn each_weaker_rule_set_fails_in_its_own_way() {
    let station = detailed(vec![Section::station("here", 2, Time(1.0))], 2);
    let under =
        |station_rules| failure(&Scenario { station_rules, ..station.clone() }.untimed_net().unwrap());
    assert_eq!(under(StationRules::Capacity).unwrap(), "a deadlock");
    assert!(under(StationRules::Admission).unwrap().contains("collision"));
    assert!(under(StationRules::Points).unwrap().contains("collision"));
    assert_eq!(under(StationRules::Locked), None);
}

#[test]
fn removing_a_monitor_lets_its_hazard_happen() {
    let station = Section::station("here", 2, Time(1.0));
    let cases: [(Section, &[&str], &str); 5] = [
        (station.clone(), &["route lock:"], "collision"),
        (station.clone(), &["held for entry:"], "derailment"),
        (station.clone(), &["held for exit:"], "derailment"),
        // A switch moves only when it is called, so it takes a second route to throw it under a train.
        (Section { points: Points::Switch, ..station }, &["held for", "one route:"], "derailment"),
        (blocks(4, 1), &["track:block"], "collision"),
    ];
    for (section, monitors, hazard) in cases {
        let built = detailed(vec![section], 2).untimed_net().unwrap();
        assert_eq!(failure(&built), None);
        let found = failure(&monitors.iter().fold(built, |built, prefix| without(built, prefix)));
        assert!(found.as_ref().is_some_and(|what| what.contains(hazard)), "without {monitors:?}: {found:?}");
    }
}

#[test]
fn trains_follow_each_other_on_blocks_and_never_oppose() {
    for (count, gap, holds) in [(4, 1, 2), (5, 1, 3), (6, 2, 2), (7, 2, 3)] {
        let built = detailed(vec![blocks(count, gap)], 5).untimed_net().unwrap();
        let graph = Graph::explore(&built.net, 1_000_000).unwrap();
        let mut most = 0;
        for marking in (0..graph.len() as u32).map(|number| graph.markings.get(number)) {
            let mut by_service = [0, 0];
            for (place, trains) in built.occupied(&marking) {
                by_service[built.spot(Some(place)).unwrap().route.index()] += trains;
            }
            assert!(by_service.contains(&0));
            most = most.max(by_service[0] + by_service[1]);
        }
        assert_eq!(most, holds, "{count} blocks with a gap of {gap}");
    }
}

/// The table of aspects in Potekhin, Branishtov and Kuznetsov, as a train moves from block 1 to block 2.
#[test]
fn signals_show_the_published_aspects() {
    let built = detailed(vec![blocks(4, 1)], 1).untimed_net().unwrap();
    let (net, mut marking) = (&built.net, built.net.initial_marking());
    let steps = [
        ("down: outside to track", [false, true]),
        ("down@track:block 1: start", [false, true]),
        ("down@track:block 1 starting: pass", [false, false]),
        ("down@track:blocks 1 and 2: pass", [true, false]),
    ];
    for (name, aspects) in steps {
        let id = net.transitions().find(|id| net.transition(*id).name() == name).unwrap();
        assert!(net.is_enabled(id, &marking));
        net.fire(id, &mut marking).unwrap();
        let is_green = |name: &str| {
            built.lineside.signals.iter().find(|signal| signal.name == name).unwrap().is_green(net, &marking)
        };
        assert_eq!([is_green("block 1 up"), is_green("block 2 down")], aspects, "after {name}");
    }
}
