//! Gives arbitrary bytes to the reader that the file name in `READER` selects.
#![no_main]

use std::sync::LazyLock;

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("fuzz/run sets READER"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A refusal is a good answer. Only a panic, a hang or runaway memory is a finding.
    let _ = railnet::fuzzing::read(&READER, bytes);
});
