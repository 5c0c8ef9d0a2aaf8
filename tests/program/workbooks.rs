//! A workbook gives the same result as a CSV of what it shows.

use std::io::{Cursor, Write};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::{Desk, THREE_STATIONS};

const CODES: [&str; 9] =
    ["General", "0&quot; s&quot;", "[mm]:ss", "h:mm:ss", "0.0", "0%", "0000", "h:mm AM/PM", "00\\:00"];

/// What it shows, and its element but for the position.
#[derive(Clone)]
struct Cell(String, String);

fn text(text: &str) -> Cell {
    Cell(text.to_owned(), format!("t=\"inlineStr\"><is><t>{text}</t></is>"))
}

fn number(shown: String, value: f64, code: usize) -> Cell {
    Cell(shown, format!("s=\"{code}\"><v>{value}</v>"))
}

/// `before` and `after` stand around the sheet's cells, and `settings` in the workbook's own part.
fn xlsx(rows: &[Vec<Cell>], [before, after, settings]: [&str; 3]) -> Vec<u8> {
    let mut cells = String::new();
    for (number, row) in (1..).zip(rows) {
        let filled = ('A'..).zip(row).filter(|(_, cell)| !cell.1.is_empty());
        let row: String =
            filled.map(|(letter, cell)| format!("<c r=\"{letter}{number}\" {}</c>", cell.1)).collect();
        cells += &format!("<row r=\"{number}\">{row}</row>");
    }
    let codes: String = (164..)
        .zip(CODES)
        .map(|(id, code)| format!("<numFmt numFmtId=\"{id}\" formatCode=\"{code}\"/>"))
        .collect();
    let styles: String = (164..164 + CODES.len()).map(|id| format!("<xf numFmtId=\"{id}\"/>")).collect();
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, to: &str| {
        format!(
            "<Relationships><Relationship Id=\"r1\" Type=\"{kinds}/{kind}\" Target=\"{to}\"/></Relationships>"
        )
    };
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/a.xml")),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r=\"{kinds}\"><sheets><sheet name=\"One\" sheetId=\"1\" r:id=\"r1\"/></sheets>{settings}</workbook>"
            ),
        ),
        (
            "xl/styles.xml",
            format!("<styleSheet><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"),
        ),
        (
            "xl/worksheets/a.xml",
            format!("<worksheet>{before}<sheetData>{cells}</sheetData>{after}</worksheet>"),
        ),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn csv(rows: &[Vec<Cell>]) -> String {
    rows.iter()
        .map(|row| row.iter().map(|cell| cell.0.as_str()).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

fn duration(random: &mut Xoshiro256PlusPlus) -> Cell {
    let seconds = random.random_range(300..1500);
    let (minutes, days) = (f64::from(seconds) / 60.0, f64::from(seconds) / 86_400.0);
    match random.random_range(0..5) {
        0 => number(minutes.to_string(), minutes, 0),
        1 => number(format!("{seconds} s"), seconds.into(), 1),
        code @ (2 | 3) => number(format!("0:{:02}:{:02}", seconds / 60, seconds % 60), days, code),
        _ => number(format!("{:.1}", minutes + 1e-3), minutes + 1e-3, 4),
    }
}

fn time_of_day(minutes: u32, style: usize) -> Cell {
    let (hour, minute) = (minutes / 60, minutes % 60);
    match style {
        6 => number(format!("{hour:02}{minute:02}"), f64::from(100 * hour + minute), 6),
        7 => number(
            format!("{}:{minute:02} {}", (hour + 11) % 12 + 1, if hour < 12 { "AM" } else { "PM" }),
            f64::from(minutes) / 1440.0 - 1e-9,
            7,
        ),
        _ => number(format!("{hour:02}:{minute:02}"), f64::from(100 * hour + minute), 8),
    }
}

#[test]
fn any_mix_of_number_formats_and_merged_cells_reads_as_its_csv() {
    let desk = Desk::new();
    for seed in 0..30 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (percent, start, style) =
            (random.random_range(1..40), random.random_range(60..1300), random.random_range(6..9));
        let spread = number(format!("{percent}%"), f64::from(percent) / 100.0, 5);
        let covered = |cell: &Cell| Cell(cell.0.clone(), String::new());
        let line = [
            ["station", "tracks", "minutes_to_next", "distribution", "spread"].map(text).to_vec(),
            vec![text("A"), text("2"), duration(&mut random), text("gamma"), spread.clone()],
            vec![text("B"), text("2"), duration(&mut random), covered(&text("gamma")), covered(&spread)],
            vec![text("C"), text("2")],
        ];
        let mut stops = vec![vec![text("station"), number("0007".to_owned(), 7.0, 6)]];
        stops.extend(
            (0..)
                .zip(["A", "B", "C"])
                .map(|(leg, name)| vec![text(name), time_of_day(start + 27 * leg, style)]),
        );
        let merged = "<mergeCells><mergeCell ref=\"D2:D3\"/><mergeCell ref=\"E2:E3\"/></mergeCells>";
        desk.write("line.xlsx", xlsx(&line, ["", merged, ""])).write("line.csv", csv(&line));
        desk.write("stops.xlsx", xlsx(&stops, [""; 3])).write("stops.csv", csv(&stops));
        let [of_workbook, of_text] = ["xlsx", "csv"].map(|kind| {
            desk.ok(&format!("trace line.{kind} --timetable stops.{kind} --running line --out ."));
            desk.read("events.csv")
        });
        assert_eq!(of_workbook, of_text, "{}{}", csv(&line), csv(&stops));
    }
}

#[test]
fn what_a_workbook_does_not_show_is_named_by_its_cell() {
    let desk = Desk::new();
    let verify = |time: Cell, around: [&str; 3]| {
        let rows = [
            ["station", "tracks", "minutes_to_next"].map(text).to_vec(),
            vec![text("A"), text("2"), time],
            vec![text("B"), text("2")],
        ];
        desk.write("line.xlsx", xlsx(&rows, around)).run("verify line.xlsx --limit 1")
    };
    let formula = |value: &str| Cell(String::new(), format!("><f>4*5</f>{value}"));
    let recalculate = ["", "", "<calcPr fullCalcOnLoad=\"1\"/>"];
    verify(formula("<v/>"), [""; 3]).ends(2).says(&["formula in C2", "recalculate"]);
    verify(formula("<v>0</v>"), recalculate).ends(2).says(&["formula in C2"]);
    verify(formula("<v>20</v>"), recalculate).ends(0).never_says(&["note", "warning"]);
    let hidden = |column: u32| format!("<cols><col min=\"{column}\" max=\"{column}\" hidden=\"1\"/></cols>");
    verify(text("20"), [&hidden(3), "", ""]).ends(0).says(&["hidden", "column C"]);
    verify(text("20"), [&hidden(4), "", ""]).ends(0).never_says(&["hidden"]);
    verify(number(String::new(), 12.34, 4), [""; 3]).ends(0).says(&["C2 is 12.3 although it holds 12.34"]);
    verify(number(String::new(), 20.0 / 1440.0, 0), [""; 3]).ends(0).says(&["fraction of a day", "20 min"]);
    verify(number(String::new(), 20.0 / 1440.0, 7), [""; 3])
        .ends(0)
        .says(&["0:20 under", "hours and minutes"]);
    verify(number(String::new(), 750.0 / 1440.0, 7), [""; 3])
        .ends(2)
        .says(&["column C", "\"12:30\" is ambiguous"]);
    desk.write("line.csv", THREE_STATIONS).ok("verify line.csv --limit 1").never_says(&["fraction"]);
}
