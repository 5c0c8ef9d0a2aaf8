//! The report on a timetable.

use super::html::Html;
use super::{MOST_SECTIONS_DRAWN, Page, chart};
use crate::Result;
use crate::report::{Stretch, findings, listings, track_diagram, train_graph};
use crate::results;
use crate::study::{Lateness, Trace};

const MOST_LISTED: usize = 15;

impl Page {
    pub fn of_timetable(lateness: &Lateness, trace: &Trace) -> Result<Self> {
        let (mut parts, mut background) = (Html::default(), Html::default());
        parts.element("h2", "Punctuality");
        parts.listings(&listings::punctuality(lateness, MOST_LISTED));
        parts.element("h2", "Lateness along the line");
        chart(&mut parts, &results::stations(lateness))?;

        background.element("h2", "Train graph");
        let note =
            "The first run. A flat stretch is a stop or a wait. `railnet trace` shows other runs and hours.";
        background.picture(&train_graph(trace, Stretch::WHOLE, "", &[note.to_owned()]));
        if trace.built.layout.order.len() <= MOST_SECTIONS_DRAWN {
            background.element("h2", "The railway");
            background.picture(&track_diagram(&trace.built.layout, "", &[]));
        }
        let warnings = lateness.warnings.iter().map(ToString::to_string).collect();
        Ok(Self {
            question: "how punctual?",
            answers: findings::punctuality(lateness),
            warnings,
            parts,
            background,
        })
    }
}
