//! A user's constraints against plain enumeration, which shares no code with the nets or the supervisors.

use std::collections::{HashMap, HashSet};

use proptest::prelude::*;

use super::{lines, networks, occupancies, seeded};
use crate::analysis::MOST_MARKINGS;
use crate::model::Purpose;
use crate::net::{Stop, Time};
use crate::proof::{Proof, as_monitors};
use crate::rail::{Layout, Model, Scenario, StageId, Supervisor, Timing};
use crate::sim::{Firing, Simulator};

/// Each term's weight, with its service and its section if it names them.
#[derive(Debug, Clone)]
struct Rule {
    terms: Vec<(u32, Option<String>, Option<String>)>,
    bound: u32,
}

impl Rule {
    fn weight(&self, service: &str, section: &str) -> u32 {
        let fits = |name: &Option<String>, own: &str| name.as_deref().is_none_or(|name| name == own);
        self.terms
            .iter()
            .filter(|term| fits(&term.1, service) && fits(&term.2, section))
            .map(|term| term.0)
            .sum()
    }

    fn weight_at(&self, layout: &Layout, stage: StageId) -> u32 {
        self.weight(&layout.route_of(stage).service.name, &layout.section_of(stage).name)
    }

    fn text(&self) -> String {
        let terms = self.terms.iter().map(|(weight, service, section)| {
            format!(
                "{weight}*{}",
                [service, section].into_iter().flatten().cloned().collect::<Vec<_>>().join("@")
            )
        });
        format!("{} <= {}", terms.collect::<Vec<_>>().join(" + "), self.bound)
    }
}

/// One or two rules, each with a bound that a lone train keeps and little more.
fn constrained(railways: impl Strategy<Value = Scenario>) -> impl Strategy<Value = (Scenario, Vec<Rule>)> {
    let term = (1..=2u32, 0..6, any::<prop::sample::Index>());
    let rules = prop::collection::vec((prop::collection::vec(term, 1..=4), 0..=2u32), 1..=2);
    (railways, rules).prop_map(|(scenario, drawn)| {
        let (layout, mut rules) = (Layout::new(&scenario).unwrap(), Vec::new());
        for (terms, spare) in drawn {
            let term = |(weight, shape, index): (u32, i32, prop::sample::Index)| {
                let stage = StageId::from(index.index(layout.stages.len()));
                let service = (shape != 1).then(|| layout.route_of(stage).service.name.clone());
                (weight, service, (shape != 0).then(|| layout.section_of(stage).name.clone()))
            };
            let mut rule = Rule { terms: terms.into_iter().map(term).collect(), bound: 0 };
            rule.bound =
                spare + layout.stages.keys().map(|stage| rule.weight_at(&layout, stage)).max().unwrap();
            rules.push(rule);
        }
        (Scenario { constraints: rules.iter().map(Rule::text).collect(), ..scenario }, rules)
    })
}

/// The occupancies that can be reached within the rules, and those of them that can be emptied within the rules.
fn enumerate(scenario: &Scenario, rules: &[Rule]) -> [HashSet<Vec<u32>>; 2] {
    let layout = Layout::new(&Scenario { constraints: Vec::new(), ..scenario.clone() }).unwrap();
    let is_allowed = |trains: &[u32]| {
        let sum = |weight: &dyn Fn(StageId) -> u32| -> u32 {
            layout.stages.keys().map(|stage| weight(stage) * trains[stage.index()]).sum()
        };
        sum(&|_| 1) <= scenario.usual_limit()
            && layout
                .resources
                .iter()
                .all(|own| sum(&|stage| own.stages.contains(&stage).into()) <= own.capacity)
            && rules.iter().all(|rule| sum(&|stage| rule.weight_at(&layout, stage)) <= rule.bound)
    };
    let mut moves: Vec<(Option<StageId>, Option<StageId>)> =
        layout.routes.iter().map(|route| (None, Some(route.starts.first()))).collect();
    for (id, stage) in layout.stages.iter_enumerated() {
        moves.extend(stage.next.iter().map(|next| (Some(id), Some(*next))));
        moves.extend(stage.next.is_empty().then_some((Some(id), None)));
    }
    let empty = vec![0; layout.stages.len()];
    let (mut earlier, mut open) = (HashMap::from([(empty.clone(), Vec::new())]), vec![empty.clone()]);
    while let Some(before) = open.pop() {
        for (from, to) in moves.iter().filter(|(from, _)| from.is_none_or(|from| before[from.index()] > 0)) {
            let mut after = before.clone();
            from.iter().for_each(|from| after[from.index()] -= 1);
            to.iter().for_each(|to| after[to.index()] += 1);
            if is_allowed(&after) {
                open.extend((!earlier.contains_key(&after)).then(|| after.clone()));
                earlier.entry(after).or_default().push(before.clone());
            }
        }
    }
    let (mut safe, mut open) = (HashSet::from([empty.clone()]), vec![empty]);
    while let Some(after) = open.pop() {
        open.extend(earlier[&after].iter().filter(|before| safe.insert((*before).clone())).cloned());
    }
    [earlier.into_keys().collect(), safe]
}

