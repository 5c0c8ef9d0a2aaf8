//! The formulas on the measures pages of a GreatSPN project.

use super::NetFile;
use super::xml::Element;
use crate::fault::{Result, refuse};
use crate::message::Message;
use crate::net::{Expr, Operator, Reward, Rewarded};
use crate::words::{distinct, unknown};

/// The texts of those that belong to the net of this name. One with no text goes by its language.
pub(super) fn of_project(project: Element, net: &str) -> Vec<String> {
    let is_of_net = |page: &Element| {
        page.tag() == "measures" && page.attribute("gspn-name").is_none_or(|name| name == net)
    };
    let formulas = project
        .children()
        .filter(is_of_net)
        .flat_map(Element::descendants)
        .filter(|item| item.tag() == "formula");
    let mut texts = Vec::new();
    for formula in formulas {
        let text = formula.attribute("expr").map(str::trim).filter(|text| !text.is_empty());
        // Those two ask for every place and transition, and for the solver's own figures, which are always given.
        let language = formula.attribute("language").filter(|language| !["ALL", "STAT"].contains(language));
        texts.extend(text.or(language).map(str::to_owned));
    }
    distinct(texts)
}

impl NetFile {
    pub fn has_formulas(&self) -> bool {
        !self.formulas.is_empty()
    }

    /// Those that are rewards, and the others with why they are not.
    pub fn formulas(&self) -> (Vec<Reward>, Vec<(String, Message)>) {
        let (mut rewards, mut others) = (Vec::new(), Vec::new());
        for text in &self.formulas {
            match self.rewarded_by(text) {
                Ok(of) => rewards.push(Reward { name: text.clone(), of, is_of_file: true }),
                Err(fault) => others.push((text.clone(), fault.into())),
            }
        }
        (rewards, others)
    }

    pub fn rewarded_by(&self, formula: &str) -> Result<Rewarded> {
        let parts = formula.strip_suffix('}').and_then(|rest| rest.split_once('{'));
        let parts = parts
            .map(|(letter, inside)| (letter.trim(), inside.trim()))
            .filter(|(_, inside)| !inside.contains('}'));
        match parts {
            // Elsewhere a lone bar means "or".
            Some((_, inside)) if inside.replace("||", "").contains('|') => {
                refuse!(
                    "a measure under a condition is not read; ask for its parts with {}",
                    crate::settings::MEASURE
                )
            }
            Some(("E", inside)) => self.condition(inside).map(Rewarded::Marking),
            Some(("P", inside)) => {
                Ok(Rewarded::Marking(Expr::binary(Operator::NotEqual, self.condition(inside)?, 0.0.into())))
            }
            Some(("X", name)) => {
                let found = self.net.transitions().find(|id| self.net.transition(*id).name() == name);
                let names = self.net.transitions.iter().map(|transition| transition.name());
                found.map(Rewarded::Throughput).ok_or_else(|| unknown("transition", name, names))
            }
            _ => refuse!("only one P{{…}}, E{{…}} or X{{…}} on its own is read"),
        }
    }
}
