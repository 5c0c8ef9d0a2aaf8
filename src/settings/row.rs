//! What a row of the table can say about a setting.

use super::commands::{Command, Commands};
use super::kinds::{Form, Kind, Range, Shape};
use crate::fault::Result;
use crate::message::{Message, Piece};

/// The commands that accept every shared setting, so that a script can pass one set to all.
const SHARING: Commands = Commands::ALL.but(&[Command::Import, Command::Init]);

/// What has to hold for a setting to have an effect.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// The input is a railway, and no net file.
    Railway,
    /// That, or a net under the siphon supervisor.
    RailwayOrSiphons,
    DetailedModel,
    /// The trains come as their demand says, and that is not scaled away.
    Demand,
    /// Trains come up from outside, as those of services do.
    Entries,
    /// Some time has no distribution of its own.
    UsualDistribution,
    LookAhead,
    /// The dispatcher leaves the supervisor something to decide.
    FreeOrder,
    Timetable,
    NoTimetable,
    /// Some trains are due at a time, and so can be late.
    DueTimes,
    /// The stop table leaves some running time open.
    OpenRuns,
    /// That, with such times taken from the timetable. `schedule` keeps a supplement in any case.
    Supplement,
    /// Some train has no share, or no mean, of its own for its late starts.
    UsualLateShare,
    UsualLateMean,
    LateStarts,
    /// A late start costs some time.
    LateMinutes,
    Incidents,
    LateStartsOrIncidents,
    /// Some train is formed from another.
    Stock,
    /// The run to trace is looked for among many.
    RunToFind,
    /// Something that is drawn at random.
    Chance,
    /// Reading the input asked for it.
    Read(Query),
    /// This other setting is given, where the command has it.
    With(&'static str),
    Without(&'static str),
}

impl Need {
    /// Whether a scenario's own key gets a note too. It does not for what one run asks, since a file serves many,
    /// and not for a late start that added trains would get.
    pub fn is_of_the_file(self) -> bool {
        !matches!(
            self,
            Self::With(_)
                | Self::Without(_)
                | Self::Chance
                | Self::FreeOrder
                | Self::UsualLateShare
                | Self::UsualLateMean
        )
    }
}

/// What a file's reader can ask of the settings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Query {
    Day,
    Sheet,
    Encoding,
    Speed,
}

/// When a scenario's setting is written down. One that needs a timetable never is without one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum When {
    /// It is not at its default, so that files from before it existed stay the same.
    Changed,
    Always,
    WithLookAhead,
    WithIncidents,
    WithIncidentsOrDaySpread,
    Never,
}

pub(crate) struct Row {
    pub key: &'static str,
    pub alias: Option<&'static str>,
    pub shape: Shape,
    /// Whether a text is a value of its kind.
    pub check: fn(&str) -> Result<()>,
    /// As a user would type it.
    pub default: Option<&'static str>,
    /// For a default that depends on something.
    pub(super) default_in_words: Option<&'static str>,
    pub(super) help: &'static str,
    /// Whole texts, default included, for commands in which it means something else.
    pub(super) own_help: &'static [(Commands, &'static str)],
    pub heading: Option<&'static str>,
    pub affects: Commands,
    /// Other commands accept it too, with a note.
    pub(super) is_shared: bool,
    pub needs: &'static [Need],
    /// The commands that take several values, and the noun for those. The others take one.
    pub several: Option<(Commands, &'static str)>,
    pub excludes: &'static [&'static str],
    pub requires: Option<&'static str>,
    pub is_required: bool,
    /// The commands whose help leaves it out, and those whose short help does.
    pub(super) unlisted: Commands,
    pub rare: Commands,
    /// Whether it can change a result, and so belongs to the recorded command.
    pub is_recorded: bool,
    /// Whether it describes the railway, and is no question of its own, so that the next step needs it too.
    pub is_of_railway: bool,
    pub in_toml: When,
    pub in_record: When,
}

impl Row {
    pub fn named(&self) -> Message {
        Message::setting(self.key, None)
    }

