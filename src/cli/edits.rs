//! The folder for a next step.

use super::flags::Shared;
use crate::format::Input;

/// For a step that writes a scenario: the words that send it past one that the default folder holds.
pub(super) fn free_folder(inputs: &[Input], name: &str) -> String {
    let folder = Shared::default_folder(inputs);
    match folder.join("scenario.toml").exists() {
        true => format!(" --out {}", folder.join(name).display()),
        false => String::new(),
    }
}
