//! The report on a timetable.

use super::{MOST_SECTIONS_DRAWN, chart, closing, opening};
use crate::Result;
use crate::format::{Record, results};
use crate::report::{Stretch, findings, listings, track_diagram, train_graph};
use crate::study::{Lateness, Trace};

const MOST_LISTED: usize = 15;

pub(crate) fn timetable_page(lateness: &Lateness, trace: &Trace, record: &Record) -> Result<String> {
    let layout = &trace.built.layout;
    let note = format!("± gives a 95% interval. Settings: {}", record.notes.join(". ").replace(".. ", ". "));
    let mut html = opening(
        &record.title,
        "how punctual?",
        findings::punctuality(lateness),
        note,
        lateness.warnings.iter(),
    );

    html.element("h2", "Punctuality");
    for (caption, listing) in listings::punctuality(lateness, MOST_LISTED) {
        html.element("p", caption);
        html.table(&listing);
    }
    html.element("h2", "Lateness along the line");
    chart(&mut html, &results::stations(lateness))?;
    html.element("h2", "Train graph");
    let note =
        "The first run. A flat stretch is a stop or a wait. `railnet trace` shows other runs and hours.";
    html.picture(&train_graph(trace, Stretch::WHOLE, "", &[note.to_owned()]));
    if layout.order.len() <= MOST_SECTIONS_DRAWN {
        html.element("h2", "The railway");
        html.picture(&track_diagram(layout, "", &[]));
    }
    Ok(closing(html, record))
}
