//! The program, run as a user runs it.

mod agreement;
mod before_and_after;
mod browser;
mod calibrate;
mod capacity;
mod check;
mod claims;
mod commands;
mod constraints;
mod days;
mod dispatch;
mod disruptions;
#[cfg(unix)]
mod faults;
mod findings;
mod fits;
mod fitting;
mod flags;
mod foreign;
mod handing_over;
mod idle;
mod import;
mod improve;
mod inferred;
mod input;
mod known;
mod layouts;
mod logs;
mod long_trains;
mod maps;
mod measures;
mod monitors;
mod nets;
mod nets_exported;
mod nets_from_tools;
mod own_files;
mod paths;
mod pictures;
mod planning;
mod printed;
mod punctuality;
mod repeating;
mod schedule;
mod sentences;
mod shards;
#[cfg(unix)]
mod slurm;
mod sources;
mod stored;
mod sweep_charts;
mod sweep_findings;
mod sweeps;
mod tables;
mod tails;
mod traversal_limits;
mod vehicles;
mod workbooks;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Output;

const LINE: &str =
    "name,kind,tracks,minutes\nwest,station,3,2\nmain,single,,20\nloop,station,2,1.5\nlast,double,,10\n";

const THREE_STATIONS: &str =
    "name,kind,tracks,minutes\nA,station,2,1\nA-B,single,,10\nB,station,2,1\nB-C,single,,10\nC,station,2,1\n";

const LEDGER: &str = ".railnet-files.json";

/// An empty folder to run the program in.
struct Desk(tempfile::TempDir);

struct Done {
    code: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Done {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{err}");
        Self { code: output.status.code(), out, err }
    }
}

impl Done {
    #[track_caller]
    fn ends(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// Checks both streams together.
    #[track_caller]
    fn says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(
                self.out.contains(phrase) || self.err.contains(phrase),
                "no {phrase:?} in:\n{}{}",
                self.out,
                self.err
            )
        }
        self
    }

    #[track_caller]
    fn never_says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(
                !self.out.contains(phrase) && !self.err.contains(phrase),
                "{phrase:?} in:\n{}{}",
                self.out,
                self.err
            );
        }
        self
    }

    fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON in:\n{}{}", self.out, self.err))
    }
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of a folder of the project under the same name.
    fn with_copy_of(folder: &str) -> Self {
        let desk = Self::new();
        for file in files_under(&project(folder)) {
            desk.write(&format!("{folder}/{file}"), std::fs::read(project(folder).join(&file)).unwrap());
        }
        desk
    }

    /// With `line.csv`, and `stops.csv` as these rows under this header.
    fn with_stops(line: &str, stops: &str) -> Self {
        let desk = Self::new();
        desk.write("line.csv", line).write("stops.csv", stops);
        desk
    }

    /// Runs `stops.csv` on `line.csv`, with the results beside them.
    fn punctuality(&self, flags: &str) -> Done {
        self.run(&format!("punctuality line.csv --timetable stops.csv --out . {flags}"))
    }

    /// The times of a train at a station in `actual.csv`.
    fn times(&self, train: &str, station: &str) -> (f64, f64) {
        let row = self
            .rows("actual.csv")
            .into_iter()
            .find(|row| row["train"] == train && row["station"] == station)
            .unwrap();
        (row["arrival_min"].parse().unwrap(), row["departure_min"].parse().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    fn zip(&self, name: &str, files: &[(impl AsRef<str>, impl AsRef<str>)]) -> &Self {
        let mut zip = zip::ZipWriter::new(std::fs::File::create(self.path(name)).unwrap());
        for (name, text) in files {
            zip.start_file(name.as_ref(), zip::write::SimpleFileOptions::default()).unwrap();
            std::io::Write::write_all(&mut zip, text.as_ref().as_bytes()).unwrap();
        }
        zip.finish().unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    fn numbers(&self, name: &str, column: &str) -> Vec<f64> {
        self.rows(name).iter().filter_map(|row| row[column].parse().ok()).collect()
    }

    /// Words are split at spaces, except within 'quotes'.
    fn command(&self, line: &str) -> std::process::Command {
        let words = line.split('\'').enumerate().flat_map(|(index, part)| {
            if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_railnet"));
        command.args(words).current_dir(self.0.path());
        command
    }

    fn typing(&self, line: &str, input: &str) -> Done {
        assert_cmd::Command::from_std(self.command(line)).write_stdin(input).output().unwrap().into()
    }

    fn run(&self, line: &str) -> Done {
        self.typing(line, "")
    }

    #[track_caller]
    fn ok(&self, line: &str) -> Done {
        self.run(line).ends(0)
    }
}

fn project(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Relative to the folder and sorted, without the ledgers.
fn files_under(folder: &Path) -> Vec<String> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files.extend(files_under(&entry.path()).into_iter().map(|inner| format!("{name}/{inner}")));
        } else if name != LEDGER {
            files.push(name);
        }
    }
    files.sort();
    files
}

/// Says so even when the test's output is captured. `RAILNET_SKIPS` allows `none`, or only those for want of `shared`.
fn skip(reason: &str) {
    let allowed = std::env::var("RAILNET_SKIPS").unwrap_or_default();
    assert!(allowed.is_empty() || allowed == "shared" && reason.contains("shared"), "{reason}");
    std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {reason}\n").as_bytes()).unwrap();
}
