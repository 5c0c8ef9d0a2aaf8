//! The report in a real browser.

use std::process::Command;

use crate::pictures::line_with_odd_name;
use crate::{Desk, THREE_STATIONS, skip};

/// Moves the slider, and leaves its findings in the page's title.
const PROBE: &str = r##"<script>
const slider = document.getElementById("time");
const states = (selector) => new Set(Array.from({ length: 200 }, (_, step) => step / 200).map((share) => {
  slider.value = Number(slider.min) + share * (slider.max - slider.min);
  slider.dispatchEvent(new Event("input"));
  return [...document.querySelectorAll(selector)].filter((shape) => shape.style.display !== "none").map((shape) => shape.outerHTML).join();
})).size;
document.title = ["trains", states(".train") > 100, "signals", states(".signal") > 1, "points", states(".points") > 1,
  "requests", performance.getEntriesByType("resource").length, "bold", document.querySelectorAll("b").length].join(" ");
</script>"##;

/// The page after its scripts, and what they and the browser wrote to its console.
fn open(desk: &Desk, page: &str) -> Option<(String, Vec<String>)> {
    desk.write("page.html", page);
    let profile = tempfile::tempdir().unwrap();
    let quiet = "--headless --no-sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let output = Command::new("chromium")
        .args(quiet.split(' '))
        .args([
            "--enable-logging=stderr",
            "--dump-dom",
            &format!("--user-data-dir={}", profile.path().display()),
        ])
        .arg(desk.path("page.html"))
        .output()
        .ok()?;
    let console = String::from_utf8_lossy(&output.stderr)
        .lines()
        .filter(|line| line.contains(":CONSOLE"))
        .map(str::to_owned)
        .collect();
    Some((String::from_utf8_lossy(&output.stdout).into_owned(), console))
}

#[test]
fn the_slider_moves_the_trains_with_no_error_and_no_request() {
    let desk = Desk::new();
    desk.write("line.csv", line_with_odd_name())
        .ok("report line.csv --model detailed --limits 3 --opposing 1 --runs 4 --duration 100h --out .");
    let page = desk.read("report.html") + PROBE;
    let Some((shown, console)) = open(&desk, &page) else {
        return skip("there is no chromium on PATH for the browser test");
    };
    assert!(
        shown.contains("<title>trains true signals true points true requests 0 bold 0</title>"),
        "{:?}",
        shown.split("<title>").nth(1).map(|rest| rest.lines().next())
    );
    assert_eq!(console, [""; 0]);
    // The page's policy turns any request into a console error, so the check above would have seen one.
    let (_, console) = open(&desk, &format!("{page}<script src=\"absent.js\"></script>")).unwrap();
    assert!(console.iter().any(|line| line.contains("absent.js")), "{console:?}");
}

/// Uses the train graph as a reader would.
const READER: &str = r##"<script>
const graph = document.querySelector(".explorer"), picture = graph.querySelector("svg");
const [times, press] = [() => [...graph.querySelectorAll(".time")].map((label) => label.textContent).join(),
  (name) => [...graph.querySelectorAll("button")].find((button) => button.textContent === name).click()];
const point = (target, type, x, y) => target.dispatchEvent(new PointerEvent(type, { bubbles: true, clientX: x, clientY: y }));
press("Show all");
const [whole, trains] = [times(), graph.querySelectorAll(".run").length];
const late = graph.querySelector('[data-train="1"] .target');
const start = late.getPointAtLength(0).matrixTransform(picture.getScreenCTM());
point(late, "pointermove", start.x, start.y);
const tip = graph.querySelector(".tip").textContent.replaceAll("\n", "; ");
point(late, "pointerdown", start.x, start.y);
point(picture, "pointerup", start.x, start.y);
const picked = graph.querySelector(".picked").dataset.train;
press("Zoom in");
const zoomed = times();
point(picture, "pointerdown", 500, 100);
point(picture, "pointermove", 400, 100);
document.title = [trains, "trains, picked", picked, "zoomed", zoomed !== whole, "panned", times() !== zoomed, "bold", document.querySelectorAll("b").length, tip].join(" ");
</script>"##;

#[test]
fn the_train_graph_zooms_pans_picks_a_train_and_tells_its_hold() {
    let stops = "train,station,departure,dwell,run\n1,A,8:00,0,10\n1,B,8:10,0,\n</script><b>,B,8:04,0,10\n</script><b>,A,8:14,0,\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.ok("report line.csv --timetable stops.csv --as-planned --dispatch first-come --out .");
    let Some((shown, console)) = open(&desk, &(desk.read("report.html") + READER)) else {
        return skip("there is no chromium on PATH for the browser test");
    };
    assert_eq!(console, [""; 0]);
    assert_eq!(
        shown.split("<title>").nth(1).unwrap().split("</title>").next().unwrap(),
        "2 trains, picked 1 zoomed true panned true bold 0 &lt;/script&gt;&lt;b&gt;, B; arrives 8:04 (due 8:04); leaves 8:10 (due 8:04); held 6.0 min"
    );
}
