//! What a study shows of the chance of a long journey.

use super::Publication;
use crate::format::Table;
use crate::net::Time;
use crate::report::Listing;
use crate::report::listings::Row;
use crate::results::Sweep;
use crate::study::Tail;
use crate::words::{chance, chance_to_digits};

const MOST_LISTED: usize = 40;

/// One case's chances, the shortest time first.
#[derive(Clone)]
pub(crate) struct CaseTail {
    pub case: String,
    pub tails: Vec<Tail>,
    pub has_deadlocks: bool,
}

fn row(case: &str, tail: &Tail) -> Row<'static> {
    vec![
        ("case", Some(case.to_owned())),
        ("over (min)", Some(((tail.over_min * 1e6).round() / 1e6).to_string())),
        ("chance", Some(tail.probability.map_or("no value".to_owned(), chance))),
        ("95% interval", tail.interval.map(|[low, high]| format!("{} to {}", chance(low), chance(high)))),
        ("method", Some(tail.method.to_string())),
        ("exact", tail.exact_probability.map(|exact| chance_to_digits(exact, 6))),
    ]
}

/// With its caption. Of many times it has only the longest.
fn listing(cases: &[CaseTail], caption: &str) -> (String, Listing) {
    let is_short = cases.iter().map(|own| own.tails.len()).sum::<usize>() <= MOST_LISTED;
    let mut rows = Vec::new();
    for CaseTail { case, tails, .. } in cases {
        let listed = if is_short { &tails[..] } else { &tails[tails.len() - 1..] };
        rows.extend(listed.iter().map(|tail| row(case, tail)));
    }
    let stuck = if cases.iter().any(|own| own.has_deadlocks) { ", or that a deadlock stops" } else { "" };
    let which = if is_short { "" } else { ", for the longest of the times in tail.csv" };
    (format!("{caption}{stuck}{which}:"), Listing::new(1, rows))
}

/// It tells of the longest time for which there is more than a bound or a doubt.
fn finding(CaseTail { case, tails, has_deadlocks }: &CaseTail) -> Option<String> {
    let is_sound = |tail: &&Tail| {
        tail.exact_probability.is_some() || !tail.is_doubtful && tail.probability.is_some_and(|own| own > 0.0)
    };
    let tail = tails.iter().rfind(is_sound).or(tails.first())?;
    let value = match (tail.exact_probability, tail.probability, tail.interval) {
        (Some(exact), ..) => format!("is {}, by the exact solution", chance_to_digits(exact, 4)),
        _ if tail.is_doubtful => "is not known, since the batches are too small to trust".to_owned(),
        (None, Some(0.0), Some([_, high])) => {
            format!("is below {} with 95% confidence, since the runs had none", chance(high))
        }
        (None, Some(estimate), Some([low, high])) => format!(
            "is estimated at {}, with a 95% interval from {} to {}",
            chance(estimate),
            chance(low),
            chance(high)
        ),
        _ => return None,
    };
    let stuck = if *has_deadlocks { " or ends in a deadlock" } else { "" };
    Some(format!("With {case}, the chance that a journey takes over {}{stuck} {value}.", Time(tail.over_min)))
}

impl Publication {
    /// Adds the table, its chart, its listing and a finding on the case `told`, if any time was asked for.
    pub(super) fn with_tail(
        mut self,
        table: Table,
        cases: Vec<CaseTail>,
        told: usize,
        caption: &str,
    ) -> Self {
        if cases.iter().all(|own| own.tails.is_empty()) {
            return self;
        }
        self.more_tables.push(("tail", table));
        self.charts.push(("tail", "tail"));
        self.listings.push(listing(&cases, caption));
        self.findings.extend(finding(&cases[told]).map(Into::into));
        self.tails = cases;
        self
    }

    /// Lists the tails of the combinations that ran, if they are few.
    pub(super) fn add_tails_of(&mut self, sweep: &Sweep, ran: &[(usize, Self)]) {
        let mut cases = Vec::new();
        for (number, one) in ran {
            let named = |own: &CaseTail| CaseTail {
                case: format!("{}: {}", sweep.label(*number), own.case),
                ..own.clone()
            };
            cases.extend(one.tails.iter().map(named));
        }
        if cases.is_empty() {
            return;
        } else if cases.len() <= MOST_LISTED {
            self.listings.push(listing(
                &cases,
                "The chance of a journey that, with any wait for admission, takes longer",
            ));
        }
        self.charts.push(("tail", "tail"));
        self.findings.push(
            "No sentence above is about long journeys: tail.csv has their chances, with intervals.".into(),
        );
    }
}
