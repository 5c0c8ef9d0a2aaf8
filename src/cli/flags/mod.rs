//! The flags that several commands share.

use std::path::PathBuf;

use crate::fault::{Fault, Result, refuse};
use crate::settings::kinds::{self, binding, factor, gap_between, limit, moment, precision};
use clap::Args;

use crate::analysis::MOST_MARKINGS;
use crate::cells::number::{number, share};
use crate::format::{Day, Input, Opening, encoding_named};
use crate::net::{Family, Time};
use crate::rail::{Demand, Dispatch, Layout, Model, Running, Scenario, StationRules, Supervisor, Timing};
use crate::runs::Shard;
use crate::study::Runs;
use crate::study::sensitivity::Variation;

const RAILWAY: &str = "Railway (each overrides the scenario file)";

const TABLES: &str = "Reading tables";
const TIMETABLE: &str = "Timetable";

#[derive(Args)]
pub(super) struct Shared {
    /// The folder for results [default: results/<the input's file stem>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print JSON in place of text
    #[arg(long)]
    pub json: bool,

    /// The number of independent runs; with --precision, the most to do
    #[arg(long, value_name = "N", help_heading = "Runs", value_parser = clap::value_parser!(u64).range(1..))]
    pub runs: Option<u64>,
    /// Run until the 95% intervals are within this share of their means, such as 0.5%
    #[arg(long, value_name = "SHARE", help_heading = "Runs", value_parser = precision)]
    pub precision: Option<f64>,
    /// The same seed gives the same bytes
    #[arg(long, value_name = "N", help_heading = "Runs", default_value_t = Runs::default().seed)]
    pub seed: u64,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Runs", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Solve the Markov chain too, and put exact values beside the estimates
    #[arg(long, help_heading = "Runs")]
    pub exact: bool,

    /// The most trains inside at once, or none [default: none with a timetable, else 5]
    #[arg(long, value_name = "B", help_heading = RAILWAY, value_parser = limit)]
    pub limit: Option<u32>,
    /// race or run-then-wait
    #[arg(long, value_name = "NAME", help_heading = RAILWAY)]
    timing: Option<Timing>,
    /// maximal, search, siphon, banker or none [default: maximal, or search where that is out of reach]
    #[arg(long, visible_alias = "supervisors", value_name = "NAME", value_delimiter = ',', help_heading = RAILWAY)]
    pub supervisor: Vec<Supervisor>,
    /// first-come, give-way, look-ahead, planned-order or optimal [default: give-way with a timetable, else first-come]
    #[arg(long, value_name = "NAME", value_delimiter = ',', help_heading = RAILWAY)]
    pub dispatch: Vec<Dispatch>,
    /// How far look-ahead looks [default: 2h]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = RAILWAY)]
    horizon: Option<Time>,
    /// skeleton or detailed
    #[arg(long, value_name = "NAME", help_heading = RAILWAY)]
    model: Option<Model>,
    /// capacity, admission, points or locked, in the detailed model
    #[arg(long, value_name = "NAME", help_heading = RAILWAY)]
    station_rules: Option<StationRules>,
    /// For all times: exponential, fixed, uniform, triangular, erlang, gamma, lognormal or shifted
    #[arg(long, value_name = "NAME", help_heading = RAILWAY)]
    pub distribution: Option<Family>,
    /// The distribution's standard deviation divided by its mean [default: 0.25, or 0.05 with a timetable]
    #[arg(long, value_name = "X", help_heading = RAILWAY, value_parser = number)]
    pub spread: Option<f64>,
    /// The mean time to come up to the first section, such as 1, 90s or 0:01:30
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = RAILWAY)]
    entry: Option<Time>,
    /// The mean time to throw points, in the detailed model
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = RAILWAY)]
    points_time: Option<Time>,
    /// How long a track stays unavailable after a train has left it [default: 0]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = RAILWAY)]
    separation: Option<Time>,
    /// Give each service a Poisson demand of this many trains an hour
    #[arg(long, value_name = "RATE", help_heading = RAILWAY, value_parser = gap_between)]
    trains_per_hour: Option<Time>,
    /// The day of the week to run, where a timetable names days [default: Wednesday]
    #[arg(long, value_name = "DAY", help_heading = TABLES)]
    pub day: Option<Day>,

    /// The sheet to read, where several of a workbook fit; repeat it for a timetable's
    #[arg(long, value_name = "NAME", help_heading = TABLES)]
    sheet: Vec<String>,
    /// The encoding of files that are not Unicode, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME", help_heading = TABLES, value_parser = encoding_named)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// The speed in km/h, for a station list that gives km
    #[arg(long, value_name = "KM/H", help_heading = TABLES, value_parser = number)]
    pub speed: Option<f64>,

    /// A stop table or a printed timetable
    #[arg(long, value_name = "FILE", help_heading = TIMETABLE)]
    pub timetable: Vec<PathBuf>,
    /// Do one run with no chance in it
    #[arg(long, conflicts_with_all = ["runs", "precision"], help_heading = TIMETABLE)]
    pub as_planned: bool,
    /// Where needed running times come from if the table gives none: timetable or line [default: timetable]
    #[arg(long, value_name = "NAME", help_heading = TIMETABLE)]
    running: Option<Running>,
    /// The timetable's check passes over problems that are short by no more than this [default: 0]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = TIMETABLE)]
    tolerance: Option<Time>,
    /// What the timetable adds to the times that trains need [default: 5%]
    #[arg(long, value_name = "SHARE", help_heading = TIMETABLE, value_parser = share)]
    supplement: Option<f64>,
    /// The share of trains that start late [default: 0.5]
    #[arg(long, value_name = "SHARE", help_heading = TIMETABLE, value_parser = share)]
    late_share: Option<f64>,
    /// By how much they do on average [default: 2min]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = TIMETABLE)]
    late_mean: Option<Time>,
    /// How often incidents strike a train, per hour of running between stations [default: 0]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, help_heading = TIMETABLE, value_parser = crate::cells::number::number)]
    incidents_per_hour: Option<f64>,
    /// The time that an incident adds on average [default: 10min]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = TIMETABLE)]
    incident_mean: Option<Time>,
    /// The spread of each day's factor on its late starts and incidents [default: 0]
    #[arg(long, value_name = "SPREAD", allow_hyphen_values = true, help_heading = TIMETABLE, value_parser = crate::cells::number::number)]
    day_spread: Option<f64>,
    /// The least time from a train's arrival to the departure of one formed from it [default: 5min]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, help_heading = TIMETABLE)]
    turnaround: Option<Time>,
}

