//! The sentences, warnings and marks that the program draws from its numbers.

use crate::{Desk, LINE};

#[test]
fn the_bottleneck_is_the_busiest_track_and_stands_in_the_table() {
    let desk = Desk::new();
    desk.write("line.csv", "name,kind,tracks,minutes\nclimb,double,,30\nB,station,2,1\nflat,single,,20\n");
    desk.write("one-way.toml", "line = 'line.csv'\n[[service]]\nname = 'ore'\nfrom = 'climb'\nto = 'flat'\n");
    let flags = "--limits 4 --distribution fixed --runs 2";
    desk.ok(&format!("compare one-way.toml {flags}"))
        .says(&["bottleneck is climb, where trains run 100% of the time on its down track"]);
    desk.ok(&format!("compare line.csv {flags}")).says(&["bottleneck is flat"]);

    // Nobody waits in the last section of a long line that is worked one way.
    let stations: String = (0..20).map(|number| format!("s{number},station,1,1\n")).collect();
    desk.write("line.csv", format!("name,kind,tracks,minutes\nclimb,single,,1\n{stations}flat,single,,20\n"));
    let out = desk
        .ok("compare one-way.toml --limits 20 --distribution fixed --runs 2")
        .says(&["bottleneck is flat"])
        .out;
    assert!(out.lines().any(|line| line.trim_start().starts_with("flat ")), "{out}");
}

#[test]
fn a_lopsided_limit_gets_its_services_figures_and_a_mark() {
    let desk = Desk::new();
    for (minutes_up, is_lopsided) in [(22, true), (18, false)] {
        desk.write(
            "hill.csv",
            format!("name,kind,tracks,minutes,minutes_up\nhill,double,,10,{minutes_up}\n"),
        );
        let done =
            desk.ok("compare hill.csv --limits 1,2 --entry 0 --distribution lognormal --runs 4 --out .");
        assert_eq!(
            done.out.contains("By service under B = 2") && done.out.contains("but it is lopsided"),
            is_lopsided
        );
        assert_eq!(desk.read("limits.svg").contains("lopsided"), is_lopsided);
        assert_eq!(desk.numbers("limits.csv", "lopsided").contains(&1.0), is_lopsided);
    }
}

#[test]
fn the_cost_of_extra_trains_is_said_to_rise_only_where_it_does() {
    let desk = Desk::new();
    desk.ok("study").says(&["rising from 6.", "min for the first to 2"]);
    // Fixed times cost 0, 7, 20, 20 and 0 minutes.
    let fixed = "--timing run-then-wait --distribution fixed --runs 2";
    assert!(desk.ok(&format!("study --opposing 0..5 {fixed}")).out.contains("9.4 min on average."));
    desk.ok(&format!("study --opposing 1,2,3,5 {fixed}")).says(&["most, 20.0 min, from 2 to 3 opposing"]);
}

#[test]
fn results_name_their_times_and_default_ones_point_to_lognormal() {
    let desk = Desk::new();
    desk.write("line.csv", LINE).write("chosen.toml", "line = 'line.csv'\ndistribution = 'exponential'\n");
    for command in ["report --limits 2 --opposing 0", "compare", "study", "trace"] {
        let points = |input: &str| {
            let done = desk.ok(&format!("{command} {input} --runs 2")).says(&["timing", "exponential times"]);
            done.out.contains("--distribution lognormal")
        };
        assert!(points("line.csv"), "{command}");
        assert!(
            !points("line.csv --distribution exponential") && !points("chosen.toml") && !points(""),
            "{command}"
        );
    }
}

