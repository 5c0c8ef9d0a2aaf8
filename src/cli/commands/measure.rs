//! `simulate` and `solve`, which ask a net the same questions.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::{NetFlags, Shared};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console, host, subject};
use crate::fault::Result;
use crate::format::Source;
use crate::net::{Net, Stop, Time};
use crate::report::listings;
use crate::results::Folder;
use crate::results::{self, Record};
use crate::study::{Measure, Question};
use crate::words::count;

const FILES: [&str; 2] = ["measures.csv", "measures.json"];

#[derive(clap::Args)]
pub(in crate::cli) struct Asking {
    /// A net in PNML, PIPE's XML or GreatSPN's PNPRO
    #[arg(value_name = "NET")]
    file: PathBuf,
    /// Measure the time until `dead`, or until a condition such as "p1 + 2*p2 > 4", in place of the long run
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    stop: Option<String>,
    #[command(flatten)]
    net: NetFlags,
    #[command(flatten)]
    shared: Shared,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Simulate {
    /// The measured time of each run, in the net's own unit; with --stop, when to give up [default: from the rates and pilot runs]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    until: Option<Time>,
    /// The time left out before it [default: a tenth of --until, or more if pilot runs call for it]
    #[arg(long, value_name = "T", conflicts_with = "stop")]
    warm_up: Option<Time>,
    #[command(flatten)]
    asking: Asking,
}

struct Asked {
    net: Net,
    question: Question,
    record: Record,
    output: Option<Folder>,
}

impl Asking {
    fn ask(&self, until: Option<Time>, warm_up: Option<Time>, invocation: &Invocation) -> Result<Asked> {
        let source = Source::read(&self.file)?;
        let file = subject::net_in(&source, &self.net)?;
        let question = match self.stop.as_deref().map(str::trim) {
            None => Question::LongRun { warm_up, duration: until },
            Some(text) => {
                let stop = if text == "dead" {
                    Stop::Dead
                } else {
                    Stop::When(file.condition(text).map_err(|error| error.at(crate::settings::STOP))?)
                };
                Question::TimeToStop { stop, name: text.to_owned(), until }
            }
        };
        let mut record = Record::new(invocation.command.clone(), file.net.name.clone(), vec![source.input]);
        record.notes = file.notices;
        record.set_all(json!({ "stop": self.stop, "net": self.net.net, "set": self.net.set.iter().cloned().collect::<serde_json::Value>() }));
        let output = host::output(&self.shared, &FILES, &record)?;
        Ok(Asked { net: file.net, question, record, output })
    }

    fn publish(&self, asked: &Asked, method: &str, measures: &[Measure]) -> Result<Outcome> {
        let table = results::measures(measures);
        let contents = [table.to_csv(), results::pretty(&asked.record.to_json(json!({ "method": method })))];
        let paths = asked.output.as_ref().map_or(Ok(Vec::new()), |output| {
            output.write(FILES.into_iter().map(Into::into).zip(contents).collect(), None, &console::Console)
        })?;
        if self.shared.json {
            console::json(&asked.record.to_json(json!({ "method": method, "rows": table.to_json() })));
        } else {
            console::say(format_args!("{}: {method}\n", asked.record.title));
            console::table(&listings::measures(measures));
        }
        console::wrote(&paths);
        Ok(Outcome::Done)
    }

    pub fn solve(self, invocation: &Invocation) -> Result<Outcome> {
        let asked = self.ask(None, None, invocation)?;
        let solved = Terminal::during("solving exactly", || asked.question.solve(&asked.net))?;
        let chain = solved.chain.map_or(String::new(), |(states, error)| {
            format!(" over {}, with a relative error of at most {error:.0e}", count(states, "state"))
        });
        self.publish(&asked, &format!("solved exactly{chain}"), &solved.measures)
    }
}

impl Simulate {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let (shared, mut asked) =
            (&self.asking.shared, self.asking.ask(self.until, self.warm_up, invocation)?);
        let mut simulated = asked.question.simulate(&asked.net, &shared.runs(), &Terminal::new())?;
        if shared.exact {
            let solved = Terminal::during("solving exactly", || asked.question.solve(&asked.net))?;
            for (measure, solved) in simulated.measures.iter_mut().zip(solved.measures) {
                measure.exact = solved.value.map(|exact| exact.mean);
            }
        }
        let mut method = count(simulated.runs, "run");
        asked.record.seed = Some(shared.seed);
        asked
            .record
            .set_all(json!({ "runs": simulated.runs, "precision": shared.precision, "until": self.until }));
        if let Some(lengths) = &simulated.lengths {
            let (warm_up, duration) = (lengths.warm_up, lengths.duration);
            method += &format!(
                " over a time of {}, after a warm-up of {}",
                duration.as_minutes(),
                warm_up.as_minutes()
            );
            asked.record.set_all(json!({ "until": duration, "warm_up": warm_up }));
        }
        for warning in &simulated.warnings {
            console::tell("warning", warning.message());
        }
        self.asking.publish(&asked, &method, &simulated.measures)
    }
}
