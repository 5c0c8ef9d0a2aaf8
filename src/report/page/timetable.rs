//! The report on a timetable.

use super::html::Html;
use super::{MOST_SECTIONS_DRAWN, Page, chart, graph};
use crate::fault::Result;
use crate::message::{all_stored, message, plain};
use crate::report::{Stretch, findings, listings, track_diagram, train_graph};
use crate::results;
use crate::study::{Lateness, Trace, Warning};
use crate::words::distinct;

const MOST_LISTED: usize = 15;
const MOST_STATIONS_IN_FRONT: usize = 20;

/// With few enough stations to be read on the first page, if there are more.
fn at_worst_stations(lateness: &Lateness) -> Option<Lateness> {
    let mut stations: Vec<_> = lateness.cases[0].stations.iter().collect();
    stations.sort_by(|a, b| b.held_min.total_cmp(&a.held_min));
    let worst = stations.get(..=MOST_STATIONS_IN_FRONT)?.split_last()?.1;
    let mut lateness = lateness.clone();
    for case in &mut lateness.cases {
        case.stations.retain(|station| worst.iter().any(|kept| kept.name == station.name));
    }
    Some(lateness)
}

fn train_graphs(html: &mut Html, traces: Vec<Trace>) {
    let are_several = traces.len() > 1;
    for mut trace in traces {
        let name = &trace.built.layout.scenario.name;
        html.element(
            "h2",
            if are_several { format!("Train graph: {name}") } else { "Train graph".to_owned() },
        );
        html.note("One simulated day, over its timetable in grey. A flat stretch is a stop, and a yellow one a hold.");
        let data = graph::data(&trace);
        trace.focus(None, None);
        html.picture(&train_graph(&trace.paths, Stretch::WHOLE, "", &[]));
        if let Some(data) = data {
            html.0 += &format!(
                "<div class=\"explorer\" data-window=\"[{}, {}]\">\n",
                trace.paths.start,
                trace.paths.end - trace.paths.start
            );
            html.data("", &data);
            html.markup("</div>\n");
            html.element(r#"p class="note on-screen""#, "Drag to move in time, and zoom with Ctrl and the wheel. Point at a train for its times, or click it to pick it out.");
        }
    }
    html.markup(concat!("<script>\n", include_str!("graph.js"), "</script>\n"));
}

impl Page {
    /// With one whole run of each timetable.
    pub fn of_timetables(lateness: &Lateness, traces: Vec<Trace>, as_planned: bool) -> Result<Self> {
        let (mut picture, mut parts, mut background) = (Html::default(), Html::default(), Html::default());
        let layout = traces[0].built.layout.clone();
        let of_each =
            traces.iter().map(|trace| findings::assumptions(&trace.built.layout.scenario, as_planned));
        let mut grounds = plain(distinct(of_each).into_iter().chain(findings::guessed(&layout.scenario)));
        let failing = findings::plan::failing_plans(&lateness.warnings);
        let tolerance = layout.scenario.tolerance;
        let beyond =
            if tolerance.as_minutes() > 0.0 { format!(" beyond {tolerance}") } else { String::new() };
        grounds.extend(
            failing.is_empty().then(|| message!("`railnet check` finds no problem in the plan{beyond}.")),
        );
        grounds.extend(failing);

        let worst = at_worst_stations(lateness);
        chart(&mut picture, &results::stations(worst.as_ref().unwrap_or(lateness)))?;
        if worst.is_some() {
            picture.note(format!("The {MOST_STATIONS_IN_FRONT} stations at which trains are held longest."));
            background.element("h2", "Lateness by station");
            chart(&mut background, &results::stations(lateness))?;
        }
        parts.element("h2", "Punctuality");
        parts.paragraphs(all_stored(&findings::causes_of_delay(lateness)));
        parts.listings(&listings::punctuality(lateness, MOST_LISTED));
        train_graphs(&mut background, traces);
        if layout.order.len() <= MOST_SECTIONS_DRAWN {
            background.element("h2", "The railway");
            background.picture(&track_diagram(&layout, "", &[]));
        }
        let warnings = lateness.warnings.iter().filter(|warning| warning.failing_plan().is_none());
        Ok(Self {
            question: "how punctual?",
            answers: plain(findings::delay(lateness)),
            grounds,
            warnings: warnings.map(Warning::message).collect(),
            picture,
            parts,
            background,
        })
    }
}
