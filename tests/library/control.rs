//! Net theory against the examples of Giua and Seatzu (2008).

use std::collections::BTreeSet;

use railnet::analysis::{is_siphon, minimal_semiflows, minimal_siphons, verify};
use railnet::control::{
    Es2pr, add_monitor, check_admissible, check_s2p, make_admissible, maximal_supervisor, siphon_supervisor,
};
use railnet::format::reference_line;
use railnet::net::{Constraint, Control, Net, PlaceId, Servers, Transition};
use railnet::rail::Supervisor;

fn step(name: &str, from: PlaceId, to: PlaceId) -> Transition {
    Transition::exponential(name, 1.0, Servers::Single).input(from, 1).output(to, 1)
}

fn unsupervised(limit: u32) -> Net {
    let mut line = reference_line();
    line.supervisor = Supervisor::None;
    line.traffic_net(limit).unwrap()
}

/// Weights on the paper's places p1 to p22.
fn on_paper_places(net: &Net, weights: &[(usize, i64)], bound: i64) -> Constraint {
    let names = [
        (1, "down@alpha"),
        (3, "up@alpha"),
        (4, "down@alpha-beta"),
        (6, "up@alpha-beta"),
        (7, "down@beta"),
        (9, "up@beta"),
        (10, "down@beta-gamma"),
        (12, "up@beta-gamma"),
        (14, "down@gamma"),
        (16, "up@gamma"),
        (17, "down@gamma-delta"),
        (19, "up@gamma-delta"),
        (20, "down@delta"),
        (22, "up@delta"),
    ];
    let place =
        |number: usize| net.find_place(names.iter().find(|(known, _)| *known == number).unwrap().1).unwrap();
    Constraint::new(weights.iter().map(|&(number, weight)| (place(number), weight)), bound)
}

#[test]
fn algorithm_14_gives_table_1_and_stops_at_8() {
    let net = unsupervised(8);
    let found = siphon_supervisor(&net, 8).unwrap();
    let table: [(u32, &[usize], i64); 9] = [
        (3, &[4, 9], 2),
        (3, &[17, 22], 2),
        (3, &[14, 19], 2),
        (4, &[14, 22], 3),
        (4, &[1, 6], 3),
        (5, &[1, 9], 4),
        (6, &[7, 10, 12, 16], 5),
        (7, &[7, 10, 12, 14, 16, 19], 6),
        (7, &[4, 7, 9, 10, 12, 16], 6),
    ];
    assert_eq!((found.monitors.len(), found.live_up_to), (9, 7));
    for (limit, places, bound) in table {
        let constraint =
            on_paper_places(&net, &places.iter().map(|place| (*place, 1)).collect::<Vec<_>>(), bound);
        assert!(
            found.monitors.iter().any(|monitor| monitor.limit == limit && monitor.constraint == constraint),
            "{places:?}"
        );
    }
    let last = on_paper_places(&net, &[(7, 2), (10, 2), (12, 1), (14, 2), (16, 1), (19, 1), (22, 2)], 13);
    assert!(found.uncontrollable.iter().any(|monitor| monitor.constraint == last));

    let class = Es2pr::of(&net).unwrap();
    assert!(class.check_monitor(&net, &found.monitors[0].constraint).is_ok());
    assert!(class.check_monitor(&net, &last).unwrap_err().to_string().contains("weight 2"));
}

#[test]
fn monitors_suffice_up_to_10_trains_and_not_for_11() {
    let [ten, eleven] = [10, 11].map(|limit| maximal_supervisor(&unsupervised(limit), 100_000).unwrap());
    assert_eq!((ten.markings, ten.patterns.len()), (45_698, 0));
    assert_eq!((eleven.minimal_unrecoverable, eleven.patterns.len()), (55, 1));
}

#[test]
fn the_semiflows_are_the_limit_and_the_eight_capacities() {
    let net = unsupervised(5);
    let tokens = |semiflow: &Vec<(PlaceId, u64)>| {
        semiflow.iter().map(|&(place, weight)| weight * u64::from(net.initial_marking()[place.index()])).sum()
    };
    let mut sums: Vec<u64> = minimal_semiflows(&net).unwrap().iter().map(tokens).collect();
    sums.sort_unstable();
    assert_eq!(sums, [1, 1, 1, 1, 2, 2, 2, 3, 5]);
}

