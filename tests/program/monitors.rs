//! What a student is told of monitors: all of them, and the one that holds a train.

use super::Desk;

#[test]
fn all_monitors_are_listed_by_kind_and_name_the_places_of_the_net() {
    let desk = Desk::new();
    let flags = "--model detailed --station-rules capacity --limit 3 --constraint 'beta <= 1'";
    let json = desk.ok(&format!("supervise --all --json {flags}")).json();
    let all = json["all_monitors"].as_array().unwrap();
    let of_kind = |kind: &'static str| all.iter().filter(move |monitor| monitor["kind"] == kind);
    // The limit, four stations, two single tracks and the two lanes of the double one.
    assert_eq!((of_kind("capacity").count(), of_kind("user").count()), (9, 1));
    assert_eq!(of_kind("liveness").count() as u64, json["monitor_count"]);
    assert!(of_kind("safety").any(|monitor| monitor["stated"]["weights"] != monitor["weights"]));
    desk.ok(&format!("export --to net.pnml {flags}"));
    let net = railnet::format::read_net(desk.path("net.pnml"), &[]).unwrap().0;
    for monitor in all {
        let names = monitor["weights"].as_object().unwrap().keys().map(String::as_str);
        assert!(
            names.chain(monitor["name"].as_str()).all(|name| net.find_place(name).is_some()),
            "{monitor}"
        );
    }
    desk.ok(&format!("supervise --all {flags}"))
        .says(&["C1: at most 1 train may be in beta\n    beta <= 1", "after Moody's transformation"]);
    desk.ok("supervise --all --limit 3")
        .says(&["down + up <= 3", "down@beta + up@beta <= 2"])
        .never_says(&["Safety", "Your"]);
    desk.ok("supervise --limit 3 --model detailed")
        .says(&["no effect without --all"])
        .never_says(&["Capacities"]);
    desk.ok("supervise --all --supervisor banker").says(&["room:beta", "has no monitors"]);
    desk.run("supervise --all --max-markings 10").ends(3).says(&["room:beta"]);
}

#[test]
fn info_says_when_the_semiflows_are_too_many() {
    let desk = Desk::new();
    desk.ok("info --model detailed").says(&["296 places", "semiflows are too many"]);
    desk.ok("info").never_says(&["too many"]);
}

#[test]
fn play_names_the_monitor_that_supervise_lists() {
    let desk = Desk::new();
    let moves = "admit up\nadmit up\nadmit down\nmove down alpha\nmove down alpha-beta\nmove down beta\nmove down beta-gamma\nmove down gamma\n";
    let monitors = desk.ok("supervise --limit 3 --json").json();
    let (formula, meaning) = (&monitors["monitors"][2]["formula"], &monitors["monitors"][2]["meaning"]);
    assert_eq!(formula, "down@gamma-delta + up@delta <= 2");
    let refusal =
        format!("Refused: {} (monitor M3: {})", meaning.as_str().unwrap(), formula.as_str().unwrap());
    desk.typing("play --limit 3", moves).says(&[&refusal]);
    desk.typing("play --limit 3 --supervisor none", moves).never_says(&["Refused"]);
    desk.typing("play --limit 3 --supervisor banker", moves)
        .says(&["the banker supervisor forbids it", "2 trains heading up in delta"]);
    desk.typing("play --limit 3", "admit up\nadmit up\nadmit up\n")
        .says(&["(monitor room:delta: down@delta + up@delta <= 2)"]);
    desk.typing("play --limit 1", "admit up\nadmit up\n").says(&["(monitor idle: down + up <= 1)"]);
    desk.typing("play --model detailed --constraint 'up<=1'", "admit up\nroute up outside\n")
        .says(&["(monitor C1: up <= 1)"]);
}

#[test]
fn a_trace_says_for_how_long_each_monitor_held_each_train() {
    let desk = Desk::new();
    desk.write("line.csv", "name,kind,tracks,minutes\nA,station,2,1\nA-B,single,,10\nB,station,2,2\n");
    let trace =
        |more: &str| desk.ok(&format!("trace line.csv --opposing 1 --distribution fixed --out . {more}"));
    let held = || -> Vec<String> {
        let rows = desk.rows("events.csv").into_iter().filter(|row| !row["held_min"].is_empty());
        rows.map(|row| format!("{} {}", row["held_min"], row["held_by"])).collect()
    };
    // The up train is ready in B at 3, and the down train clears the single track at 11.
    trace("").says(&["8.0 min  A-B holds at most 1 train"]);
    assert_eq!(held(), ["8 A-B holds at most 1 train (monitor room:A-B: down@A-B + up@A-B <= 1)"]);
    // It is ready outside at 1, which is when the down train takes the track, and now may not come into B.
    trace("--constraint 'down@A-B + up@B <= 1'").says(&["(monitor C1: down@A-B + up@B <= 1)"]);
    desk.ok("trace line.csv --opposing 0 --out .").never_says(&["held"]);
    assert!(held().is_empty());
    for flags in ["--timing race", "--timing run-then-wait", "--model detailed"] {
        desk.ok(&format!("trace --duration 100h --constraint 'down@alpha <= 1' {flags} --out ."));
        assert!(
            ["monitor M", "monitor C1", "monitor idle"].iter().all(|name| held().concat().contains(name)),
            "{flags}"
        );
    }
}

