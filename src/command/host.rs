//! What a command needs of the front end that called it.

use crate::message::Listener;
use crate::results::Folder;
use crate::study::{Partial, Watcher};

/// It hears notes as they arise, follows the progress, and can end the work.
pub(crate) trait Host: Watcher + Listener {
    /// Whether results go to a default folder when none is named.
    fn writes_by_default(&self) -> bool {
        false
    }

    /// From now on progress is counted in combinations, of which there are so many.
    fn began_sweep(&self, _combinations: u64) {}

    /// Takes what a study has finished, in case it is interrupted, or with `None` lets go of it.
    fn keep(&self, _finished: Option<(Folder, Partial)>) {}

    /// Shows a text, and gives the line that its user types next, if there is one.
    fn converse(&self, _shown: &str) -> Option<String> {
        None
    }
}
