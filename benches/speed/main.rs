//! Speed and memory against their targets. `cargo bench -- ring` runs the groups whose name has that word.
//!
//! The two sides of a ratio take turns, and the best of three turns counts for each.

mod coverage;
mod feeds;
mod logs;
mod maps;
mod peers;
mod planning;
mod program;
mod rebop_macro;
mod rebop_ring;
mod search;
mod sweeps;
mod timetables;

use std::path::{Path, PathBuf};

use program::{run, scratch};
use railnet::format::{read_net, read_scenario, reference_line};
use railnet::net::{Stop, Time};
use railnet::rail::{Model, Scenario, Supervisor};
use railnet::sim::{Firing, Simulator};

const ALONE: &str = "--threads 1 --out out";

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let groups: &[(&str, fn())] = &[
        ("study", study),
        ("compare", compare),
        ("rings", rings),
        ("konkan", konkan),
        ("detailed", detailed),
        ("sweeps", sweeps::small_combinations),
        ("against a release", sweeps::against_a_release),
        ("against a release, days", timetables::against_a_release),
        ("threads", threads),
        ("memory", memory),
        ("exact", exact),
        ("reading", reading),
        ("timetables", timetables::figures),
        ("search", search::against_maximal),
        ("feed", feeds::five_million_rows),
        ("log", logs::a_million_rows),
        ("map", maps::one_gigabyte),
        ("planning", planning::figures),
        ("networks", timetables::large_days),
        ("schedule", timetables::schedules),
        ("soak", search::soak),
        ("coverage of queues", coverage::by_load),
        ("coverage of observed means", logs::coverage),
        ("coverage by supervisor", coverage::by_supervisor),
    ];
    for (name, group) in
        groups.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| name.contains(word)))
    {
        println!("\n{name}");
        group();
    }
}

fn best_of_three<const N: usize>(sides: [&dyn Fn() -> f64; N]) -> [f64; N] {
    (0..3).fold([0.0; N], |best, _| std::array::from_fn(|side| best[side].max(sides[side]())))
}

/// rebop keeps reactions either dense or sparse.
fn in_its_faster_form(speed: impl Fn(bool) -> f64) -> f64 {
    speed(true).max(speed(false))
}

fn figure(what: &str, value: f64, unit: &str) {
    println!("  {what:<62} {value:>9.2} {unit}");
}

fn at_least(what: &str, value: f64, unit: &str, target: f64) {
    figure(
        what,
        value,
        &format!("{unit:<6} target {target} or more: {}", if value >= target { "met" } else { "MISSED" }),
    );
}

fn at_most(what: &str, value: f64, unit: &str, target: f64) {
    figure(
        what,
        value,
        &format!("{unit:<6} target {target} or less: {}", if value <= target { "met" } else { "MISSED" }),
    );
}

fn speed(what: &str, per_second: f64) {
    figure(what, per_second / 1e6, "million a second");
}

/// The program of the release to compare with.
fn earlier_release() -> Option<PathBuf> {
    std::env::var_os("RAILNET_BEFORE").map(PathBuf::from).or_else(|| {
        println!("  skipped: set RAILNET_BEFORE to the program of commit 8e4b9fd");
        None
    })
}

fn shared(file: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(file);
    path.exists().then_some(path).or_else(|| {
        println!("  skipped: ../shared/{file} is absent");
        None
    })
}

/// The mean firings of a traversal run against six trains, and those among them that move a train.
fn firings_per_run(scenario: &Scenario) -> (f64, f64) {
    const RUNS: u64 = 5000;
    let (net, stop) = scenario.traversal_net(6).unwrap();
    let is_move = |firing: Firing| {
        [": run", ": approach"].iter().all(|end| !net.transition(firing.transition).name().ends_with(end))
    };
    let (simulator, mut firings, mut moves) = (Simulator::new(&net, stop).unwrap(), 0.0, 0.0);
    let (mut runner, mut count) =
        (simulator.runner(), |firing| (firings, moves) = (firings + 1.0, moves + f64::from(is_move(firing))));
    for run in 0..RUNS {
        _ = runner.run(1, run, None, &mut count).unwrap();
    }
    (firings / RUNS as f64, moves / RUNS as f64)
}

/// Up to B = 7 the siphon monitors allow just what `maximal` does, and rebop needs places.
fn with_monitors() -> Scenario {
    let mut line = reference_line();
    line.supervisor = Supervisor::Siphon;
    line
}

