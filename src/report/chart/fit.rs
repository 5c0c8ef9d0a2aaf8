//! A fitted model beside the observations.

use super::bars::Bars;
use super::{Figure, Panel, Reading, Scale};
use crate::rail::Heading;
use crate::stats::Estimate;
use crate::study::calibrate::{Calibration, Measure, Subject};
use crate::words::grouped;

/// Of more trains, those that fit worst are drawn.
const MOST_TRAINS: usize = 60;

/// `rows` has each measure with its name. A figure of the whole railway has the assumed model beside it too.
fn panel(label: &str, rows: &[(&str, &Measure)], axis: Scale) -> Option<Panel> {
    let mut series = ["observed", "fitted", "assumed"].map(|name| (name.to_owned(), Vec::new()));
    for (name, measure) in rows {
        let (scale, most) = if measure.subject == Subject::OnTime { (100.0, 100.0) } else { (1.0, f64::MAX) };
        let is_of_a_part = matches!(measure.subject, Subject::Station(..) | Subject::Train(_));
        let [fitted, assumed] = [measure.fitted, measure.assumed.filter(|_| !is_of_a_part)]
            .map(|value| value.map(Estimate::exact));
        for ((_, bars), estimate) in series.iter_mut().zip([measure.observed, fitted, assumed]) {
            let Some(Estimate { mean, ci95 }) = estimate else { continue };
            let reading = Reading::new(scale * mean, scale * ci95.unwrap_or(0.0));
            bars.push((
                name.to_string(),
                Reading { ends: reading.ends.map(|end| end.clamp(0.0, most)), ..reading },
            ));
        }
    }
    let last = series.iter().rposition(|(_, bars)| !bars.is_empty())?;
    let series = series.into_iter().take(last + 1).collect();
    Some(Panel::Bars(Bars { label: label.to_owned(), series, scale: axis, ..Bars::default() }))
}

/// One axis for two panels. A long interval runs off it, or it would dwarf the bars.
fn shared_axis(rows: &[(&str, &Measure)]) -> Scale {
    let values =
        rows.iter().flat_map(|(_, measure)| [measure.fitted, measure.observed.map(|seen| seen.mean)]);
    Scale { range: Some([0.0, (1.5 * values.flatten().fold(0.1, f64::max)).ceil()]), ..Scale::default() }
}

impl Figure {
    pub fn of_fit(calibration: &Calibration, title: String, notes: Vec<String>) -> Self {
        let within = format!("within {}", calibration.lateness);
        let (mut share, mut delays, mut stations, mut trains) = (vec![], vec![], [vec![], vec![]], vec![]);
        for measure in &calibration.measures {
            match &measure.subject {
                Subject::OnTime => share.push((&*within, measure)),
                Subject::Delay => delays.push(("mean", measure)),
                Subject::P95 => delays.push(("95th percentile", measure)),
                Subject::DailySpread => delays.push(("spread of days", measure)),
                Subject::Station(name, heading) => stations[*heading as usize].push((&**name, measure)),
                Subject::Train(name) => trains.push((&**name, measure)),
            }
        }
        let mut of_trains = "mean delay at the last station (min)".to_owned();
        if trains.len() > MOST_TRAINS {
            let miss = |(_, measure): &(&str, &Measure)| measure.miss().map_or(0.0, f64::abs);
            trains.sort_by(|a, b| miss(b).total_cmp(&miss(a)));
            of_trains +=
                &format!(", of the {MOST_TRAINS} trains of {} that fit worst", grouped(trains.len()));
            trains.truncate(MOST_TRAINS);
        }
        let (earlier, later) = trains.split_at(trains.len().div_ceil(2));
        let along_the_line = shared_axis(&stations.concat());
        let panels = [
            panel("on time (%)", &share, Scale::default()),
            panel("delay at the last station (min)", &delays, Scale::default()),
            panel("mean delay heading down (min)", &stations[Heading::Down as usize], along_the_line.clone()),
            panel("mean delay heading up (min)", &stations[Heading::Up as usize], along_the_line),
            panel(&of_trains, earlier, shared_axis(&trains)),
            panel(&of_trains, later, shared_axis(&trains)),
        ];
        Self { title, notes, ..Self::of_panels(panels.into_iter().flatten().collect()) }
    }
}
