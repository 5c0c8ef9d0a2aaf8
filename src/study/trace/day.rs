//! The paths of a timetable's day, without building its net.

use super::paths::{HeldAt, Journey, Paths, joined};
use crate::model::{DayEngine, Spot};
use crate::movement::{Made, Witness};
use crate::rail::{Event, Layout, PerRoute, RouteId, StageId};
use crate::sim::End;
use crate::study::runner::time_limit;

struct Drawing<'a> {
    layout: &'a Layout,
    paths: Paths,
    /// Where each train is, and since when.
    spots: PerRoute<(Spot, f64)>,
}

impl Drawing<'_> {
    fn spot(&self, route: RouteId, stage: Option<StageId>) -> Spot {
        stage.map_or_else(|| Spot::outside(self.layout, route), |stage| Spot::in_stage(self.layout, stage))
    }

    fn go_on(&mut self, route: RouteId, next: Spot, now: f64) {
        let (spot, since) = std::mem::replace(&mut self.spots[route], (next, now));
        self.paths.journeys[route.index()].pass(&spot, &[since, now], true);
    }
}

impl Witness for Drawing<'_> {
    fn moved(&mut self, Made { rule, now, .. }: Made) {
        self.go_on(rule.route, self.spot(rule.route, rule.step.to), now);
        self.paths.journeys[rule.route.index()].has_left = rule.step.to.is_none();
        self.paths.end = now;
    }

    fn saw(&mut self, event: Event, now: f64) {
        if let Event::Ready(route, _) = event {
            self.go_on(route, self.spots[route].0.halted(), now);
        }
        self.paths.note(event, now);
    }
}

/// None unless every train gets through, since it takes the net to say what the others wait for.
pub(super) fn paths_of(engine: &DayEngine, seed: u64, run: u64) -> Option<Paths> {
    let (program, layout) = (&engine.program, &engine.program.layout);
    let mut drawing = Drawing { layout, paths: Paths::new(layout.clone(), 0.0, 0.0), spots: PerRoute::new() };
    for route in layout.routes.keys() {
        drawing.paths.journeys.push(Journey::new(route));
        drawing.spots.push((Spot::outside(layout, route), 0.0));
    }
    let mut runner = engine.runner();
    runner.holds();
    if runner.run(seed, run, time_limit(layout), &mut drawing) != End::Stopped || drawing.paths.end == 0.0 {
        return None;
    }
    for hold in joined(runner.holds()) {
        let rule = &program.moves.raw[hold.transition.index()];
        let spot = drawing.spot(rule.route, rule.step.from).halted();
        drawing.paths.holds.push(HeldAt { hold, spot });
    }
    drawing.paths.put_clock_back();
    Some(drawing.paths)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rail::random_day::busy_railway;
    use crate::rail::{Dispatch, Scenario};
    use crate::study::{Punctuality, Trace};

    /// All that a train graph draws, as numbers.
    fn drawn(paths: &Paths) -> Vec<f64> {
        let mut numbers = vec![paths.end];
        for journey in &paths.journeys {
            // Rounding decides whether a train that goes on at once has one waypoint there or two.
            let mut points =
                Vec::from_iter(journey.waypoints.iter().map(|at| [at.time, at.section as f64, at.position]));
            points.dedup_by(|a, b| (a[0] - b[0]).abs() < 1e-8 && a[1..] == b[1..]);
            numbers.extend(points.concat());
        }
        for HeldAt { hold, spot } in paths.holds.iter().filter(|held| held.hold.until - held.hold.from > 1e-8)
        {
            numbers.extend([
                hold.from,
                hold.until,
                hold.reason as f64,
                spot.section.map_or(-1.0, |at| at as f64),
            ]);
        }
        let closed = paths.closures.iter().map(|span| span.until.min(paths.end) - span.from);
        numbers.push(closed.sum());
        numbers
    }

    #[test]
    fn a_day_is_drawn_as_the_trace_of_its_net_is() {
        let (mut holds, mut closures) = (0, 0);
        for seed in 0..300 {
            let scenario = Scenario { dispatch: Dispatch::GiveWay, ..busy_railway(seed, 8) };
            let case = || Punctuality::default().cases(&[Layout::new(&scenario).unwrap()]).unwrap().remove(0);
            let paths = Paths::of_timetable(case(), seed, 0).unwrap();
            let (own, traced) = (drawn(&paths), drawn(&Trace::of_timetable(case(), seed, 0).unwrap().paths));
            assert_eq!(own.len(), traced.len(), "seed {seed}");
            assert!(own.iter().zip(&traced).all(|(a, b)| (a - b).abs() < 1e-7), "seed {seed}");
            (holds, closures) = (holds + paths.holds.len(), closures + paths.closures.len());
        }
        assert!(holds > 100 && closures > 100, "{holds} holds and {closures} closures");
    }
}
