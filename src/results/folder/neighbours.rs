//! Keeps the results of another railway that has the same default folder.

use std::path::{Path, PathBuf};

use super::draft::{Draft, cannot_write};
use super::ledger::Origin;
use super::owner::{Contents, Owner};
use super::{File, Folder};
use crate::fault::Result;
use crate::message::{Listener, Remark, message};
use crate::settings;

fn file_of(origin: &Origin) -> Option<PathBuf> {
    Path::new(origin.input.as_ref()?).canonicalize().ok()
}

impl Folder {
    /// A folder beside this one, named after the railway's own, that holds no results of a third.
    fn home_for(&self, railway: &Path) -> PathBuf {
        let home = railway.parent().and_then(Path::file_name).unwrap_or_default().display();
        let name = format!("{home}-{}", self.path.file_name().unwrap_or_default().display());
        let numbered = (2..).map(|number| format!("{name}-{number}"));
        let is_free = |path: &PathBuf| {
            Contents::of(path)
                .origins()
                .all(|origin| file_of(origin).is_some_and(|other| other.parent() == railway.parent()))
        };
        let mut paths = [name.clone()].into_iter().chain(numbered).map(|name| self.path.with_file_name(name));
        paths.find(is_free).expect("some number is free")
    }

    /// Every imported railway is a `scenario.toml`, and so has the same default folder. Files that hold another
    /// railway's results are copied to a folder with its name before they are replaced. Says whether there were any.
    pub(super) fn keep_results_of_others(&self, whole: &[Draft], listener: &dyn Listener) -> Result<bool> {
        let Some(own) = file_of(&self.origin) else { return Ok(false) };
        let (contents, mut others) = (Contents::of(&self.path), Vec::<(&Origin, PathBuf, Vec<File>)>::new());
        let replaced = self.names.iter().filter(|name| {
            let path = self.path.join(name);
            whole.iter().any(|draft| draft.target == path) || self.is_stale(&path, whole, &contents)
        });
        for name in replaced {
            let path = self.path.join(name);
            let Owner::Railnet(Some(origin)) = contents.owner(&path) else { continue };
            let Some(railway) = file_of(origin).filter(|railway| railway.parent() != own.parent()) else {
                continue;
            };
            let Ok(bytes) = std::fs::read(&path) else { continue };
            match others.iter_mut().find(|(known, ..)| *known == origin) {
                Some((.., files)) => files.push((name.clone(), bytes)),
                None => others.push((origin, railway, vec![(name.clone(), bytes)])),
            }
        }
        let are_any = !others.is_empty();
        for (origin, railway, files) in others {
            let path = self.home_for(&railway);
            std::fs::create_dir_all(&path).map_err(|error| cannot_write(&path, error))?;
            let aside = Self { path, origin: origin.clone(), ..self.clone() };
            aside.put_in_place(aside.drafts_of(files)?, &[], false, listener)?;
            listener.tell(
                Remark::Note,
                message!(
                    "{} held the results of {}; those that are replaced are now in {}, and {} chooses a folder",
                    self.path.display(),
                    railway.display(),
                    aside.path.display(),
                    settings::OUT
                ),
            );
        }
        Ok(are_any)
    }
}
