//! PIPE's token colours, of which a net may use one.

use std::collections::BTreeSet;

use super::expression::Mention;
use super::parameters::Parameters;
use crate::fault::{Result, refuse};
use crate::net::{Expr, PlaceId};
use crate::words::unknown;

pub(super) const COLOURED: &str =
    "this is a coloured net, which railnet does not read; unfold it to a place/transition net";

#[derive(Default)]
pub(super) struct Colours {
    declared: BTreeSet<String>,
    used: Option<String>,
}

impl Colours {
    pub fn declare(&mut self, colour: &str) {
        self.declared.insert(colour.to_owned());
    }

    /// PIPE writes `2` or `Default,2`, and in a coloured net several such pairs.
    pub fn count(&mut self, text: &str, parameters: &Parameters) -> Result<u32> {
        let mut parts: Vec<&str> = text.split(',').map(str::trim).collect();
        if parts.len() % 2 == 1 {
            let only_colour = self.declared.first().filter(|_| self.declared.len() == 1);
            parts = vec![only_colour.map_or("Default", String::as_str), text];
        }
        let mut total = 0;
        for pair in parts.chunks(2) {
            let (colour, count) = (pair[0], parameters.count(pair[1])?);
            if count > 0 && (total > 0 || self.used.get_or_insert_with(|| colour.to_owned()) != colour) {
                refuse!("{COLOURED}");
            }
            total += count;
        }
        Ok(total)
    }

    /// The tokens in a place, or those of the colour mentioned.
    pub fn tokens(&self, place: PlaceId, mention: Mention) -> Result<Expr> {
        let Mention::Tokens { colour: Some(colour) } = mention else { return Ok(Expr::tokens(place)) };
        if self.used.as_deref() == Some(colour) {
            Ok(Expr::tokens(place))
        } else if self.declared.contains(colour) {
            Ok(0.0.into())
        } else {
            let known: BTreeSet<&str> = self.declared.iter().chain(&self.used).map(String::as_str).collect();
            Err(unknown("token colour", colour, known))
        }
    }
}
