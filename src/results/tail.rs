//! The table of the chances of a long journey.

use crate::format::{Cell, Fields, Table};
use crate::rail::given_limit;
use crate::study::{Comparison, Tail, TraversalTimes};

fn fields(limit: u32, tail: &Tail) -> Fields {
    vec![
        ("limit", given_limit(limit).into()),
        ("over_min", Cell::precise(tail.over_min)),
        ("probability", tail.probability.into()),
        ("probability_low", tail.interval.map(|[low, _]| low).into()),
        ("probability_high", tail.interval.map(|[_, high]| high).into()),
        ("method", tail.method.to_string().as_str().into()),
    ]
}

pub(crate) fn tail_of_traversal(times: &TraversalTimes) -> Table {
    let mut rows = Vec::new();
    for row in &times.rows {
        for tail in &row.tail {
            let exact = times.has_exact.then(|| ("exact_probability", Cell::precise(tail.exact_probability)));
            rows.push(
                [vec![("opposing", row.opposing.into())], fields(row.limit, tail), Vec::from_iter(exact)]
                    .concat(),
            );
        }
    }
    rows.into_iter().collect()
}

pub(crate) fn tail_of_limits(comparison: &Comparison) -> Table {
    let mut rows = Vec::new();
    for result in &comparison.results {
        let variant = super::variant_in(comparison, result);
        rows.extend(result.tail.iter().map(|tail| [fields(result.limit, tail), variant.clone()].concat()));
    }
    rows.into_iter().collect()
}
