//! Sentences on a fit.

use crate::message::{Message, message};
use crate::settings;
use crate::study::calibrate::{Calibration, Errors, Measure, OrderChanges, OtherDays, Subject};
use crate::words::{grouped, list};

const MOST_NAMED: usize = 3;

pub(crate) fn calibration(calibration: &Calibration) -> Vec<Message> {
    let mut sentences = vec![verdict(calibration)];
    let [cancelled, journeys] = calibration.cancelled;
    if cancelled > 0 {
        sentences.push(message!(
            "{:.1}% of the trains were cancelled, wholly or in part ({} of {}). They count in none of these figures, and the model cancels none.",
            100.0 * cancelled as f64 / journeys as f64,
            grouped(cancelled),
            grouped(journeys)
        ));
    }
    sentences.extend(worst(&calibration.measures, ("a train's", "for"), |subject| match subject {
        Subject::Train(name) => Some(name.clone()),
        _ => None,
    }));
    sentences.extend(worst(&calibration.measures, ("a station's", "at"), |subject| match subject {
        Subject::Station(name, heading) => Some(format!("{name} heading {}", heading.word())),
        _ => None,
    }));
    sentences.extend(calibration.order_changes.as_ref().map(dispatcher));
    sentences.extend(calibration.other_days.as_ref().and_then(other_days));
    if calibration.days == 0 {
        sentences.push(message!(
            "One figure does not say where delays arise, so only their size is fitted. {} fits the rest.",
            settings::OBSERVED
        ));
    }
    sentences
}

fn verdict(calibration: &Calibration) -> Message {
    let (share, lateness) = (&calibration.measures[0], calibration.lateness);
    let [observed, assumed, fitted] = [share.observed.map(|seen| seen.mean), share.assumed, share.fitted]
        .map(|share| 100.0 * share.unwrap_or(0.0));
    if !calibration.has_failed {
        return message!(
            "The railway has {observed:.1}% of trains on time within {lateness}. The model gave {assumed:.1}%, and fitted it gives {fitted:.1}%."
        );
    }
    let cause = match fitted < observed {
        true => {
            "The model's trains hold each other more than the real ones did, as they do if the line lacks a loop"
        }
        false => "The model's delays cannot take the shape of the real ones",
    };
    message!(
        "The fit has failed: it gives {fitted:.1}% of trains on time within {lateness}, where the railway has {observed:.1}%. {cause}. Do not try changes on this scenario."
    )
}

/// `name_of` names those of one kind.
fn worst(
    measures: &[Measure],
    (whose, preposition): (&str, &str),
    name_of: impl Fn(&Subject) -> Option<String>,
) -> Option<Message> {
    let mut misses = Vec::new();
    for measure in measures {
        misses.extend(
            name_of(&measure.subject).zip(measure.miss()).map(|(name, miss)| (name, miss.abs(), measure)),
        );
    }
    misses.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mean = misses.iter().map(|(_, miss, _)| miss).sum::<f64>() / misses.len() as f64;
    let in_words = |(name, _, measure): &(String, f64, &Measure)| {
        Some(format!("{name} ({:.1} min for an observed {:.1})", measure.fitted?, measure.observed?.mean))
    };
    let named = list(misses.iter().take(MOST_NAMED.min(misses.len() / 2).max(1)).filter_map(in_words), "and");
    (!misses.is_empty()).then(|| {
        message!(
            "The fit misses {whose} mean delay by {mean:.1} min on average, and most {preposition} {named}."
        )
    })
}

fn dispatcher(changes: &OrderChanges) -> Message {
    let (taken, percent) = (changes.dispatch(), |times: f64| 100.0 * times / changes.chances);
    let (observed, give_way) = (percent(changes.observed), percent(changes.give_way));
    match changes.planned_order.map(percent) {
        Some(planned_order) if changes.are_telling() => message!(
            "The fit takes the {taken} dispatcher. Opposing trains were seen to change their planned order {observed:.1}% of the time, where give-way gives {give_way:.1}% and planned-order {planned_order:.1}%."
        ),
        Some(_) => message!(
            "The fit keeps the {taken} dispatcher, since too few meets would change place for this log to tell it from planned-order. {} names another.",
            settings::DISPATCH
        ),
        None => message!(
            "The fit keeps the {taken} dispatcher, since this timetable cannot be run in its planned order."
        ),
    }
}

fn other_days(errors: &OtherDays) -> Option<Message> {
    let (share, Errors { fitted, history }) = (errors.on_time?, errors.delay_min?);
    let (points, repeated) = (100.0 * share.fitted, 100.0 * share.history);
    let mut parts = vec![format!("{points:.1} points against {repeated:.1} for the share on time")];
    for (errors, whose) in [(errors.train_delay_min, "a train's"), (errors.station_delay_min, "a station's")]
    {
        parts.extend(
            errors.map(|own| {
                format!("{:.1} min against {:.1} for {whose} mean delay", own.fitted, own.history)
            }),
        );
    }
    Some(message!(
        "Fitted to half of the days, the model misses the other days' mean delay by {fitted:.1} min, and repeating the fitted days' own misses it by {history:.1}. The misses are {}.",
        list(parts, "and")
    ))
}
