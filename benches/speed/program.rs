//! Runs the release build as a user would, start-up and output files included.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub struct Cost {
    pub seconds: f64,
    /// Known on Linux only.
    pub peak_megabytes: Option<f64>,
}

pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}

pub fn run(arguments: &str, file: Option<&Path>) -> Cost {
    run_program(env!("CARGO_BIN_EXE_railnet").as_ref(), arguments, file)
}

pub fn run_program(program: &Path, arguments: &str, file: Option<&Path>) -> Cost {
    let start = Instant::now();
    let mut command = Command::new(program);
    command
        .args(arguments.split_whitespace())
        .args(file)
        .current_dir(scratch(""))
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let (mut child, mut peak) = (command.spawn().expect("the program starts"), None);
    loop {
        peak = peak_megabytes(child.id()).or(peak);
        if let Some(status) = child.try_wait().expect("the program can be waited for") {
            assert!(status.success(), "railnet {arguments} failed");
            return Cost { seconds: start.elapsed().as_secs_f64(), peak_megabytes: peak };
        }
        std::thread::sleep(Duration::from_millis(3));
    }
}

/// The trains of all services that left per hour, from the table that `compare` just wrote to `out`.
pub fn trains_per_hour() -> f64 {
    let table = std::fs::read_to_string(scratch("out/limits.csv")).expect("compare wrote its table");
    let total = table.lines().map(|line| line.split(',').collect::<Vec<_>>()).find(|cells| cells[1] == "all");
    total.and_then(|cells| cells[3].parse().ok()).expect("the table has a total")
}
