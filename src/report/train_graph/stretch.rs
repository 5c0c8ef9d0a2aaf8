//! Which sections a train graph shows. A network is drawn one route at a time.

use std::collections::VecDeque;

use crate::fault::{Result, refuse};
use crate::rail::Layout;
use crate::settings;
use crate::words::unknown;

/// More panels than this are no longer one picture.
const MOST_ROUTES: usize = 4;

/// The sections on the way from one to another, or everything.
#[derive(Clone)]
pub(crate) struct Stretch(Option<Vec<usize>>);

impl Stretch {
    pub const WHOLE: Self = Self(None);

    /// From one section to another, or with no names the whole railway.
    pub fn between(layout: &Layout, names: &[String]) -> Result<Self> {
        let (sections, short_names) = (&layout.scenario.sections, layout.scenario.short_names());
        let find = |name: &String| {
            let is_short_for = |section: &crate::rail::Section| {
                short_names.get(&section.name).is_some_and(|short| short == name.trim())
            };
            let in_full = sections.iter().position(|section| section.name == name.trim());
            let found = in_full.or(sections.iter().position(is_short_for));
            found.ok_or_else(|| {
                unknown("section", name, sections.iter().map(|section| section.name.as_str()))
                    .at(settings::BETWEEN)
            })
        };
        match names {
            [] => Ok(Self::WHOLE),
            [one, other] if one != other => match way_between(layout, find(one)?, find(other)?) {
                Some(way) => Ok(Self(Some(left_first(layout, way)))),
                None => refuse!(
                    "{}: no track joins \"{one}\" and \"{other}\"; name two sections of one route",
                    settings::BETWEEN
                ),
            },
            _ => refuse!(
                "{} takes two different sections, as in {}",
                settings::BETWEEN,
                settings::BETWEEN.with("alpha,gamma")
            ),
        }
    }

    /// Each panel's sections from the top, and whether that leaves out any on which trains run.
    pub(in crate::report) fn panels(self, layout: &Layout) -> (Vec<Vec<usize>>, bool) {
        let is_line = layout.order.windows(2).all(|pair| layout.lefts[pair[1]] == [pair[0]]);
        match self.0 {
            Some(way) => (vec![way], false),
            None if is_line => (vec![layout.order.clone()], false),
            None => busiest_routes(layout),
        }
    }
}

fn left_first(layout: &Layout, mut way: Vec<usize>) -> Vec<usize> {
    let rightwards = way.windows(2).filter(|pair| layout.lefts[pair[1]].contains(&pair[0])).count();
    if 2 * rightwards + 1 < way.len() {
        way.reverse();
    }
    way
}

/// The way with the fewest sections.
fn way_between(layout: &Layout, from: usize, to: usize) -> Option<Vec<usize>> {
    let mut neighbours = layout.lefts.clone();
    for (section, lefts) in layout.lefts.iter().enumerate() {
        lefts.iter().for_each(|left| neighbours[*left].push(section));
    }
    let mut onward = vec![None; neighbours.len()];
    let mut open = VecDeque::from([to]);
    while let Some(section) = open.pop_front() {
        for &next in &neighbours[section] {
            if next != to && onward[next].is_none() {
                onward[next] = Some(section);
                open.push_back(next);
            }
        }
    }
    let way: Vec<usize> = std::iter::successors(Some(from), |section| onward[*section]).collect();
    (way.last() == Some(&to)).then_some(way)
}

/// The ways of trains, each in turn the one that shows most of the running that is not yet shown.
fn busiest_routes(layout: &Layout) -> (Vec<Vec<usize>>, bool) {
    let mut unshown_minutes = vec![0.0; layout.order.len()];
    let mut ways = Vec::new();
    for route in layout.routes.keys() {
        let mut way: Vec<usize> =
            layout.unhindered(route).map(|(stage, ..)| layout.section_index(stage)).collect();
        way.dedup();
        for &section in &way {
            unshown_minutes[section] += layout.scenario.sections[section].time.as_minutes();
        }
        let first_return = (1..way.len()).find(|index| way[..*index].contains(&way[*index]));
        way.truncate(first_return.unwrap_or(way.len()));
        ways.push(left_first(layout, way));
    }
    let mut panels = Vec::new();
    while panels.len() < MOST_ROUTES {
        let gain = |way: &Vec<usize>| way.iter().map(|section| unshown_minutes[*section]).sum::<f64>();
        let Some(best) = ways.iter().filter(|way| gain(way) > 0.0).max_by(|a, b| gain(a).total_cmp(&gain(b)))
        else {
            break;
        };
        best.iter().for_each(|section| unshown_minutes[*section] = 0.0);
        panels.push(best.clone());
    }
    if panels.is_empty() {
        panels.push(layout.order.clone());
    }
    (panels, unshown_minutes.iter().any(|minutes| *minutes > 0.0))
}