#[test]
fn a_trace_follows_what_holds_each_train_of_a_queue_outside() {
    let desk = Desk::new();
    desk.write("line.csv", "name,kind,tracks,minutes\nA,station,1,0\nA-B,single,,10\nB,station,2,0\n");
    // Train 1 stands in A until 8:05, and each journey takes 10 minutes. So 2 enters at 8:15, and 3 at 8:25.
    let stops = "train,station,arrival,departure\n1,A,8:00,8:05\n1,B,8:15,8:15\n\
                 2,A,8:01,8:01\n2,B,8:11,8:11\n3,A,8:07,8:07\n3,B,8:17,8:17\n";
    let trace = "trace line.csv --timetable stops.csv --as-planned --supplement 0% --dispatch first-come";
    desk.write("stops.csv", stops)
        .ok(&format!("{trace} --limit 1 --out ."))
        .says(&["32.0 min  the railway admits", "4.0 min  A holds"]);
    let held = desk.rows("events.csv").into_iter().filter(|row| !row["held_min"].is_empty());
    let held: Vec<_> =
        held.map(|row| (row["held_min"].clone(), row["held_by"].contains("room:A:"))).collect();
    assert_eq!(held, [("14".to_owned(), true), ("18".to_owned(), false)]);
}

#[test]
fn the_detailed_picture_has_every_node_in_a_panel_and_offers_one_section() {
    let desk = Desk::new();
    let switch = "[[section]]\nname = 'a<b'\nkind = 'station'\ntracks = 2\ntime = 1\npoints = 'switch'\nfailures_per_day = 1\nrepair = 5\n";
    desk.write("s.toml", format!("{switch}[[section]]\nname = 'c'\nkind = 'single'\ntime = 9\nblocks = 2"));
    for railway in ["--constraint 'beta <= 1'", "s.toml --trains-per-hour 1"] {
        desk.ok(&format!("export {railway} --model detailed --limit 2 --to all.svg"));
        desk.ok(&format!("export {railway} --model detailed --limit 2 --to all.pnml"));
        let (net, svg) =
            (railnet::format::read_net(desk.path("all.pnml"), &[]).unwrap().0, desk.read("all.svg"));
        let picture = roxmltree::Document::parse(&svg).unwrap();
        let texts = |tag: &str| -> Vec<&str> {
            picture
                .descendants()
                .filter(|node| node.has_tag_name(tag))
                .filter_map(|node| node.text())
                .collect()
        };
        let (tooltips, written) = (texts("title"), texts("text").concat().replace(' ', ""));
        for name in net.transitions().map(|id| net.transition(id).name()) {
            assert_eq!(tooltips.iter().filter(|tooltip| **tooltip == name).count(), 1, "{name}");
        }
        for name in net.places().map(|place| net.place_name(place)) {
            assert!(written.contains(&name.replace(' ', "")), "{name}");
        }
        assert!(svg.contains("only observable"));
    }
    desk.ok("export --model detailed --section beta --to one.svg");
    assert!(
        desk.read("one.svg").contains("points of beta") && !desk.read("one.svg").contains("points of delta")
    );
    desk.run("export --section bata --to one.svg").ends(2).says(&["did you mean \"beta\""]);
    desk.run("export --section beta --to one.pnml").ends(2).says(&["for pictures"]);
}

#[test]
fn pnml_marks_what_a_controller_can_do_and_keeps_it() {
    let desk = Desk::new();
    desk.ok("export --model detailed --limit 2 --to first.pnml");
    desk.ok("export first.pnml --to again.pnml");
    for file in ["first.pnml", "again.pnml"] {
        let text = desk.read(file);
        let control = |name: &str| {
            let line = text.lines().find(|line| line.contains(&format!("<text>{name}</text>"))).unwrap();
            line.split("control=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
        };
        let names = [
            "down: outside to track 1 of alpha: signal",
            "down@alpha-beta:segment 1: pass",
            "down@alpha:left approach: pass",
        ];
        assert_eq!(names.map(control), ["controllable", "observable", "hidden"]);
    }
}

#[test]
fn a_verdict_beside_the_detailed_nets_rules_is_said_to_be_the_skeletons() {
    let desk = Desk::new();
    desk.ok("supervise --all --limit 2 --model detailed --station-rules capacity")
        .says(&["verdict is the skeleton's"]);
    desk.ok("supervise --all --limit 2 --constraint 'down@beta + down@gamma <= 1'")
        .says(&["at most 1 train of service down may be in beta or in gamma"])
        .never_says(&["verdict is the skeleton's"]);
}

#[test]
fn a_timetables_capacity_is_named_by_its_section_and_not_by_its_first_trains() {
    let desk = Desk::with_copy_of("scenarios");
    desk.ok("trace scenarios/valley.toml --late-share 100% --late-mean 20")
        .says(&["(monitor room:"])
        .never_says(&["more terms"]);
}
