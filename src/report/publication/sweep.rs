//! What a sweep shows: its combinations' tables in one, and each of their remarks once.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::Publication;
use crate::fault::{Fault, Result};
use crate::format::{PartKey, Table};
use crate::message::{Message, message, plain};
use crate::report::findings::Swept;
use crate::results::{Record, Sweep};
use crate::words::{count, grouped};

/// Of the remarks that only some combinations have.
const MOST_TOLD: usize = 6;

/// Each distinct message with the combinations that have it.
fn grouped_messages(told: &[(usize, Vec<Message>)]) -> Vec<(&Message, Vec<usize>)> {
    let (mut groups, mut positions) = (Vec::<(&Message, Vec<usize>)>::new(), HashMap::new());
    for (number, message) in told.iter().flat_map(|(number, all)| all.iter().map(move |one| (*number, one))) {
        let position = *positions.entry(message.stored()).or_insert(groups.len());
        if position == groups.len() {
            groups.push((message, Vec::new()));
        }
        groups[position].1.push(number);
    }
    groups.iter_mut().for_each(|(_, numbers)| numbers.dedup());
    groups
}

/// Each message once, after the combinations that it is true of unless that is all. Also gives how many are left out.
pub(crate) fn gathered(sweep: &Sweep, told: &[(usize, Vec<Message>)]) -> (Vec<Message>, usize) {
    let all: Vec<usize> = told.iter().map(|(number, _)| *number).collect();
    let (mut messages, mut of_some) = (Vec::new(), 0);
    for (message, numbers) in grouped_messages(told) {
        if numbers.len() == all.len() {
            messages.push(message.clone());
            continue;
        }
        of_some += 1;
        if of_some <= MOST_TOLD {
            messages.push(message!("{}: {}", sweep.describe(&numbers, &all), message));
        }
    }
    (messages, of_some.saturating_sub(MOST_TOLD))
}

/// The first of the faults is that of the first combination.
pub(crate) fn none_could_run(sweep: &Sweep, faults: &[Fault]) -> Fault {
    match faults.iter().all(|fault| *fault == faults[0]) {
        true => faults[0].clone(),
        false => faults[0].clone().at(format!("no combination can run, such as {}", sweep.label(0))),
    }
}

/// The keys and values that all have.
fn shared<'a>(mut all: impl Iterator<Item = &'a Map<String, Value>>) -> Map<String, Value> {
    let mut shared = all.next().cloned().unwrap_or_default();
    all.for_each(|other| shared.retain(|key, value| other.get(key) == Some(value)));
    shared
}

fn left_out(sweep: &Sweep, faults: &[(usize, Vec<Message>)]) -> Vec<Message> {
    let (all, groups) = (Vec::from_iter(0..sweep.combinations()), grouped_messages(faults));
    let warning = |(fault, numbers): &(&Message, Vec<usize>)| {
        let (some, is) = (count(numbers.len(), "combination"), if numbers.len() == 1 { "is" } else { "are" });
        message!("{some} {is} left out, {}: {}", sweep.describe(numbers, &all), *fault)
    };
    let more: usize = groups.iter().skip(MOST_TOLD).map(|(_, numbers)| numbers.len()).sum();
    let rest = (more > 0)
        .then(|| message!("{} more could not run either; the JSON record names each", grouped(more)));
    groups.iter().take(MOST_TOLD).map(warning).chain(rest).collect()
}

/// For the record: each combination's values, with its own settings, facts and warnings or why it is left out.
fn combinations(sweep: &Sweep, outcomes: &[Result<Publication>], shared: &Map<String, Value>) -> Value {
    let entry = |(number, outcome): (usize, &Result<Publication>)| {
        let values: Value =
            sweep.levels(number).map(|(factor, level)| (&factor.key, level.text.as_str())).collect();
        let one = match outcome {
            Ok(one) => one,
            Err(fault) => return json!({ "values": values, "left_out": fault.message() }),
        };
        let own = one.record.settings.iter().filter(|(key, _)| !shared.contains_key(*key));
        let mut entry = json!({ "values": values, "settings": own.map(|(key, value)| (key, value.clone())).collect::<Value>() });
        for (key, value) in one.facts.as_object().into_iter().flatten() {
            entry[key] = value.clone();
        }
        entry["notes"] = json!(one.record.notes);
        entry["warnings"] = json!(one.warnings);
        entry
    };
    outcomes.iter().enumerate().map(entry).collect()
}

/// A warning for each key that changes no cell of the main table. That is more often an input that was not used
/// than a finding.
fn idle_keys(sweep: &Sweep, ran: &[(usize, Publication)]) -> Vec<Message> {
    let tables: Vec<_> = ran.iter().map(|(number, one)| (*number, one.table.to_csv())).collect();
    let mut warnings = Vec::new();
    for (index, factor) in sweep.factors.iter().enumerate() {
        let mut by_other_keys = HashMap::new();
        let is_idle = tables.iter().all(|(number, table)| {
            *by_other_keys.entry(sweep.apart_from(*number, index)).or_insert(table) == table
        });
        if is_idle && by_other_keys.len() < tables.len() {
            let is_time_of_section = PartKey::new(&factor.key).is_ok_and(|key| key.is_running_time());
            let cause = match ran[0].1.name {
                "punctuality" if is_time_of_section => {
                    "; a stop table's own times come before those of the line"
                }
                _ => "",
            };
            warnings.push(message!("{} changes no figure in the main table{cause}", factor.key));
        }
    }
    warnings
}

