//! Algorithm 14 of Giua and Seatzu (2008): a monitor for each siphon that can run empty.

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions, Variable};

use super::{Es2pr, Resource, add_monitor};
use crate::analysis::is_siphon;
use crate::fault::Fault;
use crate::net::{Constraint, Net, PlaceId};
use crate::{Error, Result};

const MOST_PLACES: usize = 120;
const MOST_MONITORS: usize = 60;
const MOST_SET_ASIDE: usize = 30;
/// For all integer programs together. Counting nodes, not seconds, keeps the result repeatable.
const MOST_NODES: u64 = 150_000;

/// A siphon that can run empty, and the constraint that keeps a token in it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SiphonMonitor {
    /// The number of idle tokens with which it first can.
    pub limit: u32,
    /// The names of its places, among them earlier monitors as `M1`, `M2` and so on.
    pub siphon: Vec<String>,
    /// The constraint, on places of the process.
    pub constraint: Constraint,
}

/// How far Algorithm 14 got.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SiphonSupervisor {
    /// The monitors that make the net live with up to `live_up_to` idle tokens.
    pub monitors: Vec<SiphonMonitor>,
    /// The limit asked for, or a lower one if the algorithm stopped.
    pub live_up_to: u32,
    /// Why it stopped short, if it did.
    pub stopped: Option<String>,
    /// The siphons left at the stop, whose monitors would take the net out of its class.
    pub uncontrollable: Vec<SiphonMonitor>,
}

/// Runs the algorithm on an [`Es2pr`] net, for 2 to `limit` tokens in its idle place.
///
/// Which of several smallest siphons comes first is chance, so one that fails Theorem 7 is set
/// aside, and the algorithm stops only when no others remain.
pub fn siphon_supervisor(net: &Net, limit: u32) -> Result<SiphonSupervisor> {
    let class = Es2pr::of(net).map_err(|reason| {
        Error::Failed(format!("the siphon supervisor needs an ES2PR net, but {reason}; use the maximal one"))
    })?;
    if net.places.len() > MOST_PLACES {
        return Err(Error::TooLarge(format!(
            "the siphon supervisor takes nets of up to {MOST_PLACES} places, and this has {}; use the maximal one",
            net.places.len()
        )));
    }
    let mut search = SiphonControl { net: net.clone(), class, nodes_left: MOST_NODES };
    let mut result = SiphonSupervisor {
        monitors: Vec::new(),
        live_up_to: limit,
        stopped: None,
        uncontrollable: Vec::new(),
    };
    // Past what the resources can serve, more idle tokens change nothing.
    let useful = search
        .class
        .process
        .iter()
        .fold(0u32, |sum, place| sum.saturating_add(search.most_in(*place, limit) as u32));
    for tokens in 2..=limit.min(useful) {
        let settled = result.monitors.len();
        result.stopped = search
            .control_all(tokens, &mut result)
            .map_err(|error| Fault::from(error).at(format_args!("at a limit of {tokens}")))?;
        if result.stopped.is_some() {
            result.monitors.truncate(settled);
            result.live_up_to = tokens - 1;
            break;
        }
    }
    Ok(result)
}

struct SiphonControl {
    net: Net,
    class: Es2pr,
    nodes_left: u64,
}

impl SiphonControl {
    /// Adds monitors until no siphon can run empty, or returns the reason for giving up.
    fn control_all(&mut self, limit: u32, result: &mut SiphonSupervisor) -> Result<Option<String>> {
        let mut set_aside: Vec<(Vec<PlaceId>, SiphonMonitor, Error)> = Vec::new();
        let mut is_stale = false;
        while result.monitors.len() < MOST_MONITORS && set_aside.len() < MOST_SET_ASIDE {
            let Some(siphon) = self.emptiable_siphon(limit, set_aside.iter().map(|entry| &entry.0[..]))?
            else {
                if std::mem::take(&mut is_stale) {
                    // A later monitor may have cured them.
                    set_aside.clear();
                    continue;
                }
                let reason = set_aside.first().map(|(_, _, why)| {
                    format!("only siphons remain whose monitor leaves the ES2PR class; for the first, {why}")
                });
                result.uncontrollable = set_aside.into_iter().map(|entry| entry.1).collect();
                return Ok(reason);
            };
            let names = siphon.iter().map(|place| self.net.place_name(*place).to_owned()).collect();
            let monitor = SiphonMonitor { limit, siphon: names, constraint: self.keeping_marked(&siphon) };
            if let Err(why) = self.class.check_monitor(&self.net, &monitor.constraint) {
                set_aside.push((siphon, monitor, why));
                continue;
            }
            let place =
                add_monitor(&mut self.net, &format!("M{}", result.monitors.len() + 1), &monitor.constraint)?;
            self.class.resources.push(Resource { place, holders: monitor.constraint.weights().to_vec() });
            result.monitors.push(monitor);
            is_stale = !set_aside.is_empty();
        }
        result.uncontrollable = set_aside.into_iter().map(|entry| entry.1).collect();
        Ok(Some(format!(
            "it does not converge: new siphons still appear after {} monitors and {} siphons set aside",
            result.monitors.len(),
            result.uncontrollable.len()
        )))
    }

