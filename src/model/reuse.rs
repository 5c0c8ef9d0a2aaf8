//! What the combinations of a sweep share where only times change: supervisors, and the shapes of tables.

use std::sync::Arc;

use super::Purpose;
use super::guard::Ruling;
use crate::fault::Result;
use crate::memo::Memo;
use crate::net::Time;
use crate::rail::{Layout, Map, Scenario};
use crate::sim::Shapes;

const MOST_SUPERVISORS: usize = 12;

/// All that a supervisor may go by.
#[derive(PartialEq)]
struct Premises {
    limit: u32,
    largest: Purpose,
    map: Arc<Map>,
    untimed: Scenario,
}

pub(crate) struct Reuse {
    supervisors: Memo<Premises, Result<(Ruling, Arc<Shapes>)>>,
    /// For nets that are not a railway's, and so have no guard.
    pub shapes: Shapes,
}

impl Default for Reuse {
    fn default() -> Self {
        Self { supervisors: Memo::within(MOST_SUPERVISORS, |_| 1), shapes: Shapes::default() }
    }
}

impl Reuse {
    /// What `work_out` gave for a railway like this one, with the shapes of the nets under that rule.
    pub(super) fn supervisor(
        &self,
        layout: &Layout,
        limit: u32,
        largest: &Purpose,
        work_out: impl FnOnce() -> Result<Ruling>,
    ) -> Result<(Ruling, Arc<Shapes>)> {
        let (map, untimed) = (layout.map.clone(), without_times(&layout.scenario));
        let premises = Premises { limit, largest: largest.clone(), map, untimed };
        self.supervisors.get(premises, || Ok((work_out()?, Arc::default())))
    }
}

/// Any setting that is not named here keeps two railways apart, which is always safe.
fn without_times(scenario: &Scenario) -> Scenario {
    let mut scenario = scenario.undisrupted();
    (scenario.entry, scenario.points_time) = (Time::ZERO, Time::ZERO);
    for section in &mut scenario.sections {
        (section.time, section.time_up) = (Time::ZERO, None);
    }
    for service in &mut scenario.services {
        service.time_factor = 1.0;
    }
    scenario
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Railway;

    #[test]
    fn a_supervisor_is_shared_across_times_but_not_across_tracks_or_limits() {
        let reuse = Reuse::default();
        let shapes = |minutes: f64, tracks: u32, limit: u32| {
            let mut line = crate::format::reference_line();
            (line.sections[2].time, line.sections[2].tracks) = (Time(minutes), tracks);
            let railway =
                Railway::reusing(Layout::new(&line).unwrap(), limit, &Purpose::Traffic, Some(&reuse));
            railway.unwrap().net(3, &Purpose::Traffic).unwrap().shapes.unwrap()
        };
        let first = shapes(2.0, 2, 5);
        let others = [shapes(9.0, 2, 5), shapes(2.0, 3, 5), shapes(2.0, 2, 4)];
        assert_eq!(others.map(|other| Arc::ptr_eq(&first, &other)), [true, false, false]);
    }
}
