//! Station lists, printed timetables, workbooks and encodings each give what the clean file does.

use crate::{Desk, THREE_STATIONS, project};

const STOPS: &str = "train,station,arrival,departure\n11,A,,23:50\n11,B,0:01,0:03\n11,C,0:14,\n12,C,,23:51\n12,B,0:02,0:04\n12,A,0:15,\n13,A,,9:00\n13,C,9:25,\n";

fn day(desk: &Desk, line: &str, rest: &str) -> String {
    desk.ok(&format!("punctuality {line} --runs 3 --out out --timetable {rest}"));
    desk.read("out/actual.csv") + &desk.read("out/conflicts.csv")
}

#[test]
fn station_lists_and_usual_words_are_the_same_line() {
    let desk = Desk::with_stops(THREE_STATIONS, STOPS);
    let clean = day(&desk, "line.csv", "stops.csv");
    for (table, flags) in [
        ("station,tracks,minutes_to_next\nA,2,10\nB,2,10\nC,2,-\n", ""),
        ("Station;km;Tracks;Speed (km/h)\nA;30,1;2;60\nB;20,1;2;\nC;5,1;2;\n", "--speed 90"),
        ("Station,Type,Time to next (s),Line\nA,loop,600,Single track\nB,Passing loop,600,1\nC,loop,,\n", ""),
        (
            "name,kind,tracks,minutes\nA,Terminus,2,1\nA-B,Single track,,10\nB,loop,,1\nB-C,single-track,,10\nC,terminus,2,1\n",
            "",
        ),
    ] {
        assert_eq!(
            day(desk.write("own.csv", table), "own.csv", &format!("stops.csv {flags}")),
            clean,
            "{table}"
        );
    }
    for (rows, phrases) in [
        ("minutes_to_next\nA,2,\nB,2,10\nC,2,10", ["line 2", "track after it"]),
        ("minutes_to_next\nA,2,10\nB,2,10", ["line 3", "has no next"]),
        ("minutes_to_next\nA,2,10\nB,0,10\nC,2,", ["line 3", "0 tracks"]),
        ("km\nA,2,0\nB,2,10", ["line 2", "--speed"]),
        ("km,speed\nA,2,0,60\nB,2,10,60\nC,2,8,", ["line 4", "keep rising"]),
    ] {
        desk.write("own.csv", format!("station,tracks,{rows}\n"))
            .run("verify own.csv")
            .ends(2)
            .says(&phrases);
    }
    desk.write("own.csv", "name,kind,tracks,minutes,distribution,spread\nA,halt,,10,gamma,15%\n")
        .ok("export own.csv --to net.pnml");
    assert!(desk.read("net.pnml").contains("spread=\"0.15\""));
}

#[test]
fn printed_timetables_are_the_same_trains() {
    let desk = Desk::with_stops(THREE_STATIONS, STOPS);
    let clean = day(&desk, "line.csv", "stops.csv");
    for table in [
        "station,,11,12,13\nA,,23:50,0:15,9:00\nB,arr,0:01,0:02,|\nB,dep,0:03,0:04,|\nC,,0:14,23:51,9:25\n",
        "Valley line\nTrain;km;11;12;13\nA;0;23:50;0:15;9:00\nB arr;10;0:01;0:04;-\ndep;;0:03;0:02;\nC;20;0:14;23:51;9:25\n",
        ",11,12,13,14\ndays,daily,,Mon-Fri,Sun\nA,2350,0015,0900,1000\nB (arr),0001,0002,,\nB (dep),0003,0004,,\nC,0014,2351,0925,1025\n",
    ] {
        assert_eq!(day(desk.write("printed.csv", table), "line.csv", "printed.csv"), clean, "{table}");
    }
    for (table, phrases) in [
        ("station,1,2\nA,8:00,9:00\nB,8:10,9:1O\n", ["line 3", "  |        ^^^^"]),
        ("station,1,2\nA,8:00,9:00\nBb,8:10,9:10\n", ["line 3", "unknown station"]),
        ("station,1,1\nA,8:00,9:00\nB,8:10,9:10\n", ["line 1", "no other has"]),
        ("station,arrival,departure\nA,8:00,8:01\nB,8:10,8:11\n", ["line 1", "\"train\" is missing"]),
    ] {
        desk.write("stops.csv", table).punctuality("").ends(2).says(&phrases);
    }
}

