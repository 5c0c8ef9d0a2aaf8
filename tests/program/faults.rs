//! Interruptions, full disks, closed pipes and little memory.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{Desk, Done, LINE, files_under};

const QUICK: &str = "study --opposing 0 --runs 100 --out out";

/// Runs the program from a shell script, as `$0`.
fn in_shell(desk: &Desk, script: &str) -> Done {
    Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_railnet")])
        .current_dir(desk.path(""))
        .output()
        .unwrap()
        .into()
}

const LONG: &str = "study --opposing 0..999 --runs 2000 --raw --out out";

/// Starts a study of a thousand rows, which takes many minutes, and returns once it is past the first.
fn start_long_study(desk: &Desk) -> Child {
    past_first_row(desk, desk.command(LONG))
}

fn past_first_row(desk: &Desk, mut command: Command) -> Child {
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let is_past_first_row = |file: &String| {
        file.ends_with(".tmp")
            && std::fs::read_to_string(desk.path("out").join(file)).is_ok_and(|rows| rows.contains("\n1,2,"))
    };
    while !files_under(&desk.path("out")).iter().any(is_past_first_row) {
        assert!(child.try_wait().unwrap().is_none(), "the study ended by itself");
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

#[test]
fn ctrl_c_a_scheduler_and_a_closed_terminal_keep_the_finished_rows_apart_from_the_earlier_result() {
    for (signal, code) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        let desk = Desk::new();
        if signal != "INT" && in_shell(&desk, &format!("kill -{signal} $$")).code == Some(0) {
            // The tests themselves run under `nohup`, which the next test is about.
            continue;
        }
        desk.ok(QUICK);
        desk.write("out/traversal.partial.csv", "mine");
        let (earlier, child) = (desk.read("out/traversal.csv"), start_long_study(&desk));
        in_shell(&desk, &format!("kill -{signal} {}", child.id())).ends(0);
        Done::from(child.wait_with_output().unwrap()).ends(code).says(&["traversal.partial.csv"]);
        let runs = desk.numbers("out/traversal.partial.csv", "runs");
        assert!(!runs.is_empty() && runs.iter().all(|runs| *runs == 2000.0));
        assert_eq!(desk.read("out/traversal.partial.kept-1.csv"), "mine");
        assert_eq!((desk.read("out/traversal.csv"), files_under(&desk.path("out")).len()), (earlier, 6));
    }
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let desk = Desk::new();
    desk.ok(QUICK);
    let mut ignoring = Command::new("sh");
    ignoring
        .args(["-c", &format!("trap '' HUP TERM; exec $0 {LONG}"), env!("CARGO_BIN_EXE_railnet")])
        .current_dir(desk.path(""));
    let child = past_first_row(&desk, ignoring);
    // Either of the first two would have ended it with a code of its own.
    in_shell(&desk, &format!("kill -HUP {0}; kill -TERM {0}; sleep 1; kill -INT {0}", child.id())).ends(0);
    Done::from(child.wait_with_output().unwrap()).ends(130);
}

#[test]
fn a_file_that_appears_during_a_run_is_kept() {
    let desk = Desk::new();
    desk.ok(QUICK);
    // The run cannot put its files in place while the folder is locked.
    let lock = std::fs::File::open(desk.path("out")).unwrap();
    lock.lock().unwrap();
    let mut run = desk.command("compare --limits 2 --runs 2 --out out");
    let mut child = run.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    while files_under(&desk.path("out")).iter().filter(|file| file.ends_with(".tmp")).count() < 6 {
        assert!(child.try_wait().unwrap().is_none(), "the run did not wait for the lock");
        std::thread::sleep(Duration::from_millis(2));
    }
    desk.write("out/limits.csv", "mine");
    lock.unlock().unwrap();
    Done::from(child.wait_with_output().unwrap()).ends(0).says(&["limits.kept-1.csv"]);
    assert!(desk.read("out/limits.kept-1.csv") == "mine" && desk.rows("out/limits.csv").len() == 3);
}

#[test]
fn a_kill_leaves_the_earlier_result() {
    let desk = Desk::new();
    desk.ok(QUICK);
    let (earlier, mut child) = (desk.read("out/traversal.csv"), start_long_study(&desk));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(desk.read("out/traversal.csv") == earlier && !desk.path("out/raw.csv").exists());
}

#[test]
fn a_failed_write_replaces_none_of_the_files() {
    let desk = Desk::new();
    desk.ok(QUICK);
    let earlier = desk.read("out/traversal.csv");
    // The table fits under this limit on file size, and the picture does not.
    in_shell(&desk, &format!("trap '' XFSZ; ulimit -f 8; $0 {QUICK} --seed 2"))
        .ends(2)
        .says(&["cannot be written"]);
    assert_eq!((desk.read("out/traversal.csv"), files_under(&desk.path("out")).len()), (earlier, 4));
}

#[test]
fn a_closed_pipe_loses_nothing() {
    let (desk, (reader, writer)) = (Desk::new(), std::io::pipe().unwrap());
    drop(reader);
    let status = desk.command(QUICK).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert!(status.success() && desk.rows("out/traversal.csv").len() == 1);
}

#[test]
fn no_output_overwrites_an_input() {
    let desk = Desk::new();
    desk.write("traversal.csv", LINE).write("line.csv", LINE).ok("export --limit 2 --to net.pnml");
    std::os::unix::fs::symlink(".", desk.path("link")).unwrap();
    for command in [
        "study traversal.csv --out link",
        "study line.csv --raw line.csv",
        "study --raw line.csv",
        "export net.pnml --to ./net.pnml",
    ] {
        desk.run(command).ends(2).says(&["overwrit"]);
    }
    assert!(desk.read("traversal.csv") == LINE && desk.read("line.csv") == LINE);
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_memory_ends_an_exploration_cleanly() {
    let script = "ulimit -v 130000; MALLOC_ARENA_MAX=1 $0 verify --model detailed --limit 5 --threads 1";
    in_shell(&Desk::new(), script).ends(3).says(&["no verdict", "memory"]);
}

#[test]
fn ctrl_c_keeps_the_finished_combinations_of_a_sweep() {
    let desk = Desk::new();
    desk.ok(QUICK);
    // With raw rows the combinations go in turn, and the second one's rows show that the first is finished.
    let sweep = "study --opposing 1 --sweep beta.tracks=3,1 --sweep runs=20,1000000000 --raw --out out";
    let child = desk.command(sweep).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let size = |file: &String| desk.path("out").join(file).metadata().map_or(0, |found| found.len());
    while !files_under(&desk.path("out")).iter().any(|file| file.ends_with(".tmp") && size(file) > 10_000) {
        std::thread::sleep(Duration::from_millis(2));
    }
    in_shell(&desk, &format!("kill -INT {}", child.id())).ends(0);
    Done::from(child.wait_with_output().unwrap()).ends(130).says(&["traversal.partial.csv"]);
    let kept = ["beta.tracks", "runs"].map(|column| desk.numbers("out/traversal.partial.csv", column));
    assert_eq!(kept, [[3.0], [20.0]]);
}
