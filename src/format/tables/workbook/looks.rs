//! What calamine does not hand on of a sheet: formats, hidden rows, and formulas that were never worked out.

use std::collections::HashMap;
use std::io::{BufReader, Cursor, Read};
use std::rc::Rc;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::formats::Look;

/// A row and a column, counted from 0.
pub(super) type Position = (u32, u32);

#[derive(Default)]
pub(super) struct Looks {
    /// Each holds for so many rows and columns from its position on.
    pub of_cells: std::collections::BTreeMap<Position, (Look, u32)>,
    pub merged: Vec<Dimensions>,
    pub hidden_rows: Vec<std::ops::RangeInclusive<u32>>,
    pub hidden_columns: Vec<std::ops::RangeInclusive<u32>>,
    /// The first formula with no saved value.
    pub unsaved: Option<Position>,
}

impl Looks {
    pub fn of(&self, (row, column): Position) -> Option<&Look> {
        let ((own_row, first), (look, columns)) = self.of_cells.range(..=(row, column)).next_back()?;
        (*own_row == row && column - first < *columns).then_some(look)
    }
}

enum Item<'a> {
    Start(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    End(&'a str),
}

/// Shows each item of one part of a zip. The part's faults are left for calamine to report.
fn each_item(bytes: &[u8], part: &str, mut see: impl FnMut(Item)) -> Option<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(part).ok()?));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(element) => see(Item::Start(element.local_name().as_ref(), &element)),
            Event::Text(text) => see(Item::Text(&text)),
            Event::End(element) => see(Item::End(element.local_name().as_ref())),
            Event::Eof => return Some(()),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found =
        element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

fn count(element: &BytesStart, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}

fn is_set(element: &BytesStart, name: &str) -> bool {
    matches!(attribute(element, name).as_deref(), Some("1" | "true"))
}