fn net(places: &[(&str, u32)], transitions: &[(&str, &str, &str, &str)]) -> String {
    let (mut nodes, mut arcs) = (String::new(), String::new());
    for (name, tokens) in places {
        nodes += &format!(r#"<place name="{name}" marking="{tokens}"/>"#);
    }
    for (name, timing, from, to) in transitions {
        nodes += &format!(r#"<transition name="{name}" type="EXP" {timing}/>"#);
        if !from.is_empty() {
            arcs += &format!(r#"<arc tail="{from}" head="{name}" kind="INPUT"/>"#);
        }
        if !to.is_empty() {
            arcs += &format!(r#"<arc tail="{name}" head="{to}" kind="OUTPUT"/>"#);
        }
    }
    format!(
        r#"<project name="n" version="121"><gspn name="n"><nodes>{nodes}</nodes><edges>{arcs}</edges></gspn></project>"#
    )
}

#[test]
fn a_queue_that_grows_gets_no_mean_and_one_that_settles_gets_the_right_one() {
    let desk = Desk::new();
    let queue = |arrivals: f64| {
        let come = format!(r#"delay="{arrivals}" nservers="1""#);
        net(
            &[("queue", 0)],
            &[("come", &come, "", "queue"), ("go", r#"delay="1" nservers="1""#, "queue", "")],
        )
    };
    desk.write("n.pnpro", queue(1.2)).ok("simulate n.pnpro --out .").says(&["\"queue\" keep growing"]);
    assert_eq!(desk.rows("measures.csv")[0]["mean"], "");
    let done = desk.write("n.pnpro", queue(0.97)).ok("simulate n.pnpro --out .");
    assert!(!done.err.contains("warning"), "{}", done.err);
    let [mean, half_width] = ["mean", "ci95"].map(|column| desk.numbers("measures.csv", column)[0]);
    assert!((mean - 0.97 / 0.03).abs() < 2.0 * half_width && half_width < 4.0, "{mean} ± {half_width}");
    desk.ok("simulate n.pnpro --until 1000 --warm-up 10 --out .").says(&["settle too slowly"]);
}

#[test]
fn the_default_length_follows_the_rates() {
    let desk = Desk::new();
    let pair = |tokens, [there, back]: [&str; 2]| {
        net(&[("a", tokens), ("b", 0)], &[("f", there, "a", "b"), ("g", back, "b", "a")])
    };
    desk.write("n.pnpro", pair(20_000, [r#"delay="1""#; 2]));
    let busy = desk.ok("simulate n.pnpro --runs 8 --json --out .").json();
    assert!(busy["settings"]["until"].as_f64().unwrap() <= 100.0);
    let [mean, half_width] = ["mean", "ci95"].map(|column| busy["rows"][0][column].as_f64().unwrap());
    assert!((mean - 10_000.0).abs() < 2.0 * half_width, "{mean} ± {half_width}");

    let with_failures = |rate: &str| {
        let moves = [
            ("f", r#"delay="1""#, "a", "b"),
            ("g", r#"delay="1""#, "b", "a"),
            ("fail", rate, "a", "c"),
            ("mend", r#"delay="0.1""#, "c", "a"),
        ];
        desk.write("n.pnpro", net(&[("a", 1), ("b", 0), ("c", 0)], &moves))
            .ok("simulate n.pnpro --runs 4 --out .")
            .err
    };
    assert!(with_failures(r#"delay="1e-9""#).contains("\"fail\" needs a mean time"));
    assert!(!with_failures(r#"delay="1e-3""#).contains("warning"));
}

#[test]
fn exports_of_a_fork_keep_its_even_odds() {
    let desk = Desk::new();
    let section = |name: &str, tracks: u32, time: u32, follows: &str| {
        format!(
            "[[section]]\nname = '{name}'\nkind = 'station'\ntracks = {tracks}\ntime = {time}\nfollows = [{follows}]\n"
        )
    };
    let sections = [
        section("in", 1, 1, ""),
        section("quick", 1, 10, "'in'"),
        section("yard", 3, 30, "'in'"),
        section("out", 1, 1, "'quick', 'yard'"),
    ];
    desk.write("fork.toml", sections.concat() + "[[service]]\nname = 'down'\nfrom = 'in'\nto = 'out'\n");
    for (file, timing) in [("net.pnml", "run-then-wait"), ("net.pnml", "race"), ("net.pnpro", "race")] {
        desk.ok(&format!(
            "export fork.toml --model detailed --points-time 0 --opposing 0 --timing {timing} --to {file}"
        ));
        desk.ok(&format!("solve {file} --stop dead --out ."));
        assert!((desk.numbers("measures.csv", "mean")[0] - 22.0).abs() < 1e-6, "{file} under {timing}");
    }
}

#[test]
fn a_name_loses_only_the_opening_that_all_stations_share() {
    let line = "station,tracks,minutes_to_next\nSan Marco,2,10\nSan Pietro San Paolo,2,10\nSan Luca,2,\n";
    let stops = "train,station,departure\nSan Luca Express,San Marco,8:00\nSan Luca Express,San Pietro San Paolo,8:11\n2,San Pietro San Paolo,8:00\n2,San Marco,8:11\n";
    let desk = Desk::with_stops(line, stops);
    let check = "check line.csv --timetable stops.csv --out .";
    let printed = desk.run(check).ends(1).out;
    let worst = printed.lines().find(|line| line.starts_with("The worst")).unwrap();
    assert!(worst.contains("San Luca Express") && worst.contains(" on Marco-Pietro San Paolo,"), "{worst}");
    assert!(desk.read("plan.svg").contains(">Pietro San Paolo<"));
    assert!(desk.read("problems.json").contains("on San Marco-San Pietro San Paolo"));
}

#[test]
fn a_comparison_gives_both_sides_of_its_trade_in_percent_and_names_an_untried_limit() {
    let desk = Desk::new();
    let done =
        desk.ok("compare --limits 5,7 --out .").says(&["only the better of the 2 limits tried; B = 6,"]);
    let all: Vec<_> = desk.rows("limits.csv").into_iter().filter(|row| row["service"] == "all").collect();
    let change = |column: &str| {
        let [five, seven] = [0, 1].map(|row| all[row][column].parse::<f64>().unwrap());
        100.0 * (seven / five - 1.0)
    };
    done.says(&[
        &format!("B = 7 carries {:.1}% fewer trains", -change("trains_per_hour")),
        &format!("each takes {:.0}% longer", change("mean_min")),
    ]);
    assert_eq!([&all[0]["recommended"], &all[1]["recommended"]], ["1", "0"]);
    desk.ok("compare --limits 4..7 --runs 10").never_says(&["between them"]);
    desk.ok("compare --limits 1,5,9 --runs 4")
        .says(&["best of the 3 limits tried; B = 2 to 4 or B = 6 to 8,"]);
    desk.ok("compare --limits 5,7 --runs 4 --max-mean 1 --out .").never_says(&["between them"]);
    assert!(desk.numbers("limits.csv", "recommended").iter().all(|flag| *flag == 0.0));
}

#[test]
fn a_timing_that_is_only_a_default_is_named_beside_the_other() {
    let desk = Desk::new();
    desk.write("line.csv", crate::LINE).write("own.toml", "line = \"line.csv\"\ntiming = \"race\"\n");
    let study = |rest: &str| desk.ok(&format!("study --opposing 1 --runs 10 {rest}"));
    study("").says(&["The built-in line's timing is race by default, and a file's is run-then-wait"]);
    study("line.csv").says(&["A file's timing is run-then-wait by default, and the built-in line's is race"]);
    for chosen in ["--timing race", "line.csv --timing run-then-wait", "own.toml"] {
        study(chosen).never_says(&["by default, and"]);
    }
}

#[test]
fn sentences_give_exact_values_throughout_or_estimates_throughout() {
    let desk = Desk::new();
    let study = "study --limits 2,4 --opposing 0,3 --runs 200";
    let done =
        desk.ok(&format!("{study} --exact")).says(&["58.0 min alone and 88.6 min", "are exact values"]);
    assert!(done.out.lines().filter(|line| line.ends_with('.')).all(|line| !line.contains('±')));
    desk.ok(study).says(&["±"]).never_says(&["are exact values", "58.0 min alone"]);
}
