//! The settings that one command was given.

use std::ffi::OsString;
use std::path::Path;

use super::kinds::Form;
use super::{Command, Row, Setting, TABLE};
use crate::fault::{Result, refuse};
use crate::message::{Message, Spelling, flag_name, for_shell};
use crate::words::{list, unknown};

#[derive(Clone)]
pub(crate) struct Settings {
    pub command: Command,
    /// As they were typed, and checked. A switch that is on has no value.
    given: Vec<(&'static Row, Vec<OsString>)>,
}

impl Command {
    /// The settings that it accepts.
    pub fn rows(self) -> impl Iterator<Item = &'static Row> {
        TABLE.iter().filter(move |row| row.is_accepted_by(self))
    }

    /// Those that its Python function lists.
    #[cfg(any(test, feature = "python"))]
    pub fn keywords(self) -> impl Iterator<Item = &'static Row> {
        self.rows().filter(move |row| row.is_keyword() && row.is_listed_for(self))
    }

    pub fn row(self, key: &str) -> Result<&'static Row> {
        let found = self.rows().find(|row| row.key == key || row.alias == Some(key));
        found.ok_or_else(|| unknown("setting", key, self.rows().map(|row| row.key)))
    }
}

impl Settings {
    pub fn new(command: Command) -> Self {
        Self { command, given: Vec::new() }
    }

    /// Checks a setting's values, and takes them in place of any that it had.
    pub fn set(&mut self, row: &'static Row, mut values: Vec<OsString>) -> Result<()> {
        if !row.shape.is_path {
            let Some(mut texts) = values.iter().map(|value| value.to_str()).collect::<Option<Vec<&str>>>()
            else {
                refuse!("{} is not valid Unicode; type it again", row.named())
            };
            let joined = texts.join(",");
            match row.shape.form {
                _ if texts.is_empty() => {}
                Form::Joined => texts = vec![&joined],
                Form::Pair if texts.len() == 2 => {}
                Form::List | Form::Pair => texts = joined.split(',').collect(),
                _ => {}
            }
            texts.iter().try_for_each(|text| (row.check)(text)).map_err(|fault| fault.at(row.named()))?;
            values = texts.into_iter().map(OsString::from).collect();
        }
        match (row.shape.form, values.len()) {
            _ if row.shape.is_path && values.iter().any(|path| path.is_empty()) => {
                refuse!("{} is empty; give a path, or leave it out", row.named())
            }
            (Form::Switch | Form::Optional, 0) => {}
            (Form::Switch, _) => refuse!("{} is on or off, and takes no value", row.named()),
            (_, 0) => refuse!("{} is empty; give a value, or leave it out", row.named()),
            (Form::One | Form::Optional, 2..) => refuse!("{} takes one value, not a list", row.named()),
            (Form::Words, 1) => refuse!("{} takes two or more values", row.named()),
            _ => {}
        }
        self.unset(row);
        self.given.push((row, values));
        self.given.sort_by_key(|(row, _)| TABLE.iter().position(|other| std::ptr::eq(other, *row)));
        Ok(())
    }

    pub fn unset(&mut self, row: &Row) {
        self.given.retain(|(given, _)| given.key != row.key);
    }

    /// Refuses settings that cannot stand together.
    pub fn check(&self) -> Result<()> {
        if let Some(row) = self.command.rows().find(|row| row.is_required && !self.has(row.key)) {
            refuse!("`{}` needs {}; give it", self.command, row.named());
        }
        for (row, values) in &self.given {
            let is_in_force =
                |key: &str| self.rows().any(|given| given.key == key && given.affects.has(self.command));
            if let Some(other) = row.excludes.iter().find(|other| is_in_force(row.key) && is_in_force(other))
            {
                refuse!(
                    "{} cannot be used with {}; leave one out",
                    row.named(),
                    Message::setting(other, None)
                );
            }
            if let Some(other) = row.requires.filter(|other| !self.has(other)) {
                refuse!("{} needs {}; add that, or leave it out", row.named(), Message::setting(other, None));
            }
            if let Some((commands, noun)) = row.several
                && values.len() > 1
                && row.affects.has(self.command)
                && !commands.has(self.command)
            {
                let takers: Vec<String> = Command::ALL
                    .iter()
                    .filter(|command| commands.has(**command))
                    .map(|command| format!("`{command}`"))
                    .collect();
                let takes = if takers.len() == 1 { "takes" } else { "take" };
                refuse!("only {} {takes} several {noun}; give one", list(&takers, "and"));
            }
        }
        Ok(())
    }

    pub fn rows(&self) -> impl Iterator<Item = &'static Row> + '_ {
        self.given.iter().map(|(row, _)| *row)
    }

    fn values(&self, key: &str) -> Option<&[OsString]> {
        self.given.iter().find(|(row, _)| row.key == key).map(|(_, values)| &values[..])
    }

    pub fn has(&self, key: &str) -> bool {
        self.values(key).is_some()
    }

    /// Whether the command finds new times for the timetable.
    pub fn retimes(&self) -> bool {
        self.command == Command::Schedule || self.is_given(&super::RETIME)
    }

    pub fn is_given<T>(&self, setting: &Setting<T>) -> bool {
        self.has(setting.row.key)
    }

    pub fn texts(&self, key: &str) -> impl Iterator<Item = &str> {
        self.values(key).unwrap_or_default().iter().filter_map(|value| value.to_str())
    }

    pub fn all<T>(&self, setting: &Setting<T>) -> Vec<T> {
        let read = |text| (setting.read)(text).expect("each value was checked when it was set");
        self.texts(setting.row.key).map(read).collect()
    }

    /// Of several values, the first.
    pub fn get<T>(&self, setting: &Setting<T>) -> Option<T> {
        self.all(setting).into_iter().next()
    }

    pub fn or_usual<T>(&self, setting: &Setting<T>) -> T {
        self.get(setting).unwrap_or_else(|| setting.usual())
    }

    /// For a setting whose type the table does not know, since it belongs to a study or a reader.
    pub fn read_with<T>(
        &self,
        setting: &Setting<String>,
        read: impl Fn(&str) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.texts(setting.row.key)
            .map(|text| read(text).map_err(|fault| fault.at(setting.row.named())))
            .collect()
    }

    pub fn paths(&self, setting: &Setting<()>) -> Vec<&Path> {
        self.values(setting.row.key).unwrap_or_default().iter().map(Path::new).collect()
    }

    pub fn path(&self, setting: &Setting<()>) -> Option<&Path> {
        self.paths(setting).first().copied()
    }

    /// The flags of these rows as a shell takes them, each after a space.
    pub fn as_flags(&self, is_wanted: impl Fn(&Row) -> bool) -> String {
        let mut flags = String::new();
        for (row, values) in self.given.iter().filter(|(row, _)| is_wanted(row)) {
            if values.is_empty() || row.shape.form == Form::Words {
                flags += &format!(" --{}", flag_name(row.key));
            }
            for value in values.iter().map(|value| value.to_string_lossy()) {
                flags.push(' ');
                flags += &match row.shape.form {
                    Form::Words => for_shell(&value),
                    _ => Message::setting(row.key, Some(value.into_owned())).spelt(Spelling::Flags),
                };
            }
        }
        flags
    }
}
