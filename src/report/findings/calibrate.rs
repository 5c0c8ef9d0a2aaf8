//! Sentences on a fit.

use crate::message::{Message, message};
use crate::rail::Dispatch;
use crate::settings;
use crate::stats::mean;
use crate::study::calibrate::{Calibration, Errors, Measure, OrderChanges, OtherDays, Subject, failure};
use crate::words::{grouped, list};

const MOST_NAMED: usize = 3;
/// In minutes.
const SLIGHT: f64 = 0.1;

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
    let delay = &calibration.measures[1];
    let (model, real) = (delay.fitted.unwrap_or(0.0), delay.observed.map(|seen| seen.mean));
    let Some(missed) = failure(&calibration.measures) else {
        let of_delay = real.map_or(String::new(), |real| {
            format!(" The fitted mean delay is {model:.1} min, for an observed {real:.1}.")
        });
        return message!(
            "The railway has {observed:.1}% of trains on time within {lateness}. The model gave {assumed:.1}%, and fitted it gives {fitted:.1}%.{of_delay}"
        );
    };
    let figures = match missed.subject {
        Subject::OnTime => {
            format!("{fitted:.1}% of trains on time within {lateness}, where the railway has {observed:.1}%")
        }
        _ => format!("a mean delay of {model:.1} min, where the railway has {:.1}", real.unwrap_or(0.0)),
    };
    message!("The fit has failed: it gives {figures}. Do not try changes on this scenario.")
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
    let mean = mean(misses.iter().map(|(_, miss, _)| *miss))?;
    let in_words = |(name, _, measure): &(String, f64, &Measure)| {
        Some(format!("{name} ({:.1} min for an observed {:.1})", measure.fitted?, measure.observed?.mean))
    };
    let named = list(misses.iter().take(MOST_NAMED.min(misses.len() / 2).max(1)).filter_map(in_words), "and");
    Some(match misses[0].1 < SLIGHT {
        true => message!("The fit never misses {whose} mean delay by as much as {SLIGHT} min."),
        false => message!(
            "The fit misses {whose} mean delay by {mean:.1} min on average, and most {preposition} {named}."
        ),
    })
}

fn dispatcher(changes: &OrderChanges) -> Message {
    let taken = changes.dispatch();
    if changes.planned_order.is_none() {
        return message!(
            "The fit keeps the {taken} dispatcher, since this timetable cannot be run in its planned order."
        );
    } else if !changes.are_telling() {
        return message!(
            "The fit keeps the {taken} dispatcher, since this log shows too few meets to tell it from planned-order. {} names another.",
            settings::DISPATCH
        );
    }
    let other = if taken == Dispatch::GiveWay { Dispatch::PlannedOrder } else { Dispatch::GiveWay };
    let advice = changes.lie_between().then(|| {
        message!(
            " The railway lies between the two, so try a change on a fit with {} too.",
            settings::DISPATCH.with(other)
        )
    });
    message!(
        "The fit takes the {taken} dispatcher, since {}.{}",
        changes.in_words(),
        advice.unwrap_or_default()
    )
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
