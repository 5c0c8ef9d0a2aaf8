//! `simulate` and `solve`, which ask a net the same questions.

use serde_json::{Value, json};

use super::Answer;
use super::session::Session;
use crate::fault::Result;
use crate::net::{Net, Stop};
use crate::report::listings;
use crate::results::{self, Folder, Record, pretty};
use crate::settings;
use crate::study::{Measure, Question, Warning};
use crate::words::count;

const FILES: [&str; 2] = ["measures.csv", "measures.json"];

struct Asked {
    net: Net,
    question: Question,
    record: Record,
    folder: Option<Folder>,
}

impl Asked {
    fn new(session: &Session) -> Result<Self> {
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
        let folder = session.folder(&FILES, &record)?;
        Ok(Self { net: file.net, question, record, folder })
    }

    fn answer(&self, method: &str, measures: &[Measure]) -> Answer {
        let (table, mut answer) =
            (results::measures(measures), Answer::of_record(&self.record, json!({ "method": method })));
        answer.files =
            FILES.into_iter().map(Into::into).zip([table.to_csv(), pretty(&answer.json)]).collect();
        answer.rows = Some(table);
        answer.say(format!("{}: {method}\n", self.record.title));
        answer.table(listings::measures(measures));
        answer
    }
}

pub(super) fn solve(session: &Session) -> Result<Answer> {
    let asked = Asked::new(session)?;
    session.host.began("solving exactly", None);
    let solved = asked.question.solve(&asked.net)?;
    let chain = solved.chain.map_or(String::new(), |(states, error)| {
        format!(" over {}, with a relative error of at most {error:.0e}", count(states, "state"))
    });
    session.write(
        asked.answer(&format!("solved exactly{chain}"), &solved.measures),
        asked.folder.as_ref(),
        None,
    )
}

pub(super) fn simulate(session: &Session) -> Result<Answer> {
    let (mut asked, runs) = (Asked::new(session)?, session.runs());
    let mut simulated = asked.question.simulate(&asked.net, &runs, session.host)?;
    if session.settings.is_given(&settings::EXACT) {
        session.host.began("solving exactly", None);
        for (measure, solved) in simulated.measures.iter_mut().zip(asked.question.solve(&asked.net)?.measures)
        {
            measure.exact = solved.value.map(|exact| exact.mean);
        }
    }
    let (mut method, until) = (count(simulated.runs, "run"), session.settings.get(&settings::UNTIL));
    asked.record.seed = Some(runs.seed);
    asked.record.set_all(json!({ "runs": simulated.runs, "precision": runs.precision, "until": until }));
    if let Some(lengths) = &simulated.lengths {
        let (warm_up, duration) = (lengths.warm_up, lengths.duration);
        method += &format!(
            " over a time of {}, after a warm-up of {}",
            duration.as_minutes(),
            warm_up.as_minutes()
        );
        asked.record.set_all(json!({ "until": duration, "warm_up": warm_up }));
    }
    let mut answer = asked.answer(&method, &simulated.measures);
    answer.warnings = simulated.warnings.iter().map(Warning::message).collect();
    session.write(answer, asked.folder.as_ref(), None)
}
