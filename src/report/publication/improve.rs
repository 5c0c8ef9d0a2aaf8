//! What the improvement study shows.

use serde_json::json;

use super::Publication;
use crate::fault::Result;
use crate::format::scenario_files;
use crate::message::all_stored;
use crate::rail::{Layout, Scenario};
use crate::report::findings::improve::{MOST_LISTED, improvements, measure};
use crate::report::listings::{in_points, rounded, with_interval};
use crate::report::{Listing, Picture, track_diagram};
use crate::results::{self, Record};
use crate::study::improve::{Gain, Ranking};

impl Publication {
    pub const IMPROVE_FILES: &[&str] = &[
        "improvements.csv",
        "improvements.json",
        "improvements.svg",
        "improvements.png",
        "improved.toml",
        "improved-stops.csv",
        "improved-departures.csv",
    ];

    pub fn of_improvements(record: Record, given: &Scenario, ranking: &Ranking) -> Result<Self> {
        let kept: Vec<_> =
            ranking.steps.iter().filter(|step| step.is_kept).map(|step| &step.gains[0].change).collect();
        let mut listings = Vec::new();
        for (number, step) in (1..).zip(&ranking.steps) {
            // A gain over an attempt that does not fit is no gain.
            let is_comparable = step.fitted_before != Some(false);
            let rows = step.gains.iter().take(MOST_LISTED).map(|gain| {
                let left = Some(rounded((step.before.mean - gain.gain.mean).max(0.0), 3));
                vec![
                    ("change", Some(gain.change.work.to_string())),
                    ("section", Some(gain.change.section.clone())),
                    ("fits", gain.fits.map(|fits| if fits { "yes" } else { "no" }.to_owned())),
                    ("cost", gain.cost.filter(|_| !is_comparable).map(|cost| cost.to_string())),
                    ("weighted delay (min)", left.filter(|_| gain.fits == Some(true) && !is_comparable)),
                    ("gain", is_comparable.then(|| with_interval(gain.gain))),
                    ("per cost", gain.cost.filter(|_| is_comparable).map(|_| rounded(gain.per_cost(), 3))),
                    ("train-minutes a day", gain.minutes_per_day.map(with_interval)),
                    ("points on time", gain.on_time.map(in_points).map(with_interval)),
                ]
            });
            let unit =
                if is_comparable { format!(", in {}", measure(ranking.yardstick)) } else { String::new() };
            let among = if step.gains.len() > 1 {
                format!(", the best of {}", step.gains.len())
            } else {
                String::new()
            };
            let caption = format!("Step {number}{among}{unit}:");
            if !step.gains.is_empty() {
                listings.push((caption, Listing::new(2, rows)));
            }
        }
        let mut improved = ranking.improved.clone();
        if !kept.is_empty() {
            improved.name = format!("{}, improved", improved.name);
            let works = kept.iter().map(|change| format!("{} at {}", change.work, change.section));
            let built = format!("Built: {}.", crate::words::list(works, "and"));
            improved.note = Some(improved.note.map_or(built.clone(), |note| format!("{note} {built}")));
        }
        let mut publication = Self {
            charts: Vec::new(),
            attachments: scenario_files(&Layout::new(&improved)?, "improved"),
            listings,
            findings: improvements(ranking),
            facts: json!({ "kept": kept.iter().map(|change| json!({ "change": change.work.to_string(), "section": change.section })).collect::<Vec<_>>() }),
            ..Self::new(
                record,
                "what to build",
                "improvements",
                results::improvements(ranking),
                &ranking.warnings,
            )
        };
        if let Some(retimed) = &ranking.retimed {
            publication.facts["fits"] = retimed.fits.into();
            publication.facts["weighted_delay_min"] = retimed.weighted_delay_min.into();
            publication.warnings.extend(retimed.cautions.iter().cloned());
        }
        publication
            .pictures
            .push(("improvements", where_gains_are(&Layout::new(given)?, ranking, &publication)));
        Ok(publication)
    }
}

/// The line, with each section tinted by its best change in the first step.
fn where_gains_are(layout: &Layout, ranking: &Ranking, publication: &Publication) -> Picture {
    if ranking.steps.first().is_some_and(|step| step.fitted_before == Some(false)) {
        return track_diagram(
            &Layout::new(&ranking.improved).unwrap_or(layout.clone()),
            &publication.title,
            &["The railway with the changes that were kept.".to_owned()],
        );
    }
    let gains = ranking.steps.first().map_or(&[][..], |step| &step.gains);
    let shown = || gains.iter().filter(|gain| gain.gain.mean > 1e-9 && gain.gain.differs_from_zero());
    let highest = shown().map(Gain::per_cost).fold(0.0, f64::max);
    let (mut remarks, mut tints) = (Vec::new(), Vec::new());
    for section in &layout.scenario.sections {
        let own: Vec<&Gain> = shown().filter(|gain| gain.change.section == section.name).collect();
        remarks.push([0, 1].map(|line| {
            own.get(line)
                .map_or(String::new(), |gain| format!("{} {}", gain.change.work, rounded(gain.gain.mean, 2)))
        }));
        tints.push(own.iter().map(|gain| gain.per_cost() / highest).fold(0.0, f64::max));
    }
    let key = format!(
        "Each gain that the runs can tell from none, in {}. The greener, the better.",
        measure(ranking.yardstick)
    );
    track_diagram::with_remarks(
        layout,
        &publication.title,
        &[&all_stored(&publication.record.notes)[..], &[key]].concat(),
        &remarks,
        &tints,
    )
    .0
}
