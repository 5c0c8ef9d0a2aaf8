//! Turns a study's tally into its files and its printout, the same for a whole run and for merged parts.

use serde_json::json;

use super::flags::{Batch, Shared};
use super::progress::Terminal;
use super::{Outcome, console, interrupt};
use crate::Result;
use crate::error::refuse;
use crate::format::{Draft, Output, Part, Record, Table, results};
use crate::report::{Figure, findings, listings};
use crate::study::{Case, Comparison, Tally, Warning, Watcher};
use crate::words::count;

pub(super) const TRAVERSAL_FILES: &[&str] =
    &["traversal.csv", "traversal.json", "traversal.svg", "traversal.png"];
pub(super) const LIMITS_FILES: &[&str] =
    &["limits.csv", "limits.json", "limits.svg", "limits.png", "differences.csv", "sections.csv"];
const MOST_SECTIONS_PRINTED: usize = 12;

pub(super) fn files_of(tally: &Tally) -> &'static [&'static str] {
    match tally {
        Tally::Traversal(_) => TRAVERSAL_FILES,
        Tally::Limits(_) => LIMITS_FILES,
    }
}

pub(super) fn partial(tally: &Tally) -> (&'static str, Vec<u8>) {
    match tally {
        Tally::Traversal(tally) => ("traversal.partial.csv", results::traversal(&tally.result()).to_csv()),
        Tally::Limits(tally) => ("limits.partial.csv", results::limits(&tally.result()).to_csv()),
    }
}

/// A study that is ready to run.
pub(super) struct Job<'a> {
    pub record: Record,
    pub files: &'static [&'static str],
    pub cases: Vec<Case>,
    pub shared: &'a Shared,
    pub batch: &'a Batch,
}

impl Job<'_> {
    /// Checks the output, runs the study, and publishes it or writes its part.
    pub fn run(self, study: impl FnOnce(&dyn Watcher) -> Result<Tally>) -> Result<Outcome> {
        let Self { record, files, cases, shared, batch } = self;
        let folder = shared.folder(&record.inputs);
        let suffix = batch.shard.map_or(String::new(), |shard| format!("-{}-of-{}", shard.number, shard.of));
        let output = Output::prepare(&folder, files, &record.inputs)?;
        let mut raw = None;
        if let Some(path) = &batch.raw {
            let path = path.clone().unwrap_or_else(|| folder.join(format!("raw{suffix}.csv")));
            // In `study --raw line.csv` the line was meant as the input.
            if path.is_file() && !results::holds_raw_rows(&path) {
                refuse!(
                    "{}: --raw would overwrite this file, which holds no raw rows; choose another name, or put a scenario before --raw",
                    path.display()
                );
            }
            let (raw_output, name) = Output::prepare_file(&path, &record.inputs)?;
            if files.iter().any(|file| *name == **file) {
                refuse!("--raw {} has the name of a result; choose another", name.display());
            }
            raw = Some(raw_output.draft(name)?);
        }
        let progress = Terminal::of_study(batch.shard.is_none().then(|| output.clone()), raw, cases);
        let tally = study(&progress)?;
        let raw = progress.finish()?;
        match batch.shard {
            None => publish(&record, &tally, &output, raw, shared.json)?,
            Some(shard) => {
                let name = files[0].replace(".csv", &format!("{suffix}.part"));
                console::wrote(&output.write(vec![(name, Part { record, shard, tally }.to_bytes())], raw)?);
            }
        }
        Ok(Outcome::Done)
    }
}

struct Publication {
    title: String,
    table: Table,
    more_tables: Vec<Table>,
    findings: Vec<String>,
    warnings: Vec<Warning>,
    facts: serde_json::Value,
}