fn study() {
    let mut waiting = reference_line();
    waiting.timing = railnet::rail::Timing::RunThenWait;
    let (race_moves, waiting_moves) = (firings_per_run(&reference_line()).1, firings_per_run(&waiting).1);
    let ours = |timing: &str, moves: f64| {
        5e6 * moves
            / run(&format!("study --timing {timing} --opposing 6 --runs 5000000 {ALONE}"), None).seconds
    };
    let (net, _) = with_monitors().traversal_net(6).unwrap();
    let mut until_all_left = 0;
    Simulator::new(&net, Stop::Dead).unwrap().runner().run(1, 0, None, &mut |_| until_all_left += 1).unwrap();
    let [race, waiting, function, by_macro] = best_of_three([
        &|| ours("race", race_moves),
        &|| ours("run-then-wait", waiting_moves),
        &|| in_its_faster_form(|is_sparse| peers::traversal(&net, is_sparse, 100_000, until_all_left)),
        &|| peers::traversal_by_macro(&net, 500_000, until_all_left),
    ]);
    speed("study --timing race --opposing 6, firings", race);
    speed("the same under run-then-wait, train moves", waiting);
    speed("rebop's function API, firings", function);
    speed("rebop's macro, firings", by_macro);
    at_least("race against the function API", race / function, "times", 8.0);
    at_least("race against the macro", race / by_macro, "times", 2.0);
    at_most("a move under run-then-wait against one under race", race / waiting, "times", 2.0);
    let [few] =
        best_of_three([&|| run(&format!("study --opposing 6 --runs 1000 {ALONE}"), None).seconds.recip()]);
    figure("only 1,000 runs, with start-up, table and chart", 1e3 / few, "ms");
    figure("only 1,000 runs, rebop's function API", 1e6 * until_all_left as f64 / function, "ms");
    at_most("the default study, on all cores", run("study --out out", None).seconds, "s", 2.0);
}

/// Train moves a second in `compare`. Each train makes one more move than there are sections.
fn long_run(flags: &str, runs: u32, hours: u32, file: Option<&Path>) -> f64 {
    let sections = file.map_or(reference_line(), |file| read_scenario(file).unwrap()).sections.len();
    let seconds =
        run(&format!("compare {flags} --runs {runs} --duration {hours}h --warm-up 0 {ALONE}"), file).seconds;
    program::trains_per_hour() * f64::from(runs * hours) * (sections + 1) as f64 / seconds
}

fn compare() {
    let net = with_monitors().traffic_net(7).unwrap();
    let [ours, theirs] =
        best_of_three([&|| long_run("--timing race --limits 7", 400, 10_000, None), &|| {
            in_its_faster_form(|is_sparse| peers::long_run(&net, is_sparse, 5_000_000))
        }]);
    speed("compare --timing race --limits 7, with p95, firings", ours);
    speed("rebop's function API, firings", theirs);
    at_least("against the function API", ours / theirs, "times", 3.0);
}