impl Shared {
    pub fn runs(&self) -> Runs {
        Runs { count: self.runs, seed: self.seed, precision: self.precision, shard: None }
    }

    pub fn opening(&self) -> Opening {
        Opening { encoding: self.encoding, sheets: self.sheet.clone(), ..Opening::default() }
    }

    pub fn one_supervisor(&self) -> Result<Option<Supervisor>> {
        if self.supervisor.len() > 1 {
            refuse!("only `compare` takes several supervisors; give one");
        }
        Ok(self.supervisor.first().copied())
    }

    pub fn check_one_dispatcher(&self) -> Result<()> {
        if self.dispatch.len() > 1 {
            refuse!("only `compare` and `punctuality` take several dispatchers; give one");
        }
        Ok(())
    }

    /// What the flags do to a scenario. Of a list, the first applies.
    pub fn apply(&self, scenario: &mut Scenario) {
        fn set<T>(setting: &mut T, flag: Option<T>) {
            if let Some(value) = flag {
                *setting = value;
            }
        }
        scenario.limit = self.limit.or(scenario.limit);
        scenario.may_search &= self.supervisor.is_empty();
        set(&mut scenario.supervisor, self.supervisor.first().copied());
        set(&mut scenario.dispatch, self.dispatch.first().copied());
        set(&mut scenario.horizon, self.horizon);
        set(&mut scenario.timing, self.timing);
        set(&mut scenario.separation, self.separation);
        set(&mut scenario.model, self.model);
        set(&mut scenario.station_rules, self.station_rules);
        set(&mut scenario.entry, self.entry);
        set(&mut scenario.points_time, self.points_time);
        set(&mut scenario.running, self.running);
        set(&mut scenario.tolerance, self.tolerance);
        set(&mut scenario.supplement, self.supplement);
        set(&mut scenario.late_share, self.late_share);
        set(&mut scenario.late_mean, self.late_mean);
        set(&mut scenario.incidents_per_hour, self.incidents_per_hour);
        set(&mut scenario.incident_mean, self.incident_mean);
        set(&mut scenario.day_spread, self.day_spread);
        set(&mut scenario.turnaround, self.turnaround);
        if let Some(gap) = self.trains_per_hour {
            scenario.services = scenario.services_or_default();
            for service in &mut scenario.services {
                (service.demand, service.offset) = (Demand::Poisson(gap), Time::ZERO);
            }
        }
    }

