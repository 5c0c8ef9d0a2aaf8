//! Workbooks: each sheet becomes the text of a CSV of what it shows, with a line for each of its rows.

mod formats;
mod looks;

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{Reader, SheetType, SheetVisible, Sheets};
use formats::{Look, Text, as_shown};
use looks::{Looks, Position};

use super::sheet::normal_form;
use crate::fault::{Fault, Result, refuse};
use crate::message::message;

use crate::space::can_allocate;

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
    letters_of(outside_quotes.map(|part| part.matches(',').count()).sum())
}

fn cell_name((row, column): Position) -> String {
    format!("{}{}", letters_of(column as usize), u64::from(row) + 1)
}

fn letters_of(column: usize) -> String {
    let (mut number, mut letters) = (column + 1, String::new());
    while number > 0 {
        letters.insert(0, char::from(b'A' + ((number - 1) % 26) as u8));
        number = (number - 1) / 26;
    }
    letters
}

fn unreadable(reason: impl std::fmt::Display) -> Fault {
    Fault::Input(message!(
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
        false => Err(Fault::TooLarge(message!(
            "there is not enough memory to read the workbook; allow more, or save the sheet as CSV"
        ))),
    }
}

pub(crate) struct Worksheet {
    pub name: String,
    pub text: String,
    /// For whoever reads this sheet.
    pub remarks: Result<Vec<String>>,
}

/// A hidden one counts only if it is picked.
pub(crate) fn sheets(bytes: &[u8], picked: &[String]) -> Result<Vec<Worksheet>> {
    check_size(bytes)?;
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut sheets, mut room) = (Vec::new(), MOST_MEGABYTES_OF_TEXT << 20);
    for (index, sheet) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
        let is_shown =
            sheet.visible == SheetVisible::Visible || picked.iter().any(|name| is_named(&sheet.name, name));
        if !is_shown || sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let (mut cells, name) = (Cells { room, ..Cells::default() }, sheet.name);
        let looks = match &mut workbook {
            Sheets::Xlsx(_) => Some(looks::of_xlsx(bytes, &name)),
            Sheets::Ods(_) => Some(looks::of_ods(bytes, &name)),
            Sheets::Xls(book) => {
                let merged = book.merge_cells_by_sheet_name(&name).unwrap_or_default();
                looks::of_xls(bytes, index).map(|looks| Looks { merged, ..looks })
            }
            _ => None,
        };
        cells.read(&mut workbook, &name, looks.as_ref())?;
        let remarks = cells.remarks(looks.as_ref());
        cells.fill_merged(looks.as_ref().map_or(&[], |looks| &looks.merged))?;
        let text = cells.into_csv()?;
        room = room.saturating_sub(text.len());
        if !text.is_empty() {
            sheets.push(Worksheet { name, text: text + "\n", remarks });
        }
    }
    if sheets.is_empty() {
        refuse!("the workbook has no cells; fill in a sheet, and save it");
    }
    Ok(sheets)
}

#[derive(Default)]
struct Cells {
    texts: BTreeMap<Position, String>,
    /// The first that holds more than it shows.
    shortened: Option<String>,
    /// The bytes that may still be added.
    room: usize,
}

impl Cells {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        let Some(left) = self.room.checked_sub(bytes) else {
            refuse!(
                "the workbook holds more than {MOST_MEGABYTES_OF_TEXT} MB of text; save the sheet that is needed by itself"
            );
        };
        self.room = left;
        Ok(())
    }

    fn put(&mut self, position: Position, Text { shown, held }: Text) -> Result<()> {
        /// A cell takes memory even if its text is short.
        const LEAST_BYTES: usize = 8;
        if let Some(held) = held.filter(|_| self.shortened.is_none()) {
            let cell = cell_name(position);
            self.shortened = Some(format!(
                "cells are read as they show, so {cell} is {shown} although it holds {held}; change its format to have it read in full"
            ));
        }
        if !shown.is_empty() {
            self.spend(shown.len().max(LEAST_BYTES))?;
            self.texts.insert(position, shown.replace(char::is_control, " "));
        }
        Ok(())
    }

    fn read(
        &mut self,
        workbook: &mut Sheets<Cursor<&[u8]>>,
        name: &str,
        looks: Option<&Looks>,
    ) -> Result<()> {
        if let Sheets::Xlsx(book) = workbook {
            // Cell by cell, since two that are far apart would make a huge grid.
            let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
            let code = |style: &calamine::Style| {
                Some(Look::Code(style.number_format.as_ref()?.format_code.as_str().into()))
            };
            let styles: Vec<Option<Look>> = cells.styles().iter().map(code).collect();
            while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
                let look = styles.get(style).and_then(Option::as_ref);
                self.put(cell.get_position(), as_shown(&cell.get_value().clone().into(), look))?;
            }
            return Ok(());
        }
        let range = workbook.worksheet_range(name).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            self.put(position, as_shown(value, looks.and_then(|looks| looks.of(position))))?;
        }
        Ok(())
    }

    fn remarks(&self, looks: Option<&Looks>) -> Result<Vec<String>> {
        let Some(looks) = looks else {
            return Ok(vec!["the formats and merged cells of this kind of workbook are not read; save it as xlsx if they matter".to_owned()]);
        };
        if let Some(cell) = looks.unsaved.map(cell_name) {
            refuse!(
                "the formula in {cell} has no saved value; open the workbook in a spreadsheet program, recalculate it and save it, or write values"
            );
        }
        let row = looks.hidden_rows.iter().find_map(|rows| {
            self.texts.range((*rows.start(), 0)..).next().filter(|((row, _), _)| rows.contains(row))
        });
        let mut columns: Vec<u32> = self.texts.keys().map(|(_, column)| *column).collect();
        columns.sort_unstable();
        let column = looks.hidden_columns.iter().find_map(|hidden| {
            columns
                .get(columns.partition_point(|column| column < hidden.start()))
                .filter(|column| hidden.contains(column))
        });
        let hidden = [
            row.map(|((row, _), _)| format!("row {}", u64::from(*row) + 1)),
            column.map(|column| format!("column {}", letters_of(*column as usize))),
        ];
        let note = |first: String| {
            format!(
                "hidden cells are read like the others, the first in {first}; delete any that should not count"
            )
        };
        Ok(hidden.into_iter().flatten().map(note).chain(self.shortened.clone()).collect())
    }

    fn fill_merged(&mut self, merged: &[calamine::Dimensions]) -> Result<()> {
        let last =
            self.texts.keys().fold((0, 0), |last, (row, column)| (last.0.max(*row), last.1.max(*column)));
        for area in merged {
            let Some(text) = self.texts.get(&area.start).cloned() else { continue };
            for row in area.start.0..=area.end.0.min(last.0) {
                self.spend(1)?;
                for column in area.start.1..=area.end.1.min(last.1) {
                    self.put((row, column), text.clone().into())?;
                }
            }
        }
        Ok(())
    }

    fn into_csv(mut self) -> Result<String> {
        let (mut text, mut at) = (String::new(), (0, 0));
        for ((row, column), cell) in std::mem::take(&mut self.texts) {
            let (rows, columns) =
                ((row - at.0) as usize, (column - if row > at.0 { 0 } else { at.1 }) as usize);
            self.spend(rows + columns)?;
            text += &"\n".repeat(rows);
            text += &",".repeat(columns);
            text += &if cell.contains([',', '"', ';', '|']) {
                format!("\"{}\"", cell.replace('"', "\"\""))
            } else {
                cell
            };
            at = (row, column);
        }
        Ok(text)
    }
}
