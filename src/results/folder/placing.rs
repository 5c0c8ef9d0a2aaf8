//! Puts whole drafts in place, and decides what becomes of the files that are there.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::Folder;
use super::draft::{Draft, cannot_write, drafts, openable};
use super::ledger::{Entry, Ledger, Origin, hash_of};
use super::owner::{Contents, Owner};
use crate::fault::Result;
use crate::format::extension_of;
use crate::message::{Listener, Message, Remark, message};
use crate::results::record::LEDGER;

impl Folder {
    /// `is_told` says that the user already knows what is being replaced.
    pub(super) fn put_in_place(
        &self,
        whole: Vec<Draft>,
        stale: &[&PathBuf],
        is_told: bool,
        listener: &dyn Listener,
    ) -> Result<Vec<PathBuf>> {
        whole.iter().try_for_each(Draft::flush)?;
        let paths = whole.iter().map(|draft| draft.target.clone()).collect();
        let home_of = |draft: &Draft| draft.target.parent().unwrap_or(&self.path).to_owned();
        let (own, elsewhere): (Vec<Draft>, Vec<Draft>) =
            whole.into_iter().partition(|draft| home_of(draft) == self.path);
        let mut uninterrupted = drafts();
        let mut replaced = self.commit(&self.path, own, stale, &mut uninterrupted, listener)?;
        for draft in elsewhere {
            replaced =
                replaced.or(self.commit(&home_of(&draft), vec![draft], &[], &mut uninterrupted, listener)?);
        }
        if let Some(replaced) = replaced.filter(|_| !is_told) {
            listener.tell(Remark::Replaced, replaced);
        }
        Ok(paths)
    }

    /// Puts drafts into one folder. Says so if they replace a result with other settings.
    fn commit(
        &self,
        folder: &Path,
        whole: Vec<Draft>,
        stale: &[&PathBuf],
        drafts: &mut Vec<PathBuf>,
        listener: &dyn Listener,
    ) -> Result<Option<Message>> {
        // Another run into this folder waits, where the file system has locks, so that their files do not mix.
        let _alone = std::fs::File::open(openable(folder)).and_then(|folder| folder.lock().map(|()| folder));
        let contents = Contents::of(folder);
        let stale: Vec<PathBuf> = stale
            .iter()
            .map(|name| folder.join(name))
            .filter(|path| self.is_stale(path, &whole, &contents))
            .collect();

        // The ledger is written first and put in place last, so that a full disk replaces nothing.
        let mut ledger = contents.ledger.clone();
        ledger.files.retain(|name, _| folder.join(name).exists() && !stale.contains(&folder.join(name)));
        for draft in &whole {
            ledger.files.insert(draft.name(), Entry { sha256: draft.sha256(), origin: self.origin.clone() });
        }
        let mut ledger_draft = Draft::new(folder.join(LEDGER), drafts)?;
        ledger_draft.write(&ledger.to_bytes())?;
        ledger_draft.flush()?;

        let mut removed = None;
        for path in stale {
            let owner = contents.owner(&path);
            // A file that cannot be removed is no reason to lose the results.
            if std::fs::remove_file(&path).is_ok()
                && let Owner::Railnet(Some(origin)) = owner
                && *origin != self.origin
            {
                removed.get_or_insert((path, origin));
            }
        }
        let mut replaced = None;
        for draft in whole {
            let Some(draft) = draft.create()? else { continue };
            let target = &draft.target;
            if hash_of(target) == Some(draft.sha256()) {
                draft.replace()?;
                continue;
            }
            match contents.owner(target) {
                Owner::Railnet(Some(origin)) if let Some(shard) = origin.shard_beside(&self.origin) => {
                    let names = [with_suffix(target, shard)].into_iter().chain(kept_names(target));
                    move_to_first_free(target, names, "holds the rows of another shard", listener)?
                }
                // A record differs as soon as its command is typed another way, so only the other files count.
                Owner::Railnet(Some(origin)) if *origin != self.origin && extension_of(target) != "json" => {
                    replaced.get_or_insert((target.clone(), origin));
                }
                Owner::Nobody | Owner::Railnet(_) => {}
                Owner::Editor => move_aside(target, "has been changed since railnet wrote it", listener)?,
                Owner::User => move_aside(target, "is not known to be railnet's", listener)?,
            }
            draft.replace()?;
        }
        if let Err(fault) = put_ledger(ledger_draft, folder, listener) {
            listener.tell(
                Remark::Note,
                message!("{}. Until then, each run moves the files before it aside", fault),
            );
        }
        let overwritten = replaced.map(|(path, origin)| (path.display().to_string(), origin));
        let deleted = removed.map(|(path, origin)| (format!("{} (now deleted)", path.display()), origin));
        Ok(overwritten.or(deleted).map(|(file, origin)| what_was_replaced(&file, origin, &ledger)))
    }

