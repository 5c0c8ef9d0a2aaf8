//! Small pieces of English for messages, and names that users type.

use crate::fault::{Fault, Result};
use crate::message::message;

/// "1 train", "2 trains".
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(number))
}

/// "20,724".
pub(crate) fn grouped(number: impl TryInto<u64>) -> String {
    let digits = number.try_into().unwrap_or(u64::MAX).to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A probability to three digits, with a power of ten where it is small.
pub(crate) fn chance(probability: f64) -> String {
    chance_to_digits(probability, 3)
}

pub(crate) fn chance_to_digits(probability: f64, digits: usize) -> String {
    match probability {
        0.0 | 1.0 => probability.to_string(),
        ..1e-3 => format!("{probability:.*e}", digits - 1),
        // It must not round to a certainty.
        0.999.. if probability < 1.0 => {
            format!("{probability:.*}", digits.max((1.0 - (1.0 - probability).log10()) as usize))
        }
        _ => format!("{probability:.*}", digits - 1 + (-probability.log10().floor()) as usize),
    }
}

/// Whether a file's name says only what kind of file it is.
pub(crate) fn is_generic(name: &str) -> bool {
    const KINDS: [&str; 12] = [
        "line",
        "stops",
        "stations",
        "sections",
        "scenario",
        "timetable",
        "trains",
        "railway",
        "table",
        "data",
        "gtfs",
        "feed",
    ];
    KINDS.iter().any(|kind| kind.eq_ignore_ascii_case(name))
}

/// With a capital letter first.
pub(crate) fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map_or_else(String::new, |first| first.to_uppercase().chain(letters).collect())
}

/// "a, b and 4 more".
pub(crate) fn first_few(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let mut named = Vec::from_iter(items.by_ref().take(most));
    let more = items.count();
    named.extend((more > 0).then(|| format!("{more} more")));
    list(named, "and")
}

/// For a note on the first of so many: " (one of 3 such legs)", or nothing if it is alone.
pub(crate) fn one_of_such(number: usize, plural: &str) -> String {
    if number > 1 { format!(" (one of {} such {plural})", grouped(number)) } else { String::new() }
}

/// "a, b or c".
pub(crate) fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>, joiner: &str) -> String {
    let items: Vec<S> = items.into_iter().collect();
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => String::new(),
        Some((last, [])) => (*last).to_owned(),
        Some((last, rest)) => format!("{} {joiner} {last}", rest.join(", ")),
    }
}

/// "a + 2 b".
pub(crate) fn weighted_sum<'a>(terms: impl IntoIterator<Item = (&'a str, impl Into<i128>)>) -> String {
    let term =
        |(name, weight): (&str, i128)| if weight == 1 { name.to_owned() } else { format!("{weight} {name}") };
    terms.into_iter().map(|(name, weight)| term((name, weight.into()))).collect::<Vec<_>>().join(" + ")
}

/// "a + 2 b <= 3", with the terms past so many left out and counted.
pub(crate) fn inequality(
    terms: impl IntoIterator<Item = (String, i64)>,
    bound: i64,
    most_terms: usize,
) -> String {
    let terms: Vec<(String, i64)> = terms.into_iter().collect();
    let sum = weighted_sum(terms.iter().take(most_terms).map(|(name, weight)| (name.as_str(), *weight)));
    match terms.len().saturating_sub(most_terms) {
        0 => format!("{sum} <= {bound}"),
        more => format!("{sum} + {} <= {bound}", count(more, "more term")),
    }
}

/// Each of a few items once, in the order of first appearance.
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// A number for a name that is the same on every machine: its FNV-1a hash.
pub(crate) fn fingerprint(name: &str) -> u64 {
    name.bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

/// Text that stays text in XML, SVG and HTML, between tags or in a quoted attribute.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            // XML has no way to write these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => safe.push(' '),
            _ => safe.push(letter),
        }
    }
    safe
}

