//! Matches the headers that people write to the columns that a reader knows.

use crate::cells::number::number;
use crate::fault::{Result, refuse};

/// A column that a reader knows.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub name: &'a str,
    /// Other headers for it, the likeliest first.
    synonyms: &'a [&'a str],
    holds: Holds,
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// Anything, under this very name only.
    Verbatim,
    Plain,
    Share,
    Duration,
    TimeOfDay,
}

impl<'a> Column<'a> {
    /// A column of a table that a program wrote, whose header is never reworded.
    pub const fn verbatim(name: &'a str) -> Self {
        Self { name, synonyms: &[], holds: Holds::Verbatim }
    }

    pub const fn plain(name: &'a str, synonyms: &'a [&'a str]) -> Self {
        Self { name, synonyms, holds: Holds::Plain }
    }

    /// Its header may add `%`.
    pub const fn share(name: &'a str, synonyms: &'a [&'a str]) -> Self {
        Self { name, synonyms, holds: Holds::Share }
    }

    /// Its header may add the word "time" and a unit.
    pub const fn duration(name: &'a str, synonyms: &'a [&'a str]) -> Self {
        Self { name, synonyms, holds: Holds::Duration }
    }

    /// Its header may add the word "time" and a unit.
    pub const fn time_of_day(name: &'a str, synonyms: &'a [&'a str]) -> Self {
        Self { name, synonyms, holds: Holds::TimeOfDay }
    }
}

/// What a header says of the cells below it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Seconds,
    Minutes,
    Hours,
    HoursAndMinutes,
    MinutesAndSeconds,
    Percent,
}

impl Unit {
    fn of_word(word: &str) -> Option<Self> {
        Some(match word {
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "m" | "min" | "mins" | "minute" | "minutes" => Self::Minutes,
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Hours,
            "hhmm" => Self::HoursAndMinutes,
            "mmss" => Self::MinutesAndSeconds,
            "%" | "percent" => Self::Percent,
            _ => return None,
        })
    }

    /// The unit that a cell such as `(min)` names, if it holds nothing else.
    pub fn named_by(cell: &str) -> Option<Self> {
        match &words_of(cell)[..] {
            [word] => Self::of_word(word),
            _ => None,
        }
    }

    /// The cell as it would be written under a header with no unit. A cell's own unit stands.
    pub fn spell_out(self, cell: &str) -> Result<String> {
        let is_bare = number(cell).is_ok();
        let has_two_parts = cell.matches(':').count() == 1;
        Ok(match self {
            Self::Seconds if is_bare => format!("{cell} s"),
            Self::Hours if is_bare => format!("{cell} h"),
            Self::Percent => (number(cell.trim_end_matches('%'))? / 100.0).to_string(),
            Self::HoursAndMinutes if has_two_parts => format!("{cell}:00"),
            Self::MinutesAndSeconds if has_two_parts => format!("0:{cell}"),
            Self::HoursAndMinutes | Self::MinutesAndSeconds if is_bare && number(cell)? != 0.0 => {
                refuse!("\"{cell}\" lacks the colon that its header promises; add it, or a unit as in 20 min")
            }
            _ => cell.to_owned(),
        })
    }
}

pub(super) fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || ['\u{200b}', '\u{feff}'].contains(&letter)
}

/// A header in lower case, with `_` between its words.
pub(super) fn column_name(cell: &str) -> String {
    let words = cell.split(|letter| is_padding(letter) || ['-', '_', '"'].contains(&letter));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// The words of a header in lower case, sorted.
pub(crate) fn words_of(header: &str) -> Vec<String> {
    const REWRITTEN: [(&str, &str); 15] = [
        ("hh:mm:ss", " "),
        ("h:mm:ss", " "),
        ("hh:mm", " hhmm "),
        ("h:mm", " hhmm "),
        ("h:min", " hhmm "),
        ("mm:ss", " mmss "),
        ("m:ss", " mmss "),
        ("min:sec", " mmss "),
        ("min:s", " mmss "),
        ("%", " % "),
        ("#", " no "),
        // These are plurals, where `time(s)` holds seconds.
        ("minute(s)", "minutes"),
        ("hour(s)", "hours"),
        ("track(s)", "tracks"),
        ("day(s)", "days"),
    ];
    let mut text = String::new();
    let mut follows_lower_case = false;
    for letter in header.chars() {
        if follows_lower_case && letter.is_uppercase() {
            text.push(' ');
        }
        follows_lower_case = letter.is_lowercase();
        text.extend(letter.to_lowercase());
    }
    for (written, meant) in REWRITTEN {
        // The search for a header row asks this of many cells, and `replace` always copies.
        if text.contains(written) {
            text = text.replace(written, meant);
        }
    }
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '%');
    let mut words: Vec<String> =
        words.filter(|word| !["", "of", "in", "the"].contains(word)).map(str::to_owned).collect();
    words.sort();
    words
}

/// A header taken apart.
struct Wording {
    name: String,
    words: Vec<String>,
    /// The words that are neither "time" nor a unit.
    subject: Vec<String>,
    units: Vec<Unit>,
    says_time: bool,
}

impl Wording {
    fn of(header: &str) -> Self {
        let words = words_of(header);
        let is_time = |word: &str| word == "time" || word == "times";
        let says_time = words.iter().any(|word| is_time(word));
        let (mut subject, mut units) = (Vec::new(), Vec::new());
        for word in words.iter().filter(|word| !is_time(word)) {
            // Alone, `m` is as likely to be metres, and any single letter to be a label.
            let is_doubtful = !says_time && (word == "m" || words.len() == 1 && word.len() == 1);
            match Unit::of_word(word).filter(|_| !is_doubtful) {
                Some(unit) => units.push(unit),
                None => subject.push(word.clone()),
            }
        }
        // In `minutes (s)`, the first word only names the column.
        if units.iter().any(|unit| *unit != Unit::Minutes) {
            units.retain(|unit| *unit != Unit::Minutes);
        }
        units.dedup();
        Self { name: column_name(header), words, subject, units, says_time }
    }

    fn is_about_time(&self) -> bool {
        self.says_time || !self.units.is_empty()
    }

    fn means(&self, known: &Self, holds: Holds) -> bool {
        let is_share = self.units == [Unit::Percent];
        let fits_a_time = self.subject == known.subject && self.units.len() <= 1 && !is_share;
        match holds {
            Holds::Verbatim => false,
            Holds::Plain => self.words == known.words,
            Holds::Share => self.words == known.words || is_share && self.subject == known.words,
            Holds::Duration => fits_a_time && (self.is_about_time() || !known.is_about_time()),
            Holds::TimeOfDay => fits_a_time && (self.says_time || !known.says_time),
        }
    }
}

/// A header that means a known column.
#[derive(Clone, Copy)]
pub(super) struct Match {
    /// The column's position among the known ones.
    pub known: usize,
    /// Of several headers for one column, the lowest rank is read. Zero is the column's own name.
    pub rank: usize,
    pub unit: Option<Unit>,
    pub takes_unit: bool,
    pub is_duration: bool,
}

/// The known columns, with each of their names taken apart once.
pub(super) struct Vocabulary(Vec<(Holds, Vec<Wording>)>);

impl Vocabulary {
    pub fn new(known: &[Column]) -> Self {
        let mut columns = Vec::new();
        for column in known {
            let names = [column.name].into_iter().chain(column.synonyms.iter().copied());
            columns.push((column.holds, names.map(Wording::of).collect()));
        }
        Self(columns)
    }

    pub fn find(&self, header: &str) -> Option<Match> {
        const LONGEST_HEADER: usize = 1000;
        if header.len() > LONGEST_HEADER {
            return None;
        }
        let header = Wording::of(header);
        let mut matches = Vec::new();
        for (known, (holds, names)) in self.0.iter().enumerate() {
            let spelt = names.iter().position(|name| name.name == header.name);
            let reworded = names.iter().position(|name| header.means(name, *holds));
            if let Some(rank) = spelt.or(reworded.map(|position| names.len() + position)) {
                let takes_unit = !matches!(holds, Holds::Verbatim | Holds::Plain);
                matches.push(Match {
                    known,
                    rank,
                    takes_unit,
                    is_duration: *holds == Holds::Duration,
                    unit: header.units.first().copied().filter(|_| takes_unit),
                });
            }
        }
        matches.into_iter().min_by_key(|found| found.rank)
    }
}

/// The known name that a header is a slip for, or shares the most with.
pub(super) fn nearest<'a>(header: &str, known: &[&'a str]) -> Option<&'a str> {
    const LEAST_LIKENESS: f64 = 0.5;
    let likeness = |name: &str| strsim::sorensen_dice(header, name);
    let likest = known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    crate::words::closest(header, known.iter().copied())
        .or(likest.filter(|name| likeness(name) >= LEAST_LIKENESS))
}
