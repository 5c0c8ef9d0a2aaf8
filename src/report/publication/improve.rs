//! What the improvement study shows.

use serde_json::json;

use super::Publication;
use crate::fault::Result;
use crate::format::scenario_files;
use crate::message::{Message, all_stored, message};
use crate::rail::{Layout, Scenario};
use crate::report::listings::{rounded, with_interval};
use crate::report::{Listing, Picture, track_diagram};
use crate::results::{self, Record};
use crate::study::improve::{Choice, Gain, Ranking, Yardstick};

const MOST_LISTED: usize = 8;

fn measure(yardstick: Yardstick) -> &'static str {
    match yardstick {
        Yardstick::WeightedDelay => "min of weighted delay",
        Yardstick::Journey => "min of mean journey",
        Yardstick::Trains => "trains an hour",
    }
}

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
        let (mut listings, mut findings) = (Vec::new(), Vec::new());
        for (number, step) in (1..).zip(&ranking.steps) {
            let rows = step.gains.iter().take(MOST_LISTED).map(|gain| {
                vec![
                    ("change", Some(gain.change.work.to_string())),
                    ("section", Some(gain.change.section.clone())),
                    ("gain", Some(with_interval(gain.gain))),
                    ("per cost", gain.cost.map(|_| rounded(gain.per_cost(), 3))),
                ]
            });
            let caption = format!(
                "Step {number}, the best of {}, in {}:",
                step.gains.len(),
                measure(ranking.yardstick)
            );
            if !step.gains.is_empty() {
                listings.push((caption, Listing::new(2, rows)));
            }
            findings.extend(verdict(step, number == 1, ranking.yardstick));
        }
        if let Some((_, problems)) = ranking.warnings.iter().find_map(crate::study::Warning::failing_plan) {
            findings.push(message!(
                "The delay may come partly from the plan itself, in which `railnet check` finds {}. Retiming may do as much as building.",
                crate::words::count(problems, "problem")
            ));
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
            findings,
            facts: json!({ "kept": kept.iter().map(|change| json!({ "change": change.work.to_string(), "section": change.section })).collect::<Vec<_>>() }),
            ..Self::new(
                record,
                "what to build",
                "improvements",
                results::improvements(ranking),
                &ranking.warnings,
            )
        };
        publication
            .pictures
            .push(("improvements", where_gains_are(&Layout::new(given)?, ranking, &publication)));
        Ok(publication)
    }
}

fn verdict(step: &Choice, is_first: bool, yardstick: Yardstick) -> Vec<Message> {
    let Some((best, others)) = step.gains.split_first().filter(|_| step.is_kept) else {
        if let Some(best) = step.gains.first().filter(|best| best.shows()) {
            return vec![message!(
                "Build nothing{}: the best change, {}, saves only {} s of {}.",
                if is_first { "" } else { " more" },
                best.change.message(),
                rounded(60.0 * best.gain.mean, 2),
                measure(yardstick).trim_start_matches("min of ")
            )];
        }
        return vec![message!(
            "No {}change shows a gain in these runs.",
            if is_first { "" } else { "further " }
        )];
    };
    let verb = if yardstick == Yardstick::Trains { "adds" } else { "saves" };
    let mut sentences = vec![message!(
        "{} change{} is {}, which {verb} {} {}, from {}.",
        if is_first { "The best" } else { "After that, the best" },
        if best.cost.is_some() { " for its cost" } else { "" },
        best.change.message(),
        with_interval(best.gain),
        measure(yardstick),
        rounded(step.before.mean, 3)
    )];
    let noise = |gain: &Gain| gain.gain.ci95.unwrap_or(0.0) / gain.cost.unwrap_or(1.0);
    let is_level = |other: &&Gain| best.per_cost() - other.per_cost() <= noise(best).hypot(noise(other));
    let level: Vec<Message> = others
        .iter()
        .take(MOST_LISTED - 1)
        .filter(is_level)
        .take(3)
        .map(|other| other.change.message())
        .collect();
    if !level.is_empty() {
        sentences
            .push(message!("These runs do not show it to be better than {}.", Message::list(level, "or")));
    }
    sentences
}

/// The line, with each section tinted by its best change in the first step.
fn where_gains_are(layout: &Layout, ranking: &Ranking, publication: &Publication) -> Picture {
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
