//! The firing rule, on every path that can run each net.

use railnet::Error;
use railnet::analysis::{long_run, time_to_stop, verify};
use railnet::net::{Expr, Family, Net, Servers, Stop, Transition, TransitionId};
use railnet::sim::{End, Firing, Path, Simulator};

use crate::{assert_agrees, assert_close, minutes, summary};

fn firings(net: &Net, path: Path, run: u64) -> Vec<Firing> {
    let mut seen = Vec::new();
    Simulator::on_path(net, Stop::Dead, path)
        .unwrap()
        .runner()
        .run(1, run, None, &mut |firing| seen.push(firing))
        .unwrap();
    seen
}

fn mean_time(net: &Net, stop: &Stop, path: Path) -> (f64, f64) {
    let simulator = Simulator::on_path(net, stop.clone(), path).unwrap();
    let mut runner = simulator.runner();
    summary((0..20_000).map(|run| runner.run(1, run, None, &mut ()).unwrap().time.as_minutes()))
}

#[test]
fn priority_beats_weight_and_weight_splits_the_rest() {
    let mut net = Net::new("choice");
    let start = net.add_place("start", 1);
    for (name, priority, weight) in [("low", 1, 1000.0), ("one", 2, 1.0), ("three", 2, 3.0)] {
        net.add_transition(Transition::immediate(name, priority, weight).input(start, 1)).unwrap();
    }
    for path in [Path::Events, Path::Table, Path::Memoryless] {
        let winners: Vec<&str> =
            (0..4000).map(|run| net.transition(firings(&net, path, run)[0].transition).name()).collect();
        assert!(!winners.contains(&"low"));
        assert_agrees(summary(winners.iter().map(|name| f64::from(*name == "three"))), 0.75);
    }
}

#[test]
fn the_oldest_token_goes_first_and_keeps_its_identity() {
    let mut net = Net::new("queue");
    let (closed, open) = (net.add_place("closed", 1), net.add_place("open", 0));
    let mut leaving = Vec::new();
    for delay in [3.0, 1.0, 2.0] {
        let (running, ready) = (net.add_tracked_place("running", 1), net.add_tracked_place("ready", 0));
        net.add_transition(
            Transition::delayed("run", minutes(delay), Family::Fixed).input(running, 1).output(ready, 1),
        )
        .unwrap();
        leaving.push(
            net.add_transition(
                Transition::immediate("go", 1, 1.0).input(ready, 1).input(open, 1).oldest_first(),
            )
            .unwrap(),
        );
    }
    net.add_transition(
        Transition::delayed("open", minutes(9.0), Family::Fixed).input(closed, 1).output(open, 3),
    )
    .unwrap();
    let order =
        firings(&net, Path::Events, 0).into_iter().filter(|firing| leaving.contains(&firing.transition));
    assert_eq!(
        order.map(|firing| (firing.token.unwrap(), firing.time.as_minutes())).collect::<Vec<_>>(),
        [(1, 9.0), (2, 9.0), (0, 9.0)]
    );
}

/// Tokens are made, wander with a clock each, queue, and are sent round again or removed.
fn wanderers(most: u32) -> Net {
    let mut net = Net::new("wanderers");
    let room = net.add_place("room", most - 2);
    let [queue, wandering, served] = [("queue", 2), ("wandering", 0), ("served", 0)]
        .map(|(name, tokens)| net.add_tracked_place(name, tokens));
    let busy = f64::from(most);
    for transition in [
        Transition::exponential("come", busy, Servers::Single).input(room, 1).output(wandering, 1),
        Transition::exponential("return", 1.0, Servers::PerToken).input(wandering, 1).output(queue, 1),
        Transition::exponential("serve", busy, Servers::Single).input(queue, 1).output(served, 1),
        Transition::exponential("give up", 0.1, Servers::PerToken).input(queue, 1).output(room, 1),
        Transition::exponential("to the back", 1.0, Servers::Single).input(queue, 1).output(queue, 1),
        Transition::immediate("again", 1, 1.0).input(served, 1).output(wandering, 1),
        Transition::immediate("go", 1, 1.0).input(served, 1).output(room, 1),
    ] {
        net.add_transition(transition).unwrap();
    }
    net
}

