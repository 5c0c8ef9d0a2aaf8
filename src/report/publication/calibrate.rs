//! What a calibration shows.

use serde_json::json;

use super::Publication;
use crate::format::scenarios::fitted_files;
use crate::message::all_stored;
use crate::report::listings::{rounded, with_interval};
use crate::report::{Figure, Listing, findings};
use crate::results::{self, Record};
use crate::stats::Estimate;
use crate::study::calibrate::{Calibration, Measure, Subject};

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
        let (subject, shown) = match calibration.has_failed {
            true => ("the fit has failed", "the fit has failed"),
            false => ("calibration", "the model beside the railway"),
        };
        let chart =
            Figure::of_fit(calibration, format!("{}: {shown}", record.title), all_stored(&record.notes));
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
            findings: findings::calibration(calibration),
            warnings: calibration.cautions.clone(),
            facts: json!({ "days": calibration.days, "failed": calibration.has_failed, "cancelled": calibration.cancelled[0], "dispatch": calibration.scenario().dispatch.to_string(), "other_days": calibration.other_days }),
            ..Self::new(record, subject, "fit", results::fit(calibration), &[])
        }
    }
}
