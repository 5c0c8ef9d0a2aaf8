//! A user's own rules on where trains may be: generalized mutual exclusion constraints, such as `2*up@beta + down <= 3`.

use unicode_normalization::UnicodeNormalization;

use super::{Scenario, Service};
use crate::fault::{Result, refuse};
use crate::settings::kinds::is_none;
use crate::words::{count, grouped, list, unknown};

pub(super) const MOST_CONSTRAINTS: usize = 100;
const MOST_TERMS: usize = 1000;
const HEAVIEST: u32 = 10_000;
const HIGHEST_BOUND: u32 = 1_000_000;
const QUOTES: [char; 2] = ['\'', '"'];
const FORM: &str = "write a sum of terms, <= and a whole number, as in \"down@alpha + 2*beta <= 3\"";

/// The trains of one service or of all, in one section or anywhere inside.
#[derive(Debug, Clone, PartialEq)]
struct Term {
    weight: u32,
    service: Option<String>,
    section: Option<String>,
    /// Whether it has an `@`, which beside one name tells a service from a section that is called the same.
    has_at: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct UserConstraint {
    terms: Vec<Term>,
    pub bound: u32,
}

/// The names that a term may use.
struct Names<'a> {
    services: Vec<&'a str>,
    sections: Vec<&'a str>,
}

/// Splits a text at the first of these signs that stands outside quotes. A quote within a name, as in L'Aquila, is a letter.
fn split_at_sign<'a>(text: &'a str, signs: &[char]) -> (&'a str, &'a str) {
    let (mut open_quote, mut may_open) = (None, true);
    for (position, letter) in text.char_indices() {
        match open_quote {
            Some(quote) if letter == quote => open_quote = None,
            Some(_) => {}
            None if signs.contains(&letter) => return text.split_at(position),
            None if may_open && QUOTES.contains(&letter) => open_quote = Some(letter),
            None if !letter.is_whitespace() => may_open = "+*@".contains(letter),
            None => may_open = true,
        }
    }
    (text, "")
}

fn unquoted(name: &str) -> &str {
    let name = name.trim();
    let inside =
        |quote: char| name.strip_prefix(quote)?.strip_suffix(quote).filter(|rest| !rest.contains(quote));
    QUOTES.into_iter().find_map(inside).unwrap_or(name)
}

fn quoted(name: &str) -> String {
    let is_plain = name.starts_with(char::is_alphabetic)
        && name.chars().all(|letter| letter.is_alphanumeric() || "_-.:".contains(letter));
    match name.contains('\'') {
        _ if is_plain => name.to_owned(),
        true => format!("\"{name}\""),
        false => format!("'{name}'"),
    }
}

impl Names<'_> {
    /// The term that this names, if it is spelt right.
    fn find(&self, weight: u32, text: &str) -> Result<Option<Term>> {
        let name = unquoted(text);
        let term = |parts: [&str; 2], has_at: bool| {
            let [service, section] = parts.map(|part| (!part.is_empty()).then(|| part.to_owned()));
            Ok(Some(Term { weight, service, section, has_at }))
        };
        match (self.services.contains(&name), self.sections.contains(&name)) {
            (true, true) => refuse!(
                "\"{name}\" is both a service and a section; write {0}@ for the service, or @{0} for the section",
                quoted(name)
            ),
            (true, false) => return term([name, ""], false),
            (false, true) => return term(["", name], false),
            (false, false) => {}
        }
        for (at, _) in name.match_indices('@') {
            let [service, section] = [&name[..at], &name[at + 1..]].map(unquoted);
            let is_known = (service.is_empty() || self.services.contains(&service))
                && (section.is_empty() || self.sections.contains(&section));
            if is_known && name != "@" {
                return term([service, section], true);
            }
        }
        Ok(None)
    }

    fn term(&self, text: &str) -> Result<Term> {
        let text = text.trim();
        if text.is_empty() {
            refuse!("a term is missing; {FORM}");
        }
        // A name may start with a number, so that reading is tried first.
        if let Some(term) = self.find(1, text)? {
            return Ok(term);
        }
        let number_end = text.find(|letter: char| !letter.is_ascii_digit() && !"-.".contains(letter));
        let (number, rest) = text.split_at(number_end.unwrap_or(text.len()));
        let is_weighted = !number.is_empty() && (rest.is_empty() || rest.starts_with([' ', '*']));
        let (weight, name) = match number.parse() {
            _ if !is_weighted => (1, text),
            Ok(weight @ 1..=HEAVIEST) if !rest.is_empty() => (weight, rest.trim_start_matches([' ', '*'])),
            _ if rest.is_empty() => refuse!("{number} names no trains; put every number into the bound"),
            _ => refuse!("{number} cannot be a weight; give a whole number from 1 to {}", grouped(HEAVIEST)),
        };
        if let Some(term) = self.find(weight, name)? {
            return Ok(term);
        }
        if name.starts_with('-') || name.contains(" - ") || name.contains(['*', '(']) {
            refuse!(
                "\"{name}\" is no service or section, and terms can only be added, each after its weight; {FORM}"
            );
        }
        Err(match unquoted(name).split_once('@').map(|(left, right)| (unquoted(left), unquoted(right))) {
            Some((service, section)) if service.is_empty() || self.services.contains(&service) => {
                unknown("section", section, self.sections.iter().copied())
            }
            Some((section, service))
                if self.sections.contains(&section) && self.services.contains(&service) =>
            {
                refuse!("the service comes first; write {}@{}", quoted(service), quoted(section))
            }
            Some((service, _)) => unknown("service", service, self.services.iter().copied()),
            None => unknown(
                "service or section",
                unquoted(name),
                self.services.iter().chain(&self.sections).copied(),
            ),
        })
    }
}

