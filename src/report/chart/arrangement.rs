//! Decides what runs across a chart, which rows make one series, and which series share a panel.

use std::collections::HashSet;

use super::Choices;
use super::groups::{Group, find_column, split};
use super::kinds::{Kind, Shape};
use crate::cells::number::number;
use crate::report::style::Look;

/// More curves than this in one panel cannot be told apart.
pub(super) const MOST_CURVES: usize = 12;
const MOST_PANELS: usize = 12;
/// A curve along any other column follows the table's order, since time against throughput doubles back.
const ORDERED: [&str; 6] = ["opposing", "limit", "time_min", "trains_per_day", "over_min", "at"];

pub(super) struct Arrangement<'a> {
    pub shape: Shape,
    pub x: String,
    pub is_x_ordered: bool,
    /// Whether the table is a sweep's, whose chart is drawn however many series it has.
    pub is_swept: bool,
    /// Whether no column tells apart the rows that share an x.
    pub has_repeats: bool,
    /// Each with its caption, which is empty if there is only one.
    pub facets: Vec<(String, Vec<Group<'a>>)>,
}

fn values_of(groups: &[Group], column: &str) -> HashSet<String> {
    groups.iter().flat_map(|group| group.texts(column)).collect()
}

/// More than half of its cells are. A stray word is then reported where it stands.
fn is_numeric(groups: &[Group], column: &str) -> bool {
    let values = values_of(groups, column);
    let words = values.iter().filter(|value| !value.is_empty() && number(&value.replace(',', ".")).is_err());
    2 * words.count() < values.len().max(1)
}

fn split_by<'a>(groups: &[Group<'a>], column: &str) -> Vec<Group<'a>> {
    groups.iter().flat_map(|group| group.split_by(column)).collect()
}

fn repeats(groups: &[Group], column: &str) -> bool {
    groups.iter().any(|group| group.repeats(column))
}

/// The columns that a sweep has put before a table's own, if they vary.
fn factors(groups: &[Group], kind: &Kind) -> Vec<String> {
    let sheet = groups[0].sheet;
    let is_first = |column: &String| ["opposing", "limit", "measure"].contains(&column.as_str());
    // Where a result comes first the columns have been moved, and their order says nothing.
    let precedes_results = |own: &usize| kind.ys.iter().filter_map(|y| sheet.column(y)).all(|y| y > *own);
    let own =
        sheet.columns.iter().position(is_first).filter(|_| !kind.marks.is_empty()).filter(precedes_results);
    // A spreadsheet may have numbered the rows. The sets of `--vary` make a band.
    let is_factor = |name: &String| {
        !name.is_empty() && !name.starts_with("Unnamed") && name != "set" && values_of(groups, name).len() > 1
    };
    let factors: Vec<String> =
        (0..own.unwrap_or(0)).map(|column| sheet.heading(column)).filter(is_factor).collect();
    if repeats(groups, kind.x) || kind.shape == Shape::Spread || kind.x == "case" {
        factors
    } else {
        Vec::new()
    }
}

/// A table's own x, unless a swept number makes a better one.
fn usual_x(groups: &[Group], kind: &Kind, factors: &[String], choices: &Choices) -> String {
    let is_free = |name: &&String| !choices.splits_by(groups[0].sheet, name) && is_numeric(groups, name);
    let longest = factors.iter().rev().filter(is_free).max_by_key(|name| values_of(groups, name).len());
    let Some(longest) = longest else { return kind.x.to_owned() };
    let (own, swept) = (values_of(groups, kind.x).len(), values_of(groups, longest).len());
    let is_better = match kind.shape {
        Shape::Curves => {
            own == 1 || swept > own.max(MOST_CURVES) || choices.splits_by(groups[0].sheet, kind.x)
        }
        Shape::Bars => ["case", "name"].contains(&kind.x),
        Shape::Spread | Shape::Tail | Shape::Paths => false,
    };
    if is_better { longest.clone() } else { kind.x.to_owned() }
}

