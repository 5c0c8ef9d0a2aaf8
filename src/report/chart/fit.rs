//! A fitted model beside the observations.

use super::bars::Bars;
use super::{Figure, Panel, Reading};
use crate::rail::Heading;
use crate::study::calibrate::{Calibration, Measure, Subject};

/// The measures that `name_of` names, each times `scale`.
fn panel(
    measures: &[Measure],
    label: &str,
    scale: f64,
    name_of: impl Fn(&Subject) -> Option<String>,
) -> Option<Panel> {
    let mut series = ["observed", "assumed", "fitted"].map(|name| (name.to_owned(), Vec::new()));
    for measure in measures {
        let Some(name) = name_of(&measure.subject) else { continue };
        let observed = measure.observed.map(|seen| (seen.mean, seen.ci95.unwrap_or(0.0)));
        let simulated = [measure.assumed, measure.fitted].map(|value| value.map(|value| (value, 0.0)));
        for ((_, bars), reading) in series.iter_mut().zip([observed, simulated[0], simulated[1]]) {
            bars.extend(
                reading.map(|(value, ci95)| (name.clone(), Reading::new(scale * value, scale * ci95))),
            );
        }
    }
    series
        .iter()
        .any(|(_, bars)| !bars.is_empty())
        .then(|| Panel::Bars(Bars { label: label.to_owned(), series: series.into(), ..Bars::default() }))
}

impl Figure {
    pub fn of_fit(calibration: &Calibration, title: String, notes: Vec<String>) -> Self {
        let (measures, within) = (&calibration.measures, format!("within {}", calibration.lateness));
        let heading = |wanted: Heading| {
            panel(measures, &format!("mean delay heading {} (min)", wanted.word()), 1.0, |subject| {
                match subject {
                    Subject::Station(name, heading) if *heading == wanted => Some(name.clone()),
                    _ => None,
                }
            })
        };
        let panels = [
            panel(measures, "on time (%)", 100.0, |subject| {
                (*subject == Subject::OnTime).then(|| within.clone())
            }),
            panel(measures, "delay at the last station (min)", 1.0, |subject| match subject {
                Subject::Delay => Some("mean".to_owned()),
                Subject::P95 => Some("95th percentile".to_owned()),
                Subject::DailySpread => Some("spread of days".to_owned()),
                _ => None,
            }),
            heading(Heading::Down),
            heading(Heading::Up),
        ];
        Self { title, notes, ..Self::of_panels(panels.into_iter().flatten().collect()) }
    }
}
