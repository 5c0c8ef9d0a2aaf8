//! `simulate` and `solve`, which ask a net the same questions.

use serde_json::{Value, json};

use super::Answer;
use super::job::Prepared;
use super::session::Session;
use crate::fault::{Result, refuse};
use crate::format::nets::NetFile;
use crate::message::message;
use crate::net::{Net, Reward, Rewarded, Stop, Time};
use crate::report::Publication;
use crate::results::{Record, pretty};
use crate::settings::{self, Command};
use crate::study::{Question, Watcher};
use crate::words::count;

/// Only a sweep draws the chart.
const FILES: &[&str] = &["measures.csv", "measures.json", "measures.svg", "measures.png"];

/// Those of the net's file, and then those that are given.
fn rewards(session: &Session, file: &NetFile) -> Result<Vec<Reward>> {
    const LONGEST_SHOWN: usize = 80;
    let ((mut rewards, mut left_out), is_at_times) =
        (file.formulas(), session.settings.is_given(&settings::AT));
    if is_at_times {
        let throughputs = rewards.extract_if(.., |reward| reward.expression().is_none());
        left_out.extend(
            throughputs.map(|reward| (reward.name, "a throughput is given only in the long run".into())),
        );
    }
    for (formula, reason) in &left_out {
        let cut = formula.char_indices().nth(LONGEST_SHOWN);
        let shown = cut.map_or(formula.clone(), |(end, _)| format!("{}…", &formula[..end]));
        session.note_all([message!("the file's formula {shown} is left out: {}", reason)]);
    }
    for (name, text) in session.settings.all(&settings::MEASURE) {
        let place = settings::MEASURE.with(&name);
        let is_formula = text.split(['\'', '"']).next().is_some_and(|unquoted| unquoted.contains('{'));
        let of =
            if is_formula { file.rewarded_by(&text) } else { file.condition(&text).map(Rewarded::Marking) };
        let reward = Reward { name, of: of.map_err(|fault| fault.at(&place))?, is_of_file: false };
        if is_at_times && reward.expression().is_none() {
            refuse!("{}: a throughput is given only in the long run; leave out {}", place, settings::AT);
        } else if reward.expression().is_some_and(|expression| expression.constant().is_some()) {
            refuse!(
                "{}: \"{text}\" reads no place, so it never changes; write a name, = and an expression, as in \"full=queue >= 5\"",
                place
            );
        } else if rewards.iter().any(|other| other.name == reward.name) {
            refuse!("{}: two measures have this name; give each its own", place);
        }
        rewards.push(reward);
    }
    Ok(rewards)
}

fn question(session: &Session, file: &NetFile) -> Result<Question> {
    let (given, until) = (session.settings, session.settings.get(&settings::UNTIL));
    for row in [&settings::AT.row, &settings::UNTIL.row, &settings::WARM_UP.row] {
        let is_unit =
            |letter: char| letter == ':' || letter.is_alphabetic() && !letter.eq_ignore_ascii_case(&'e');
        if given.texts(row.key).any(|text| text.contains(is_unit)) {
            session.note_all([message!(
                "a net's file names no unit of time, so the unit in {} holds only if its rates are per minute; give a bare number for the net's own unit",
                row.named()
            )]);
        }
    }
    let times = given.get(&settings::AT).map(|times| times.into_iter().map(Time::as_minutes).collect());
    let Some(name) = given.get(&settings::STOP).map(|text| text.trim().to_owned()) else {
        let rewards = rewards(session, file)?;
        return Ok(match times {
            Some(times) => Question::At { rewards, times },
            None => Question::LongRun { rewards, warm_up: given.get(&settings::WARM_UP), duration: until },
        });
    };
    if file.has_formulas() {
        session.note_all([message!("the file's formulas are left out beside {}", settings::STOP)]);
    }
    let stop = match name.as_str() {
        "dead" => Stop::Dead,
        text => Stop::When(file.condition(text).map_err(|fault| fault.at(settings::STOP))?),
    };
    Ok(match times {
        Some(times) => Question::StoppedBy { stop, name, times },
        None => Question::TimeToStop { stop, name, until },
    })
}

fn prepare<'a>(session: &'a Session) -> Result<Prepared<'a>> {
    let (given, source) = (session.settings, session.open(&session.inputs[0])?);
    let (file, stop) = (session.net_in(&source)?, given.get(&settings::STOP));
    let question = question(session, &file)?;
    let mut record = session.plain_record(&file.net.name, vec![source.input]);
    record.notes = file.notices;
    let parameters: Value = given.all(&settings::SET).into_iter().collect();
    record.set_all(json!({ "stop": stop, "net": given.get(&settings::NET), "set": parameters }));
    if given.is_given(&settings::MEASURE) || given.is_given(&settings::AT) {
        let measures: Value = given.all(&settings::MEASURE).into_iter().collect();
        record.set_all(json!({ "measure": measures, "at": given.get(&settings::AT) }));
    }
    let net = file.net;
    Ok(Prepared::new(record, move |record, watcher| match given.command {
        Command::Solve => solve(&net, &question, record.clone(), watcher).map(Into::into),
        _ => simulate(session, &net, &question, record.clone(), watcher).map(Into::into),
    }))
}

fn solve(net: &Net, question: &Question, record: Record, watcher: &dyn Watcher) -> Result<Publication> {
    watcher.began("solving exactly", None);
    let solved = question.solve(net)?;
    let states = solved.states.map_or(String::new(), |states| format!(" over {}", count(states, "state")));
    let error =
        solved.error.map_or(String::new(), |error| format!(", with a relative error of at most {error:.0e}"));
    Ok(Publication::of_measures(
        record,
        &format!("solved exactly{states}{error}"),
        &solved.measures,
        &solved.warnings,
    ))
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
        let solved = question.solve(net)?;
        for (measure, solved) in simulated.measures.iter_mut().zip(solved.measures) {
            measure.exact = solved.value.map(|exact| exact.mean);
        }
        let news: Vec<_> =
            solved.warnings.into_iter().filter(|own| !simulated.warnings.contains(own)).collect();
        simulated.warnings.extend(news);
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