/// Whether it is the name with its two ends swapped, as "C-B" is for the track "B-C".
pub(crate) fn is_reversed(typed: &str, name: &str) -> bool {
    let swapped = |dash: usize| format!("{}-{}", &name[dash + 1..], &name[..dash]);
    typed.len() == name.len() && name.match_indices('-').any(|(dash, _)| swapped(dash) == typed)
}

/// The known word that `typed` is most likely a slip for.
pub(crate) fn closest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    let typed: String = typed.to_lowercase().chars().take(LONGEST_COMPARED).collect();
    let distance = |word: &str| match strsim::osa_distance(&typed, word) {
        0 => 0.0,
        _ if is_reversed(&typed, word) => 0.5,
        edits => edits as f64,
    };
    known
        .into_iter()
        .filter(|word| word.len() <= LONGEST_COMPARED)
        .map(|word| (distance(&word.to_lowercase()), word))
        .filter(|(distance, word)| *distance <= (word.chars().count() / 3).max(1) as f64)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, word)| word)
}

/// The error for a word that is none of the `known` ones, with a suggestion.
pub(crate) fn unknown<'a>(what: &str, typed: &str, known: impl IntoIterator<Item = &'a str>) -> Fault {
    const MOST_LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    let remedy = match closest(typed, known.iter().copied()) {
        Some(word) => format!("did you mean \"{word}\"?"),
        None if known.is_empty() => "there are none".to_owned(),
        None if known.len() <= MOST_LISTED => format!("use {}", list(&known, "or")),
        None => format!("use one such as {}", list(&known[..3], "or")),
    };
    Fault::Input(message!("unknown {what} \"{typed}\"; {remedy}"))
}

/// Finds a keyword in any letter case, with `_` or a space standing for `-`.
pub(crate) fn keyword<T: Copy>(what: &str, typed: &str, known: &[(&'static str, T)]) -> Result<T> {
    let plain = typed.trim().to_lowercase().replace(['_', ' '], "-");
    let found = known.iter().find(|(word, _)| *word == plain);
    found
        .map(|(_, value)| *value)
        .ok_or_else(|| unknown(what, typed.trim(), known.iter().map(|(word, _)| *word)))
}

/// Gives an enum `FromStr` and `Display` through one table of keywords.
macro_rules! keywords {
    ($kind:ty, $what:literal, { $($word:literal => $variant:ident),+ $(,)? }) => {
        impl std::str::FromStr for $kind {
            type Err = $crate::Error;

            fn from_str(typed: &str) -> $crate::Result<Self> {
                Ok($crate::words::keyword($what, typed, &[$(($word, Self::$variant)),+])?)
            }
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(match self { $(Self::$variant => $word),+ })
            }
        }
    };
}
pub(crate) use keywords;

/// The whole words that three or more names all start with, such as "Stazione di ", if each has more after them.
pub(crate) fn shared_opening<'a>(names: impl IntoIterator<Item = &'a str>) -> &'a str {
    let names: Vec<&str> = names.into_iter().collect();
    let [first, _, _, ..] = names[..] else { return "" };
    let openings = first.match_indices(' ').map(|(space, _)| &first[..=space]);
    let is_shared = |opening: &&str| {
        names.iter().all(|name| name.strip_prefix(opening).is_some_and(|rest| rest.len() > 2))
    };
    openings.take_while(is_shared).last().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_lists_read_as_english() {
        assert_eq!(count(1, "train"), "1 train");
        assert_eq!(count(1_234_567, "run"), "1,234,567 runs");
        assert_eq!(list(["a", "b", "c"], "or"), "a, b or c");
    }

    #[test]
    fn only_a_near_miss_gets_a_suggestion() {
        assert_eq!(closest("staton", ["single", "station"]), Some("station"));
        assert_eq!(closest("tunnel", ["single", "station"]), None);
        assert_eq!(closest("C-B", ["A-B", "B-C"]), Some("B-C"));
        assert_eq!(closest("C-B", ["B-C", "c-b"]), Some("c-b"));
    }
}
