//! The best policies between the most trains and the quickest, and what the first of them does.

use super::exact_values;
use super::tally::{FrontierPoint, Optimum};
use crate::dispatch::{Habit, Policy, habits};
use crate::fault::Result;
use crate::model::RailNet;
use crate::net::{Net, PlaceId};

/// The frontier has hundreds of corners. This many are spread over it.
const SPREAD_OUT: usize = 10;
const MOST_BISECTIONS: usize = 16;
const MOST_HABITS: usize = 3;

#[derive(Clone)]
struct Corner {
    policy: Option<Policy>,
    point: FrontierPoint,
}

impl Corner {
    /// Trains that leave a minute, and trains inside.
    fn position(&self) -> (f64, f64) {
        let rate = self.point.trains_per_hour / 60.0;
        (rate, rate * self.point.mean_min)
    }
}

fn point(built: &RailNet, net: &Net, price: f64) -> Result<FrontierPoint> {
    let values = exact_values(built, net)?;
    let (all, services) = (values[values.len() - 1], &values[..values.len() - 1]);
    let names = built.layout.routes.iter().map(|route| route.service.name.clone());
    let shut_out = names.zip(services).filter(|(_, own)| own.trains_per_hour < 1e-3 * all.trains_per_hour);
    Ok(FrontierPoint {
        price,
        trains_per_hour: all.trains_per_hour,
        mean_min: all.mean_min.unwrap_or(0.0),
        shuts_out: shut_out.map(|(name, _)| name).collect(),
    })
}

/// The best policy at the price for which two others are equally good, if it is better than they are.
fn between(built: &RailNet, more: &Corner, fewer: &Corner) -> Result<Option<Corner>> {
    let (Some((_, undispatched)), Some(near)) = (&built.optimum, &more.policy) else { return Ok(None) };
    let ((high_rate, high_inside), (low_rate, low_inside)) = (more.position(), fewer.position());
    if high_inside - low_inside < 1e-6 {
        return Ok(None);
    }
    let price = ((high_rate - low_rate) / (high_inside - low_inside)).max(0.0);
    let (policy, mut net) = (near.process.solve(price, Some(near))?, undispatched.clone());
    policy.govern(&mut net);
    let corner = Corner { policy: Some(policy), point: point(built, &net, price)? };
    let (rate, inside) = corner.position();
    Ok(((rate - high_rate) - price * (inside - high_inside) > 1e-7 * high_rate).then_some(corner))
}

pub(super) fn optimum(built: &RailNet) -> Result<Option<Optimum>> {
    let Some((policy, undispatched)) = &built.optimum else { return Ok(None) };
    let first_come = point(built, undispatched, 0.0)?;
    let most = Corner { policy: Some(policy.clone()), point: point(built, &built.net, 0.0)? };
    let none =
        FrontierPoint { price: f64::INFINITY, trains_per_hour: 0.0, mean_min: 0.0, shuts_out: Vec::new() };
    // Each corner, and whether another may lie between it and the next.
    let mut corners = vec![(most, true), (Corner { policy: None, point: none }, false)];
    let split = |corners: &mut Vec<(Corner, bool)>, index: usize| -> Result<()> {
        match between(built, &corners[index].0, &corners[index + 1].0)? {
            Some(corner) => corners.insert(index + 1, (corner, true)),
            None => corners[index].1 = false,
        }
        Ok(())
    };
    for _ in 0..SPREAD_OUT {
        let gap = |index: &usize| corners[*index].0.position().1 - corners[index + 1].0.position().1;
        let open = (0..corners.len()).filter(|index| corners[*index].1);
        let Some(widest) = open.max_by(|a, b| gap(a).total_cmp(&gap(b))) else { break };
        split(&mut corners, widest)?;
    }
    for _ in 0..MOST_BISECTIONS {
        let last = corners
            .iter()
            .rposition(|(corner, _)| corner.point.trains_per_hour >= first_come.trains_per_hour);
        let Some(last) = last.filter(|last| corners[*last].1) else { break };
        split(&mut corners, last)?;
    }
    corners.pop();

    let signs: Vec<PlaceId> = built
        .net
        .places()
        .filter(|place| built.spot(Some(*place)).is_some_and(|spot| spot.stage.is_some()))
        .collect();
    let habits =
        habits(policy, &signs).iter().take(MOST_HABITS).map(|habit| in_words(built, habit)).collect();
    Ok(Some(Optimum {
        frontier: corners.into_iter().map(|(corner, _)| corner.point).collect(),
        first_come,
        habits,
    }))
}

fn in_words(built: &RailNet, habit: &Habit) -> String {
    let percent = |share: f64| format!("{:.0}%", 100.0 * share);
    let mut text = format!(
        "It holds the move in which {} for {} of the time that this is safe",
        built.phrase(habit.transition),
        percent(habit.share)
    );
    if let Some((place, with, without)) = habit.sign
        && let Some(stage) = built.spot(Some(place)).and_then(|spot| spot.stage)
    {
        text += &format!(
            ": {} with a train {}, and {} with none",
            percent(with),
            built.layout.whereabouts(stage),
            percent(without)
        );
    }
    text + "."
}