fn bound_after(comparison: &str) -> Result<u32> {
    let (number, is_strict) = match comparison.strip_prefix("<=").or(comparison.strip_prefix('≤')) {
        Some(number) => (number, false),
        None if comparison.starts_with('<') => (&comparison[1..], true),
        None if comparison.is_empty() => refuse!("it has no bound; {FORM}"),
        None => refuse!("a monitor can only keep a sum from growing too large; {FORM}"),
    };
    let bound = number.trim().parse::<u32>().ok().and_then(|bound| bound.checked_sub(is_strict.into()));
    match bound {
        Some(bound @ ..=HIGHEST_BOUND) => Ok(bound),
        _ => refuse!(
            "\"{}\" cannot be its bound; end it with one whole number up to {}, and give each constraint on its own",
            number.trim(),
            grouped(HIGHEST_BOUND)
        ),
    }
}

impl UserConstraint {
    pub(super) fn parse(text: &str, scenario: &Scenario, services: &[Service]) -> Result<Self> {
        let names = Names {
            services: services.iter().map(|service| service.name.as_str()).collect(),
            sections: scenario.sections.iter().map(|section| section.name.as_str()).collect(),
        };
        // Tables give their names in this form.
        let text: String = text.nfc().collect();
        let (mut rest, comparison) = split_at_sign(&text, &['<', '≤', '>', '≥', '=']);
        let (bound, sum_end) = (bound_after(comparison)?, rest.len());
        let mut terms = Vec::new();
        loop {
            let (term, after) = split_at_sign(rest, &['+']);
            let letter = 1 + text[..sum_end - rest.trim_start().len()].chars().count();
            terms.push(names.term(term).map_err(|fault| fault.at(format!("at letter {letter}")))?);
            if terms.len() > MOST_TERMS {
                refuse!("it has more than {} terms; use fewer", grouped(MOST_TERMS));
            }
            let Some(others) = after.strip_prefix('+') else { return Ok(Self { terms, bound }) };
            rest = others;
        }
    }

    /// What one train of this service in this section counts.
    pub fn weight(&self, service: &str, section: &str) -> u32 {
        self.terms.iter().filter(|term| term.counts(service, section)).map(|term| term.weight).sum()
    }

    /// The first term that counts no train on any of these pairs of a service and a section.
    pub(super) fn idle_term<'a>(
        &self,
        ways: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Option<String> {
        let is_idle = |term: &&Term| !ways.clone().any(|(service, section)| term.counts(service, section));
        self.terms.iter().find(is_idle).map(Term::name)
    }

    /// "at most 1 train of service down may be in alpha or in beta".
    pub fn sentence(&self, scenario: &Scenario) -> String {
        let place = |term: &Term| {
            let section =
                scenario.sections.iter().find(|section| Some(&section.name) == term.section.as_ref());
            section.map_or("on the railway".to_owned(), |section| section.located())
        };
        let whose =
            |term: &Term| term.service.as_ref().map_or(String::new(), |own| format!(" of service {own}"));
        let may_overlap = |one: &Term, other: &Term| {
            let agree = |a: &Option<String>, b: &Option<String>| a.is_none() || b.is_none() || a == b;
            !std::ptr::eq(one, other)
                && agree(&one.service, &other.service)
                && agree(&one.section, &other.section)
        };
        let counts_once =
            |term: &Term| term.weight == 1 && !self.terms.iter().any(|other| may_overlap(term, other));
        if self.terms.iter().all(|term| counts_once(term) && term.service == self.terms[0].service) {
            let places = list(self.terms.iter().map(place), "or");
            return format!(
                "at most {}{} may be {places}",
                count(self.bound, "train"),
                whose(&self.terms[0])
            );
        }
        let scores =
            self.terms.iter().map(|term| format!("{} for each{} {}", term.weight, whose(term), place(term)));
        format!("the trains may score at most {}, counting {}", self.bound, list(scores, "and"))
    }
}

impl Term {
    fn counts(&self, service: &str, section: &str) -> bool {
        self.service.as_ref().is_none_or(|own| own == service)
            && self.section.as_ref().is_none_or(|own| own == section)
    }

    fn name(&self) -> String {
        let names = [&self.service, &self.section].map(|name| name.as_deref().map_or(String::new(), quoted));
        names.join(if self.has_at { "@" } else { "" })
    }
}