/// Every second place has a token, and every transition has rate 1 and infinite servers.
fn ring_file(places: usize) -> PathBuf {
    let nodes = (0..places).map(|i| {
        format!(r#"<place name="p{i}" marking="{}"/><transition name="t{i}" type="EXP"/>"#, (i + 1) % 2)
    });
    let arcs = (0..places).map(|i| {
        format!(
            r#"<arc tail="p{i}" head="t{i}" kind="INPUT"/><arc tail="t{i}" head="p{}" kind="OUTPUT"/>"#,
            (i + 1) % places
        )
    });
    let text = format!(
        "<project><gspn><nodes>{}</nodes><edges>{}</edges></gspn></project>",
        nodes.collect::<String>(),
        arcs.collect::<String>()
    );
    let path = scratch(&format!("ring-{places}.pnpro"));
    std::fs::write(&path, text).unwrap();
    path
}

fn rings() {
    const FIRINGS: usize = 40_000_000;
    let ours = |places: usize| {
        let until = FIRINGS / 4 / (places / 2);
        FIRINGS as f64
            / run(&format!("simulate --runs 4 --until {until} --warm-up 0 {ALONE}"), Some(&ring_file(places)))
                .seconds
    };
    let theirs = |places: usize, firings: usize| {
        peers::long_run(&read_net(ring_file(places), &[]).unwrap().0, true, firings)
    };
    let by_macro = || peers::per_second(FIRINGS, || rebop_ring::fire(FIRINGS));
    let [small, small_peer, small_macro, large, large_peer, huge] = best_of_three([
        &|| ours(16),
        &|| theirs(16, 10_000_000),
        &by_macro,
        &|| ours(500),
        &|| theirs(500, 500_000),
        &|| ours(5000),
    ]);
    for (what, value) in [
        ("16 places", small),
        ("16 places, rebop", small_peer),
        ("16 places, rebop's macro", small_macro),
        ("500 places", large),
        ("500 places, rebop", large_peer),
        ("5,000 places", huge),
    ] {
        speed(what, value);
    }
    at_least("16 places against rebop", small / small_peer, "times", 1.2);
    at_least("16 places against rebop's macro", small / small_macro, "times", 1.0);
    at_least("500 places against rebop", large / large_peer, "times", 10.0);
    at_most("a firing at 5,000 places against one at 500", large / huge, "times", 2.0);
}

fn konkan() {
    let Some(line) = shared("lines/konkan.csv") else { return };
    let text = std::fs::read_to_string(&line).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let copies: String =
        (0..10).flat_map(|copy| rows.lines().map(move |row| format!("{copy}{row}\n"))).collect();
    let long = scratch("konkan-10.csv");
    std::fs::write(&long, format!("{header}\n{copies}")).unwrap();
    let moves = |file: &Path, limit: u32, hours: u32| {
        long_run(&format!("--limits {limit} --distribution lognormal"), 2, hours, Some(file))
    };
    at_least(
        "B = 20, lognormal, train moves a second",
        best_of_three([&|| moves(&line, 20, 10_000)])[0] / 1e6,
        "million",
        0.5,
    );
    let cases = [
        ("B = 20", &line, 20, 10_000),
        ("B = 60", &line, 60, 5000),
        ("ten times as long, B = 20", &long, 20, 10_000),
        ("ten times as long, B = 200", &long, 200, 4000),
    ];
    for (what, file, limit, hours) in cases {
        figure(&format!("{what}, a move"), 1e6 / best_of_three([&|| moves(file, limit, hours)])[0], "µs");
    }
}

fn detailed() {
    let mut line = reference_line();
    line.model = Model::Detailed;
    for timing in ["race", "run-then-wait"] {
        line.timing = timing.parse().unwrap();
        let firings = 20_000.0 * firings_per_run(&line).0;
        let [speed] = best_of_three([&|| {
            firings
                / run(
                    &format!("study --model detailed --timing {timing} --opposing 6 --runs 20000 {ALONE}"),
                    None,
                )
                .seconds
        }]);
        at_least(
            &format!("the detailed study under {timing}, firings a second"),
            speed / 1e6,
            "million",
            2.0,
        );
    }
    exploration("verify --model detailed --limit 3", None, 60.0, 2048.0);
}

fn exploration(arguments: &str, file: Option<&Path>, seconds: f64, megabytes: f64) {
    let (cost, what) = (
        run(arguments, file),
        format!("{arguments} {}", file.and_then(Path::file_name).unwrap_or_default().display()),
    );
    at_most(&what, cost.seconds, "s", seconds);
    if let Some(peak) = cost.peak_megabytes {
        at_most(&what, peak, "MB", megabytes);
    }
}

fn threads() {
    let speed = |threads: u32| {
        run(&format!("study --opposing 6 --runs 20000000 --threads {threads} --out out"), None)
            .seconds
            .recip()
    };
    // Shared cores can keep even separate programs from doubling, so that ceiling is measured too.
    let apart = || {
        std::thread::scope(|scope| {
            [scope.spawn(|| speed(1)), scope.spawn(|| speed(1))].map(|half| half.join().unwrap()).iter().sum()
        })
    };
    let [one, two, apart] = best_of_three([&|| speed(1), &|| speed(2), &apart]);
    figure("two separate programs against one", apart / one, "times");
    at_least("two threads against one", two / one, "times", 1.7);
}

fn memory() {
    for (what, runs) in [("1 million runs", 1_000_000), ("100 million runs", 100_000_000)] {
        if let Some(peak) = run(&format!("study --opposing 6 --runs {runs} --out out"), None).peak_megabytes {
            at_most(what, peak, "MB", 100.0);
        }
    }
}

fn exact() {
    for command in ["study --exact", "study --exact --timing run-then-wait", "compare --exact --limits 7"] {
        at_most(command, run(&format!("{command} --out out"), None).seconds, "s", 2.0);
    }
    for (command, most) in
        [("study --opposing 6 --exceed 12h --exact", 1.0), ("study --opposing 6 --exceed 12h", 3.0)]
    {
        at_most(command, run(&format!("{command} --out out"), None).seconds, "s", most);
    }
    at_most(
        "supervise --supervisor siphon --limit 7",
        run("supervise --supervisor siphon --limit 7", None).seconds,
        "s",
        5.0,
    );
    at_most("report", run("report --out out", None).seconds, "s", 10.0);
    let [markings] = best_of_three([&|| 48_504.0 / run("verify --limit 13", None).seconds]);
    at_least("verify --limit 13, markings a second", markings / 1e6, "million", 0.5);
    if let Some(net) = shared("nets/mcc/Kanban-PT-00005.pnml") {
        exploration("verify", Some(&net), 15.0, 1024.0);
    }
    if let Some(net) = shared("nets/s3pr/ezpeleta1995.pnml") {
        at_most("supervise ezpeleta1995.pnml", run("supervise", Some(&net)).seconds, "s", 60.0)
    }
}

fn reading() {
    for model in [Model::Skeleton, Model::Detailed] {
        for sections in [1000, 10_000] {
            let rows: String = (0..sections)
                .map(
                    |i| if i % 2 == 0 { format!("s{i},station,2,2\n") } else { format!("s{i},single,,10\n") },
                )
                .collect();
            let path = scratch("long.csv");
            std::fs::write(&path, format!("name,kind,tracks,minutes\n{rows}")).unwrap();
            let [per_second] = best_of_three([&|| {
                let start = std::time::Instant::now();
                let mut line = read_scenario(&path).unwrap();
                line.model = model;
                let net = line.traffic_net(5).unwrap();
                let simulator = Simulator::on_path(&net, Stop::Dead, railnet::sim::Path::Events).unwrap();
                simulator.runner().run(1, 0, Some(Time::ZERO), &mut ()).unwrap();
                start.elapsed().as_secs_f64().recip()
            }]);
            figure(
                &format!("reading {sections} sections and building the {model} net"),
                1e3 / per_second,
                "ms",
            );
        }
    }
}