/// Each has the sheets Notes, Line and Trains, with times as time cells. `two` adds a second line with a slip in it.
#[test]
fn workbooks_are_the_same_tables_and_errors_name_the_cell() {
    let desk = Desk::with_stops(THREE_STATIONS, STOPS);
    let clean = day(&desk, "line.csv", "stops.csv");
    for book in ["line.xlsx", "line.xls", "line.ods", "two.xlsx"] {
        desk.write(book, std::fs::read(project("tests/fixtures/tables").join(book)).unwrap());
        let sheet = if book == "two.xlsx" { "--sheet line" } else { "" };
        assert_eq!(day(&desk, book, &format!("{book} {sheet}")), clean, "{book}");
    }
    desk.run("verify two.xlsx").ends(2).says(&["\"Line\" and \"Plan B\"", "--sheet"]);
    desk.run("verify two.xlsx --sheet 'Plan B'").ends(2).says(&["sheet \"Plan B\", row 5, column D", "ten"]);
    desk.write("book.toml", "line = 'two.xlsx'\nsheet = 'Line'\ntimetable = 'two.xlsx'\n")
        .ok("verify book.toml");
    desk.write("cut.xlsx", &std::fs::read(desk.path("line.xlsx")).unwrap()[..2000])
        .run("verify cut.xlsx")
        .ends(2)
        .says(&["cut.xlsx", "no workbook"]);
}

#[test]
fn other_scripts_are_recognised_and_latin_ones_are_not_guessed() {
    let desk = Desk::new();
    for (label, names, flags) in [
        ("windows-1251", ["Озёрная", "Лесная", "Заречье"], ""),
        ("shift_jis", ["川辺温泉", "山の手", "中央"], ""),
        ("windows-1252", ["Forlì", "Cefalù", "Ålesund"], ""),
        ("windows-1250", ["Łódź", "Plzeň", "Győr"], "--encoding cp1250"),
    ] {
        let text = format!(
            "station,tracks,minutes_to_next\n{},2,10\n{},2,10\n{},2,\n",
            names[0], names[1], names[2]
        );
        desk.write("line.csv", encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(&text).0);
        let done = desk.ok(&format!("compare line.csv --limits 1 --runs 2 {flags}")).says(&names);
        assert_eq!(
            done.err.to_lowercase().contains(&format!("read as {label}")),
            flags.is_empty(),
            "{}",
            done.err
        );
    }
}

#[test]
fn a_letter_that_no_font_has_gets_a_warning() {
    let desk = Desk::new();
    for (name, is_missing) in [("Озёрная", false), ("\u{10fffd}", true)] {
        desk.write("line.csv", THREE_STATIONS.replace("B,station", &format!("{name},station")));
        assert_eq!(desk.ok("export line.csv --diagram --to line.png").err.contains("no font"), is_missing);
        desk.ok("export line.csv --diagram --to line.svg").never_says(&["no font"]);
    }
}

#[test]
fn init_writes_a_station_list_and_a_timetable_that_runs_on_it() {
    let desk = Desk::new();
    desk.ok("init line.csv --stations");
    desk.ok("init stops.csv --timetable-for line.csv")
        .says(&["railnet punctuality line.csv --timetable stops.csv"]);
    desk.punctuality("--as-planned")
        .ends(0)
        .says(&["2 trains", "100.0% of trains", "No train is ever held"])
        .never_says(&["note:"]);
}
