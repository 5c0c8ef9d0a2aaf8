//! Queues whose answers are in every textbook.

use railnet::analysis::long_run;
use railnet::net::{Family, Net, PlaceId, Servers, Stop, Transition};
use railnet::sim::{Firing, Path, Simulator};

use crate::{assert_agrees, assert_close, minutes, summary};

/// The time average of a place's tokens, over independent runs.
fn mean_tokens(net: &Net, place: PlaceId, path: Path) -> (f64, f64) {
    const LENGTH: f64 = 20_000.0;
    let simulator = Simulator::on_path(net, Stop::Dead, path).unwrap();
    let weight = |arcs: &[(PlaceId, u32)]| {
        arcs.iter().filter(|arc| arc.0 == place).map(|arc| f64::from(arc.1)).sum::<f64>()
    };
    summary((0..20).map(|run| {
        let mut area = 0.0;
        let mut add = |firing: Firing| {
            let transition = net.transition(firing.transition);
            area += (weight(transition.outputs()) - weight(transition.inputs()))
                * (LENGTH - firing.time.as_minutes());
        };
        simulator.runner().run(1, run, Some(minutes(LENGTH)), &mut add).unwrap();
        area / LENGTH
    }))
}

fn queue(arrivals: f64, room: Option<u32>, service: Transition) -> (Net, PlaceId) {
    let mut net = Net::new("queue");
    let inside = net.add_place("inside", 0);
    let arrive = Transition::exponential("arrive", arrivals, Servers::Single).output(inside, 1);
    net.add_transition(room.into_iter().fold(arrive, |arrive, room| arrive.inhibitor(inside, room))).unwrap();
    net.add_transition(service.input(inside, 1)).unwrap();
    (net, inside)
}

#[test]
fn m_m_1() {
    let (net, inside) = queue(0.7, None, Transition::exponential("serve", 1.0, Servers::Single));
    for path in [Path::Events, Path::Direct] {
        assert_agrees(mean_tokens(&net, inside, path), 0.7 / 0.3);
    }
}

#[test]
fn m_m_c_k() {
    let (load, servers, room) = (2.5, 3, 8);
    let (net, inside) =
        queue(load, Some(room), Transition::exponential("serve", 1.0, Servers::UpTo(servers)));
    let weights: Vec<f64> =
        (0..=room).map(|n| (1..=n).map(|i| load / f64::from(i.min(servers))).product()).collect();
    let expected = (0..=room).zip(&weights).map(|(n, weight)| f64::from(n) * weight).sum::<f64>()
        / weights.iter().sum::<f64>();
    assert_close(long_run(&net).unwrap().tokens[inside.index()], expected, 1e-9);
    for path in [Path::Events, Path::Direct, Path::Table] {
        assert_agrees(mean_tokens(&net, inside, path), expected);
    }
}

/// The formula of Pollaczek and Khinchine, of which M/D/1 is the case with no spread.
#[test]
fn m_d_1_and_m_g_1() {
    for (family, spread) in [(Family::Fixed, 0.0), (Family::Erlang, 0.25), (Family::Lognormal, 0.25)] {
        let (net, inside) = queue(0.7, None, Transition::delayed("serve", minutes(1.0), family));
        assert_agrees(mean_tokens(&net, inside, Path::Events), 0.7 + 0.49 * (1.0 + spread * spread) / 0.6);
        assert!(long_run(&net).unwrap_err().to_string().contains("not exponential"));
    }
}

#[test]
fn m_g_infinity_has_a_clock_for_each_token() {
    let mut net = Net::new("queue");
    let inside = net.add_tracked_place("inside", 0);
    net.add_transition(Transition::exponential("arrive", 2.0, Servers::Single).output(inside, 1)).unwrap();
    net.add_transition(Transition::delayed("stay", minutes(3.0), Family::Uniform).input(inside, 1)).unwrap();
    assert_agrees(mean_tokens(&net, inside, Path::Events), 6.0);
}
