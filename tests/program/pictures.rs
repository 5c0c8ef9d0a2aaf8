use crate::input::as_saved;
use crate::{Desk, LINE};

const NAME: &str = "<b>&\"Łódź\"";

pub fn line_with_odd_name() -> String {
    LINE.replace("loop", &format!("\"{}\"", NAME.replace('"', "\"\"")))
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

#[test]
fn names_appear_as_typed_everywhere() {
    let desk = Desk::new();
    desk.write("line.csv", line_with_odd_name());
    for command in [
        "trace line.csv --duration 2h --out .",
        "export line.csv --to net.svg",
        "export line.csv --diagram --to line.svg",
        "export line.csv --to net.dot",
        "export line.csv --to net.pnml",
    ] {
        desk.ok(command);
    }
    for file in ["train-graph.svg", "net.svg", "line.svg"] {
        assert!(texts(&desk.read(file)).iter().any(|text| text.contains(NAME)), "{file}");
    }
    assert!(desk.rows("events.csv").iter().any(|row| row["section"] == NAME));
    assert!(desk.read("net.dot").contains(r#"down@<b>&amp;\"Łódź\"""#));
    desk.ok("info net.pnml").says(&[NAME]);
}

#[test]
fn a_trace_replays_the_slowest_run_of_a_study() {
    let desk = Desk::new();
    desk.ok("study --opposing 4 --runs 300 --raw --out .");
    let slowest = desk.numbers("raw.csv", "time_min").into_iter().fold(0.0, f64::max);
    desk.ok("trace --opposing 4 --runs 300 --run slowest --out .");
    let last = desk.rows("events.csv").pop().unwrap();
    assert_eq!(
        (last["time_min"].parse(), last["event"].as_str()),
        (Ok(slowest), "a down train leaves from delta")
    );
}

#[test]
fn a_trace_shows_a_deadlock() {
    let desk = Desk::new();
    for study in ["", "--opposing 6 --runs 100"] {
        desk.ok(&format!("trace --supervisor none --run deadlocked {study} --out ."))
            .says(&["ends in a deadlock", "waiting because"]);
        assert!(texts(&desk.read("train-graph.svg")).contains(&"stuck in a deadlock".to_owned()));
    }
    desk.run("trace --run deadlocked --runs 2").ends(1).says(&["none of 2 runs"]);
}

#[test]
fn plot_recognises_every_table() {
    let desk = Desk::new();
    for command in [
        "study --runs 50 --raw runs.csv --out .",
        "compare --runs 3 --duration 50h --raw trains.csv --out .",
        "trace --duration 3h --out .",
        "export --limit 2 --to net.pnpro",
        "solve net.pnpro --out .",
    ] {
        desk.ok(command);
    }
    for (table, label) in [
        ("traversal", "opposing trains"),
        ("limits", "throughput (trains per hour)"),
        ("differences", "extra traversal time (min)"),
        ("sections", "beta-gamma"),
        ("runs", "6 opposing, B = 7"),
        ("trains", "B = 7"),
        ("events", "position along the line (running min)"),
        ("measures", "mean tokens"),
    ] {
        desk.ok(&format!("plot {table}.csv"));
        assert!(texts(&desk.read("plot.svg")).contains(&label.to_owned()), "{table}");
    }
}

#[test]
fn plot_names_each_conflict_and_points_to_the_picture_of_a_run() {
    let stops = "train,station,arrival,departure\n1,A,,6:00\n1,B,6:10,\n2,B,,6:01\n2,A,6:11,\n";
    let desk = Desk::with_stops(crate::THREE_STATIONS, stops);
    desk.punctuality("--as-planned --dispatch first-come").ends(0);
    desk.ok("plot conflicts.csv");
    assert!(texts(&desk.read("plot.svg")).contains(&"2 by 1 at B".to_owned()));
    desk.run("plot actual.csv").ends(2).says(&["railnet trace"]);
    desk.ok("plot actual.csv --x arrival_min --y departure_min");
}

#[test]
fn plot_overlays_tables_that_have_been_through_a_spreadsheet() {
    let desk = Desk::new();
    desk.ok("study --runs 50 --out a");
    desk.ok("study --runs 50 --seed 2 --out b");
    let command = "plot a/traversal.csv b/traversal.csv --y p95_min --title 'Mine & yours' --to both.svg";
    desk.ok(command);
    let expected = desk.read("both.svg");
    assert!(["a", "b", "Mine & yours"].iter().all(|text| texts(&expected).contains(&(*text).to_owned())));
    for variant in as_saved(&desk.read("b/traversal.csv")) {
        desk.write("b/traversal.csv", variant).ok(command);
        assert_eq!(desk.read("both.svg"), expected);
    }
    desk.write("cut.csv", "opposing,limit,sd_min\n0,1,30\n")
        .run("plot cut.csv")
        .ends(2)
        .says(&["cut.csv", "\"mean_min\" is missing"]);
    desk.run("plot a/traversal.csv --x trains").ends(2).says(&["\"trains\" is missing"]);
}

#[test]
fn the_report_leads_with_the_answer_and_says_what_it_leaves_out() {
    let desk = Desk::new();
    desk.ok("report --out .");
    let page = desk.read("report.html");
    assert!(
        page.len() < 2_000_000 && page.find("B = 5 is recommended").unwrap() < page.find("<svg").unwrap()
    );
    assert!(
        page.matches("<svg").count() == 8
            && page.contains("the optimal policy carries")
            && page.contains("at most 2 trains")
            && !page.contains("left out")
    );
    let rows: String = (0..41).map(|index| format!("s{index},station,{},5\n", 2 - index % 2)).collect();
    desk.write("long.csv", format!("name,kind,tracks,minutes\n{rows}"))
        .ok("report long.csv --limits 6 --runs 3 --duration 50h --out .");
    assert!(
        ["Exact values are left out since", "The list of rules is left out:"]
            .iter()
            .all(|sentence| desk.read("report.html").contains(sentence))
    );
}

#[test]
fn a_meet_is_marked_when_the_waiting_train_leaves_as_the_other_arrives() {
    let desk = Desk::new();
    desk.write("line.csv", "name,kind,tracks,minutes\nwest,single,,20\nloop,station,2,1\neast,single,,5\n");
    let rings = [0, 1].map(|opposing| {
        desk.ok(&format!("trace line.csv --distribution fixed --opposing {opposing} --out ."));
        desk.read("train-graph.svg").matches("<circle").count()
    });
    assert_eq!(rings[1], rings[0] + 1);
}
