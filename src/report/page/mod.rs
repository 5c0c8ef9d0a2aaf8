//! The report: one HTML file that needs nothing else.

mod film;
mod html;
mod services;
mod timetable;

use html::Html;

use super::{Figure, Publication};
use crate::Result;
use crate::format::Table;
use crate::results::Record;

const MOST_SECTIONS_DRAWN: usize = 600;

/// From the top down.
pub(crate) struct Page {
    question: &'static str,
    pub answers: Vec<String>,
    pub warnings: Vec<String>,
    parts: Html,
    background: Html,
}

impl Page {
    /// Adds a study as a part, and its first finding to the answers.
    pub fn add(&mut self, heading: &str, publication: &Publication) -> Result<()> {
        self.answers.extend(publication.findings.first().cloned());
        self.warnings.extend(publication.warnings.iter().cloned());
        self.parts.element("h2", heading);
        self.parts.paragraphs(publication.findings.iter().cloned());
        self.parts.picture(&publication.picture()?);
        self.parts.listings(&publication.listings);
        Ok(())
    }

    pub fn to_html(&self, record: &Record) -> String {
        let mut html = Html::default();
        html.markup(concat!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n",
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; ",
        "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n<style>\n", include_str!("page.css"), "</style>\n"
    ));

        html.element("title", &record.title);
        html.element("h1", format!("{}: {}", record.title, self.question));
        html.markup("<div id=\"answer\">\n");
        html.paragraphs(self.answers.iter().cloned());
        html.markup("</div>\n");
        let notes = record.notes.iter().map(|note| format!("{}.", note.trim_end_matches('.')));
        html.note(format!(
            "B is the most trains admitted at once, and ± gives a 95% interval. Settings: {}",
            notes.collect::<Vec<_>>().join(" ")
        ));
        for warning in &self.warnings {
            html.element(r#"p class="warning""#, format!("Caution: {warning}."));
        }
        html.0 += &self.parts.0;
        html.0 += &self.background.0;
        html.element("h2", "To repeat this report");
        html.element("pre", &record.command);
        html.note(format!("railnet {}, seed {}.", record.version, record.seed.unwrap_or_default()));
        for input in &record.inputs {
            html.note(format!("SHA-256 of {}: {}", input.file, input.sha256));
        }
        html.markup("</html>\n");
        html.0
    }
}

fn chart(html: &mut Html, table: &Table) -> Result<()> {
    let mut figure = Figure::of_table(table)?;
    figure.title.clear();
    html.picture(&figure.draw());
    Ok(())
}
