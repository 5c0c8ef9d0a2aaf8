//! Nets in other tools' formats.

use crate::{Desk, LINE, project, skip};

pub const CYCLE: &str = r#"<place id="p"><initialMarking><text>2</text></initialMarking></place><place id="q"/><transition id="t"/><transition id="u"/>
<arc id="a" source="p" target="t"/><arc id="b" source="t" target="q"/><arc id="c" source="q" target="u"/><arc id="d" source="u" target="p"/>"#;

pub fn pnml(objects: &str) -> String {
    format!(
        "<pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n<net id=\"n\" type=\"ptnet\"><page id=\"top\">{objects}</page></net></pnml>"
    )
}

/// Three tokens that leave one at a time.
pub fn pnpro(parameters: &str, timing: &str) -> String {
    format!(
        r#"<project><gspn name="n"><nodes>{parameters}<place name="p" marking="3"/><transition name="t" {timing}/></nodes><edges><arc head="t" tail="p" kind="INPUT"/></edges></gspn></project>"#
    )
}

fn pipe(timing: &str) -> String {
    let place = r#"<place id="p"><initialMarking><value>Default,3</value></initialMarking></place>"#;
    format!(
        r#"<pnml><net>{place}<transition id="t"><rate><value>2</value></rate>{timing}</transition><arc source="p" target="t"/></net></pnml>"#
    )
}

/// The exact mean time to a dead marking, and the notes on the way.
#[track_caller]
pub fn time_to_dead(text: &str, flags: &str) -> (f64, String) {
    let done = Desk::new().write("net.xml", text).ok(&format!("solve net.xml --stop dead --json {flags}"));
    let notes = done.err.clone();
    (done.json()["rows"][0]["mean"].as_f64().unwrap(), notes)
}

#[track_caller]
pub fn assert_time(text: &str, flags: &str, expected: f64) {
    let (time, _) = time_to_dead(text, flags);
    assert!((time - expected).abs() <= 1e-7 * expected, "{time} is not {expected} for {flags} {text}");
}

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(project("tests/fixtures").join(name)).unwrap()
}

pub fn markings(text: &str) -> serde_json::Value {
    Desk::new().write("net.pnml", text).run("verify net.pnml --json").json()["markings"].clone()
}

