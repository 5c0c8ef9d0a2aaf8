//! Workbooks: each sheet becomes the text of a CSV, with a line for each of its rows.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::sheet::normal_form;
use crate::error::refuse;
use crate::format::cells::clock::as_clock;
use crate::net::Time;
use crate::space::can_allocate;
use crate::{Error, Result};

const MOST_MEGABYTES_UNPACKED: u64 = 256;
const MOST_MEGABYTES_OF_TEXT: usize = 64;

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(crate) fn is_named(sheet: &str, typed: &str) -> bool {
    normal_form(sheet.trim()).to_lowercase() == normal_form(typed.trim()).to_lowercase()
}

/// The letters of the column that a line has reached after this much of it.
pub(crate) fn column_after(start: &str) -> String {
    let outside_quotes = start.split('"').step_by(2);
    let mut number = outside_quotes.map(|part| part.matches(',').count()).sum::<usize>() + 1;
    let mut letters = String::new();
    while number > 0 {
        letters.insert(0, char::from(b'A' + ((number - 1) % 26) as u8));
        number = (number - 1) / 26;
    }
    letters
}

fn unreadable(reason: impl std::fmt::Display) -> Error {
    Error::Input(format!(
        "this is no workbook that can be read ({reason}); save the sheet as xlsx or CSV, with no password, or for a GTFS feed use `railnet import`"
    ))
}

/// An archive can understate its size, so it is unpacked to see.
fn check_size(bytes: &[u8]) -> Result<()> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let (most, mut size) = (MOST_MEGABYTES_UNPACKED << 20, 0);
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(unreadable)?.take(most + 1 - size);
        size += std::io::copy(&mut entry, &mut std::io::sink()).map_err(unreadable)?;
        if size > most {
            refuse!(
                "the workbook unpacks to more than {MOST_MEGABYTES_UNPACKED} MB; save the sheet that is needed by itself"
            );
        }
    }
    match can_allocate(8 * size as usize) {
        true => Ok(()),
        false => Err(Error::TooLarge(
            "there is not enough memory to read the workbook; allow more, or save the sheet as CSV"
                .to_owned(),
        )),
    }
}

/// Each sheet's name and text. A hidden one counts only if it is picked.
pub(crate) fn sheets(bytes: &[u8], picked: &[String]) -> Result<Vec<(String, String)>> {
    check_size(bytes)?;
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut sheets, mut room) = (Vec::new(), MOST_MEGABYTES_OF_TEXT << 20);
    for sheet in workbook.sheets_metadata().to_vec() {
        let is_shown =
            sheet.visible == SheetVisible::Visible || picked.iter().any(|name| is_named(&sheet.name, name));
        if !is_shown || sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let mut writer = Writer { text: String::new(), at: (0, 0), room };
        if let Sheets::Xlsx(book) = &mut workbook {
            // Cell by cell, since two that are far apart would make a huge grid.
            let mut cells = book.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
            while let Some(cell) = cells.next_cell().map_err(unreadable)? {
                writer.put(cell.get_position(), &cell.get_value().clone().into())?;
            }
        } else {
            let range = workbook.worksheet_range(&sheet.name).map_err(unreadable)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                writer.put((top + row as u32, left + column as u32), value)?;
            }
        }
        room = room.saturating_sub(writer.text.len());
        if !writer.text.is_empty() {
            sheets.push((sheet.name, writer.text + "\n"));
        }
    }
    if sheets.is_empty() {
        refuse!("the workbook has no cells; fill in a sheet, and save it");
    }
    Ok(sheets)
}

struct Writer {
    text: String,
    /// The row and the column of the last cell.
    at: (u32, u32),
    room: usize,
}

impl Writer {
    fn put(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let cell = as_typed(value).replace(char::is_control, " ");
        if cell.is_empty() {
            return Ok(());
        } else if (row, column) <= self.at && !self.text.is_empty() {
            return Err(unreadable("its cells are out of order"));
        }
        let (rows, columns) =
            ((row - self.at.0) as usize, (column - if row > self.at.0 { 0 } else { self.at.1 }) as usize);
        if self.text.len() + rows + columns + cell.len() > self.room {
            refuse!(
                "the workbook holds more than {MOST_MEGABYTES_OF_TEXT} MB of text; save the sheet that is needed by itself"
            );
        }
        self.text += &"\n".repeat(rows);
        self.text += &",".repeat(columns);
        self.text += &if cell.contains([',', '"', ';', '|']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell
        };
        self.at = (row, column);
        Ok(())
    }
}

/// With seconds, so that it is a duration as well as a time of day.
fn as_hours(minutes: f64) -> String {
    let clock = as_clock(Time(minutes));
    if clock.matches(':').count() == 1 { clock + ":00" } else { clock }
}

fn as_typed(value: &Data) -> String {
    /// A time such as 25:10 is kept as a day in January 1900.
    const LONGEST_TIME_IN_DAYS: f64 = 60.0;
    match value {
        Data::DateTime(time) if time.as_f64() < 0.0 => time.as_f64().to_string(),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < LONGEST_TIME_IN_DAYS => {
            as_hours(1440.0 * time.as_f64())
        }
        Data::DateTime(time) if time.as_f64() < 3e6 => {
            let (year, month, day, ..) = calamine::ExcelDateTime::to_ymd_hms_milli(time);
            let hours = (1440.0 * time.as_f64().fract()).min(1440.0 - 1.0 / 60.0);
            format!("{year}-{month:02}-{day:02} {}", as_hours(hours))
        }
        Data::DurationIso(text) => text
            .parse::<jiff::SignedDuration>()
            .map_or(text.clone(), |time| as_hours(time.as_secs_f64() / 60.0)),
        other => other.to_string(),
    }
}
