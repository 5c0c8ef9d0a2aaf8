//! Petri nets in other tools' formats. Whatever changes behaviour is read, or refused by name.

mod colours;

mod densities;
mod dot;
mod expression;
mod first_release;
mod formulas;
mod grid;
mod identifiers;
mod left_out;
mod net_builder;
mod own_labels;
mod parameters;
mod pipe;
mod pnml;
mod pnml_checks;
mod pnpro;
mod rates;
mod write_pnml;
mod write_pnpro;
mod xml;

use std::path::Path;

pub(crate) use dot::write_dot;
pub(crate) use grid::{Grid, ListedPlace, Panel, Role, Wish, middle_of, neighbours};
pub(crate) use write_pnml::write_pnml;
pub(crate) use write_pnpro::{cannot_hold, write_pnpro};

use self::expression::Mention;
use super::Source;
use crate::fault::{Result, refuse};
use crate::message::{Message, Spelling, all_spelt};
use crate::net::{Expr, Net, PlaceId};

/// Reads a net in PNML, PIPE's XML or GreatSPN's PNPRO, with values for its parameters.
///
/// Also returns a sentence for each default that applied, such as the number of servers.
pub fn read_net(path: impl AsRef<Path>, parameters: &[(String, f64)]) -> crate::Result<(Net, Vec<String>)> {
    let file = NetFile::parse(&Source::read(path.as_ref())?, parameters, None)?;
    Ok((file.net, all_spelt(&file.notices, Spelling::Keywords)))
}

/// Extensions of net formats that are not read, each with its tool.
const FOREIGN: [(&str, &str); 10] = [
    ("pn", "Snoopy"),
    ("spn", "Snoopy"),
    ("spept", "Snoopy"),
    ("andl", "Snoopy"),
    ("cpn", "CPN Tools"),
    ("net", "TINA or old GreatSPN"),
    ("ndr", "TINA"),
    ("lola", "LoLA"),
    ("xpn", "Oris"),
    ("dot", "Graphviz"),
];

pub(crate) fn is_net(source: &Source) -> bool {
    let (extension, text) = (source.extension(), source.text.trim_start());
    ["pnml", "pnpro", "xml", "tapn"].contains(&extension.as_str())
        || FOREIGN.iter().any(|(foreign, _)| *foreign == extension)
        || ["<?xml", "<pnml", "<project"].iter().any(|start| text.starts_with(start))
}

pub(crate) struct NetFile {
    pub net: Net,
    /// Per place, its id in the file, which need not be its name.
    place_ids: Vec<String>,
    parameters: parameters::Parameters,
    colours: colours::Colours,
    /// As the file has them. Only a command that measures reads them.
    formulas: Vec<String>,
    pub notices: Vec<Message>,
}

impl NetFile {
    /// Of several nets in the file, `wanted` names the one to read.
    pub fn parse(source: &Source, bindings: &[(String, f64)], wanted: Option<&str>) -> Result<Self> {
        let foreign = |what: &str| {
            source.fault(format_args!(
                "{what}, which railnet does not read; export the net as PNML, PIPE's XML or GreatSPN's PNPRO"
            ))
        };
        if let Some((_, tool)) = FOREIGN.iter().find(|(extension, _)| *extension == source.extension()) {
            return Err(foreign(&format!("this is a {tool} file")));
        }
        let document = xml::parse(source)?;
        let root = xml::Element::root(source, &document);
        let mut file = match root.tag() {
            "pnml" => pnml::read(root, bindings, wanted)?,
            "project" => pnpro::read(root, bindings, wanted)?,
            other => return Err(foreign(&format!("this is a <{other}> document"))),
        };
        file.notices.extend(source.notice.clone());
        Ok(file)
    }

    /// A condition on the marking, over the names or ids of places and the parameters.
    pub fn condition(&self, text: &str) -> Result<Expr> {
        expression::parse(text, &|name, mention| {
            let by_id = || self.place_ids.iter().position(|id| id == name).map(|index| PlaceId(index as u32));
            match self.net.find_place(name).or_else(by_id) {
                Some(place) => self.colours.tokens(place, mention),
                None if mention == Mention::Bare && self.parameters.has(name) => {
                    self.parameters.value(name).map(Expr::from)
                }
                None => refuse!(
                    "{} (a name with a space or a sign in it needs 'quotes')",
                    crate::words::unknown(
                        "place",
                        name,
                        self.net.places.iter().map(|place| place.name.as_str()),
                    )
                ),
            }
        })
    }
}

/// The first of these names and the number of the others, which keeps a note short on a large net.
fn first_and_more(names: &[&str]) -> Option<String> {
    match names {
        [] => None,
        [only] => Some(format!("\"{only}\"")),
        [first, others @ ..] => Some(format!("\"{first}\" and {} more", crate::words::grouped(others.len()))),
    }
}

/// A net as text, with what its reader has to know.
pub(crate) struct Written {
    pub text: String,
    pub notices: Vec<String>,
}
