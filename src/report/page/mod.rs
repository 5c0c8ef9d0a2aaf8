//! The report: one HTML file that needs nothing else.

mod film;
mod graph;
mod grid;
mod html;
mod services;
mod timetable;

use html::Html;

use super::{Figure, Publication};
use crate::fault::Result;
use crate::format::Table;
use crate::message::{Message, all_stored, message};
use crate::results::Record;

const MOST_SECTIONS_DRAWN: usize = 600;
const MOST_WARNINGS_IN_FRONT: usize = 3;

/// From the top down.
pub(crate) struct Page {
    question: &'static str,
    pub answers: Vec<Message>,
    /// Where cases are compared, their figures and what sets them apart.
    cases: Html,
    pub differences: Vec<Message>,
    /// The one on the first printed page.
    picture: Html,
    /// What the answers rest on.
    pub grounds: Vec<Message>,
    pub warnings: Vec<Message>,
    parts: Html,
    background: Html,
}

impl Page {
    /// Adds a study as a part, and its first finding to the answers.
    pub fn add(&mut self, heading: &str, publication: &Publication) -> Result<()> {
        self.answers.extend(publication.findings.first().cloned());
        self.warnings.extend(publication.warnings.iter().cloned());
        self.parts.element("h2", heading);
        self.parts.paragraphs(all_stored(&publication.findings));
        self.parts.picture(&publication.picture()?);
        self.parts.listings(&publication.listings);
        Ok(())
    }

    /// The record's first note is of the settings.
    pub fn to_html(&self, record: &Record) -> String {
        let mut html = Html::default();
        html.markup(concat!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n",
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; ",
        "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n<style>\n", include_str!("page.css"), "</style>\n"
    ));

        html.element("title", &record.title);
        html.markup("<section id=\"summary\">\n");
        html.element("h1", format!("{}: {}", record.title, self.question));
        html.markup("<div id=\"answer\">\n");
        html.paragraphs(all_stored(&self.answers));
        html.markup("</div>\n");
        html.0 += &self.cases.0;
        if !self.differences.is_empty() {
            html.element("h2", "What differs");
            html.list(all_stored(&self.differences));
        }
        let caution = |html: &mut Html, warnings: &[Message]| {
            warnings.iter().for_each(|warning| {
                html.element(r#"p class="warning""#, message!("Caution: {}.", warning).stored())
            });
        };
        let (first, others) = self.warnings.split_at(self.warnings.len().min(MOST_WARNINGS_IN_FRONT));
        caution(&mut html, first);
        html.0 += &self.picture.0;
        html.element("h2", "What this rests on");
        html.list(all_stored(&self.grounds));
        html.note("± gives the range that holds the true value 19 times in 20, as far as chance goes.");
        html.markup("</section>\n");
        caution(&mut html, others);
        html.0 += &self.parts.0;
        html.0 += &self.background.0;
        html.element("h2", "Settings");
        html.note(record.notes[0].stored());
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