    pub fn is_accepted_by(&self, command: Command) -> bool {
        self.affects.has(command) || self.is_shared && SHARING.has(command)
    }

    pub fn is_listed_for(&self, command: Command) -> bool {
        self.affects.has(command) && !self.unlisted.has(command)
    }

    /// Those that are about a terminal or a cluster are no keywords in Python.
    #[cfg(any(test, feature = "python"))]
    pub fn is_keyword(&self) -> bool {
        !self.shape.python.is_empty()
    }

    pub fn help_for(&self, command: Command) -> String {
        if let Some((_, help)) = self.own_help.iter().find(|(commands, _)| commands.has(command)) {
            return (*help).to_owned();
        }
        match self.default_in_words.or(self.default) {
            Some(default) => format!("{} [default: {default}]", self.help),
            None => self.help.to_owned(),
        }
    }
}

/// A row, with the type of its values.
pub(crate) struct Setting<T> {
    pub row: Row,
    pub read: fn(&str) -> Result<T>,
}

/// Gives [`Setting`] a method for each of these fields of its row.
macro_rules! setters {
    ($($method:ident($($value:ident: $kind:ty),*) => $($field:ident).+ = $new:expr;)*) => {
        $(pub(super) const fn $method(mut self, $($value: $kind),*) -> Self {
            self.row.$($field).+ = $new;
            self
        })*
    };
}

impl<T> Setting<T> {
    pub(super) const fn new(key: &'static str, kind: Kind<T>, affects: Commands, help: &'static str) -> Self {
        let row = Row {
            key,
            alias: None,
            shape: kind.shape,
            check: |_| Ok(()),
            default: None,
            default_in_words: None,
            help,
            own_help: &[],
            heading: None,
            affects,
            is_shared: false,
            needs: &[],
            several: None,
            excludes: &[],
            requires: None,
            is_required: false,
            unlisted: Commands::NONE,
            rare: Commands::NONE,
            is_recorded: true,
            is_of_railway: false,
            in_toml: When::Changed,
            in_record: When::Changed,
        };
        Self { row, read: kind.read }
    }

    setters! {
        alias(alias: &'static str) => alias = Some(alias);
        value_name(name: &'static str) => shape.value_name = name;
        python(annotation: &'static str) => shape.python = annotation;
        form(form: Form) => shape.form = form;
        range(range: Range) => shape.range = range;
        default(text: &'static str) => default = Some(text);
        default_in_words(words: &'static str) => default_in_words = Some(words);
        own_help(texts: &'static [(Commands, &'static str)]) => own_help = texts;
        heading(heading: &'static str) => heading = Some(heading);
        shared() => is_shared = true;
        needs(needs: &'static [Need]) => needs = needs;
        several(commands: Commands, noun: &'static str) => several = Some((commands, noun));
        excludes(keys: &'static [&'static str]) => excludes = keys;
        requires(key: &'static str) => requires = Some(key);
        required() => is_required = true;
        unlisted(commands: Commands) => unlisted = commands;
        rare() => rare = Commands::ALL;
        rare_except(commands: &[Command]) => rare = Commands::ALL.but(commands);
        unrecorded() => is_recorded = false;
        of_railway(is_of_railway: bool) => is_of_railway = is_of_railway;
        in_toml(when: When) => in_toml = when;
        in_record(when: When) => in_record = when;
    }

    /// For a message that suggests this value.
    pub fn with(&self, value: impl std::fmt::Display) -> Message {
        Message::setting(self.row.key, Some(value.to_string()))
    }

    /// Its default, for a setting that has a plain one.
    pub fn usual(&self) -> T {
        let text = self.row.default.expect("the setting has a default");
        (self.read)(text).expect("a test reads every default")
    }
}

impl<T> Piece for Setting<T> {
    fn put(&self, draft: &crate::message::Draft, _out: &mut std::fmt::Formatter) -> std::fmt::Result {
        draft.add(&self.row.named())
    }
}
