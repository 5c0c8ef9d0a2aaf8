use crate::input::as_saved;
use crate::{Desk, LINE};

const NAME: &str = "<b>&\"Łódź\"";

pub fn line_with_odd_name() -> String {
    LINE.replace("loop", &format!("\"{}\"", NAME.replace('"', "\"\"")))
}

pub fn texts(svg: &str) -> Vec<String> {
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

/// The points of each curve that is drawn as a series, which the axes and the grid are not.
pub fn curves(svg: &str) -> Vec<Vec<(f64, f64)>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let point =
        |text: &str| text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    let lines = document.descendants().filter(|node| node.attribute("stroke-width") == Some("1.8"));
    let lines = lines
        .map(|line| line.attribute("points").unwrap().split(' ').map(point).collect::<Vec<(f64, f64)>>());
    // A legend's samples are level, and 26 long.
    lines.filter(|line| line.len() > 2 || (line[1].0 - line[0].0 - 26.0).abs() > 0.2).collect()
}

/// `y` is ten to the power of `x`, times a factor for each `town` and `year`.
fn with_towns() -> Desk {
    let mut table = "x,y,town,year\n".to_owned();
    for (town, factor) in [("Ayr", 1), ("Bath", 2), ("<Cork>", 3)] {
        for (year, x) in [2020, 2021].into_iter().flat_map(|year| (0..4).map(move |x| (year, x))) {
            table += &format!("{x},{},{town},{year}\n", 10i32.pow(x) * factor * (year - 2019));
        }
    }
    let desk = Desk::new();
    desk.write("towns.csv", table);
    desk
}

#[test]
fn plot_never_joins_the_rows_of_different_groups() {
    let desk = with_towns();
    for (flags, count, legend) in [
        ("", 6, "Bath, year = 2021"),
        ("--by year", 6, "year = 2021, Bath"),
        ("--where year=2021", 3, "<Cork>"),
        ("--where town=Ayr,Bath --where year=2020.0", 2, "Bath"),
        ("--panels town", 6, "year = 2020"),
    ] {
        desk.ok(&format!("plot towns.csv --x x --y y {flags}")).never_says(&["repeats"]);
        let (svg, is_rising) = (desk.read("plot.svg"), |pair: &[(f64, f64)]| pair[0].0 < pair[1].0);
        assert_eq!(curves(&svg).len(), count, "{flags}");
        assert!(curves(&svg).iter().all(|curve| curve.len() == 4 && curve.windows(2).all(is_rising)));
        assert_eq!(texts(&svg).iter().filter(|text| *text == legend).count(), 1, "{flags}");
    }
    desk.write("cloud.csv", "x,y,z\n1,5,0.1\n2,6,0.2\n1,7,0.3\n2,8,0.4\n");
    desk.ok("plot cloud.csv --x x --y y").says(&["x repeats", "--by"]);
    assert!(curves(&desk.read("plot.svg")).is_empty());
    assert_eq!(desk.read("plot.svg").matches("<circle").count(), 4);
}

#[test]
fn plot_takes_labels_a_range_and_a_log_scale() {
    let desk = with_towns();
    let plot = "plot towns.csv --x x --y y --where town=Ayr --where year=2020";
    desk.ok(&format!("{plot} --log-y --x-label 'Loops & more' --y-label Journey")).never_says(&["left out"]);
    let svg = desk.read("plot.svg");
    assert!(["Loops & more", "Journey", "100"].iter().all(|text| texts(&svg).contains(&(*text).to_owned())));
    let rises: Vec<f64> = curves(&svg)[0].windows(2).map(|pair| pair[0].1 - pair[1].1).collect();
    assert!(rises.iter().all(|rise| *rise > 50.0 && (rise - rises[0]).abs() < 0.3), "{rises:?}");

    desk.ok(&format!("{plot} --y-range 20..90"));
    let shown = texts(&desk.read("plot.svg"));
    assert!(shown.contains(&"90".to_owned()) && !shown.contains(&"100".to_owned()));
    desk.ok("plot towns.csv --x y --y x --log-y").says(&["0 or less"]);
    for (flags, remedy) in [
        ("--log-y --y-range 0..5", "log scale has no 0"),
        ("--y-range 9..1", "lower first"),
        ("--by twon", "did you mean it by \"town\""),
        ("--where town=York", "\"Ayr\", \"Bath\" or \"<Cork>\""),
    ] {
        desk.run(&format!("plot towns.csv --x x --y y {flags}")).ends(2).says(&[remedy]);
    }
}

#[test]
fn raw_rows_make_a_histogram_or_a_tail() {
    let desk = Desk::new();
    let rows: String =
        (0..100).map(|run| format!("0,1,{run},{},0\n", if run < 75 { 10 } else { 29 })).collect();
    desk.write("raw.csv", format!("opposing,limit,run,time_min,deadlocked\n{rows}"));
    desk.ok("plot raw.csv --histogram");
    let outline = curves(&desk.read("plot.svg")).remove(0);
    let (floor, last) = (outline[0].1, outline.len() - 2);
    assert!(((floor - outline[1].1) / (floor - outline[last].1) - 3.0).abs() < 0.01, "{outline:?}");

    desk.ok("study --opposing 0,6 --runs 3000 --raw --out .");
    desk.ok("plot raw.csv --log-y");
    let svg = desk.read("plot.svg");
    assert!(["share that took longer", "0.001"].iter().all(|text| texts(&svg).contains(&(*text).to_owned())));
    assert!(curves(&svg).iter().all(|curve| curve.windows(2).all(|pair| pair[0].1 <= pair[1].1)));
    desk.run("plot traversal.csv --histogram").ends(2).says(&["--raw"]);

    let header = "opposing,limit,over_min,probability,probability_low,probability_high,method";
    desk.write(
        "tail.csv",
        format!("{header}\n6,7,240,0.05,0.04,0.06,counted\n6,7,720,1.3e-9,9e-10,2e-9,split\n"),
    );
    desk.ok("plot tail.csv");
    assert!(texts(&desk.read("plot.svg")).contains(&"1e-8".to_owned()));
}
