//! `railnet report`.

use std::path::PathBuf;

use super::capacity::Accepted;
use super::compare::LongRun;
use super::improve::Building;
use crate::Result;
use crate::cli::flags::{Counts, Shared};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console, settings, subject};
use crate::format::{Output, ScenarioFile};
use crate::rail::{Demand, Scenario};
use crate::report::{Page, Publication, findings};
use crate::results::Record;
use crate::study::{Survey, Trace};

const FILE: &str = "report.html";

#[derive(clap::Args)]
pub(in crate::cli) struct Report {
    /// A line table or a TOML scenario [default: the reference line]
    scenario: Option<PathBuf>,
    /// Add how many trains fit
    #[arg(long)]
    capacity: bool,
    /// Add the best things to build
    #[arg(long)]
    improve: bool,
    /// The numbers of opposing trains in the traversal study
    #[arg(long, value_name = "LIST", default_value = "0..6")]
    opposing: Counts,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    accepted: Accepted,
    #[command(flatten)]
    building: Building,
    #[command(flatten)]
    shared: Shared,
}

impl Report {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        self.shared.check_one_dispatcher()?;
        let file = subject::railway(self.scenario.as_deref(), &self.shared)?;
        invocation.notice_timetable_flags(&file.scenario);
        if !self.capacity {
            invocation.notice_idle(&["max_delay", "min_on_time"], "a report without --capacity");
        }
        if !self.improve {
            invocation.notice_idle(&["changes", "steps", "costs"], "a report without --improve");
        }
        let output = Output::prepare(&self.shared.folder(&file.inputs), &[FILE], &file.inputs)?;
        let mut record = settings::record(&file, &self.shared, invocation);
        let (mut page, limit) = match file.scenario.timetable {
            Some(_) => (self.of_timetable(&file, &mut record, invocation)?, None),
            None => self.of_services(&file, &mut record).map(|(page, limit)| (page, Some(limit)))?,
        };

        let part = Record { notes: Vec::new(), ..record.clone() };
        if self.capacity {
            let headroom = self
                .accepted
                .study(self.long_run.lateness, &self.shared)
                .watched(&file.scenario, &Terminal::new())?;
            page.add("How many trains fit", &Publication::of_capacity(part.clone(), &headroom))?;
        }
        if self.improve {
            // Endless demand needs a limit, and the page has just recommended one.
            let is_endless =
                file.scenario.services_or_default().iter().any(|service| service.demand == Demand::Endless);
            let scenario = Scenario {
                limit: file.scenario.limit.or(limit.filter(|_| is_endless)),
                ..file.scenario.clone()
            };
            let ranking = self.building.study(&self.shared).watched(&scenario, &Terminal::new())?;
            page.add("What to build", &Publication::of_improvements(part, &scenario, &ranking)?)?;
        }

        let paths = output.write(vec![(FILE, page.to_html(&record).into_bytes())], None)?;
        console::say(format_args!("{}: {}", record.title, record.notes.join("\n")));
        for sentence in &page.answers {
            console::say(sentence);
        }
        for warning in &page.warnings {
            console::tell("warning", warning);
        }
        console::wrote(&paths);
        Ok(Outcome::Done)
    }

    fn of_timetable(
        &self,
        file: &ScenarioFile,
        record: &mut Record,
        invocation: &Invocation,
    ) -> Result<Page> {
        invocation
            .notice_idle(&["opposing", "duration", "warm_up", "max_mean", "max_p95", "exact"], "a timetable");
        let study = self.long_run.punctuality(&self.shared);
        let layouts = [study.settle(&file.layout()?)?];
        super::punctuality::describe(&study, &layouts, record);
        let mut nets = study.nets(&layouts)?;
        let lateness = study.tally(&nets, &Terminal::new())?.result();
        let mut trace = Trace::of_timetable(nets.swap_remove(0), self.shared.seed, 0)?;
        trace.focus(None, None);
        Page::of_timetable(&lateness, &trace)
    }

    /// Also gives the limit that the page is about.
    fn of_services(&self, file: &ScenarioFile, record: &mut Record) -> Result<(Page, u32)> {
        let limits =
            self.long_run.study(&self.shared, &file.scenario, Survey::usual_limits(&file.scenario), record);
        let layout = limits.settle(&file.layout()?)?;
        record.notes.insert(0, findings::settings(&layout.scenario));
        let picks_limits = !self.long_run.names_limits() && self.shared.limit.is_none();
        let survey = Survey::run(layout, limits, picks_limits, self.opposing.0.clone(), &Terminal::new())?;
        Ok((Page::of_survey(&survey)?, survey.comparison.baseline().limit))
    }
}