    fn supply(&self, resource: &Resource) -> i64 {
        self.net.places[resource.place.index()].initial.into()
    }

    fn most_in(&self, place: PlaceId, limit: u32) -> i64 {
        let room = |resource: &Resource| {
            resource
                .holders
                .iter()
                .find(|holder| holder.0 == place)
                .map(|holder| self.supply(resource) / holder.1)
        };
        self.class.resources.iter().filter_map(room).fold(limit.into(), i64::min)
    }

    /// "The siphon holds a token", with each resource replaced by the places that hold it.
    fn keeping_marked(&self, siphon: &[PlaceId]) -> Constraint {
        let resources = || self.class.resources.iter().filter(|resource| siphon.contains(&resource.place));
        let own = siphon
            .iter()
            .filter(|place| resources().all(|resource| resource.place != **place))
            .map(|place| (*place, -1));
        let held = resources().flat_map(|resource| resource.holders.iter().copied());
        Constraint::new(own.chain(held), resources().map(|resource| self.supply(resource)).sum::<i64>() - 1)
    }

    /// Program (10): a smallest siphon that is empty in some marking that the semiflows allow.
    /// Its big constants are replaced by implications and by each place's own bound.
    fn emptiable_siphon<'a>(
        &mut self,
        limit: u32,
        excluded: impl Iterator<Item = &'a [PlaceId]>,
    ) -> Result<Option<Vec<PlaceId>>> {
        let mut program = Problem::new(OptimizationDirection::Minimize);
        // A minimal siphon with the idle place is the whole process, which is never empty.
        let chosen: Vec<Variable> = self
            .net
            .places()
            .map(|place| program.add_integer_var(1.0, (0, i32::from(place != self.class.idle))))
            .collect();
        let mut tokens = std::collections::BTreeMap::new();
        for &place in &self.class.process {
            let most = self.most_in(place, limit);
            tokens.insert(place, program.add_integer_var(0.0, (0, i32::try_from(most).unwrap_or(i32::MAX))));
            program.add_constraint(
                [(tokens[&place], 1.0), (chosen[place.index()], most as f64)],
                ComparisonOp::Le,
                most as f64,
            );
        }
        program.add_constraint(tokens.values().map(|tokens| (*tokens, 1.0)), ComparisonOp::Le, limit.into());
        for resource in &self.class.resources {
            let (held, supply) = (
                resource.holders.iter().map(|(place, weight)| (tokens[place], *weight as f64)),
                self.supply(resource) as f64,
            );
            program.add_constraint(held.clone(), ComparisonOp::Le, supply);
            program.add_constraint(
                held.chain([(chosen[resource.place.index()], -supply)]),
                ComparisonOp::Ge,
                0.0,
            );
        }
        for transition in &self.net.transitions {
            for (output, _) in &transition.outputs {
                let inputs = transition.inputs.iter().map(|(place, _)| (chosen[place.index()], 1.0));
                program.add_constraint(inputs.chain([(chosen[output.index()], -1.0)]), ComparisonOp::Ge, 0.0);
            }
        }
        program.add_constraint(
            self.class.resources.iter().map(|resource| (chosen[resource.place.index()], 1.0)),
            ComparisonOp::Ge,
            1.0,
        );
        for siphon in excluded {
            program.add_constraint(
                siphon.iter().map(|place| (chosen[place.index()], 1.0)),
                ComparisonOp::Le,
                siphon.len() as f64 - 1.0,
            );
        }

        let gave_up = || {
            Error::TooLarge(
                "the integer programs of the siphon supervisor are too hard on this net; use the maximal one"
                    .to_owned(),
            )
        };
        let mut options = SolveOptions::default();
        options.node_limit = Some(self.nodes_left);
        let outcome = match program.solve_with(options) {
            Err(microlp::Error::Infeasible) => return Ok(None),
            outcome => outcome.map_err(|_| gave_up())?,
        };
        self.nodes_left = self.nodes_left.saturating_sub(outcome.stats().nodes_solved);
        let solution = outcome.solution().filter(|_| outcome.is_optimal()).ok_or_else(gave_up)?;
        let siphon: Vec<PlaceId> =
            self.net.places().filter(|place| solution.var_value(chosen[place.index()]) > 0.5).collect();
        // The solver works in floating point, so its answer is checked in integers.
        let mut marking = vec![0; self.net.places.len()];
        for (place, tokens) in &tokens {
            marking[place.index()] = solution.var_value(*tokens).round() as u32;
        }
        let is_sound = is_siphon(&self.net, &siphon) && !self.keeping_marked(&siphon).holds(&marking);
        is_sound.then_some(Some(siphon)).ok_or_else(gave_up)
    }
}