    /// A picture goes with the SVG or the table that it was drawn from, whichever command wrote it.
    pub(super) fn is_stale(&self, path: &Path, whole: &[Draft], contents: &Contents) -> bool {
        let Owner::Railnet(Some(origin)) = contents.owner(path) else { return false };
        let is_replaced =
            |ending: &str| whole.iter().any(|draft| draft.target == path.with_extension(ending));
        let is_of_its_table =
            matches!(contents.owner(&path.with_extension("csv")), Owner::Railnet(Some(own)) if own == origin);
        let is_outdrawn =
            extension_of(path) == "png" && is_replaced("svg") || is_replaced("csv") && is_of_its_table;
        !self.is_input(path) && (is_outdrawn || origin.command_name() == self.origin.command_name())
    }
}

/// What is left of that result, such as its raw rows, could pass for the new one's.
fn what_was_replaced(file: &str, origin: &Origin, ledger: &Ledger) -> Message {
    let mut left = ledger.files.iter().filter(|(_, entry)| entry.origin == *origin).map(|(name, _)| name);
    let remains = match (left.next(), left.count()) {
        (None, _) => String::new(),
        (Some(name), 0) => format!("; its {name} is still there"),
        (Some(name), more) => format!("; its {name} and {more} more are still there"),
    };
    message!("{file}, a result with other settings, from `{}`{remains}", origin.command)
}

fn put_ledger(draft: Draft, folder: &Path, listener: &dyn Listener) -> Result<()> {
    let Some(draft) = draft.create()? else { return Ok(()) };
    if Ledger::read(folder).is_none() {
        move_aside(&draft.target, "cannot be read as railnet's list of files", listener)?;
    }
    draft.replace()
}

/// `raw-2-of-8.csv` for `raw.csv`.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut stem = path.file_stem().unwrap_or_default().to_owned();
    stem.push(suffix);
    path.with_file_name(stem).with_added_extension(path.extension().unwrap_or_default())
}

/// `actual.kept-1.csv` and so on, for `actual.csv`.
fn kept_names(path: &Path) -> impl Iterator<Item = PathBuf> {
    (1u64..).map(|number| match path.extension() {
        // `merge` takes every file in a folder that ends as a part does.
        Some(ending) if ending != "part" => {
            path.with_extension(format!("kept-{number}")).with_added_extension(ending)
        }
        _ => path.with_added_extension(format!("kept-{number}")),
    })
}

fn move_aside(path: &Path, reason: &str, listener: &dyn Listener) -> Result<()> {
    move_to_first_free(path, kept_names(path), reason, listener)
}

fn move_to_first_free(
    path: &Path,
    mut names: impl Iterator<Item = PathBuf>,
    reason: &str,
    listener: &dyn Listener,
) -> Result<()> {
    let aside = names.find(|aside| aside.symlink_metadata().is_err()).expect("some name is free");
    match std::fs::rename(path, &aside) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(cannot_write(path, error)),
        Ok(()) => listener.tell(
            Remark::Note,
            message!("{} {reason}, so it is moved aside to {}", path.display(), aside.display()),
        ),
    }
    Ok(())
}
