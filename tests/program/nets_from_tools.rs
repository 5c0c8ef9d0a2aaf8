//! Other tools' nets mean here what they mean there, or are refused by name.

use crate::Desk;
use crate::nets::{CYCLE, assert_time, fixture, markings, pnml, pnpro, time_to_dead};

fn net(name: &str) -> String {
    fixture(&format!("nets/{name}"))
}

/// The text with one piece changed, which must be there.
#[track_caller]
fn changed(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from} in {text}");
    text.replace(from, to)
}

#[track_caller]
fn assert_refused(text: &str, reason: &str) {
    Desk::new().write("net.xml", text).run("info net.xml").ends(2).says(&["net.xml", reason]);
}

/// The note has to appear for the first net, and not for the second.
#[track_caller]
fn assert_note(note: &str, with: &str, without: &str) {
    let [with, without] =
        [with, without].map(|text| Desk::new().write("net.xml", text).ok("info net.xml").err);
    assert!(with.contains(note), "no {note:?} in {with}");
    assert!(!without.contains(note), "{note:?} in {without}");
}

#[test]
fn greatspn_counts_servers_only_for_a_number_or_a_real_parameter() {
    assert_time(&net("marking-rate.pnpro"), "", 11.0 / 6.0);
    assert_time(&net("constant-expression-rate.pnpro"), "", 1.5);
    let parameters = r#"<constant name="real" consttype="REAL" value="4/2"/><constant name="whole" consttype="INTEGER" value="2"/>
        <template name="R" type="REAL" last-binding="2"/><template name="N" type="INTEGER" last-binding="2"/>"#;
    let with = |timing: &str| pnpro(parameters, timing);
    for rate in ["2", "2.0e0", " real ", "R"] {
        assert_time(&with(&format!(r#"delay="{rate}""#)), "", 11.0 / 12.0);
        assert_time(&with(&format!(r#"delay="{rate}" nservers="N""#)), "", 1.0);
    }
    for rate in ["whole", "N", "(real)", "1+1", "If[#p > 0, 2, 1]"] {
        assert_time(&with(&format!(r#"delay="{rate}""#)), "", 1.5);
        assert_time(&with(&format!(r#"delay="{rate}" nservers="2""#)), "", 1.5);
    }
    assert_note("one server whatever", &with(r##"delay="#p""##), &with(r##"delay="#p" nservers="1""##));
    assert_note("has infinite servers", &with(r#"delay="real""#), &with(r#"delay="whole""#));
    let source = with(r#"/><transition name="source""#);
    assert_note("no input arc", &source, &changed(&source, r#""source""#, r#""source" nservers="1""#));
}

#[test]
fn the_project_version_decides_the_word_for_an_arcs_weight() {
    let old = net("old-multiplicity.pnpro");
    let with = |version: &str, word: &str| old.replace("100", version).replace("multiplicity", word);
    for (version, word) in [
        ("100", "multiplicity"),
        ("110", "multiplicity"),
        ("120", "mult"),
        ("1", "mult"),
        ("1", "multiplicity"),
    ] {
        assert_time(&with(version, word), "", 2.0);
    }
    assert_refused(&with("121", "multiplicity"), "give the weight as mult only");
    assert_refused(&with("110", "mult"), "give the weight as multiplicity only");
}

#[test]
fn general_transitions_have_their_densities() {
    // The chance that the delay beats an exponential one of rate 1/2 is its Laplace transform at 1/2.
    let uniform =
        |least: f64, most: f64| ((-least / 2.0).exp() - (-most / 2.0).exp()) / ((most - least) / 2.0);
    let cases = [
        ("I[2 * 1.5]", (-1.5f64).exp()),
        ("Uniform[0.2, 7]", uniform(0.2, 7.0)),
        ("Triangular[0.2, Max[7, 1]]", uniform(0.1, 3.5).powi(2)),
        ("Erlang[0.75, 3]", 0.6f64.powi(3)),
    ];
    let race = changed(&net("fixed-delay.pnpro"), r#"<arc tail="q""#, r#"<arc tail="p""#);
    for (density, wins) in cases {
        let desk = Desk::new();
        desk.write("net.pnpro", changed(&race, "I[6.0]", density)).ok("export net.pnpro --to again.pnpro");
        for file in ["net.pnpro", "again.pnpro"] {
            desk.ok(&format!("simulate {file} --stop dead --runs 100000 --out ."));
            let mean = desk.numbers("measures.csv", "mean")[0];
            assert!((mean - 2.0 * (1.0 - wins)).abs() < 0.015, "{density} in {file}: {mean}");
        }
    }
    let rivals = changed(&race, r#"type="EXP" delay="0.5""#, r#"type="GEN" delay="I[6.0]""#);
    assert_note("if they end together", &rivals, &changed(&rivals, r#""p" head="u""#, r#""q" head="u""#));
}

#[test]
fn what_a_pnpro_holds_beyond_that_is_refused_by_name() {
    let general = |rest: &str| pnpro("", &format!(r#"type="GEN" {rest}"#));
    let cases = [
        (general(r#"delay="I[#p]""#), "depends on the marking"),
        (general(r#"delay="0.5*I[1] + 0.5*I[2]""#), "0.5*I[1]"),
        (general(r#"delay="I[1] + I[2]""#), "I[1] + I[2]"),
        (general(r#"delay="Uniform[3, 1]""#), "Uniform[3, 1]"),
        (general(r#"delay="Erlang[0, 2]""#), "Erlang[0, 2]"),
        (general(r#"delay="I[1]" priority="2""#), "priority of the general"),
        (pnpro("", r#"type="CONT""#), "CONT"),
        (pnpro("", r#"servers="1""#), "attribute servers"),
        (pnpro(r#"<place name="q" capacity="1"/>"#, ""), "attribute capacity"),
        (pnpro(r#"<place name="q"><marking>2</marking></place>"#, ""), "<marking>"),
        (pnpro(r#"<constant name="c" value="1" domain="C"/>"#, ""), "coloured"),
        (changed(&pnpro("", ""), "<edges>", "<arcs/><edges>"), "<arcs>"),
        (changed(&pnpro("", ""), "kind=", r#"type="INHIBITOR" kind="#), "different type"),
    ];
    for (text, reason) in cases {
        assert_refused(&text, reason);
    }
    let drawn = r#"<place name="q" shown-as="q_1" partition="K" label-x="1"/><text-box name="b" bold="true">hi</text-box>"#;
    assert_time(&pnpro(drawn, r#"rotation="1.5" delay-y="2" superposition-tags="a""#), "", 11.0 / 6.0);
}

#[test]
fn pipes_definitions_bind_rates_and_markings() {
    assert_time(&net("pipe-parameter.xml"), "--set mu=10", 0.1);
    let stale = net("pipe-stale-rate.xml");
    assert_time(&stale, "", 0.25);
    assert_time(&changed(&stale, r#"name="mu""#, r#"name="speed""#), "--set speed=5", 0.2);
    let by_marking =
        changed(&changed(&stale, "4.0", "4*#(p)"), "Default,1</value></init", "Default,2</value></init");
    assert_time(&by_marking, "", 1.0 / 8.0 + 1.0 / 4.0);
    assert_time(&by_marking, "--set mu=1", 2.0);
    let bound_marking = changed(&stale, "</place>", "<parameter><value>mu</value></parameter></place>");
    assert_time(&bound_marking, "", 1.0);
    assert_refused(&changed(&stale, r#"rateDefinition="mu""#, r#"rateDefinition="nu""#), "\"nu\"");
    assert_refused(&changed(&stale, "rateDefinition", "externalClass"), "external class");
}

#[test]
fn pipe_multiplies_any_rate_by_the_busy_servers() {
    let infinite = net("pipe-infinite-marking-rate.xml");
    assert_time(&infinite, "", 49.0 / 36.0);
    assert_refused(
        &changed(&infinite, r#"source="p" target="t""#, r#"source="t" target="p""#),
        "no input arc",
    );
}

#[test]
fn one_token_inhibits_in_pipe_only() {
    let weighted = net("pipe-inhibitor-weight.xml");
    assert_time(&weighted, "", 0.0);
    assert_note("weight is ignored", &weighted, &changed(&weighted, "Default,2", "Default,1"));
    assert_time(&net("tapaal-inhibitor.pnml"), "", 0.0);
    assert_time(
        &changed(&net("tapaal-inhibitor.pnml"), "<inscription><text>1", "<inscription><text>2"),
        "",
        1.0,
    );
}

#[test]
fn a_count_of_one_colour_leaves_out_the_others() {
    let red = net("pipe-other-colour.xml");
    assert_time(&red, "", 2.0);
    assert_time(&changed(&red, "p, Red", "p, Default"), "", 5.0 / 6.0);
    assert_time(&changed(&red, "Default,", "Red,"), "", 5.0 / 6.0);
    assert_refused(&changed(&red, "p, Red", "p, Blue"), "colour \"Blue\"");
    assert_refused(&red.replace("Default,2", "Red,2").replace("Default,1", "1"), "coloured");
    let desk = Desk::new();
    desk.write("net.xml", &red).ok("solve net.xml --stop '#(p, Red) == 0' --out .");
    assert_eq!(desk.numbers("measures.csv", "mean"), [0.0]);
}

#[test]
fn a_read_arc_may_look_at_the_tokens_that_an_input_arc_takes() {
    let reading =
        |weight: u32| pnml(&format!(r#"{CYCLE}<arc source="p" target="t" type="read" weight="{weight}"/>"#));
    assert_eq!(markings(&reading(1)), 3);
    assert_eq!(markings(&reading(2)), 2);
    assert_eq!(markings(&reading(3)), 1);
}

#[test]
fn what_a_pnml_holds_beyond_that_is_refused_by_name() {
    assert_refused(&net("guard-attribute.pnml"), "guard \"false\"");
    assert_time(&changed(&net("guard-attribute.pnml"), "false", "true"), "", 1.0);
    assert_refused(&net("nested-inhibitor.pnml"), "<inhibitor>");
    let own = |version: u32, content: &str| {
        format!(
            r#"<transition id="v"><toolspecific tool="railnet" version="{version}">{content}</toolspecific></transition>"#
        )
    };
    let cases = [
        (r#"<place id="r" capacity="1"/>"#, "attribute capacity"),
        (r#"<place id="r"><initialMarking><token/></initialMarking></place>"#, "<token>"),
        (r#"<place id="r"><initialMarking tokens="1"/></place>"#, "attribute tokens"),
        (
            r#"<place id="r"><initialMarking>1</initialMarking><initialMarking>2</initialMarking></place>"#,
            "second",
        ),
        (r#"<place id="r" initialMarking="1"><initialMarking>2</initialMarking></place>"#, "keep one"),
        (r#"<place id="r"><type><text>continuous</text></type></place>"#, "<type>"),
        (r#"<place id="r" invariant="&lt;= 3"/>"#, "timed-arc"),
        (r#"<transition id="v" rate="2"/>"#, "attribute rate"),
        (r#"<transition id="v" priority="2"/>"#, "attribute priority"),
        (
            r#"<transition id="v"><infiniteServer><text>true</text></infiniteServer></transition>"#,
            "<infiniteServer>",
        ),
        (r#"<arc source="p" target="u" multiplicity="2"/>"#, "attribute multiplicity"),
        (r#"<arc source="p" target="u"><inscription><value><token/></value></inscription></arc>"#, "<token>"),
        (r#"<arc source="p" target="u" type="inhibitor"><type value="normal"/></arc>"#, "another kind"),
        (
            r#"<referencePlace id="r" ref="p"><initialMarking>2</initialMarking></referencePlace>"#,
            "<initialMarking>",
        ),
        (r#"<resetArc source="p" target="u"/>"#, "<resetArc>"),
        (r#"<priority><hi>t</hi><lo>u</lo></priority>"#, "<priority>"),
        (&own(2, r#"<exponential rate="1" servers="1"/>"#), "version 2"),
        (&own(1, r#"<exponential rate="1" servers="1" memory="age"/>"#), "attribute memory"),
        (&own(1, r#"<exponential rate="1" servers="1"/><guard/>"#), "<guard>"),
        (&own(1, r#"<immediate priority="1" weight="1" order="newest"/>"#), "\"newest\""),
        (&own(1, "<tracked/>"), "<tracked>"),
    ];
    for (extra, reason) in cases {
        assert_refused(&pnml(&format!("{CYCLE}{extra}")), reason);
    }
}

/// As TAPAAL saves it, with a default for everything. Four tokens leave two at a time.
const TAPAAL: &str = r#"<pnml><constant name="K" value="2"/><net active="true" id="n" type="P/T net">
<place displayName="true" id="p" initialMarking="4" invariant="&lt; inf" name="p" positionX="90" positionY="60"/>
<transition angle="0" distribution="constant" firingMode="Random" id="t" infiniteServer="false" name="t" player="0" priority="0" urgent="false" value="1.0" weight="1.0"/>
<arc id="a" inscription="[0,inf)" source="p" target="t" type="timed" weight="K"><arcpath id="0" xCoord="1" yCoord="7"/></arc>
</net><k-bound bound="3"/></pnml>"#;

#[test]
fn tapaals_defaults_are_read_and_its_timing_is_named() {
    assert_time(TAPAAL, "", 2.0);
    assert_note("has no timing", TAPAAL, &net("tapaal-distribution.pnml"));
    assert_note("TAPAAL's distribution on \"t\"", &net("tapaal-distribution.pnml"), TAPAAL);
    assert_note("TAPAAL's distribution", &changed(TAPAAL, r#"value="1.0""#, r#"value="3""#), TAPAAL);
    assert_note("TAPAAL's weight", &changed(TAPAAL, r#"weight="1.0""#, r#"weight="3""#), TAPAAL);
    assert_note("TAPAAL's urgency", &changed(TAPAAL, r#"urgent="false""#, r#"urgent="true""#), TAPAAL);
    assert_refused(&changed(TAPAAL, "[0,inf)", "[1,inf)"), "timed-arc");
    assert_refused(
        &changed(TAPAAL, "<net ", r#"<shared-place name="p" initialMarking="1"/><net "#),
        "shared-place",
    );
}

#[test]
fn wopeds_timing_and_unknown_tools_labels_are_named() {
    let (timed, branching) = (net("woped-time.pnml"), net("woped-probability.pnml"));
    let plain = changed(&timed, "<time>20", "<time>0");
    assert_note("WoPeD's mean service time on \"t\"", &timed, &plain);
    assert_note("has no timing", &plain, &timed);
    assert_note(
        "WoPeD's branch probability",
        &branching,
        &branching.replace(">0.9<", ">1.0<").replace(">0.1<", ">1<"),
    );
    assert_note("WoPeD's resource", &changed(&plain, "<time>", "<transitionResource/><time>"), &plain);
    assert_note(
        "labels of \"Yasper\"",
        &changed(&plain, "WoPeD", "Yasper"),
        &changed(&plain, "WoPeD", "ProM"),
    );
    let (time, notes) = time_to_dead(&timed, "");
    assert!(time == 1.0 && notes.contains("rate 1"), "{time} {notes}");
}

#[test]
fn an_empty_inscription_from_pipe_is_not_taken_for_one_token() {
    let net =
        std::fs::read_to_string(crate::project("tests/fixtures/nets/pipe-empty-inscription.xml")).unwrap();
    let desk = Desk::new();
    desk.write("net.xml", &net)
        .run("solve net.xml --stop dead")
        .ends(2)
        .says(&["line 9", "inscription is empty"]);
    desk.write("net.xml", net.replace("<value></value>", "<value>Default,1</value>"))
        .ok("solve net.xml --stop dead");
}