/// `C5` as (4, 2).
fn position_of(reference: &str) -> Option<Position> {
    let (letters, digits) =
        reference.split_at(reference.find(|letter: char| !letter.is_ascii_uppercase())?.min(3));
    let column = letters.bytes().fold(0, |number, letter| 26 * number + u32::from(letter - b'@'));
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

pub(super) fn of_xlsx(bytes: &[u8], sheet: &str) -> Looks {
    let (mut id, mut part, mut wants_recalculation) = (None, String::new(), false);
    each_item(bytes, "xl/workbook.xml", |item| match item {
        Item::Start("sheet", element) if attribute(element, "name").as_deref() == Some(sheet) => {
            id = attribute(element, "id")
        }
        Item::Start("calcPr", element) => wants_recalculation = is_set(element, "fullCalcOnLoad"),
        _ => {}
    });
    each_item(bytes, "xl/_rels/workbook.xml.rels", |item| match item {
        Item::Start("Relationship", element) if attribute(element, "Id") == id => {
            let target = attribute(element, "Target").unwrap_or_default();
            part = target.strip_prefix('/').map_or(format!("xl/{target}"), str::to_owned);
        }
        _ => {}
    });
    let (mut looks, mut position) = (Looks::default(), (0, 0));
    let (mut is_formula, mut is_text, mut value) = (false, false, None::<String>);
    each_item(bytes, &part, |item| match item {
        Item::Start("col", element) if is_set(element, "hidden") => {
            let [first, last] = ["min", "max"].map(|end| count(element, end).unwrap_or(1).saturating_sub(1));
            looks.hidden_columns.push(first..=last);
        }
        Item::Start("row", element) => {
            position = (count(element, "r").map_or(position.0, |row| row.saturating_sub(1)), 0);
            looks.hidden_rows.extend(is_set(element, "hidden").then_some(position.0..=position.0));
        }
        Item::End("row") => position.0 = position.0.saturating_add(1),
        Item::Start("c", element) => {
            position = attribute(element, "r").and_then(|cell| position_of(&cell)).unwrap_or(position);
            (is_formula, is_text, value) =
                (false, attribute(element, "t").is_some_and(|kind| kind.ends_with("tr")), None);
        }
        Item::Start("f", _) => is_formula = true,
        Item::Start("v" | "is", _) => value = Some(String::new()),
        Item::Text(text) if is_formula => value.iter_mut().for_each(|value| value.push_str(text.trim())),
        Item::End("c") => {
            let is_stand_in = |value: &String| value.is_empty() || wants_recalculation && value == "0";
            let is_saved = value.as_ref().is_some_and(|value| is_text || !is_stand_in(value));
            looks.unsaved = looks.unsaved.or((is_formula && !is_saved).then_some(position));
            position.1 = position.1.saturating_add(1);
        }
        Item::Start("mergeCell", element) => {
            let range = attribute(element, "ref").unwrap_or_default();
            let ends =
                range.split_once(':').and_then(|(start, end)| position_of(start).zip(position_of(end)));
            looks.merged.extend(ends.map(|(start, end)| Dimensions { start, end }));
        }
        _ => {}
    });
    looks
}

pub(super) fn of_ods(bytes: &[u8], sheet: &str) -> Looks {
    /// Rows that repeat more often than this are the empty rest of the sheet.
    const MOST_REPEATS: u32 = 1000;
    let (mut looks, mut is_inside, mut is_remark) = (Looks::default(), false, false);
    let (mut position, mut next_column, mut rows, mut columns, mut text) =
        ((0u32, 0u32), 0u32, 1, 1, None::<String>);
    let repeats = |element: &BytesStart, what: &str| count(element, what).unwrap_or(1).max(1);
    let is_hidden =
        |element: &BytesStart| attribute(element, "visibility").is_some_and(|state| state != "visible");
    each_item(bytes, "content.xml", |item| match item {
        Item::Start("table", element) => is_inside = attribute(element, "name").as_deref() == Some(sheet),
        _ if !is_inside => {}
        Item::Start("table-column", element) => {
            let first = next_column;
            next_column = first.saturating_add(repeats(element, "number-columns-repeated"));
            looks.hidden_columns.extend(is_hidden(element).then_some(first..=next_column - 1));
        }
        Item::Start("table-row", element) => {
            rows = repeats(element, "number-rows-repeated");
            looks
                .hidden_rows
                .extend(is_hidden(element).then_some(position.0..=position.0.saturating_add(rows - 1)));
        }
        Item::End("table-row") => position = (position.0.saturating_add(rows), 0),
        Item::Start("table-cell" | "covered-table-cell", element) => {
            columns = repeats(element, "number-columns-repeated");
            let [down, across] =
                ["number-rows-spanned", "number-columns-spanned"].map(|what| repeats(element, what) - 1);
            let end = (position.0.saturating_add(down), position.1.saturating_add(across));
            looks.merged.extend((end != position).then_some(Dimensions { start: position, end }));
            let kind = attribute(element, "value-type");
            let is_unsaved = attribute(element, "formula").is_some()
                && kind.is_none()
                && attribute(element, "string-value").is_none();
            looks.unsaved = looks.unsaved.or(is_unsaved.then_some(position));
            text = kind.filter(|kind| kind != "string").map(|_| String::new());
        }
        // A formula whose result is no text at all still has its paragraph.
        Item::Start("p", _) if !is_remark => _ = looks.unsaved.take_if(|cell| *cell == position),
        Item::Start("annotation", _) => is_remark = true,
        Item::End("annotation") => is_remark = false,
        Item::Text(more) if !is_remark => text.iter_mut().for_each(|text| text.push_str(more)),
        Item::End("table-cell" | "covered-table-cell") => {
            if let Some(text) = text.take().filter(|_| rows <= MOST_REPEATS && looks.of_cells.len() < 1 << 22)
            {
                let shown = |row: u32| {
                    (
                        (position.0.saturating_add(row), position.1),
                        (Look::Shown(text.trim().to_owned()), columns),
                    )
                };
                looks.of_cells.extend((0..rows).map(shown));
            }
            position.1 = position.1.saturating_add(columns);
        }
        _ => {}
    });
    looks
}

/// The codes that have a number in every workbook, of those that matter here.
fn built_in(number: u16) -> Option<&'static str> {
    Some(match number {
        1 | 3 | 37 | 38 => "0",
        2 | 4 | 39 | 40 => "0.00",
        9 => "0%",
        10 => "0.00%",
        18 | 20 | 22 => "h:mm",
        45 | 47 => "mm:ss",
        _ => return None,
    })
}