/// One column, or else two, after which no series has an x twice. A column of results would do that too, but by
/// leaving a series for nearly every row.
fn columns_that_tell_apart(groups: &[Group], kind: &Kind, x: &str, y: Option<&str>) -> Option<Vec<String>> {
    const MOST_TRIED: usize = 12;
    let (sheet, rows) = (groups[0].sheet, groups.iter().map(|group| group.rows.len()).sum::<usize>());
    let of_kind = [kind.x]
        .into_iter()
        .chain(kind.series.iter().copied())
        .chain(["runs", "dispatch"])
        .map(str::to_owned);
    let of_kind: Vec<String> = of_kind.filter(|_| !kind.marks.is_empty()).collect();
    let others = (0..sheet.columns.len()).map(|column| sheet.heading(column));
    let drawn = [Some(x), y].map(|name| find_column(sheet, name?));
    let (mut candidates, mut seen) = (Vec::new(), HashSet::new());
    for name in of_kind.iter().cloned().chain(others) {
        let column = find_column(sheet, &name);
        if column.is_none() || drawn.contains(&column) || !seen.insert(column) {
            continue;
        }
        let values = values_of(groups, &name).len();
        let is_few = of_kind.contains(&name) || values <= MOST_CURVES && 2 * values <= rows;
        if values > 1 && is_few && candidates.len() < MOST_TRIED {
            candidates.push(name);
        }
    }
    if let Some(one) = candidates.iter().find(|name| !repeats(&split_by(groups, name), x)) {
        return Some(vec![one.clone()]);
    }
    for (index, first) in candidates.iter().enumerate() {
        let halfway = split_by(groups, first);
        for second in &candidates[index + 1..] {
            let parts = split_by(&halfway, second);
            if !repeats(&parts, x) && 2 * parts.len() <= rows {
                return Some(vec![first.clone(), second.clone()]);
            }
        }
    }
    None
}

/// For each part of the groups' names, its different texts.
fn texts_of_parts(groups: &[Group]) -> Vec<Vec<String>> {
    let texts =
        |part: usize| split(groups, |group| group.parts[part].clone()).into_iter().map(|(text, _)| text);
    (0..groups[0].parts.len()).map(|part| texts(part).collect()).collect()
}

/// Of too many series, the parts of their names that had best become panels.
fn parts_for_panels(groups: &[Group]) -> Vec<usize> {
    let sizes: Vec<usize> = texts_of_parts(groups).iter().map(Vec::len).collect();
    let varying: Vec<usize> = (0..sizes.len()).filter(|part| sizes[*part] > 1).collect();
    let mut ways: Vec<Vec<usize>> = varying.iter().map(|part| vec![*part]).collect();
    for (index, first) in varying.iter().enumerate() {
        ways.extend(varying[index + 1..].iter().map(|second| vec![*first, *second]));
    }
    let names = |is_counted: &dyn Fn(&usize) -> bool| {
        let name = |group: &Group| {
            (0..sizes.len()).filter(is_counted).map(|part| group.parts[part].clone()).collect()
        };
        groups.iter().map(name).collect::<HashSet<Vec<String>>>().len()
    };
    let panels = |way: &Vec<usize>| names(&|part| way.contains(part));
    let fits =
        |way: &Vec<usize>| panels(way) <= MOST_PANELS && names(&|part| !way.contains(part)) <= MOST_CURVES;
    ways.into_iter().filter(fits).min_by_key(panels).unwrap_or_default()
}

/// Series of one name look alike in every panel. Of two factors, one picks the colour and the other the shape.
fn give_looks(groups: &mut [Group]) {
    let texts = texts_of_parts(groups);
    let mut varying: Vec<usize> = (0..texts.len()).filter(|part| texts[*part].len() > 1).collect();
    varying.sort_by_key(|part| std::cmp::Reverse(texts[*part].len()));
    let names: Vec<String> =
        split(&*groups, |group| group.name()).into_iter().map(|(name, _)| name).collect();
    for group in groups {
        let position =
            |part: usize| texts[part].iter().position(|text| *text == group.parts[part]).unwrap_or(0);
        group.look = match varying[..] {
            [more, fewer] if texts[more].len() <= Look::COLOURS && texts[fewer].len() <= Look::SHAPES => {
                Look { colour: position(more), shape: position(fewer) }
            }
            _ => Look::of_series(names.iter().position(|name| *name == group.name()).unwrap_or(0)),
        };
    }
}

