//! What a net is built for.

use crate::fault::{Result, refuse};
use crate::rail::{Layout, MOST_TRAINS, Route, RouteId};
use crate::settings;
use crate::words::grouped;

/// It decides a net's clocks and where its trains come from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Purpose {
    /// Exploration: endless trains, and no split into running and ready.
    Untimed,
    /// The long run, with the scenario's demand.
    Traffic,
    /// One train of `subject` starts inside, and per service so many more wait outside.
    Traversal { subject: RouteId, waiting: Vec<u32> },
}

impl Purpose {
    /// The opposing trains are dealt out in turn to the services that run against the subject.
    pub fn traversal(layout: &Layout, subject: RouteId, opposing: u32) -> Result<Self> {
        let routes = &layout.routes;
        let against: Vec<usize> = (0..)
            .zip(routes)
            .filter(|(_, other): &(_, &Route)| other.heading != routes[subject].heading)
            .map(|(index, _)| index)
            .collect();
        if against.is_empty() && opposing > 0 {
            refuse!(
                "no service runs against \"{}\"; add one, or use {}",
                routes[subject].service.name,
                settings::OPPOSING.with("0")
            );
        }
        if layout.scenario.is_disrupted() && layout.scenario.may_deadlock() {
            refuse!(
                "a traversal that may deadlock cannot carry a closure or failures, since its run would never end; use a supervisor and the locked station rules, or `railnet compare`"
            );
        }
        if opposing >= MOST_TRAINS {
            refuse!("{opposing} opposing trains are too many; give fewer than {}", grouped(MOST_TRAINS));
        }
        let mut waiting = vec![0; routes.len()];
        for service in against.iter().cycle().take(opposing as usize) {
            waiting[*service] += 1;
        }
        Ok(Self::Traversal { subject, waiting })
    }

    /// Per service, the most trains that can ever be inside.
    pub(super) fn supply(&self, layout: &Layout) -> Vec<u32> {
        let Self::Traversal { subject, waiting } = self else {
            return layout
                .routes
                .iter()
                .map(|route| if route.train.is_some() { 1 } else { MOST_TRAINS })
                .collect();
        };
        let mut supply = waiting.clone();
        supply[subject.index()] += 1;
        supply
    }
}