/// Reads the records of the binary format, as [MS-XLS] describes them. The sheet is counted from 0.
pub(super) fn of_xls(bytes: &[u8], sheet: usize) -> Option<Looks> {
    const FORMULA: u16 = 0x06;
    const END: u16 = 0x0a;
    const COLUMNS: u16 = 0x7d;
    const SHEET: u16 = 0x85;
    const NUMBERS: u16 = 0xbd;
    const STYLE: u16 = 0xe0;
    const NUMBER: u16 = 0x203;
    const ROW: u16 = 0x208;
    const SHORT_NUMBER: u16 = 0x27e;
    const FORMAT: u16 = 0x41e;
    let mut stream = Vec::new();
    cfb::CompoundFile::open(Cursor::new(bytes))
        .ok()?
        .open_stream("/Workbook")
        .ok()?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)
        .ok()?;
    let word = |data: &[u8], at: usize| Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?));
    let records = |mut at: usize| {
        let stream = &stream;
        std::iter::from_fn(move || {
            let (kind, data) =
                (word(stream, at)?, stream.get(at + 4..at + 4 + usize::from(word(stream, at + 2)?))?);
            at += 4 + data.len();
            (kind != END).then_some((kind, data))
        })
    };
    let (mut codes, mut styles, mut starts) = (HashMap::<u16, Rc<str>>::new(), Vec::new(), Vec::new());
    for (kind, data) in records(0) {
        match kind {
            FORMAT => {
                let (is_wide, letters) = (data.get(4)? & 1 == 1, data.get(5..)?);
                let units: Vec<u16> = letters
                    .chunks_exact(1 + usize::from(is_wide))
                    .map(|unit| word(unit, 0).unwrap_or(unit[0].into()))
                    .collect();
                codes.insert(word(data, 0)?, String::from_utf16_lossy(&units).into());
            }
            STYLE => styles.push(word(data, 2)?),
            SHEET => starts.push(u32::from_le_bytes(*data.first_chunk()?) as usize),
            _ => {}
        }
    }
    let (mut looks, mut has_results) = (Looks::default(), false);
    for (kind, data) in records(*starts.get(sheet)?) {
        let (row, column) = (u32::from(word(data, 0).unwrap_or(0)), u32::from(word(data, 2).unwrap_or(0)));
        let cells = match kind {
            FORMULA | NUMBER | SHORT_NUMBER => 1,
            NUMBERS => data.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for cell in 0..cells {
            let number = styles.get(usize::from(word(data, 4 + 6 * cell)?));
            let code =
                number.and_then(|number| codes.get(number).cloned().or(built_in(*number).map(Rc::from)));
            looks.of_cells.extend(code.map(|code| ((row, column + cell as u32), (Look::Code(code), 1))));
        }
        match kind {
            ROW if word(data, 12)? & 0x20 != 0 => looks.hidden_rows.push(row..=row),
            COLUMNS if word(data, 8)? & 1 != 0 => looks.hidden_columns.push(row..=column),
            FORMULA if data.get(6) == Some(&3) && word(data, 12) == Some(0xffff) => {
                _ = looks.unsaved.get_or_insert((row, column))
            }
            FORMULA => has_results = true,
            _ => {}
        }
    }
    // A program that cannot work formulas out gives every one an empty text as its result.
    looks.unsaved.take_if(|_| has_results);
    Some(looks)
}