    /// The railway under each supervisor and dispatcher that the flags list.
    pub fn variants(&self, layout: &Layout) -> Result<Vec<Layout>> {
        let scenario = &layout.scenario;
        fn or_own<T: Copy + PartialEq>(listed: &[T], own: T) -> Vec<T> {
            if listed.is_empty() { vec![own] } else { crate::words::distinct(listed.iter().copied()) }
        }
        let mut variants = Vec::new();
        for supervisor in or_own(&self.supervisor, scenario.supervisor) {
            for dispatch in or_own(&self.dispatch, scenario.dispatch) {
                variants.push(layout.changed_to(&Scenario { supervisor, dispatch, ..scenario.clone() })?);
            }
        }
        Ok(variants)
    }

    pub fn folder(&self, inputs: &[Input]) -> PathBuf {
        self.out.clone().unwrap_or_else(|| Self::default_folder(inputs))
    }

    pub fn default_folder(inputs: &[Input]) -> PathBuf {
        let stem = inputs
            .first()
            .and_then(|input| input.path.file_stem())
            .filter(|stem| !stem.eq(&".") && !stem.eq(&".."));
        PathBuf::from("results").join(stem.unwrap_or_default())
    }
}

#[derive(Args)]
pub(super) struct NetFlags {
    /// Give a parameter of the net a value; repeat it for more
    #[arg(long, value_name = "NAME=VALUE", help_heading = "Net files", value_parser = binding)]
    pub set: Vec<(String, f64)>,
    /// The net to read from a file that holds several [default: the first]
    #[arg(long, value_name = "ID", help_heading = "Net files")]
    pub net: Option<String>,
}

#[derive(Args)]
pub(super) struct Exploration {
    /// Give up, with exit code 3, past this many markings
    #[arg(long, value_name = "N", default_value_t = MOST_MARKINGS)]
    pub max_markings: usize,
}

#[derive(Args)]
pub(super) struct Batch {
    /// Also write one row per run (study) or per train (compare) [default FILE: raw.csv beside the results]
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    pub raw: Option<Option<PathBuf>>,
    /// Do part I of N of the runs, for `railnet merge` to join
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<Shard>,
}

#[derive(Args)]
pub(super) struct Vary {
    /// Repeat the study with each section's time changed by up to this factor, such as 2
    #[arg(long, value_name = "FACTOR", conflicts_with = "shard", value_parser = factor)]
    vary: Option<f64>,
    /// On how many such sets of times
    #[arg(long, value_name = "N", default_value_t = 40, requires = "vary", value_parser = clap::value_parser!(u32).range(2..=1000))]
    sets: u32,
}

impl Vary {
    /// It goes into the record too.
    pub fn variation(&self, shared: &Shared, record: &mut crate::results::Record) -> Option<Variation> {
        let factor = self.vary?;
        record.set_all(serde_json::json!({ "vary": factor, "sets": self.sets }));
        Some(Variation { factor, sets: self.sets, seed: shared.seed })
    }
}

// The part of a run that a train graph shows.
#[derive(Args)]
pub(super) struct Window {
    /// When the train graph starts, such as 8:30 or 40h [default: 0, or with a timetable where trains are held most]
    #[arg(long, value_name = "TIME", help_heading = "Train graph", value_parser = moment)]
    pub start: Option<Time>,
    /// How much time it shows [default: 24h, or with a timetable what stays readable]
    #[arg(long, value_name = "TIME", help_heading = "Train graph")]
    pub duration: Option<Time>,
    /// Show only the line between these two sections
    #[arg(long, value_name = "FROM,TO", value_delimiter = ',', help_heading = "Train graph")]
    pub between: Vec<String>,
}

impl Window {
    pub fn check(&self) -> Result<()> {
        if self.duration == Some(Time::ZERO) {
            refuse!("nothing happens in no time; give a duration above 0");
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Counts(pub Vec<u32>);

impl Counts {
    /// As admission limits, of which the highest stands for none.
    pub fn optional(&self) -> Vec<Option<u32>> {
        self.0.iter().map(|limit| crate::rail::given_limit(*limit)).collect()
    }
}

impl std::str::FromStr for Counts {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self> {
        kinds::counts(text).map(Self)
    }
}

pub(super) fn limits(text: &str) -> Result<Counts> {
    kinds::limits(text).map(Counts)
}

pub(super) fn shard(text: &str) -> Result<Shard> {
    kinds::shard(text).map(|(number, of)| Shard { number, of })
}
