//! What the search supervisor gives up, and whether it ever deadlocks.

use railnet::format::read_scenario;
use railnet::net::{Family, Stop, Time};
use railnet::rail::{Kind, Scenario, Section, Service, Supervisor};
use railnet::sim::{Firing, Path, Simulator};
use railnet::study::Limits;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::{at_least, at_most, figure, shared};

fn minutes(minutes: f64) -> Time {
    Time::minutes(minutes).unwrap()
}

pub fn against_maximal() {
    for (file, limit) in [("lines/konkan.csv", 40), ("lines/halts-26.csv", 20)] {
        let Some(path) = shared(file) else { continue };
        let mut lines = [(); 2].map(|()| read_scenario(&path).unwrap());
        for line in &mut lines {
            line.distribution = Family::Lognormal.into();
        }
        lines[1].supervisor = Supervisor::Search;
        let mut study = Limits::default();
        (study.limits, study.runs.count) = (vec![limit], Some(8));
        let results = study.run(&lines).unwrap().results;
        let share = results[1].all.trains_per_hour.mean / results[0].all.trains_per_hour.mean;
        at_least(&format!("{file} at B = {limit}, trains against maximal"), 100.0 * share, "%", 97.5);
    }
}

/// A line with branches and bypasses, and local services of which some are long and some reverse.
fn random_railway(rng: &mut Xoshiro256PlusPlus) -> Scenario {
    let count = rng.random_range(9..40);
    let mut sections: Vec<Section> = Vec::new();
    for index in 0..count {
        let (name, time) = (format!("s{index}"), minutes(rng.random_range(1.0..10.0)));
        let mut section = match rng.random_range(0..10) {
            0 if index % 2 == 1 => Section::new(name, Kind::Double, time),
            ..9 if index % 2 == 1 => Section::new(name, Kind::Single, time),
            _ => Section::station(name, [1, 2, 2, 2, 3][rng.random_range(0..5)], time),
        };
        section.loop_length = (section.kind == Kind::Station && rng.random_bool(0.5)).then_some(400.0);
        if index > 2 && sections[index - 1].follows.is_some() && rng.random_bool(0.5) {
            section.follows = Some(vec![format!("s{}", index - 2), format!("s{}", index - 1)]);
        } else if index > 2 && rng.random_bool(0.1) {
            section.follows = Some(vec![format!("s{}", index - 2)]);
        }
        sections.push(section);
    }
    let mut railway = Scenario::new("random", sections);
    railway.supervisor = Supervisor::Search;
    while railway.services.len() < 6 {
        let [from, to, turn] = [(); 3].map(|()| format!("s{}", rng.random_range(0..count)));
        let mut service = Service::new(format!("service {}", railway.services.len()), from, to);
        service.turn_at = rng.random_bool(0.4).then_some(turn);
        service.length = rng.random_bool(0.3).then_some(700.0);
        railway.services.push(service);
        if railway.traffic_net(1).is_err() {
            railway.services.pop();
        }
    }
    railway
}

pub fn soak() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut moves, mut layouts, mut deadlocked) = (0u64, 0, 0);
    while moves < 100_000_000 {
        // Endless demand under a high limit jams the railway for the whole run.
        let limits = if layouts % 2 == 0 { 3..=10 } else { 11..=100 };
        let (railway, limit) = (random_railway(&mut rng), rng.random_range(limits));
        let mut study = Limits::default();
        (study.limits, study.runs.count) = (vec![limit], Some(1));
        (study.warm_up, study.duration) = (Some(Time::ZERO), minutes(100_000.0));
        // The study finds partial deadlocks too. The same run is then repeated to count its moves.
        let count_moves = || {
            let net = railway.traffic_net(limit).unwrap();
            let is_move: Vec<bool> = net
                .transitions()
                .map(|id| !["run", "approach"].iter().any(|end| net.transition(id).name().ends_with(end)))
                .collect();
            let (simulator, mut moves) = (Simulator::on_path(&net, Stop::Dead, Path::Events).unwrap(), 0);
            let mut count = |firing: Firing| moves += u64::from(is_move[firing.transition.index()]);
            simulator.runner().run(study.runs.seed, 0, Some(study.duration), &mut count).unwrap();
            moves
        };
        let (result, counted) =
            rayon::join(|| study.run(std::slice::from_ref(&railway)).unwrap(), count_moves);
        (moves, layouts, deadlocked) =
            (moves + counted, layouts + 1, deadlocked + result.results[0].deadlocked);
        if result.results[0].deadlocked > 0 {
            println!("  a deadlock at B = {limit} on {:?} with {:?}", railway.sections, railway.services);
        }
        if layouts % 200 == 0 {
            eprintln!("  {moves} moves and {deadlocked} deadlocks so far");
        }
    }
    figure(&format!("moves on {layouts} random layouts"), moves as f64 / 1e6, "million");
    at_most("deadlocks, whole or partial", deadlocked as f64, "", 0.0);
}
