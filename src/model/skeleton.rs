//! The skeleton net: a place per service and section, and a monitor for each capacity.

use super::Spot;
use super::builder::{Berth, Builder};
use super::built::Command;
use crate::Result;
use crate::net::Constraint;

pub(super) fn build(builder: &mut Builder) -> Result<()> {
    let layout = builder.layout();
    let mut berths: Vec<Berth> = Vec::new();
    let mut part = 0;
    for stage in 0..layout.stages.len() {
        let parts = layout.section_of(stage).cells();
        berths.push(builder.berth(&layout.stage_name(stage), Spot::along(&layout, stage, part, parts))?);
        part = (part + 1) % parts;
    }
    let cell_name = |stage: usize| &layout.cells[layout.stages[stage].cell].name;
    for (service, route) in layout.routes.iter().enumerate() {
        let (name, train, first) = (&route.service.name, builder.a_train(service), route.stages.start);
        let enter = builder.entries[service].departure(format!("{name}: enter {}", cell_name(first)));
        builder
            .add(enter.output(berths[first].places[0], 1), format!("{train} enters {}", cell_name(first)))?;
        if builder.subject == Some(service) {
            builder.set_tokens(berths[first].places[0], 1);
        }
        for stage in route.stages.clone() {
            let (here, mut moves) = (cell_name(stage), Vec::new());
            for &next in &layout.stages[stage].next {
                let onward = berths[stage]
                    .departure(format!("{name}: {here} to {}", cell_name(next)))
                    .output(berths[next].places[0], 1);
                let id = builder.add(onward, format!("{train} moves from {here} to {}", cell_name(next)))?;
                builder.command(id, || Command::Route { goals: vec![cell_name(next).clone()] });
                moves.push(id);
            }
            if moves.is_empty() {
                let leave =
                    berths[stage].departure(format!("{name}: leave {here}")).output(builder.built.idle, 1);
                builder.add(leave, format!("{train} leaves from {here}"))?;
            }
            builder.choose_among(moves)?;
        }
    }
    for room in layout.rooms.iter().filter(|room| !room.stages.is_empty()) {
        let places = room.stages.iter().flat_map(|stage| berths[*stage].places.iter().copied());
        builder.monitor(
            format!("room:{}", room.name),
            room.rule(),
            Constraint::at_most(room.capacity, places),
        );
    }

    Ok(())
}
