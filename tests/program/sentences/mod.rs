//! Sentences on services and nets, each where it must appear and on a near case where it must not.

mod nets;
mod papers;
mod services;
mod sweeps;

use crate::{Desk, THREE_STATIONS};

const HILL: &str = "name,kind,tracks,minutes,minutes_up\nhill,double,,10,22\n";

/// With no time to enter, the ore trains' priority shuts the others out.
const ORE_FIRST: &str = "line = 'line.csv'\ndistribution = 'lognormal'\n\
    [[service]]\nname = 'ore'\nfrom = 'A'\nto = 'C'\npriority = 1\n\
    [[service]]\nname = 'local'\nfrom = 'C'\nto = 'A'\n";

fn three_stations() -> Desk {
    let desk = Desk::new();
    desk.write("line.csv", THREE_STATIONS);
    desk
}
