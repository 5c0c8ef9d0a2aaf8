//! Named constants and templates, which `--set` overrides.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::expression::{self, Mention};
use crate::fault::{Result, refuse};
use crate::settings;
use crate::words::unknown;

const DEEPEST: usize = 20;

#[derive(Default)]
pub(super) struct Parameters {
    /// A template has no definition until it is bound.
    definitions: BTreeMap<String, Option<String>>,
    bound: BTreeSet<String>,
    known: RefCell<BTreeMap<String, f64>>,
}

impl Parameters {
    pub fn define(&mut self, name: &str, definition: Option<&str>) -> Result<()> {
        if self.definitions.insert(name.to_owned(), definition.map(str::to_owned)).is_some() {
            refuse!("the parameter \"{name}\" appears twice; give each its own name");
        }
        Ok(())
    }

    pub fn bind(&mut self, bindings: &[(String, f64)]) -> Result<()> {
        for (name, value) in bindings {
            if !self.has(name) {
                return Err(unknown("parameter", name, self.definitions.keys().map(String::as_str)));
            }
            self.bound.insert(name.clone());
            self.known.get_mut().insert(name.clone(), *value);
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The text that defines a parameter, unless `--set` overrides it.
    pub fn definition(&self, name: &str) -> Option<&str> {
        if self.bound.contains(name) {
            return None;
        }
        self.definitions.get(name)?.as_deref()
    }

    pub fn value(&self, name: &str) -> Result<f64> {
        self.value_within(name, DEEPEST)
    }

    fn value_within(&self, name: &str, depth: usize) -> Result<f64> {
        if let Some(value) = self.known.borrow().get(name) {
            return Ok(*value);
        }
        let value = match self.definitions.get(name) {
            None => return Err(unknown("parameter", name, self.definitions.keys().map(String::as_str))),
            Some(None) => {
                refuse!(
                    "the parameter \"{name}\" is unbound; give it a value with {}",
                    settings::SET.with(format!("{name}=VALUE"))
                )
            }
            Some(_) if depth == 0 => refuse!(
                "the parameter \"{name}\" is in a cyclic reference, or in a chain of more than {DEEPEST}; give it a number"
            ),
            Some(Some(text)) => self.constant_within(text, depth - 1)?,
        };
        self.known.borrow_mut().insert(name.to_owned(), value);
        Ok(value)
    }

    fn constant_within(&self, text: &str, depth: usize) -> Result<f64> {
        let expression = expression::parse(text, &|name, mention| {
            if mention != Mention::Bare {
                refuse!(
                    "the expression \"{text}\" depends on the marking, which is supported in rates and weights only; give a constant"
                );
            }
            self.value_within(name, depth).map(Into::into)
        })?;
        Ok(expression.constant().unwrap_or(f64::NAN))
    }

    pub fn constant(&self, text: &str) -> Result<f64> {
        self.constant_within(text, DEEPEST)
    }

    /// A number of tokens, servers or the like.
    pub fn count(&self, text: &str) -> Result<u32> {
        let value = self.constant(text)?;
        if value.fract() != 0.0 || !(0.0..=u32::MAX.into()).contains(&value) {
            refuse!(
                "\"{text}\" is {value}, which is not a count; give a whole number from 0 to {}",
                u32::MAX
            );
        }
        Ok(value as u32)
    }
}
