//! What a calibration shows.

use serde_json::json;

use super::Publication;
use crate::format::scenarios::fitted_files;
use crate::message::{Message, all_stored, message};
use crate::report::listings::{rounded, with_interval};
use crate::report::{Figure, Listing};
use crate::results::{self, Record};
use crate::settings;
use crate::stats::Estimate;
use crate::study::calibrate::{Calibration, Measure, Subject};
use crate::words::grouped;

fn row(measure: &Measure, lateness: crate::net::Time) -> Option<Vec<(&'static str, Option<String>)>> {
    let on_time = format!("on time within {lateness} (%)");
    let (name, scale) = match measure.subject {
        Subject::OnTime => (on_time.as_str(), 100.0),
        Subject::Delay => ("mean delay (min)", 1.0),
        Subject::P95 => ("95th percentile (min)", 1.0),
        Subject::DailySpread => ("spread of daily means (min)", 1.0),
        Subject::Station(..) | Subject::Train(_) => return None,
    };
    let scaled =
        |seen: Estimate| Estimate { mean: scale * seen.mean, ci95: seen.ci95.map(|width| scale * width) };
    let [assumed, fitted] =
        [measure.assumed, measure.fitted].map(|value| value.map(|value| rounded(scale * value, 3)));
    let observed = measure.observed.map(scaled).map(with_interval);
    Some(vec![
        ("measure", Some(name.to_owned())),
        ("observed", observed),
        ("assumed", assumed),
        ("fitted", fitted),
    ])
}

fn findings(calibration: &Calibration) -> Vec<Message> {
    let share = &calibration.measures[0];
    let [observed, assumed, fitted] = [share.observed.map(|seen| seen.mean), share.assumed, share.fitted]
        .map(|share| 100.0 * share.unwrap_or(0.0));
    let mut sentences = vec![message!(
        "The railway has {observed:.1}% of trains on time within {}. The model gave {assumed:.1}%, and fitted it gives {fitted:.1}%.",
        calibration.lateness
    )];
    let [cancelled, journeys] = calibration.cancelled;
    if cancelled > 0 {
        let share = 100.0 * cancelled as f64 / journeys as f64;
        sentences.push(message!(
            "{share:.1}% of the trains were cancelled, wholly or in part ({} of {}). They count in none of these figures, and the model cancels none.",
            grouped(cancelled),
            grouped(journeys)
        ));
    }
    if let Some(prediction) = &calibration.prediction {
        let [predicted, repeated] = [prediction.predicted, prediction.first_half]
            .map(|share| 100.0 * (share - prediction.second_half).abs());
        sentences.push(message!(
            "Fitted to the first half of the days, it misses the others' share on time by {predicted:.1} points. Repeating the first half's share misses by {repeated:.1}."
        ));
    }
    sentences.push(match calibration.days {
        0 => message!(
            "One figure does not say where delays arise, so only their size is fitted. {} fits the rest.",
            settings::OBSERVED
        ),
        _ => "The fit is for trying a change. It foresees other days no better than these days do.".into(),
    });
    sentences
}

impl Publication {
    pub const FIT_FILES: &[&str] = &[
        "fit.csv",
        "fit.json",
        "fit.svg",
        "fit.png",
        "scenario.toml",
        "line.csv",
        "stops.csv",
        "departures.csv",
    ];

    pub fn of_calibration(record: Record, calibration: &Calibration) -> Self {
        let chart = Figure::of_fit(
            calibration,
            format!("{}: the model beside the railway", record.title),
            all_stored(&record.notes),
        );
        Self {
            charts: Vec::new(),
            pictures: vec![("fit", chart.draw())],
            attachments: fitted_files(&calibration.fitted),
            listings: vec![(
                String::new(),
                Listing::new(
                    1,
                    calibration.measures.iter().filter_map(|measure| row(measure, calibration.lateness)),
                ),
            )],
            findings: findings(calibration),
            warnings: calibration.cautions.clone(),
            facts: json!({ "days": calibration.days }),
            ..Self::new(record, "calibration", "fit", results::fit(calibration), &[])
        }
    }
}
