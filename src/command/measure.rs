//! `simulate` and `solve`, which ask a net the same questions.

use serde_json::{Value, json};

use super::Answer;
use super::job::Prepared;
use super::session::Session;
use crate::fault::Result;
use crate::net::{Net, Stop};
use crate::report::Publication;
use crate::results::{Record, pretty};
use crate::settings::{self, Command};
use crate::study::{Question, Watcher};
use crate::words::count;

/// Only a sweep draws the chart.
const FILES: &[&str] = &["measures.csv", "measures.json", "measures.svg", "measures.png"];

fn prepare<'a>(session: &'a Session) -> Result<Prepared<'a>> {
    let (given, source) = (session.settings, session.open(&session.inputs[0])?);
    let (file, stop, until) =
        (session.net_in(&source)?, given.get(&settings::STOP), given.get(&settings::UNTIL));
    let question = match stop.as_deref().map(str::trim) {
        None => Question::LongRun { warm_up: given.get(&settings::WARM_UP), duration: until },
        Some(text) => {
            let stop = match text {
                "dead" => Stop::Dead,
                _ => Stop::When(file.condition(text).map_err(|fault| fault.at(settings::STOP))?),
            };
            Question::TimeToStop { stop, name: text.to_owned(), until }
        }
    };
    let mut record = session.plain_record(&file.net.name, vec![source.input]);
    record.notes = file.notices;
    let parameters: Value = given.all(&settings::SET).into_iter().collect();
    record.set_all(json!({ "stop": stop, "net": given.get(&settings::NET), "set": parameters }));
    let net = file.net;
    Ok(Prepared::new(record, move |record, watcher| match given.command {
        Command::Solve => solve(&net, &question, record.clone(), watcher).map(Into::into),
        _ => simulate(session, &net, &question, record.clone(), watcher).map(Into::into),
    }))
}

fn solve(net: &Net, question: &Question, record: Record, watcher: &dyn Watcher) -> Result<Publication> {
    watcher.began("solving exactly", None);
    let solved = question.solve(net)?;
    let chain = solved.chain.map_or(String::new(), |(states, error)| {
        format!(" over {}, with a relative error of at most {error:.0e}", count(states, "state"))
    });
    Ok(Publication::of_measures(record, &format!("solved exactly{chain}"), &solved.measures, &[]))
}

fn simulate(
    session: &Session,
    net: &Net,
    question: &Question,
    mut record: Record,
    watcher: &dyn Watcher,
) -> Result<Publication> {
    let runs = session.runs();
    let mut simulated = question.simulate(net, &runs, watcher)?;
    if session.settings.is_given(&settings::EXACT) {
        watcher.began("solving exactly", None);
        for (measure, solved) in simulated.measures.iter_mut().zip(question.solve(net)?.measures) {
            measure.exact = solved.value.map(|exact| exact.mean);
        }
    }
    let (mut method, until) = (count(simulated.runs, "run"), session.settings.get(&settings::UNTIL));
    record.seed = Some(runs.seed);
    record.set_all(json!({ "runs": simulated.runs, "precision": runs.precision, "until": until }));
    if let Some(lengths) = &simulated.lengths {
        let (warm_up, duration) = (lengths.warm_up, lengths.duration);
        method += &format!(
            " over a time of {}, after a warm-up of {}",
            duration.as_minutes(),
            warm_up.as_minutes()
        );
        record.set_all(json!({ "until": duration, "warm_up": warm_up }));
    }
    Ok(Publication::of_measures(record, &method, &simulated.measures, &simulated.warnings))
}

pub(super) fn run(session: &Session) -> Result<Answer> {
    if session.settings.is_given(&settings::SWEEP) {
        return super::sweep::run(session, FILES, prepare);
    }
    let Prepared { record, work, .. } = prepare(session)?;
    let folder = session.folder(FILES, &record)?;
    let Publication { title, record, table, listings, warnings, facts, .. } =
        work(&record, session.host)?.published(record);
    let mut answer = Answer::of_record(&record, facts);
    answer.files = FILES.iter().map(Into::into).zip([table.to_csv(), pretty(&answer.json)]).collect();
    (answer.rows, answer.warnings) = (Some(table), warnings);
    answer.say(format!("{title}\n"));
    listings.into_iter().for_each(|(_, listing)| answer.table(listing));
    session.write(answer, folder.as_ref(), None)
}
