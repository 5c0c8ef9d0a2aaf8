//! Files as people save them, and files with mistakes.

use crate::{Desk, LINE};

const STUDY: &str = "--opposing 1 --runs 50 --out out";
const TOML: &str = "format = 1\n\n[[section]]\nname = \"west\"\nkind = \"station\"\ntracks = 3\ntime = 2\n\n[[section]]\nname = \"main\"\nkind = \"single\"\ntime = \"20 min\"\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes_of).collect()
}

/// The ways to save any table that uses no quotes.
pub fn as_saved(clean: &str) -> Vec<Vec<u8>> {
    let (header, rows) = clean.split_once('\n').unwrap();
    let by_line =
        |change: &dyn Fn(&str) -> String| clean.lines().map(|line| change(line) + "\n").collect::<String>();
    let texts = [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        format!("sep=;\n{}", clean.replace(',', ";").replace('.', ",")),
        clean.replace(',', "\t"),
        format!("My line, as of May\n\n,,\n{}\n\n{rows},,,\n", header.to_uppercase().replace(',', " , ")),
        by_line(&|line| line.split(',').rev().chain(["remark"]).collect::<Vec<_>>().join(",")),
        by_line(&|line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
    ];
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain([utf16(clean, u16::to_le_bytes), utf16(clean, u16::to_be_bytes)])
        .collect()
}

fn assert_same_table(file: &str, clean: &str, variants: Vec<Vec<u8>>, command: &str, table: &str) {
    let desk = Desk::new();
    desk.write("line.csv", LINE).write("services.toml", "format = 1\nline = \"line.csv\"\n[[service]]\nname = \"down\"\nfrom = \"west\"\nto = \"last\"\ntimetable = \"times.csv\"\n");
    desk.write(file, clean).ok(command);
    let expected = desk.read(table);
    for variant in variants {
        desk.write(file, &variant).write(table, "").ok(command);
        assert_eq!(desk.read(table), expected, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn a_line_table_reads_alike_however_it_was_saved() {
    let typed = ["name,kind,tracks,minutes\nwest, Station ,3.0,120 s\nmain,SINGLE,,0:20:00\nloop,station,2,90s\nlast,double,2,10 min".as_bytes(), b"name;kind;tracks;minutes\nw\xe9st;station;3;2\nmain;single;;20\nloop;station;2;1,5\nlast;double;;10"];
    assert_same_table(
        "line.csv",
        LINE,
        [as_saved(LINE), typed.map(Vec::from).to_vec()].concat(),
        &format!("study line.csv {STUDY}"),
        "out/traversal.csv",
    );
}

#[test]
fn a_timetable_reads_alike_however_it_was_saved() {
    let clean = "service,departure\ndown,6:30\ndown,400.5\ndown,17:05:00\n";
    assert_same_table(
        "times.csv",
        clean,
        as_saved(clean),
        "compare services.toml --limits 2 --runs 2 --duration 96h --out out",
        "out/limits.csv",
    );
}

#[test]
fn toml_reads_alike_however_it_was_saved() {
    let variants = vec![
        format!("\u{feff}{}", TOML.replace('\n', "\r\n")).into_bytes(),
        utf16(TOML, u16::to_le_bytes),
        TOML.replace("\"20 min\"", "00:20:00").into_bytes(),
    ];
    assert_same_table("line.toml", TOML, variants, &format!("study line.toml {STUDY}"), "out/traversal.csv");
}

#[test]
fn a_mistake_is_named_with_its_file_line_and_remedy_before_any_work() {
    let (table, toml) =
        (|from, to| ("line.csv", LINE.replace(from, to)), |from, to| ("line.toml", TOML.replace(from, to)));
    let cases = [
        (table("single", "singel"), 3, "did you mean \"single\""),
        (table(",20", ",-20"), 3, "negative"),
        (table(",20", ",inf"), 3, "finite"),
        (table(",20", ",1:30"), 3, "1:30:00 or 0:01:30"),
        (table(",20", ",\"1,500\""), 3, "1.5 or 1500"),
        (table("1.5", "1,5"), 4, "more cells than the header"),
        (table("station,3", "station,0"), 2, "0 tracks"),
        (table("station,3", "station,2.5"), 2, "whole number"),
        (table("station,3", "station,500"), 2, "1 to 100"),
        (table("single,", "single,2"), 3, "cannot have 2 tracks"),
        (table("loop", "west"), 4, "appears twice"),
        (table("main", "\"main"), 3, "never closed"),
        (table("minutes", "minuts"), 1, "\"minutes\" is missing"),
        (("line.csv", "name,kind,tracks,minutes\n".to_owned()), 1, "no sections"),
        (toml("tracks", "trakcs"), 6, "did you mean \"tracks\""),
        (toml("format = 1", "format = 2"), 1, "newer railnet"),
        (toml("format = 1", "format = 1\nlimit = 0"), 2, "from 1 to"),
        (toml("time = 2", "time = nan"), 7, "finite"),
        (toml("time = 2", "time = 2 min"), 7, "not valid TOML"),
        (toml("time = 2", "time = 2\ntiming = \"race\""), 8, "move it above"),
        (toml("time = 2", "time = 2\nleft_approaches = [[1, 2]]"), 8, "track 3"),
        (toml("min\"", "min\"\nfollows = [\"wets\"]"), 13, "did you mean \"west\""),
        (toml("min\"", "min\"\nblocks = 2\ngap = 2"), 14, "wider"),
    ];
    for ((file, text), line, remedy) in cases {
        let desk = Desk::new();
        desk.write(file, text)
            .run(&format!("study {file} {STUDY}"))
            .ends(2)
            .says(&[&format!("{file}, line {line}:"), remedy]);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn bad_flags_and_files_are_refused_with_a_remedy() {
    let desk = Desk::new();
    desk.write("book.csv", b"PK\x03\x04").write("empty.csv", "").write("taken", "");
    std::fs::File::create(desk.path("huge.csv")).unwrap().set_len(257 << 20).unwrap();
    for (flags, remedy) in [
        ("--limit 0", "from 1 to"),
        ("--entry 1:30", "ambiguous"),
        ("--oposing 1", "--opposing"),
        ("--timing rase", "did you mean \"race\""),
        ("--opposing 6..0", "lower end first"),
        ("--opposing 20000", "fewer than"),
        ("--runs 9999999999999", "give from 1"),
        ("--precision 0.5", "ambiguous"),
        ("--distribution fixed", "--timing run-then-wait"),
        ("--timing run-then-wait --distribution fixed --exact", "exponential"),
        ("--out taken/inside", "cannot be written"),
        ("book.csv", "save the sheet as xlsx or CSV"),
        ("empty.csv", "is empty"),
        ("absent.csv", "cannot be read"),
        ("huge.csv", "256 MB"),
    ] {
        desk.run(&format!("study {flags}")).ends(2).says(&[remedy]);
    }
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_come_back_as_typed() {
    let desk = Desk::new();
    desk.write(
        "line.csv",
        LINE.replace("west", "=1+1")
            .replace("main", "-main")
            .replace("loop", "@loop")
            .replace("last", "+last"),
    );
    desk.ok("compare line.csv --limits 2 --runs 2 --duration 50h --out .");
    assert_eq!(
        desk.rows("sections.csv").iter().map(|row| row["section"].as_str()).collect::<Vec<_>>(),
        ["'=1+1", "'-main", "'@loop", "'+last"]
    );
    desk.ok("plot sections.csv");
    assert!(desk.read("plot.svg").contains(">=1+1<"));
}