impl Publication {
    /// There is an outcome for each combination, in their order. It fails only if they all did.
    pub fn of_sweep(mut record: Record, sweep: &Sweep, outcomes: Vec<Result<Self>>) -> Result<Self> {
        let settings = shared(outcomes.iter().flatten().map(|one| &one.record.settings));
        let combinations = combinations(sweep, &outcomes, &settings);
        let (mut ran, mut faults) = (Vec::new(), Vec::new());
        for (number, outcome) in outcomes.into_iter().enumerate() {
            match outcome {
                Ok(one) => ran.push((number, one)),
                Err(fault) => faults.push((number, fault)),
            }
        }
        let Some((_, first)) = ran.first() else {
            return Err(none_could_run(
                sweep,
                &faults.into_iter().map(|(_, fault)| fault).collect::<Vec<_>>(),
            ));
        };
        let each = |of: fn(&Self) -> &Vec<Message>| {
            ran.iter().map(|(number, one)| (*number, of(one).clone())).collect::<Vec<_>>()
        };

        let swept = record.settings.get("sweep").cloned();
        record.settings = settings;
        record.set_all(json!({ "sweep": swept }));
        record.seed =
            first.record.seed.filter(|seed| ran.iter().all(|(_, one)| one.record.seed == Some(*seed)));
        record.notes = notes(sweep, &each(|one| &one.record.notes));
        let faults: Vec<_> = faults.into_iter().map(|(number, fault)| (number, vec![fault.into()])).collect();
        let (own_warnings, more) = gathered(sweep, &each(|one| &one.warnings));
        let rest = (more > 0)
            .then(|| message!("the JSON record has {} more, by combination", count(more, "warning")));
        let of_sweep = [left_out(sweep, &faults), idle_keys(sweep, &ran)].concat();
        let warnings = of_sweep.into_iter().chain(own_warnings).chain(rest).collect();

        let mut whole = Self { warnings, ..Self::new(record, "", first.name, Table::default(), &[]) };
        let is_titled_alike = ran.iter().all(|(_, one)| one.title == first.title);
        whole.title =
            if is_titled_alike { first.title.clone() } else { format!("{}: a sweep", whole.record.title) };
        if sweep.combinations() == 1 {
            (whole.listings, whole.findings) = (first.listings.clone(), first.findings.clone());
            (whole.charts, whole.facts) = (first.charts.clone(), first.facts.clone());
        } else {
            // The chart of the main table stands in for that of any other, apart from the tail's.
            whole.charts = vec![(first.name, first.charts[0].1)];
            let swept = Swept {
                sweep,
                headlines: ran.iter().map(|(number, one)| (*number, one.headlines.clone())).collect(),
            };
            whole.listings = vec![swept.listing()];
            whole.findings = plain(swept.findings(first.name));
            whole.add_tails_of(sweep, &ran);
        }
        whole.facts["combinations"] = combinations;
        whole.take_tables(sweep, ran);
        Ok(whole)
    }

    fn take_tables(&mut self, sweep: &Sweep, ran: Vec<(usize, Self)>) {
        let (mut main, mut more) = (Vec::new(), Vec::<(&'static str, Vec<Table>)>::new());
        for (number, one) in ran {
            main.push(sweep.keyed(number, one.table));
            for (stem, table) in one.more_tables {
                let position = more.iter().position(|(known, _)| *known == stem).unwrap_or(more.len());
                if position == more.len() {
                    more.push((stem, Vec::new()));
                }
                more[position].1.push(sweep.keyed(number, table));
            }
            self.attachments.extend(one.attachments);
        }
        self.table = Table::stacked(main);
        self.more_tables = more.into_iter().map(|(stem, tables)| (stem, Table::stacked(tables))).collect();
    }
}

/// They head the chart, so those of only some combinations are given only if they are few.
fn notes(sweep: &Sweep, of_each: &[(usize, Vec<Message>)]) -> Vec<Message> {
    const MOST_OF_SOME: usize = 2;
    let groups = grouped_messages(of_each);
    let of_all = groups.iter().filter(|(_, numbers)| numbers.len() == of_each.len());
    let mut notes: Vec<Message> = of_all.map(|(note, _)| (*note).clone()).collect();
    if groups.len() - notes.len() <= MOST_OF_SOME {
        notes = gathered(sweep, of_each).0;
    } else {
        notes.push(message!(
            "Some assumptions differ between the combinations; the JSON record has those of each."
        ));
    }
    notes.retain(|note| !note.stored().is_empty());
    let fixed = sweep.factors.iter().filter(|factor| factor.levels.len() == 1);
    let fixed: Vec<String> =
        fixed.map(|factor| format!("{} = {}", factor.key, factor.levels[0].text)).collect();
    notes.extend((!fixed.is_empty()).then(|| message!("With {}.", crate::words::list(fixed, "and"))));
    notes
}
