//! `railnet report`.

use std::path::PathBuf;

use super::compare::LongRun;
use crate::Result;
use crate::cli::flags::{Counts, Shared};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console, subject};
use crate::format::{Output, ScenarioFile};
use crate::report::{findings, page, timetable_page};
use crate::study::{Survey, Trace};

const FILE: &str = "report.html";

#[derive(clap::Args)]
pub(in crate::cli) struct Report {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// The numbers of opposing trains in the traversal study
    #[arg(long, value_name = "LIST", default_value = "0..6")]
    opposing: Counts,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    shared: Shared,
}

impl Report {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        self.shared.check_one_dispatcher()?;
        let mut file = subject::railway(self.scenario.as_deref(), &self.shared)?;
        invocation.notice_timetable_flags(&file.scenario);
        let output = Output::prepare(&self.shared.folder(&file.inputs), &[FILE], &file.inputs)?;
        let html = match file.scenario.timetable {
            Some(_) => self.of_timetable(&mut file, invocation)?,
            None => self.of_services(&mut file, invocation)?,
        };
        console::wrote(&output.write(vec![(FILE, html.into_bytes())], None)?);
        Ok(Outcome::Done)
    }

    fn of_timetable(self, file: &mut ScenarioFile, invocation: &Invocation) -> Result<String> {
        invocation
            .notice_idle(&["opposing", "duration", "warm_up", "max_mean", "max_p95", "exact"], "a timetable");
        let study = self.long_run.punctuality(&self.shared);
        file.scenario = study.settle(&file.scenario)?;
        let mut record = subject::record(file, &self.shared, invocation);
        let scenarios = std::slice::from_ref(&file.scenario);
        super::punctuality::describe(&study, scenarios, &mut record);
        let mut nets = study.nets(scenarios)?;
        let lateness = study.tally(&nets, &Terminal::new())?.result();
        let mut trace = Trace::of_timetable(nets.swap_remove(0), self.shared.seed, 0)?;
        trace.focus(None, None);

        console::say(format_args!("{}: {}", record.title, record.notes.join("\n")));
        findings::punctuality(&lateness).iter().for_each(console::say);
        lateness.warnings.iter().for_each(|warning| console::tell("warning", warning));
        timetable_page(&lateness, &trace, &record)
    }

    fn of_services(self, file: &mut ScenarioFile, invocation: &Invocation) -> Result<String> {
        let mut record = subject::record(file, &self.shared, invocation);
        let limits = self.long_run.study(
            &self.shared,
            &file.scenario,
            Survey::usual_limits(&file.scenario),
            &mut record,
        );
        file.scenario = limits.settle(&file.scenario)?;
        let survey = Survey::run(&file.scenario, limits, self.opposing.0, &Terminal::new())?;

        console::say(format_args!("{}: {}", record.title, findings::settings(&file.scenario)));
        record.notes.iter().chain(&findings::comparison(&survey.comparison)).for_each(console::say);
        survey.warnings().for_each(|warning| console::tell("warning", warning));
        page(&survey, &record)
    }
}
