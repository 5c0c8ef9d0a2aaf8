//! Builds HTML. Every method takes plain text and escapes it.

use crate::report::{Listing, Picture};
use crate::words::escaped;

#[derive(Default)]
pub(super) struct Html(pub String);

impl Html {
    /// `opening` is a tag with any attributes.
    pub fn element(&mut self, opening: &'static str, text: impl AsRef<str>) {
        let tag = opening.split(' ').next().unwrap_or(opening);
        let mut text = escaped(text.as_ref());
        // Sentences mark a command for the terminal.
        while let Some((before, rest)) = text.split_once("`railnet ").filter(|_| tag != "title")
            && let Some((command, after)) = rest.split_once('`')
        {
            text = format!("{before}<code>railnet {command}</code>{after}");
        }
        self.0 += &format!("<{opening}>{text}</{tag}>\n");
    }

    pub fn markup(&mut self, markup: &'static str) {
        self.0 += markup;
    }

    pub fn paragraphs(&mut self, sentences: impl IntoIterator<Item = String>) {
        for sentence in sentences {
            self.element("p", sentence);
        }
    }

    pub fn note(&mut self, text: impl AsRef<str>) {
        self.element(r#"p class="note""#, text);
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = String>) {
        self.markup("<ul>\n");
        for item in items {
            self.element("li", item);
        }
        self.markup("</ul>\n");
    }

    pub fn picture(&mut self, picture: &Picture) {
        self.0 += &format!(
            "<figure>{}</figure>\n",
            picture.svg.replacen(r#" xmlns="http://www.w3.org/2000/svg""#, "", 1)
        );
    }

    pub fn table(&mut self, listing: &Listing) {
        self.markup("<table>\n<tr>");
        for (column, header) in listing.headers.iter().enumerate() {
            self.element(if column < listing.word_columns { r#"th class="words""# } else { "th" }, header);
        }
        for row in &listing.rows {
            self.markup("</tr>\n<tr>");
            for (column, cell) in row.iter().enumerate() {
                self.element(if column < listing.word_columns { r#"td class="words""# } else { "td" }, cell);
            }
        }
        self.markup("</tr>\n</table>\n");
    }

    /// Each under its caption, if it has one.
    pub fn listings(&mut self, listings: &[(String, Listing)]) {
        for (caption, listing) in listings {
            self.paragraphs((!caption.is_empty()).then(|| caption.clone()));
            self.table(listing);
        }
    }

    /// Data for a script. With no `<` in it, nothing can end the element early.
    pub fn data(&mut self, attributes: &'static str, data: &serde_json::Value) {
        self.0 += &format!(
            "<script type=\"application/json\" {attributes}>{}</script>\n",
            data.to_string().replace('<', "\\u003c")
        );
    }
}
