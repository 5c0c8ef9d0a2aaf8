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
    Some(drawing.paths)
}