#[test]
fn each_tools_default_for_servers_applies_and_is_printed() {
    let (single, infinite) = (1.5, 11.0 / 12.0);
    let template = r#"<template name="K" last-binding="4"/><constant name="mu" value="K / 2"/>"#;
    let cases = [
        (pnpro("", r#"type="EXP" delay="2""#), "", infinite, "infinite servers"),
        (pnpro(template, r#"type="EXP" delay="mu" nservers="1""#), "", single, "K is 4"),
        (pnpro(template, r#"type="EXP" delay="mu * #p" nservers="1""#), "--set K=8", infinite / 2.0, ""),
        (pipe("<timed><value>true</value></timed>"), "", single, "single server"),
        (
            pipe("<timed><value>true</value></timed><infiniteServer><value>true</value></infiniteServer>"),
            "",
            infinite,
            "",
        ),
        (pipe(""), "", 0.0, "immediate"),
        (
            pnml(
                r#"<place id="p"><initialMarking><text>3</text></initialMarking></place><transition id="t"/><arc source="p" target="t"/>"#,
            ),
            "",
            3.0,
            "rate 1",
        ),
    ];
    for (text, flags, expected, notice) in cases {
        let solved = Desk::new()
            .write("net.xml", &text)
            .ok(&format!("solve net.xml --stop dead --json {flags}"))
            .says(&[notice])
            .json();
        assert!((solved["rows"][0]["mean"].as_f64().unwrap() - expected).abs() < 1e-9, "{text}");
    }
}

#[test]
fn pages_references_inhibitors_and_capacities_are_read() {
    assert_eq!(markings(&pnml(CYCLE)), 3);
    let through_pages = r#"<page id="inner"><arc source="t" target="r2"/><referencePlace id="r2" ref="r1"/></page><referencePlace id="r1" ref="q"/>"#;
    assert_eq!(markings(&pnml(&CYCLE.replace(r#"<arc id="b" source="t" target="q"/>"#, through_pages))), 3);
    for inhibitor in [
        r#"type="inhibitor">"#,
        r#"><type value="inhibitor"/>"#,
        "><arctype><text>inhibitor</text></arctype>",
    ] {
        assert_eq!(markings(&pnml(&format!(r#"{CYCLE}<arc source="q" target="t" {inhibitor}</arc>"#))), 2);
    }
    assert_eq!(
        markings(&pnml(
            &CYCLE.replace(
                r#"<place id="q"/>"#,
                r#"<place id="q"><capacity><text>1</text></capacity></place>"#
            )
        )),
        2
    );
    let subprocess = r#"<page id="t"><net><place id="p"/><place id="q"/><place id="within"/><transition id="in"/><transition id="out"/>
        <arc source="p" target="in"/><arc source="in" target="within"/><arc source="within" target="out"/><arc source="out" target="q"/></net></page>"#;
    assert_eq!(markings(&pnml(&format!("{CYCLE}{subprocess}"))), 6);
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let with = |extra: &str| pnml(&format!("{CYCLE}{extra}"));
    let cases = [
        (pnml(CYCLE).replace("ptnet", "symmetricnet"), "coloured"),
        (pipe("").replace("Default,3", "Red,1,Blue,2"), "coloured"),
        (pnpro(r#"<color-class name="C"/>"#, ""), "coloured"),
        (with(r#"<arc source="p" target="u" type="timed" inscription="[0,5]"/>"#), "timed-arc"),
        (with(r#"<referencePlace id="x" ref="y"/><referencePlace id="y" ref="x"/>"#), "cyclic reference"),
        (with(r#"<arc source="p" target="nowhere"/>"#), "missing node"),
        (with(r#"<arc source="p" target="u" type="reset"/>"#), "reset arcs"),
        (with(r#"<place id="p"/>"#), "two nodes"),
        (pnml(&CYCLE.replace(">2<", ">4294967296<")), "not a count"),
        (pnpro(r#"<template name="K"/>"#, r#"delay="K""#), "--set K="),
        (pnpro(r#"<constant name="a" value="a + 1"/>"#, r#"delay="a""#), "cyclic reference"),
        (pnpro("", r#"delay="Sin[2]""#), "not supported"),
        (pnpro("", r#"type="GEN" delay="Pareto[2, 3]""#), "GEN"),
        (format!("<!DOCTYPE pnml [<!ENTITY x \"y\">]>{}", pnml(CYCLE)), "entities are not expanded"),
        (pnml(&"<page>".repeat(100_000)), "nested more than 100"),
        ("<Snoopy/>".to_owned(), "does not read"),
    ];
    for (text, reason) in cases {
        Desk::new().write("net.pnml", text).run("verify net.pnml").ends(2).says(&["net.pnml", reason]);
    }
}

#[test]
fn an_unbounded_net_ends_with_a_witness() {
    let text = pnml(&format!(r#"{CYCLE}<place id="heap"/><arc source="u" target="heap"/>"#));
    Desk::new().write("net.pnml", text).run("verify net.pnml").ends(1).says(&["unbounded", "[t, u]", "heap"]);
}

#[test]
fn an_export_reads_back_with_the_same_markings_and_exact_results() {
    let desk = Desk::new();
    desk.write("line.csv", LINE);
    for (settings, extensions) in [
        ("--timing race", &["pnml", "pnpro"][..]),
        ("--timing race --model detailed", &["pnml", "pnpro"]),
        ("--timing run-then-wait", &["pnml"]),
    ] {
        desk.ok(&format!("study line.csv {settings} --opposing 2 --runs 2 --exact --out ."));
        let mut counts = Vec::new();
        for extension in extensions {
            desk.ok(&format!("export line.csv {settings} --opposing 2 --to net.{extension}"));
            let text = desk.read(&format!("net.{extension}"));
            let names = text.lines().filter(|line| line.starts_with("<place")).filter_map(|line| {
                line.split_once("<text>").or(line.split_once("name=\""))?.1.split(['<', '"']).next()
            });
            let inside: Vec<String> = names
                .filter(|name| name.starts_with("down") && !name.ends_with("next"))
                .map(|name| format!("\"{name}\""))
                .collect();
            desk.ok(&format!("solve net.{extension} --stop '{} == 0' --out .", inside.join("+")));
            let ratio =
                desk.numbers("measures.csv", "mean")[0] / desk.numbers("traversal.csv", "exact_mean_min")[0];
            assert!((ratio - 1.0).abs() < 1e-8, "{settings} as {extension}");
            counts.push(desk.run(&format!("verify net.{extension} --json")).json()["markings"].clone());
        }
        assert_eq!(counts.first(), counts.last());
    }
    desk.ok("export --to net.pnpro");
    assert_eq!(desk.ok("verify net.pnpro --json").json()["markings"], 5292);
}

#[test]
fn an_export_says_what_its_format_cannot_hold() {
    let desk = Desk::new();
    desk.run("export --timing run-then-wait --to net.pnpro").ends(1).says(&["oldest-first"]);
    desk.run("export --supervisor banker --to net.pnml").ends(1).says(&["cannot be written as monitors"]);
    assert!(!desk.path("net.pnpro").exists() && !desk.path("net.pnml").exists());
    desk.ok("export --timing run-then-wait --distribution lognormal --limit 2 --to net.pnml")
        .says(&["oldest-first dispatch", "distributions"]);
    desk.run("solve net.pnml").ends(2).says(&["not exponential"]);
}

#[test]
fn public_nets_give_their_published_answers() {
    let folder = project("../shared/nets");
    if !folder.exists() {
        return skip("the public nets in ../shared/nets are absent");
    }
    let (desk, folder) = (Desk::new(), folder.display());
    for (net, markings, monitors) in [("uzam2002", 205, 2), ("ezpeleta1995", 21_581, 5)] {
        let found = desk.ok(&format!("supervise '{folder}/s3pr/{net}.pnml' --json")).json();
        assert!(found["markings"] == markings && found["monitor_count"] == monitors, "{found}");
    }
    let writers = "readers-writers.pnpro' --set K=5 --stop 'p_r + p_w + p_lan_r + p_lan_w > 4'";
    for (arguments, expected) in
        [("philosophers.4.PNPRO' --stop dead", 550.0 / 101.0), (writers, 263.029_599_677_8)]
    {
        desk.ok(&format!("simulate '{folder}/gspn/{arguments} --runs 2000 --exact --out ."));
        let [mean, ci95, exact] =
            ["mean", "ci95", "exact_mean"].map(|column| desk.numbers("measures.csv", column)[0]);
        assert!((exact / expected - 1.0).abs() < 1e-8 && (mean - expected).abs() < 2.0 * ci95, "{arguments}");
    }
}

#[test]
fn constant_rates_keep_the_markings_and_the_long_run() {
    let desk = Desk::new();
    let [usual, constant] = ["", "--constant-rates"].map(|flag| {
        desk.ok(&format!("export --limit 4 {flag} --to net.pnpro"));
        desk.ok("solve net.pnpro --out .");
        (desk.read("net.pnpro").contains('#'), desk.numbers("measures.csv", "mean"))
    });
    assert!(usual.0 && !constant.0);
    assert!(
        usual.1.iter().zip(&constant.1).take(23).all(|(usual, constant)| (usual - constant).abs() < 1e-8)
    );
}