fn is_proved(scenario: &Scenario) -> bool {
    Proof::of_railway(&scenario.untimed_net().unwrap(), MOST_MARKINGS).unwrap().failure.is_none()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn maximal_allows_exactly_the_safe_markings_within_the_rules(
        (scenario, rules) in constrained(prop_oneof![lines(6, 6), networks(4)])
    ) {
        let [reachable, safe] = enumerate(&scenario, &rules);
        prop_assert_eq!(occupancies(&Scenario { supervisor: Supervisor::None, ..scenario.clone() }, false), reachable);
        prop_assert_eq!(occupancies(&scenario, false), safe);
        prop_assert!(is_proved(&scenario));
    }

    #[test]
    fn the_other_supervisors_are_live_and_no_bolder((scenario, rules) in constrained(prop_oneof![lines(5, 5), networks(4)])) {
        let [_, safe] = enumerate(&scenario, &rules);
        for supervisor in [Supervisor::Search, Supervisor::Banker] {
            let scenario = Scenario { supervisor, ..scenario.clone() };
            prop_assert!(occupancies(&scenario, false).is_subset(&safe), "{}", supervisor);
            prop_assert!(is_proved(&scenario), "{}", supervisor);
        }
    }

    #[test]
    fn runs_keep_the_rules_and_never_deadlock(
        (scenario, rules) in constrained(prop_oneof![lines(10, 10), networks(7)]),
        is_detailed in any::<bool>(), races in any::<bool>(), supervisor in 0..4usize,
    ) {
        let scenario = Scenario {
            model: if is_detailed { Model::Detailed } else { Model::Skeleton },
            timing: if races { Timing::Race } else { Timing::RunThenWait },
            supervisor: [Supervisor::Search, Supervisor::Search, Supervisor::Banker, Supervisor::Maximal][supervisor],
            distribution: if races { scenario.distribution } else { crate::net::Family::Lognormal.into() },
            ..scenario
        };
        let built = scenario.built(scenario.usual_limit(), &Purpose::Traffic).unwrap();
        // Each train's service, and the section that it claimed last.
        let (layout, mut trains, mut left) = (&built.layout, HashMap::new(), 0);
        let mut check = |firing: Firing| {
            let event = built.event(firing.transition);
            if let Some(stage) = event.step().and_then(|step| step.to) {
                trains.insert(firing.token, stage);
            } else if event.releases().is_some() {
                trains.remove(&firing.token);
                left += 1;
            }
            for rule in &rules {
                assert!(trains.values().map(|stage| rule.weight_at(layout, *stage)).sum::<u32>() <= rule.bound);
            }
        };
        let simulator = Simulator::without_table(&built.net, Stop::Dead).unwrap();
        let mut runner = simulator.runner();
        let outcome = runner.run(1, 0, Some(Time(4000.0)), &mut check).unwrap();
        prop_assert!(outcome.time == Time(4000.0) && !built.is_deadlocked(&runner) && left > 20);
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn the_detailed_net_is_live_and_reaches_the_same_occupancies((scenario, rules) in constrained(lines(3, 3))) {
        prop_assume!(scenario.sections.iter().all(|section| section.blocks == 1 && section.tracks < 4));
        let detailed = Scenario { model: Model::Detailed, ..scenario.clone() };
        prop_assert_eq!(occupancies(&detailed, false), enumerate(&scenario, &rules)[1].clone());
        prop_assert!(is_proved(&detailed));
    }

    #[test]
    fn monitors_keep_the_safe_markings_or_some_of_them((scenario, rules) in constrained(lines(4, 4))) {
        let [_, safe] = enumerate(&scenario, &rules);
        // Either may say that it has no monitors for a case.
        if let Ok(built) = as_monitors(Layout::new(&scenario).unwrap(), scenario.usual_limit(), &Purpose::Untimed, MOST_MARKINGS) {
            let verdict = crate::analysis::verify(&built.net, MOST_MARKINGS).unwrap();
            prop_assert_eq!((verdict.markings, verdict.live), (safe.len(), true));
        }
        let by_siphons = Scenario { supervisor: Supervisor::Siphon, ..scenario };
        prop_assume!(by_siphons.untimed_net().is_ok());
        prop_assert!(occupancies(&by_siphons, false).is_subset(&safe) && is_proved(&by_siphons));
    }
}

/// Or the tests above would pass with a supervisor that knew nothing of constraints.
#[test]
fn a_constraint_can_make_deadlocks_of_its_own() {
    let terms = [("down", "beta"), ("down", "gamma")]
        .map(|(service, section)| (1, Some(service.into()), Some(section.into())));
    let rule = Rule { terms: terms.into(), bound: 1 };
    let mut line = Scenario { limit: Some(2), ..crate::format::reference_line() };
    let [reachable, safe] = enumerate(&line, &[]);
    assert_eq!(reachable.len(), safe.len());
    line.constraints = vec![rule.text()];
    let [reachable, safe] = enumerate(&line, &[rule]);
    // A train on the double track cannot go on to gamma while one in beta waits for that track.
    assert_eq!((reachable.len() - safe.len(), occupancies(&line, false)), (1, safe));
}
