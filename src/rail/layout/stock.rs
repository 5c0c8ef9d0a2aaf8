//! Which trains are formed from which.

use std::collections::HashMap;

use super::{Flaw, Item};
use crate::message::{Message, message};
use crate::rail::Train;
use crate::words::{list, unknown};

/// Per train, the position of the one whose stock it uses.
pub(super) fn predecessors(trains: &[Train]) -> Result<Vec<Option<usize>>, Flaw> {
    let positions: HashMap<&str, usize> = trains.iter().map(|train| train.name.as_str()).zip(0..).collect();
    let mut found = Vec::new();
    for (index, train) in trains.iter().enumerate() {
        let find = |name: &String| {
            positions.get(name.as_str()).copied().ok_or_else(|| {
                let reason = unknown("train", name, trains.iter().map(|train| train.name.as_str()));
                flaw(index, message!("train \"{}\" is formed from an {}", train.name, reason))
            })
        };
        found.push(train.formed_from.as_ref().map(find).transpose()?);
    }
    Ok(found)
}

fn flaw(train: usize, text: Message) -> Flaw {
    Flaw::at(Item::Call { train, call: 0 }, "formed_from", text)
}

pub(super) fn check(trains: &[Train]) -> Result<(), Flaw> {
    const MOST_NAMED: usize = 10;
    let predecessors = predecessors(trains)?;
    // Per train, the first train whose chain of stock was followed through it.
    let mut reached_from = vec![None; trains.len()];
    for start in 0..trains.len() {
        let mut next = Some(start);
        while let Some(train) = next.filter(|train| reached_from[*train].is_none()) {
            (reached_from[train], next) = (Some(start), predecessors[train]);
        }
        if let Some(first) = next.filter(|train| reached_from[*train] == Some(start)) {
            let cycle = std::iter::successors(Some(first), |train| {
                predecessors[*train].filter(|next| *next != first)
            });
            let names =
                list(cycle.take(MOST_NAMED).map(|train| format!("\"{}\"", trains[train].name)), "and");
            return Err(flaw(
                first,
                message!("formed_from makes a cycle of {names}, so none can start; empty one of those cells"),
            ));
        }
    }
    Ok(())
}