impl std::fmt::Display for UserConstraint {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let written = |term: &Term| match term.weight {
            1 => term.name(),
            weight => format!("{weight}*{}", term.name()),
        };
        write!(out, "{} <= {}", self.terms.iter().map(written).collect::<Vec<_>>().join(" + "), self.bound)
    }
}

impl Scenario {
    /// Takes these in place of its own constraints. The word `none` stands for none.
    pub(crate) fn use_constraints<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) {
        self.constraints =
            texts.into_iter().filter(|text| !is_none(text)).map(|text| text.trim().to_owned()).collect();
    }

    /// Lets each term that names a section count the trains in these parts, which are about to replace it.
    pub(crate) fn divide_in_constraints(&mut self, whole: &str, parts: &[&str]) {
        let services = self.services_or_default();
        for index in 0..self.constraints.len() {
            let Ok(mut constraint) = UserConstraint::parse(&self.constraints[index], self, &services) else {
                continue;
            };
            let divided: Vec<Term> =
                constraint.terms.extract_if(.., |term| term.section.as_deref() == Some(whole)).collect();
            for term in &divided {
                let in_part = |part: &&str| Term { section: Some((*part).to_owned()), ..term.clone() };
                constraint.terms.extend(parts.iter().map(in_part));
            }
            if !divided.is_empty() {
                self.constraints[index] = constraint.to_string();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::Spelling;
    use crate::net::Time;
    use crate::rail::Section;

    fn read(text: &str) -> Result<UserConstraint, String> {
        let names = ["alpha", "a-b", "L'Aquila", "2 Bridges", "x + y", "me@home", "local", "Pécs"];
        let scenario = Scenario::new("", names.map(|name| Section::station(name, 2, Time(1.0))).into());
        let services = ["down", "local", "night mail"].map(|name| Service::new(name, "alpha", "alpha"));
        UserConstraint::parse(text, &scenario, &services)
            .map_err(|fault| fault.message().spelt(Spelling::Flags))
    }

    #[test]
    fn terms_are_read_as_people_write_them_and_read_back() {
        for (typed, written) in [
            ("down@a-b+2 * alpha<=3", "down@a-b + 2*alpha <= 3"),
            ("2 down@alpha + down < 4", "2*down@alpha + down <= 3"),
            ("'down@a-b' + \"night mail\"@'x + y' ≤ 1", "down@a-b + 'night mail'@'x + y' <= 1"),
            ("L'Aquila + down@L'Aquila <= 2", "\"L'Aquila\" + down@\"L'Aquila\" <= 2"),
            ("2 Bridges + 3*2 Bridges <= 4", "'2 Bridges' + 3*'2 Bridges' <= 4"),
            ("me@home + night mail@me@home <= 2", "'me@home' + 'night mail'@'me@home' <= 2"),
            ("local@ + @local <= 2", "local@ + @local <= 2"),
            ("local@local + Pe\u{301}cs <= 1", "local@local + Pécs <= 1"),
        ] {
            assert_eq!(read(typed).map(|constraint| constraint.to_string()).as_deref(), Ok(written));
            assert_eq!(read(written), read(typed));
        }
        let both = read("local@ + 2*@local <= 3").unwrap();
        let pairs = [("local", "alpha"), ("down", "local"), ("local", "local"), ("down", "alpha")];
        assert_eq!(pairs.map(|(service, section)| both.weight(service, section)), [1, 2, 3, 0]);
    }

    #[test]
    fn a_mistake_gets_its_place_and_its_remedy() {
        for (typed, expected) in [
            ("alpha + down@alhpa <= 1", "at letter 9: unknown section \"alhpa\"; did you mean \"alpha\"?"),
            ("dwon@alpha <= 1", "at letter 1: unknown service \"dwon\"; did you mean \"down\"?"),
            ("alpha@down <= 1", "write down@alpha"),
            ("2*alpah <= 1", "did you mean \"alpha\"?"),
            ("local <= 1", "both a service and a section"),
            ("alpha - down <= 1", "can only be added"),
            ("0*alpha <= 1", "cannot be a weight"),
            ("1.5*alpha <= 3", "cannot be a weight"),
            ("-1*alpha <= 3", "cannot be a weight"),
            ("alpha + 1 <= 3", "names no trains"),
            ("alpha + <= 3", "a term is missing"),
            ("@ <= 3", "unknown section"),
            ("alpha >= 1", "from growing"),
            ("alpha = 1", "from growing"),
            ("alpha", "no bound"),
            ("alpha < 0", "cannot be its bound"),
            ("alpha <= 1.5", "cannot be its bound"),
            ("alpha <= 1, down <= 2", "each constraint on its own"),
            (&("alpha + ".repeat(2000) + "alpha <= 1"), "more than 1,000 terms"),
        ] {
            let error = read(typed).unwrap_err();
            assert!(error.contains(expected), "{typed}: {error}");
        }
    }
}
