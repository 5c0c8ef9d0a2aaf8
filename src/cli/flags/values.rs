//! How the values of flags are read.

use crate::Result;
use crate::cells::number::{number, whole};
use crate::error::refuse;
use crate::rail::{check_limit, given_limit};
use crate::runs::Shard;

/// Whole numbers as in `5,7` or `0..6`, each once.
#[derive(Clone)]
pub(in crate::cli) struct Counts(pub Vec<u32>);

impl Counts {
    /// As admission limits, of which the highest stands for none.
    pub fn optional(&self) -> Vec<Option<u32>> {
        self.0.iter().map(|limit| given_limit(*limit)).collect()
    }
}

impl std::str::FromStr for Counts {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        const MOST: usize = 1000;
        let mut counts = Vec::new();
        for item in text.split(',') {
            let (first, last) = item.split_once("..").unwrap_or((item, item));
            let range = whole(first)?..=whole(last.trim_start_matches('='))?;
            if range.is_empty() || counts.len() + range.clone().take(MOST + 1).count() > MOST {
                refuse!(
                    "\"{item}\" cannot be used; give up to {MOST} numbers, as in 5,7 or 0..6, with the lower end first"
                );
            }
            counts.extend(range.filter(|count| !counts.contains(count)).collect::<Vec<_>>());
        }
        Ok(Self(counts))
    }
}

pub(super) fn limit(text: &str) -> Result<u32> {
    let limit = crate::format::scenarios::limit_or_none(text)?;
    check_limit(limit).map(|()| limit)
}

pub(in crate::cli) fn limits(text: &str) -> Result<Counts> {
    let items: Vec<String> =
        text.split(',').map(|item| limit(item).map_or(item.to_owned(), |limit| limit.to_string())).collect();
    let counts: Counts = items.join(",").parse()?;
    for count in &counts.0 {
        check_limit(*count)?;
    }
    Ok(counts)
}

pub(super) fn precision(text: &str) -> Result<f64> {
    match (text.trim().strip_suffix('%'), number(text)) {
        (Some(percent), _) => Ok(number(percent)? / 100.0),
        (None, Ok(share)) if share >= 0.1 => refuse!(
            "\"{text}\" is ambiguous, since it may be a share or a percentage; write it with %, as in 0.5%"
        ),
        (None, share) => share,
    }
}

pub(super) fn binding(text: &str) -> Result<(String, f64)> {
    let Some((name, value)) = text.split_once('=') else { refuse!("write a name and a value, as in K=5") };
    Ok((name.trim().to_owned(), number(value)?))
}

pub(in crate::cli) fn shard(text: &str) -> Result<Shard> {
    match text.split_once('/').map(|(number, of)| (whole(number), whole(of))) {
        Some((Ok(number), Ok(of))) if (1..=of).contains(&number) => Ok(Shard { number, of }),
        _ => refuse!("write the part and the number of parts, as in 2/8; parts count from 1"),
    }
}

pub(super) fn factor(text: &str) -> Result<f64> {
    match number(text)? {
        factor if factor > 1.0 && factor <= 100.0 => Ok(factor),
        _ => refuse!("give a factor above 1 and up to 100, such as 2 for times from half to twice as long"),
    }
}

/// A time of day, or a time since the start.
pub(super) fn moment(text: &str) -> Result<crate::net::Time> {
    text.parse().or_else(|error| crate::cells::clock::since_midnight(text).map_err(|_| error))
}