pub(super) fn publish(
    record: &Record,
    tally: &Tally,
    output: &Output,
    raw: Option<Draft>,
    as_json: bool,
) -> Result<()> {
    let finish = |publication: Publication, print_tables: &dyn Fn()| {
        let Publication { title, table, more_tables, findings, warnings, mut facts } = publication;
        facts["findings"] = json!(findings);
        facts["warnings"] = warnings.iter().map(ToString::to_string).collect();
        let mut figure = Figure::of_table(&table)?;
        (figure.title, figure.notes) = (title.clone(), record.notes.clone());
        let picture = figure.draw();
        let contents = [
            table.to_csv(),
            record.to_json(facts.clone()),
            picture.svg.clone().into_bytes(),
            picture.to_png()?,
        ];
        let contents = contents.into_iter().chain(more_tables.iter().map(Table::to_csv));
        let paths = output.write(files_of(tally).iter().zip(contents).collect(), raw)?;
        interrupt::keep(None);
        if as_json {
            facts["rows"] = table.to_json();
            console::write(&record.to_json(facts));
        } else {
            console::say(format_args!("{title}\n{}\n", record.notes.join("\n")));
            print_tables();
            findings.iter().for_each(console::say);
        }
        warnings.iter().for_each(|warning| console::tell("warning", warning));
        console::wrote(&paths);
        Ok(())
    };
    match tally {
        Tally::Traversal(tally) => {
            let times = tally.result();
            let publication = Publication {
                title: format!("{}: traversal time against opposing trains", record.title),
                table: results::traversal(&times),
                more_tables: Vec::new(),
                findings: findings::traversal(&times),
                warnings: times.warnings.clone(),
                facts: json!({ "slowest_runs": times.rows.iter().map(|row| row.slowest_run).collect::<Vec<_>>() }),
            };
            finish(publication, &|| console::table(&listings::traversal(&times)))
        }
        Tally::Limits(tally) => {
            let comparison = tally.result();
            let recommended = comparison.recommended.map(|index| &comparison.results[index].case);
            let recommended = recommended.map(|case| json!({ "limit": case.limit, "scenario": case.scenario, "supervisor": case.supervisor }));
            let publication = Publication {
                title: format!("{}: admission limits in the long run", record.title),
                table: results::limits(&comparison),
                more_tables: vec![
                    results::differences(&comparison),
                    results::sections(&comparison, &comparison.results),
                ],
                findings: findings::comparison(&comparison)
                    .into_iter()
                    .chain(findings::bottleneck(comparison.baseline()))
                    .collect(),
                warnings: comparison.warnings.clone(),
                facts: json!({ "runs": comparison.runs, "warm_up_min": comparison.warm_up, "duration_min": comparison.duration, "recommended": recommended }),
            };
            finish(publication, &|| print_comparison(&comparison))
        }
    }
}

fn print_comparison(comparison: &Comparison) {
    let (best, plan) = (comparison.baseline(), &comparison.plan);
    console::say(format_args!(
        "{} of {} each, after a warm-up of {}:",
        count(comparison.runs, "run"),
        plan.duration,
        comparison.warm_up
    ));
    console::table(&listings::limits(comparison));
    if comparison.results.len() > 1 {
        console::say(format_args!("Paired differences from {}:", best.case.label));
        console::table(&listings::differences(comparison));
    }
    for result in &comparison.results {
        let is_best = std::ptr::eq(result, best);
        if result.is_unfair() || is_best && (comparison.has_demand() || best.services.len() > 2) {
            let on_time = if comparison.has_demand() {
                format!(", where on time is within {} of a lone train", plan.lateness)
            } else {
                String::new()
            };
            console::say(format_args!("By service under {}{on_time}:", result.case.label));
            console::table(&listings::services(result));
        }
    }
    let which = if best.sections.len() > MOST_SECTIONS_PRINTED {
        ", for the busiest sections and those with the longest waits"
    } else {
        ""
    };
    console::say(format_args!("Where the time goes under {}{which}:", best.case.label));
    console::table(&listings::sections(best, MOST_SECTIONS_PRINTED));
}
