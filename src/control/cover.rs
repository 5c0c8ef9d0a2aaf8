//! Covers forbidden markings with few linear constraints.
//!
//! This is graph colouring in kind: markings share a constraint where they can. First fit is
//! repeated on the last result's groups in a new order, which can only lower their number.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::separate::{Cut, Point, Separator};
use crate::Result;

const MOST_ROUNDS: usize = 200;
/// In the separator's units: a few seconds.
const MOST_WORK: u64 = 4_000_000_000;

struct Group {
    members: Vec<usize>,
    cut: Cut,
}

/// The cuts, and the forbidden points that no cut can separate from the legal ones.
pub(super) fn cover(legal: &[Point], forbidden: &[Point]) -> Result<(Vec<Cut>, Vec<usize>)> {
    let mut search =
        CoverSearch { separator: Separator::new(legal), forbidden, can_share: Default::default() };
    let (mut groups, mut inseparable) = (Vec::new(), Vec::new());
    for (index, point) in forbidden.iter().enumerate() {
        match search.separator.cut(&[point])? {
            Some(cut) => groups.push(Group { members: vec![index], cut }),
            None => inseparable.push(index),
        }
    }
    let mut alone = vec![None; forbidden.len()];
    for group in &groups {
        alone[group.members[0]] = Some(group.cut.clone());
    }
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for round in 0..MOST_ROUNDS {
        if round > 0 && (search.is_spent() || groups.len() <= search.lower_bound(&groups)) {
            break;
        }
        if round > 0 {
            groups.shuffle(&mut rng);
            for group in &mut groups {
                group.members.shuffle(&mut rng);
            }
        }
        let regrouped = search.first_fit(groups.iter().flat_map(|group| &group.members).copied(), &alone)?;
        if regrouped.len() <= groups.len() {
            groups = regrouped;
        }
    }
    groups.sort_by_key(|group| group.members.iter().copied().min());
    Ok((groups.into_iter().map(|group| group.cut).collect(), inseparable))
}

struct CoverSearch<'a> {
    separator: Separator<'a>,
    forbidden: &'a [Point],
    can_share: rustc_hash::FxHashMap<(usize, usize), bool>,
}

impl CoverSearch<'_> {
    fn is_spent(&self) -> bool {
        self.separator.work > MOST_WORK
    }

    fn first_fit(&mut self, order: impl Iterator<Item = usize>, alone: &[Option<Cut>]) -> Result<Vec<Group>> {
        let mut groups: Vec<Group> = Vec::new();
        'points: for index in order {
            for group in &mut groups {
                if group.cut.cuts_off(&self.forbidden[index])
                    || !self.is_spent() && self.widen(group, index)?
                {
                    group.members.push(index);
                    continue 'points;
                }
            }
            groups.extend(alone[index].clone().map(|cut| Group { members: vec![index], cut }));
        }
        Ok(groups)
    }

    /// Tries to change a group's cut so that it covers one more point.
    fn widen(&mut self, group: &mut Group, index: usize) -> Result<bool> {
        let pair = |member: usize| (member.min(index), member.max(index));
        if group.members.iter().any(|member| self.can_share.get(&pair(*member)) == Some(&false)) {
            return Ok(false);
        }
        let points: Vec<&Point> =
            group.members.iter().chain([&index]).map(|member| &self.forbidden[*member]).collect();
        if let Some(cut) = self.separator.cut(&points)? {
            group.cut = cut;
            return Ok(true);
        }
        // Knowing a pair that clashes spares later programs and bounds the best result.
        for &member in &group.members {
            if !self.can_share.contains_key(&pair(member)) {
                let can = self.separator.cut(&[&self.forbidden[member], &self.forbidden[index]])?.is_some();
                self.can_share.insert(pair(member), can);
                if !can {
                    break;
                }
            }
        }
        Ok(false)
    }

    /// The size of a set of points known to clash in pairs.
    fn lower_bound(&self, groups: &[Group]) -> usize {
        let mut clique: Vec<usize> = Vec::new();
        for &index in groups.iter().rev().flat_map(|group| &group.members) {
            if clique
                .iter()
                .all(|&other| self.can_share.get(&(other.min(index), other.max(index))) == Some(&false))
            {
                clique.push(index);
            }
        }
        clique.len()
    }
}