#[test]
fn every_firing_names_a_token_that_it_could_have_taken() {
    for (most, path) in [
        (4, Path::Events),
        (4, Path::Table),
        (15, Path::Table),
        (40, Path::Table),
        (4, Path::Memoryless),
        (40, Path::Memoryless),
    ] {
        let net = wanderers(most);
        let (mut queue, mut wandering, mut served) = (vec![0, 1], Vec::<(usize, f64)>::new(), None);
        let mut squared_stays = Vec::new();
        let mut follow = |firing: Firing| {
            let (token, now) = (firing.token.unwrap(), firing.time.as_minutes());
            let name = net.transition(firing.transition).name();
            let among_wanderers = wandering.iter().position(|(wanderer, _)| *wanderer == token);
            match name {
                "come" => assert!(among_wanderers.is_none() && !queue.contains(&token)),
                "return" => {
                    squared_stays.push(f64::powi(now - wandering.remove(among_wanderers.unwrap()).1, 2))
                }
                "serve" | "to the back" => assert_eq!(queue.remove(0), token),
                "give up" => _ = queue.remove(queue.iter().position(|waiting| *waiting == token).unwrap()),
                _ => assert_eq!(served.take(), Some(token)),
            }
            match name {
                "come" | "again" => wandering.push((token, now)),
                "return" | "to the back" => queue.push(token),
                "serve" => served = Some(token),
                _ => {}
            }
        };
        let simulator = Simulator::on_path(&net, Stop::Dead, path).unwrap();
        simulator.runner().run(1, 0, Some(minutes(10_000.0)), &mut follow).unwrap();
        // Each stay is exponential. Taking the oldest would keep their mean, but not their spread.
        assert_agrees(summary(squared_stays), 2.0);
    }
}

#[test]
fn a_crowd_of_tokens_with_an_identity_is_left_to_the_event_list() {
    for (tokens, path) in [(900, Path::Table), (1100, Path::Events)] {
        let mut net = Net::new("crowd");
        let crowd = net.add_tracked_place("crowd", tokens);
        net.add_transition(Transition::exponential("go", 1.0, Servers::PerToken).input(crowd, 1)).unwrap();
        net.add_transition(Transition::immediate("never", 1, 1.0).input(crowd, 1).inhibitor(crowd, 1))
            .unwrap();
        assert_eq!(Simulator::new(&net, Stop::Dead).unwrap().path(), path);
    }
}

#[test]
fn servers_and_weights_set_the_time_to_empty_a_place() {
    let harmonic = 1.0 + 1.0 / 2.0 + 1.0 / 3.0;
    for (servers, expected) in
        [(Servers::Single, 3.0), (Servers::UpTo(2), 2.0), (Servers::Infinite, harmonic)]
    {
        let mut net = Net::new("drain");
        let pairs = net.add_place("pairs", 7);
        net.add_transition(Transition::exponential("take", 1.0, servers).input(pairs, 2)).unwrap();
        assert_close(time_to_stop(&net, &Stop::Dead).unwrap().as_minutes(), expected, 1e-12);
        for path in [Path::Events, Path::Direct, Path::Table] {
            assert_agrees(mean_time(&net, &Stop::Dead, path), expected);
        }
    }
}

#[test]
fn a_guard_holds_a_transition_back_until_the_marking_allows_it() {
    let mut net = Net::new("guarded");
    let (first, second, done) =
        (net.add_place("first", 1), net.add_place("second", 1), net.add_place("done", 0));
    net.add_transition(Transition::exponential("slow", 0.5, Servers::Single).input(first, 1)).unwrap();
    net.add_transition(
        Transition::exponential("quick", 4.0, Servers::Single).input(second, 1).output(done, 1).guarded(),
    )
    .unwrap();
    net.set_guard(move |_: TransitionId, marking: &[u32]| marking[first.index()] == 0);
    for path in [Path::Events, Path::Table, Path::Memoryless] {
        assert_agrees(mean_time(&net, &Stop::When(Expr::tokens(done)), path), 2.25);
    }
}

