//! Divides a printed timetable into blocks, each of which has its own head.

use super::columns::Columns;
use super::grid::{self, Line, is_corner, is_no_call, says_distance};
use super::{OF_TRAINS, Reader};

#[derive(Default)]
pub(super) struct Block<'a> {
    pub head: Vec<&'a Line>,
    pub stations: Vec<&'a Line>,
    /// Each with its position in `OF_TRAINS`.
    pub of_trains: Vec<(usize, &'a Line)>,
}

impl Reader<'_, '_> {
    pub(super) fn blocks<'c>(
        &mut self,
        lines: &'c [Line],
        columns: &Columns,
        are_turned: bool,
    ) -> Vec<Block<'c>> {
        let has_titles = self.has_titles;
        let (mut blocks, mut between) = (vec![Block::default()], Vec::<&Line>::new());
        let is_header = |line: &Line| {
            is_corner(&line[columns.stations].text)
                || has_titles && grid::days_of_title(line).is_some()
                || line.iter().any(|cell| says_distance(&cell.text))
        };
        let has_cells = |line: &Line| columns.others.iter().any(|column| !is_no_call(&line[*column].text));
        for line in lines {
            let (name, own_mark) = columns.station_in(line);
            let block = blocks.last_mut().expect("there is a first block");
            // Trains' numbers look like times, but they stand first or beside no station.
            let is_numbers = own_mark.is_none()
                && !columns.has_clock_times
                && (name.is_empty()
                    || block.stations.is_empty() && !between.iter().any(|line| has_cells(line)));
            if self.key_of(line, columns).is_some()
                || is_header(line)
                || is_numbers
                || !columns.others.iter().any(|column| columns.is_time(&line[*column].text))
            {
                between.push(line);
                continue;
            }
            let is_again = block
                .stations
                .iter()
                .any(|earlier| columns.station_in(earlier).0 == name && !name.is_empty());
            let has_head = between.iter().any(|line| {
                is_header(line) || has_cells(line) && self.key_of(line, columns).is_none() && is_again
            });
            if block.stations.is_empty() || has_head && !are_turned {
                let own = between
                    .iter()
                    .take_while(|line| {
                        !block.stations.is_empty() && self.key_of(line, columns).is_some_and(|key| key > 0)
                    })
                    .count();
                self.add_between(block, between.drain(..own), columns, are_turned);
                let (of_trains, head): (Vec<&Line>, _) =
                    between.drain(..).partition(|line| self.key_of(line, columns).is_some_and(|key| key > 0));
                blocks.push(Block { head, ..Block::default() });
                between = of_trains;
            }
            let block = blocks.last_mut().expect("there is a block");
            self.add_between(block, between.drain(..), columns, are_turned);
            block.stations.push(line);
        }
        between.retain(|line| has_cells(line));
        self.add_between(
            blocks.last_mut().expect("there is a block"),
            between.into_iter(),
            columns,
            are_turned,
        );
        blocks.retain(|block| {
            !block.stations.is_empty()
                && columns
                    .others
                    .iter()
                    .any(|column| block.stations.iter().any(|line| columns.is_time(&line[*column].text)))
        });
        blocks
    }

    fn key_of(&self, line: &Line, columns: &Columns) -> Option<usize> {
        let key = (self.meaning)(columns.station_in(line).0)?;
        OF_TRAINS.iter().position(|known| *known == key)
    }

    /// Rows with no time in them are of the trains, or stations whose cells are then read as times.
    fn add_between<'c>(
        &mut self,
        block: &mut Block<'c>,
        lines: impl Iterator<Item = &'c Line>,
        columns: &Columns,
        are_turned: bool,
    ) {
        for line in lines {
            let has_digits = columns
                .others
                .iter()
                .any(|column| line[*column].text.starts_with(|letter: char| letter.is_ascii_digit()));
            match self.key_of(line, columns) {
                Some(key) => block.of_trains.push((key, line)),
                None if are_turned && !has_digits => self.note_unused(&line[columns.stations].text),
                None => block.stations.push(line),
            }
        }
    }
}
