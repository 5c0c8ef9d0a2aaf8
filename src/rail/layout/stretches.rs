//! The stretches of a railway. Each runs from one passing place to the next, halts included.

use super::Layout;
use crate::words::list;

pub(crate) struct Stretches {
    /// Per section, unless trains can cross there.
    pub of: Vec<Option<usize>>,
    /// A stretch of one section has its name, and any other is called after its ends, as in "A to D".
    pub names: Vec<String>,
}

impl Stretches {
    pub fn new(layout: &Layout) -> Self {
        let sections = &layout.scenario.sections;
        let mut neighbours = layout.lefts.clone();
        for (right, lefts) in layout.lefts.iter().enumerate() {
            lefts.iter().for_each(|left| neighbours[*left].push(right));
        }
        let mut rank = vec![0; sections.len()];
        layout.order.iter().zip(0..).for_each(|(section, position)| rank[*section] = position);

        let mut stretches = Self { of: vec![None; sections.len()], names: Vec::new() };
        for &first in &layout.order {
            if sections[first].width() > 1 || stretches.of[first].is_some() {
                continue;
            }
            let number = Some(stretches.names.len());
            let (mut open, mut ends, mut length) = (vec![first], Vec::new(), 0);
            stretches.of[first] = number;
            while let Some(section) = open.pop() {
                length += 1;
                ends.extend((neighbours[section].len() < 2).then_some(section));
                for &next in &neighbours[section] {
                    if sections[next].width() > 1 {
                        // Where double track begins at a halt, that has the better name.
                        let is_at_a_halt = sections[section].is_station() && !sections[next].is_station();
                        ends.push(if is_at_a_halt { section } else { next });
                    } else if std::mem::replace(&mut stretches.of[next], number).is_none() {
                        open.push(next);
                    }
                }
            }
            ends.sort_by_key(|end| rank[*end]);
            ends.dedup();
            let names = Vec::from_iter(ends.iter().map(|end| &sections[*end].name));
            stretches.names.push(match &names[..] {
                [start, others @ ..] if length > 1 && !others.is_empty() => {
                    format!("{start} to {}", list(others, "and"))
                }
                _ => sections[first].name.clone(),
            });
        }
        stretches
    }
}
