//! Writes the types of Python's keywords from the table. Editors and type checkers need them in a file.

use super::Command::{self, *};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/python/railnet/_keywords.py");
const MARK: &str =
    "# The rest is written from the table of settings, by `RAILNET_WRITE=1 cargo test keywords`.\n";
const FUNCTIONS: [Command; 16] = [
    Study,
    Compare,
    Import,
    Check,
    Calibrate,
    Punctuality,
    Schedule,
    Capacity,
    Improve,
    Verify,
    Solve,
    Simulate,
    Supervise,
    Info,
    Trace,
    Export,
];

#[test]
fn the_keywords_of_python_are_those_of_the_table() {
    let stored = std::fs::read_to_string(FILE).unwrap();
    let mut made = stored.split_once(MARK).unwrap().0.to_owned() + MARK;
    for command in FUNCTIONS {
        made += &format!("\n\nclass {command:?}(TypedDict, total=False):\n");
        for row in command.keywords() {
            made += &format!("    {}: {} | None\n", row.key, row.shape.python);
        }
    }
    match std::env::var_os("RAILNET_WRITE") {
        Some(_) => std::fs::write(FILE, made).unwrap(),
        None => assert!(made == stored, "{FILE} is out of date; run this test with RAILNET_WRITE=1"),
    }
}
