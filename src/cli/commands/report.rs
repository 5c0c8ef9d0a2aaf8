//! `railnet report`.

use std::path::PathBuf;

use super::capacity::Accepted;
use super::compare::LongRun;
use super::improve::Building;
use crate::cli::flags::{Counts, Shared};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::{Outcome, console, host, settings, subject};
use crate::fault::Result;
use crate::format::ScenarioFile;
use crate::message::message;
use crate::rail::Scenario;
use crate::report::{Page, Publication, findings};
use crate::results::Record;
use crate::study::{Survey, Trace};
use crate::words::distinct;

const FILE: &str = "report.html";
const MOST_GRAPHS: usize = 4;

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
        self.shared.one_supervisor()?;
        let files = subject::several(self.scenario.as_slice(), &self.shared, true)?;
        // Room for more trains, and what to build, are asked of the last timetable: the one after a change.
        let file = &files[files.len() - 1];
        invocation.notice_timetable_flags(&file.scenario);
        if !self.capacity {
            invocation.notice_idle(&["max_delay", "min_on_time"], "a report without --capacity");
        }
        if !self.improve {
            invocation.notice_idle(&["changes", "steps", "costs"], "a report without --improve");
        }
        let mut record = settings::record(&files[0], &self.shared, invocation);
        record.inputs = distinct(files.iter().flat_map(|file| file.inputs.clone()));
        record.title.clone_from(&file.title);
        let output =
            host::output(&self.shared, &[FILE], &record)?.expect("only the command line makes reports");
        let (mut page, limit) = match file.scenario.timetable {
            Some(_) => (self.of_timetables(&files, &mut record, invocation)?, None),
            None => self.of_services(file, &mut record).map(|(page, limit)| (page, Some(limit)))?,
        };
        page.grounds.extend(file.notes());

        if files.len() > 1 && (self.capacity || self.improve) {
            page.answers.push(message!("What follows holds under {}.", file.scenario.name));
        }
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
            let is_endless = file.scenario.has_endless_demand();
            let scenario = Scenario {
                limit: file.scenario.limit.or(limit.filter(|_| is_endless)),
                ..file.scenario.clone()
            };
            let ranking = self.building.study(&self.shared).watched(&scenario, &Terminal::new())?;
            page.add("What to build", &Publication::of_improvements(part, &scenario, &ranking)?)?;
        }

        let paths =
            output.write(vec![(FILE.into(), page.to_html(&record).into_bytes())], None, &console::Console)?;
        console::say(message!("{}: {}", record.title, record.notes[0]));
        for sentence in page.answers.iter().chain(&page.grounds) {
            console::say(sentence);
        }
        for warning in &page.warnings {
            console::tell("warning", warning);
        }
        console::wrote(&paths);
        Ok(Outcome::Done)
    }

    fn of_timetables(
        &self,
        files: &[ScenarioFile],
        record: &mut Record,
        invocation: &Invocation,
    ) -> Result<Page> {
        invocation
            .notice_idle(&["opposing", "duration", "warm_up", "max_mean", "max_p95", "exact"], "a timetable");
        let study = self.long_run.punctuality(&self.shared);
        let layouts = files.iter().map(|file| study.settle(&file.layout()?)).collect::<Result<Vec<_>>>()?;
        super::punctuality::describe(&study, &layouts, record);
        let mut nets = study.nets(&layouts)?;
        let lateness = study.tally(&nets, &Terminal::new())?.result();
        for warning in lateness.warnings.iter().filter(|warning| warning.failing_plan().is_some()) {
            console::tell("warning", warning.message());
        }
        nets.dedup_by(|a, b| a.layout.scenario.name == b.layout.scenario.name);
        let traces =
            nets.into_iter().take(MOST_GRAPHS).map(|built| Trace::of_timetable(built, self.shared.seed, 0));
        Page::of_timetables(&lateness, traces.collect::<Result<_>>()?, study.as_planned)
    }

    /// Also gives the limit that the page is about.
    fn of_services(&self, file: &ScenarioFile, record: &mut Record) -> Result<(Page, u32)> {
        let limits =
            self.long_run.study(&self.shared, &file.scenario, Survey::usual_limits(&file.scenario), record);
        let layout = limits.settle(&file.layout()?)?;
        record.notes.insert(0, findings::settings(&layout.scenario).into());
        let picks_limits = !self.long_run.names_limits() && self.shared.limit.is_none();
        let survey = Survey::run(layout, limits, picks_limits, self.opposing.0.clone(), &Terminal::new())?;
        Ok((Page::of_survey(&survey)?, survey.comparison.baseline().limit))
    }
}