impl<'a> Arrangement<'a> {
    /// There is a group for each table, and each has rows.
    pub fn of(mut groups: Vec<Group<'a>>, kind: &Kind, choices: &Choices) -> Self {
        let (sheet, factors) = (groups[0].sheet, factors(&groups, kind));
        let x = choices.x.clone().unwrap_or_else(|| usual_x(&groups, kind, &factors, choices));
        let is_same = |one: &str, other: &str| find_column(sheet, one) == find_column(sheet, other);
        let is_factor = factors.iter().any(|factor| is_same(factor, &x));
        let is_single = values_of(&groups, &x).len() == 1 && choices.x.is_none() && !factors.is_empty();
        let shape = match kind.shape {
            _ if choices.histogram => Shape::Spread,
            Shape::Spread if choices.x.is_none() || choices.y.is_none() => Shape::Spread,
            Shape::Paths => Shape::Paths,
            Shape::Bars if x == kind.x => Shape::Bars,
            _ if is_single || !is_numeric(&groups, &x) => Shape::Bars,
            Shape::Tail if choices.y.is_none() => Shape::Tail,
            _ => Shape::Curves,
        };

        let of_kind = kind.series.iter().map(|name| (*name).to_owned());
        let of_measures = kind.marks.contains(&"measure").then(|| "name".to_owned());
        let mut columns: Vec<String> = choices.panels.iter().chain(&choices.by).cloned().collect();
        for name in factors.iter().cloned().chain(of_kind).chain(of_measures) {
            let is_present = groups.iter().any(|group| find_column(group.sheet, &name).is_some());
            let is_known = |column: &String| {
                *column == name || find_column(sheet, column).is_some() && is_same(column, &name)
            };
            if is_present && !is_known(&x) && !columns.iter().any(is_known) {
                columns.push(name);
            }
        }
        for column in &columns {
            // Unless a traversal study compares limits, its limit only rises along its one curve.
            let is_limit_alone =
                kind.x == "opposing" && column == "limit" && !choices.splits_by(sheet, column);
            let split = |group: &Group<'a>| match is_limit_alone
                && group.sheet.column("last_through_min").is_none()
            {
                true => vec![Group { parts: [&group.parts[..], &[String::new()]].concat(), ..group.clone() }],
                false => group.split_by(column),
            };
            groups = groups.iter().flat_map(split).collect();
        }
        let are_apart = matches!(shape, Shape::Spread | Shape::Paths)
            || sheet.column("set").is_some() && shape == Shape::Curves
            || ["name", "held_by", "at"].contains(&x.as_str()) && x == kind.x;
        let mut has_repeats = !are_apart && repeats(&groups, &x);
        if has_repeats && let Some(more) = columns_that_tell_apart(&groups, kind, &x, choices.y.as_deref()) {
            groups = more.iter().fold(groups, |groups, column| split_by(&groups, column));
            has_repeats = false;
        }

        let for_panels = match choices.panels {
            Some(_) => vec![1],
            None if groups.len() > MOST_CURVES && !factors.is_empty() && shape != Shape::Bars => {
                parts_for_panels(&groups)
            }
            None => Vec::new(),
        };
        let mut captions = Vec::new();
        for group in &mut groups {
            let taken: Vec<String> =
                for_panels.iter().map(|part| std::mem::take(&mut group.parts[*part])).collect();
            captions.push(taken.join(", "));
        }
        give_looks(&mut groups);
        let facets = split(captions.into_iter().zip(groups), |(caption, _)| caption.clone());
        let facets = facets
            .into_iter()
            .map(|(caption, own)| (caption, own.into_iter().map(|(_, group)| group).collect()));
        Self {
            shape,
            is_x_ordered: is_factor || ORDERED.contains(&x.as_str()),
            x,
            is_swept: !factors.is_empty(),
            has_repeats,
            facets: facets.collect(),
        }
    }
}
