//! The tables of capacity, improvements and sensitivity.

use super::estimate;
use crate::format::Table;
use crate::study::Sets;
use crate::study::capacity::{Headroom, Point};
use crate::study::improve::{Ranking, Yardstick};

pub(crate) fn capacity(curve: &[Point]) -> Table {
    let fields = |point: &Point| {
        let mut row = vec![("trains_per_day", point.trains_per_day.into())];
        estimate(&mut row, ["delay_min", "delay_ci95"], point.delay_min);
        row.extend([("overloaded", u32::from(point.overloaded).into()), ("runs", point.runs.into())]);
        if point.on_time.is_some() {
            estimate(&mut row, ["on_time", "on_time_ci95"], point.on_time);
        }
        row
    };
    curve.iter().map(fields).collect()
}

pub(crate) fn usage(headroom: &Headroom) -> Table {
    let mut table = Table::headed(&["section", "in_use", "stretch", "stretch_in_use"]);
    for ((section, share), stretch) in headroom.usage.iter().zip(&headroom.stretch_of) {
        let (stretch, its_share) = stretch
            .map(|stretch| &headroom.stretches[stretch])
            .map(|(name, share)| (name.as_str(), *share))
            .unzip();
        table.push(vec![section.as_str().into(), (*share).into(), stretch.into(), its_share.into()]);
    }
    table
}

pub(crate) fn improvements(ranking: &Ranking) -> Table {
    let unit = match ranking.yardstick {
        Yardstick::WeightedDelay | Yardstick::Retiming => "weighted_delay_min",
        Yardstick::Journey => "journey_min",
        Yardstick::Trains => "trains_per_hour",
    };
    let mut rows = Vec::new();
    for (number, step) in (1u32..).zip(&ranking.steps) {
        for (rank, gain) in (1u32..).zip(&step.gains) {
            let mut row = vec![
                ("step", number.into()),
                ("rank", rank.into()),
                ("change", gain.change.work.to_string().as_str().into()),
                ("section", gain.change.section.as_str().into()),
            ];
            estimate(&mut row, ["gain", "gain_ci95"], gain.gain);
            row.extend([("unit", unit.into()), ("runs", gain.runs.into())]);
            if let Some(cost) = gain.cost {
                row.extend([("cost", cost.into()), ("gain_per_cost", gain.per_cost().into())]);
            }
            if ranking.yardstick != Yardstick::Trains {
                estimate(&mut row, ["minutes_per_day", "minutes_per_day_ci95"], gain.minutes_per_day);
            }
            if ranking.yardstick == Yardstick::WeightedDelay {
                estimate(&mut row, ["extra_on_time", "extra_on_time_ci95"], gain.on_time);
            }
            row.extend(gain.fits.map(|fits| ("fits", u32::from(fits).into())));
            rows.push(row);
        }
    }
    rows.into_iter().collect::<Table>().or_headed(&[
        "step",
        "rank",
        "change",
        "section",
        "gain",
        "gain_ci95",
        "unit",
        "runs",
    ])
}

pub(crate) fn sensitivity(sets: &Sets) -> Table {
    let tables: Vec<Table> = match sets {
        Sets::Traversal(sets) => sets.iter().map(super::traversal).collect(),
        Sets::Limits(sets) => sets.iter().map(super::limits).collect(),
    };
    let numbered = (1u32..).zip(tables);
    Table::stacked(numbered.map(|(number, table)| table.after(vec![("set".to_owned(), number.into())])))
}
