//! The files of releases that kept no hashes.
//!
//! There a table counts as railnet's if it stands beside its record and has railnet's own header, and so does its
//! chart. Scenarios and their tables never count, since users edit them. Those releases do not change, and so neither
//! do these lists.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::ledger::{Origin, open_plain};
use crate::results::record::Record;

/// The stem of a record's file, that of a table, how its header starts, and the stem of its chart.
const TABLES: [(&str, &str, &str, Option<&str>); 26] = [
    ("traversal", "traversal", "opposing,limit,runs,", Some("traversal")),
    ("traversal", "sensitivity", "set,opposing,", Some("sensitivity")),
    ("traversal", "raw", "opposing,limit,run,", None),
    ("limits", "limits", "limit,service,runs,", Some("limits")),
    ("limits", "differences", "limit,against,", None),
    ("limits", "sections", "limit,section,occupied,", None),
    ("limits", "frontier", "limit,trains_per_hour,", Some("frontier")),
    ("limits", "sensitivity", "set,limit,", Some("sensitivity")),
    ("limits", "raw", "limit,run,service,", None),
    ("punctuality", "punctuality", "limit,dispatch,runs,", None),
    ("punctuality", "trains", "limit,dispatch,train,on_time,", None),
    ("punctuality", "stations", "limit,dispatch,station,", Some("lateness")),
    ("punctuality", "conflicts", "limit,dispatch,train,held_by,", None),
    ("punctuality", "actual", "train,station,arrival_min,", Some("train-graph")),
    ("problems", "problems", "kind,train,other,", Some("plan")),
    ("problems", "meets", "train,other,station,", None),
    ("changes", "changes", "train,later_start_min,", Some("plan")),
    ("changes", "meets", "train,other,station,", None),
    ("changes", "actual", "train,station,arrival_min,", None),
    ("changes", "paths", "train,departure_min,", None),
    ("fit", "fit", "measure,observed,", Some("fit")),
    ("capacity", "capacity", "trains_per_day,", Some("capacity")),
    ("capacity", "usage", "section,in_use", None),
    ("improvements", "improvements", "step,rank,change,", Some("improvements")),
    ("events", "events", "time_min,train,service,", Some("train-graph")),
    ("measures", "measures", "measure,name,mean,", None),
];

/// Every column of those tables. A table with any other has been worked on.
const COLUMNS: &str = "
    admitted_min against alone_delay_min arrival_min assumed buffer_min busiest_running case change ci95 cost
    deadlocked delay_ci95 delay_min departure_min dispatch disruption_ci95 disruption_min
    down_delay_min due_min event exact_last_through_min exact_mean exact_mean_min exact_trains_per_hour
    extra_delay_ci95 extra_delay_min extra_journey_ci95 extra_journey_min extra_last_through_ci95
    extra_last_through_min extra_mean_ci95 extra_mean_min extra_on_time extra_on_time_ci95 extra_trains_per_hour
    extra_trains_per_hour_ci95 extra_weighted_delay_ci95 extra_weighted_delay_min fitted gain gain_ci95 gain_per_cost
    held_by held_min in_use journey_ci95 journey_min journey_p95_min kind knock_on_min last_through_ci95
    last_through_min late_min later_end_min later_start_min left_min limit lopsided mean mean_ci95 mean_min measure
    name observed observed_ci95 occupied on_time on_time_ci95 opposing other overloaded p50_min p95_min position_min
    price_per_min primary_min rank recovery_ci95 recovery_min run running runs scenario sd_min section service set
    share_of_runs short_min shuts_out starved station step supervisor time_min train trains trains_inside
    trains_per_day trains_per_hour trains_per_hour_ci95 transition unit up_delay_min wait_ci95 wait_min
    weighted_delay_ci95 weighted_delay_min";

/// Empty if it cannot be read.
fn first_line(path: &Path) -> String {
    const LONGEST: u64 = 2000;
    let mut line = String::new();
    let read = open_plain(path).and_then(|file| BufReader::new(file.take(LONGEST)).read_line(&mut line).ok());
    read.map_or_else(String::new, |_| line)
}

/// A drawing program starts a file otherwise when it saves one.
fn is_own_chart(path: &Path) -> bool {
    let line = first_line(path);
    line.starts_with("<svg xmlns=") && line.contains("DejaVu Sans")
}

fn has_own_header(path: &Path, start: &str) -> bool {
    let header = first_line(path);
    let is_known = |column: &str| COLUMNS.split_whitespace().any(|known| known == column);
    header.starts_with(start) && header.trim_end().split(',').all(is_known)
}

/// Each such file of a folder by its name, with what wrote it.
pub(super) fn files_in(folder: &Path) -> BTreeMap<String, Origin> {
    let (mut origins, mut files) = (BTreeMap::new(), BTreeMap::new());
    for (record, table, header, chart) in TABLES {
        let (record, table) = (format!("{record}.json"), format!("{table}.csv"));
        let origin = origins.entry(record.clone()).or_insert_with(|| {
            let (record, names_ledger) = Record::read(open_plain(&folder.join(&record))?)?;
            (!names_ledger).then(|| Origin::of(&record))
        });
        let Some(origin) = origin else { continue };
        files.insert(record, origin.clone());
        if has_own_header(&folder.join(&table), header) {
            let chart = chart.filter(|stem| is_own_chart(&folder.join(format!("{stem}.svg"))));
            let charts = chart.into_iter().flat_map(|stem| [format!("{stem}.svg"), format!("{stem}.png")]);
            files.extend(charts.chain([table]).map(|name| (name, origin.clone())));
        }
    }
    files
}
