//! Tables, whatever they describe: as text or in workbooks, read and written.

pub(super) mod days;
pub(super) mod sheet;
pub(super) mod table;
pub(super) mod times_of_day;
pub(super) mod workbook;