#[test]
fn the_minimal_siphons_are_those_found_by_trying_every_set() {
    let mut line = reference_line();
    line.supervisor = Supervisor::None;
    line.sections.truncate(4);
    let net = line.traffic_net(3).unwrap();
    let members = |set: u32| net.places().filter(|place| set >> place.index() & 1 == 1).collect::<Vec<_>>();
    let siphons: Vec<u32> =
        (1..1 << net.places().len()).filter(|set| is_siphon(&net, &members(*set))).collect();
    let is_minimal = |set: &&u32| siphons.iter().all(|other| other == *set || other & !**set != 0);
    let expected: BTreeSet<_> = siphons.iter().filter(is_minimal).map(|set| members(*set)).collect();
    assert!(expected.len() > 6);
    assert_eq!(minimal_siphons(&net).unwrap().into_iter().collect::<BTreeSet<_>>(), expected);
}

#[test]
fn the_class_tests_give_their_reasons() {
    let mut net = Net::new("process");
    let [idle, first, second] =
        [("idle", 1), ("first", 0), ("second", 0)].map(|(name, tokens)| net.add_place(name, tokens));
    for (from, to) in [(idle, first), (first, second), (second, idle)] {
        net.add_transition(step("on", from, to)).unwrap();
    }
    assert_eq!(check_s2p(&net, idle), Ok(()));
    net.add_transition(step("back", second, first)).unwrap();
    assert!(check_s2p(&net, idle).unwrap_err().to_string().contains("circuit that avoids the idle place"));
    assert!(Es2pr::of(&net).is_err());
}

/// Example 9: from each entry semaphore, three uncontrollable steps lead to the middle segment.
#[test]
fn moodys_transformation_gives_the_eight_place_constraint() {
    let mut net = Net::new("station");
    let (outside, mut inward, mut middles) = (net.add_place("outside", 2), Vec::new(), Vec::new());
    for _direction in 0..2 {
        let places = ["approach", "points", "near", "middle"].map(|name| net.add_place(name, 0));
        net.add_transition(step("entry semaphore", outside, places[0])).unwrap();
        for (pair, control) in places.windows(2).zip([Control::Hidden, Control::Observable, Control::Hidden])
        {
            net.add_transition(step("run", pair[0], pair[1]).control(control)).unwrap();
        }
        net.add_transition(step("exit semaphore", places[3], outside)).unwrap();
        inward.extend(places);
        middles.push(places[3]);
    }
    let wanted = Constraint::at_most(1, middles);
    let error = check_admissible(&net, &[("M", &wanted)]).unwrap_err().to_string();
    assert!(error.contains("from \"M\" to the uncontrollable \"run\""), "{error}");
    let admissible = make_admissible(&net, &wanted).unwrap();
    assert_eq!(admissible, Constraint::at_most(1, inward));
    assert_eq!(check_admissible(&net, &[("M", &admissible)]), Ok(()));
}

#[test]
fn a_term_of_the_firing_vector_becomes_a_self_loop() {
    let mut net = Net::new("crossing");
    let [away, near, gate] =
        [("away", 1), ("near", 0), ("gate", 1)].map(|(name, tokens)| net.add_place(name, tokens));
    net.add_transition(step("come", away, near)).unwrap();
    net.add_transition(step("go", near, away)).unwrap();
    let cross = net.add_transition(step("cross", gate, gate)).unwrap();
    assert_eq!(verify(&net, 10).unwrap().edges, 4);
    let monitor = add_monitor(&mut net, "M", &Constraint::at_most(1, [near]).with_firing(cross, 1)).unwrap();
    assert!(
        net.transition(cross).inputs().contains(&(monitor, 1))
            && net.transition(cross).outputs().contains(&(monitor, 1))
    );
    assert_eq!(verify(&net, 10).unwrap().edges, 3);
}