#[test]
fn a_trap_of_immediate_transitions_is_reported() {
    let mut net = Net::new("trap");
    let place = net.add_place("p", 1);
    net.add_transition(Transition::immediate("spin", 1, 1.0).input(place, 1).output(place, 1)).unwrap();
    let simulated = Simulator::new(&net, Stop::Dead)
        .unwrap()
        .runner()
        .run(1, 0, Some(minutes(1.0)), &mut ())
        .unwrap_err();
    for error in [simulated, long_run(&net).unwrap_err()] {
        assert!(error.to_string().contains("trap of immediate transitions"), "{error}");
    }
}

#[test]
fn token_counts_never_wrap() {
    let mut net = Net::new("flood");
    let place = net.add_place("p", u32::MAX - 1);
    net.add_transition(Transition::exponential("add", 1.0, Servers::Single).output(place, 1)).unwrap();
    for path in [Path::Events, Path::Direct] {
        let outcome = Simulator::on_path(&net, Stop::Dead, path).unwrap().runner().run(1, 0, None, &mut ());
        assert!(matches!(outcome, Err(Error::TooLarge(_))));
    }
    assert!(verify(&net, 100).is_err());
}

#[test]
fn a_partial_deadlock_is_found_with_a_shortest_way_there() {
    let mut net = Net::new("two loops");
    let (spinning, fuel) = (net.add_place("spinning", 1), net.add_place("fuel", 2));
    net.add_transition(
        Transition::exponential("spin", 1.0, Servers::Single).input(spinning, 1).output(spinning, 1),
    )
    .unwrap();
    let burn =
        net.add_transition(Transition::exponential("burn", 1.0, Servers::Single).input(fuel, 1)).unwrap();
    let verdict = verify(&net, 100).unwrap();
    assert_eq!((verdict.markings, verdict.dead, verdict.partial_deadlocks, verdict.live), (3, 0, 1, false));
    assert_eq!((verdict.counterexample, verdict.lost), (vec![burn, burn], vec![burn]));
    assert!(matches!(verify(&net, 2), Err(Error::TooLarge(_))));
    let outcome =
        Simulator::new(&net, Stop::Dead).unwrap().runner().run(1, 0, Some(minutes(50.0)), &mut ()).unwrap();
    assert_eq!(outcome.end, End::OutOfTime);
}

/// A timeout starts afresh whenever the token comes back, so it fires only in a stay longer than itself.
#[test]
fn a_clock_that_is_disabled_is_discarded() {
    use railnet::net::Family;
    for is_tracked in [false, true] {
        let mut net = Net::new("timeout");
        let add = |net: &mut Net, name, tokens| {
            if is_tracked { net.add_tracked_place(name, tokens) } else { net.add_place(name, tokens) }
        };
        let [here, away] = [add(&mut net, "here", 1), add(&mut net, "away", 0)];
        net.add_transition(
            Transition::exponential("go", 1.0, Servers::Single).input(here, 1).output(away, 1),
        )
        .unwrap();
        net.add_transition(Transition::immediate("back", 1, 1.0).input(away, 1).output(here, 1)).unwrap();
        net.add_transition(Transition::delayed("expire", crate::minutes(2.0), Family::Fixed).input(here, 1))
            .unwrap();
        assert_agrees(mean_time(&net, &Stop::Dead, Path::Events), 2f64.exp() - 1.0);
    }
}

#[test]
fn a_large_net_of_constant_rates_takes_the_memoryless_path_unless_an_order_counts() {
    for (is_ordered, path) in [(false, Path::Memoryless), (true, Path::Events)] {
        let mut net = wanderers(900);
        let place = net.add_tracked_place("apart", 1);
        let leave = Transition::immediate("leave", 1, 1.0).input(place, 1);
        net.add_transition(if is_ordered { leave.oldest_first() } else { leave }).unwrap();
        assert_eq!(Simulator::new(&net, Stop::Dead).unwrap().path(), path);
        assert_eq!(Simulator::on_path(&net, Stop::Dead, Path::Memoryless).is_ok(), !is_ordered);
    }
}
