//! PNPRO exports mean the same in GreatSPN as here, and those of the first release keep their meaning.

use crate::Desk;
use crate::nets::{assert_time, fixture, pnml, time_to_dead};

fn exported(text: &str) -> String {
    let desk = Desk::new();
    desk.write("net.xml", text).ok("export net.xml --to net.pnpro");
    desk.read("net.pnpro")
}

/// Five tokens, and a transition that takes two at a time.
fn pairs(timing: &str, more: &str) -> String {
    pnml(&format!(
        r#"<place id="p"><initialMarking><text>5</text></initialMarking></place>
        <transition id="t"><toolspecific tool="railnet" version="1"><exponential {timing}/></toolspecific></transition>
        <arc source="p" target="t" weight="2"/>{more}"#
    ))
}

#[test]
fn busy_servers_go_into_a_rate_that_depends_on_the_marking() {
    let cases = [
        (fixture("nets/pipe-infinite-marking-rate.xml"), r#"delay="(#p * #p)" nservers="1""#, 49.0 / 36.0),
        (
            pairs(r##"rate="#p" servers="infinite""##, ""),
            r#"delay="(Floor[(#p / 2.0)] * #p)" nservers="1""#,
            13.0 / 30.0,
        ),
        (
            pairs(r##"rate="#p" servers="2""##, "").replace(">5<", ">6<"),
            "Min[Floor[(#p / 2.0)], 2.0]",
            17.0 / 24.0,
        ),
        (pairs(r#"rate="2" servers="infinite""#, ""), r#"delay="2" nservers="Infinite""#, 0.75),
    ];
    for (text, written, expected) in cases {
        let export = exported(&text);
        assert!(export.contains(written), "{export}");
        assert_time(&text, "", expected);
        assert_time(&export, "", expected);
    }
}

#[test]
fn a_source_is_written_with_one_server() {
    for (servers, written) in [("infinite", r#"delay="2" nservers="1""#), ("3", r#"delay="6" nservers="1""#)]
    {
        let source = pairs(&format!(r#"rate="2" servers="{servers}""#), "")
            .replace(r#"source="p" target="t""#, r#"source="t" target="p""#);
        assert!(exported(&source).contains(written), "{servers}");
    }
}

#[test]
fn comparisons_keywords_and_inhibitors_fit_greatspn() {
    let comparison = exported(&fixture("nets/pipe-comparison-rate.xml"));
    assert!(comparison.contains(r#"delay="(1.0 + If[(#p &gt; 1.0), 1.0, 0.0])""#), "{comparison}");
    assert_time(&comparison, "", 2.0);

    let keywords = exported(&fixture("nets/keyword-names.pnml"));
    for piece in [r#"name="in_""#, r#"name="clock_""#, r#"name="A_""#, r##"delay="#in_""##] {
        assert!(keywords.contains(piece), "{keywords}");
    }
    assert_time(&keywords, "", 1.5);

    let capped = r#"<place id="q"><capacity><text>1</text></capacity></place><arc source="t" target="q"/>
        <arc source="q" target="t" type="inhibitor" weight="3"/>"#;
    let export = exported(&pairs(r#"rate="1" servers="1""#, capped));
    assert_eq!(export.matches("INHIBITOR").count(), 1);
    assert_time(&export, "", 1.0);
}

#[test]
fn names_in_other_scripts_can_be_traced_to_their_sections() {
    let desk = Desk::new();
    desk.write(
        "line.csv",
        "name,kind,tracks,minutes\nОзёрная,station,2,1\nпере---гон,single,,10\n東京,station,2,1\n",
    );
    desk.ok("export line.csv --timing race --to net.pnpro").says(&["former name"]);
    let export = desk.read("net.pnpro");
    for piece in
        [r#""down_Ozernaya""#, "down_Ozernaya = down@Озёрная", r#""up_pere_gon""#, r#""up_u6771u4EAC""#]
    {
        assert!(export.contains(piece), "no {piece} in {export}");
    }
    let (_, project) = export.split_once("<project").unwrap();
    assert!(!project.contains("<!--"), "Storm refuses a comment inside the project");
    assert!(!desk.ok("export net.pnpro --to again.pnpro").err.contains("former name"));
}

#[test]
fn an_export_points_to_constant_rates_where_solvers_need_them() {
    let desk = Desk::new();
    desk.ok("export --limit 2 --to net.pnpro").says(&["add --constant-rates"]);
    for other in ["--constant-rates --to net.pnpro", "--to net.pnml"] {
        assert!(!desk.ok(&format!("export --limit 2 {other}")).err.contains("add --constant-rates"));
    }
}

#[test]
fn a_fixed_delay_is_written_only_if_it_has_a_single_clock() {
    let single = pnml(
        r#"<place id="p"></place><arc source="p" target="t"/>
        <transition id="t"><toolspecific tool="railnet"><delay distribution="fixed" mean="6" spread="0"/></toolspecific></transition>"#,
    );
    assert!(exported(&single).contains(r#"type="GEN" delay="I[6.0]""#));
    let per_token =
        single.replace("</place>", r#"<toolspecific tool="railnet"><tracked/></toolspecific></place>"#);
    Desk::new()
        .write("net.pnml", per_token)
        .run("export net.pnml --to net.pnpro")
        .ends(1)
        .says(&["PNPRO cannot hold"]);
}

#[test]
fn exports_of_the_first_release_keep_their_meaning() {
    // The railway's value is the one that the first release gave. The others are sums of mean waits.
    let cases = [
        ("line", 44.787_497_9),
        ("infinite-marking-rate", 49.0 / 36.0),
        ("comparison-rate", 2.0),
        ("keyword-names", 1.5),
    ];
    for (name, expected) in cases {
        let stored = fixture(&format!("format-1/{name}.pnpro"));
        assert_time(&stored, "", expected);
        assert_time(&stored.replace('\n', "\r\n"), "", expected);
        assert_time(&exported(&stored), "", expected);
        let (_, notes) = time_to_dead(&stored, "");
        assert_eq!(notes.contains("first release"), name == "infinite-marking-rate", "{notes}");
    }
}

#[test]
fn a_like_file_from_elsewhere_has_greatspns_meaning() {
    let stored = fixture("format-1/infinite-marking-rate.pnpro");
    for (from, to) in [
        ("<project", "<!-- Written by railnet. --><project"),
        (r#"name="p" marking="3""#, r#"marking="3" name="p""#),
        (r#" nservers="Infinite""#, ""),
        (r#"x="10.0""#, r#"x="8.0""#),
    ] {
        assert_time(&stored.replace(from, to), "", 11.0 / 6.0);
    }
}
