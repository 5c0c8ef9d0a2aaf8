//! What holds in every combination of a sweep, and where the answer changes.

use std::collections::BTreeMap;

use super::changes::{clauses, differ};
use super::headline::{
    Aspect, BOOKED, DELAY, Headline, JOURNEY, LAST_THROUGH, MEASURE, ON_TIME, PER_EXTRA_TRAIN, REAL_JOURNEY,
    TIME_INSIDE, TRAINS, TRAVERSAL,
};
use super::levels::Levels;
use crate::rail::limit_label;
use crate::report::Listing;
use crate::report::listings::{of_measure, rounded, with_interval};
use crate::results::Sweep;
use crate::settings;
use crate::stats::Estimate;
use crate::words::{capital, count, distinct, grouped, list};

const MOST_TOLD: usize = 4;

/// The headlines of the combinations that ran, by their numbers.
pub(crate) struct Swept<'a> {
    pub sweep: &'a Sweep,
    pub headlines: BTreeMap<usize, Vec<Headline>>,
}

/// A headline, with the number of its combination.
type Case<'a> = (usize, &'a Headline);

impl Swept<'_> {
    fn cases(&self) -> impl Iterator<Item = Case<'_>> {
        self.headlines.iter().flat_map(|(number, own)| own.iter().map(|headline| (*number, headline)))
    }

    fn sound_cases(&self) -> impl Iterator<Item = Case<'_>> {
        self.cases().filter(|(_, headline)| headline.flaw.is_none())
    }

    fn first(&self) -> &[Headline] {
        self.headlines.values().next().map_or(&[], Vec::as_slice)
    }

    fn have_the_same_cases(&self) -> bool {
        let names = |own: &[Headline]| own.iter().map(|headline| headline.case.clone()).collect::<Vec<_>>();
        self.headlines.values().all(|own| names(own) == names(self.first()))
    }

    fn describe(&self, mut numbers: Vec<usize>) -> String {
        numbers.dedup();
        self.sweep.describe(&numbers, &Vec::from_iter(self.headlines.keys().copied()))
    }

    /// "with beta.tracks = 2", and the case too where a combination has several.
    fn name(&self, (number, headline): Case) -> String {
        let has_several = self.headlines[&number].len() > 1 && headline.get(&MEASURE).is_none();
        format!(
            "with {}{}",
            self.sweep.label(number),
            if has_several { format!(", under {}", headline.case) } else { String::new() }
        )
    }

    /// With its caption.
    pub fn listing(&self) -> (String, Listing) {
        const MOST_ROWS: usize = 60;
        let factors = || self.sweep.factors.iter().filter(|factor| factor.levels.len() > 1);
        let has_choice = self.first().len() > 1;
        let row = |(number, headline): Case| {
            let levels = self.sweep.levels(number).filter(|(factor, _)| factor.levels.len() > 1);
            let mut row: Vec<_> =
                levels.map(|(factor, level)| (factor.key.as_str(), Some(level.text.clone()))).collect();
            row.push(("case", Some(headline.case.clone())));
            for figure in &headline.figures {
                let in_words = if *figure.aspect == MEASURE { of_measure } else { with_interval };
                row.push((figure.aspect.header, figure.estimate.map(in_words)));
                row.push(("exact", figure.exact.map(|exact| rounded(exact, 5))));
            }
            let verdict = match (headline.is_recommended && has_choice, headline.flaw.or(headline.objection))
            {
                (true, Some(objection)) => Some(format!("recommended, but {objection}")),
                (true, None) => Some("recommended".to_owned()),
                (false, objection) => objection.map(str::to_owned),
            };
            row.push(("verdict", verdict));
            row
        };
        let (rows, combinations) = (self.cases().count(), count(self.headlines.len(), "combination"));
        let caption = match rows > MOST_ROWS {
            true => format!("{combinations}, in the first {MOST_ROWS} of {} rows:", grouped(rows)),
            false => format!("{combinations}:"),
        };
        (caption, Listing::new(factors().count() + 1, self.cases().take(MOST_ROWS).map(row)))
    }

    /// `study` is the stem of the main table. The sentences go by exact values if every estimate has one.
    pub fn findings(mut self, study: &str) -> Vec<String> {
        let figures = || self.sound_cases().flat_map(|(_, headline)| &headline.figures);
        let is_solved = figures().all(|figure| figure.exact.is_some() || figure.estimate.is_none())
            && figures().any(|figure| figure.exact.is_some());
        for figure in self.headlines.values_mut().flatten().flat_map(|headline| &mut headline.figures) {
            if is_solved {
                figure.estimate = figure.exact.map(Estimate::exact);
            }
        }
        let mut sentences = match study {
            "traversal" => [self.flaws(), self.of_traversals()].concat(),
            "limits" => [self.recommendations(), self.flaws(), self.of_comparisons()].concat(),
            "punctuality" => [self.flaws(), self.of_punctuality()].concat(),
            _ => [self.flaws(), self.of_measures()].concat(),
        };
        sentences.extend(is_solved.then(|| super::BY_EXACT_VALUES.to_owned()));
        sentences
    }

    fn flaws(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        let flaws = distinct(self.cases().filter_map(|(_, headline)| headline.flaw));
        for &flaw in &flaws {
            let flawed = || self.cases().filter(|(_, headline)| headline.flaw == Some(flaw));
            let numbers: Vec<usize> = flawed().map(|(number, _)| number).collect();
            let is_whole =
                numbers.iter().all(|number| self.headlines[number].iter().all(|own| own.flaw == Some(flaw)));
            let subject = match flawed().next() {
                Some((_, first)) if first.figures[0].aspect == &MEASURE => "The net".to_owned(),
                _ if is_whole => "The railway".to_owned(),
                Some((_, first)) if flawed().all(|(_, other)| other.case == first.case) => {
                    format!("The case of {}", first.case)
                }
                _ => "Some case".to_owned(),
            };
            sentences.push(format!("{subject} {flaw} {}.", self.describe(numbers)));
        }
        if !sentences.is_empty() && self.sound_cases().next().is_some() {
            sentences.push(match self.first().iter().any(|first| first.figures[0].aspect == &MEASURE) {
                true => "The figures below leave out each measure where it has no mean.".to_owned(),
                false => format!("The figures below leave out each case that {}.", list(flaws, "or")),
            });
        }
        sentences
    }

    /// The cases with the least and the most of something.
    fn extremes<'a>(
        cases: impl Iterator<Item = Case<'a>>,
        aspect: &Aspect,
    ) -> Option<[(Case<'a>, Estimate); 2]> {
        let valued: Vec<_> = cases.filter_map(|case| Some((case, case.1.get(aspect)?))).collect();
        let least = valued.iter().min_by(|a, b| a.1.mean.total_cmp(&b.1.mean))?;
        let most = valued.iter().rev().max_by(|a, b| a.1.mean.total_cmp(&b.1.mean))?;
        Some([*least, *most])
    }

    /// "from 3 min with a = 1, to 5 min with a = 2", or "3 min in every combination".
    fn span<'a>(&self, cases: impl Iterator<Item = Case<'a>>, aspect: &Aspect, unit: &str) -> Option<String> {
        let [(low, least), (high, most)] = Self::extremes(cases, aspect)?;
        let [least_told, most_told] = [least, most].map(with_interval);
        Some(if least_told == most_told {
            format!("{least_told}{unit} in each")
        } else if differ(least, most) {
            format!("from {least_told}{unit} {}, to {most_told}{unit} {}", self.name(low), self.name(high))
        } else if least.ci95.and(most.ci95).is_none() {
            format!("from {least_told} to {most_told}{unit}, a gap that one run cannot tell from chance")
        } else {
            format!("from {least_told} to {most_told}{unit}, a gap that lies within their intervals")
        })
    }

    /// For each key, what a change in it alone does to the case at this position.
    fn effects(&self, position: usize, aspects: &[&Aspect]) -> Vec<String> {
        let mut sentences = Vec::new();
        let under = match self.first() {
            [_, _, ..] if self.have_the_same_cases() => format!("For {}, with", self.first()[position].case),
            [_, _, ..] => return sentences,
            [only] if aspects == [&TRAVERSAL] && self.have_the_same_cases() => {
                format!("Against {}, with", only.case)
            }
            _ => "With".to_owned(),
        };
        for (index, factor) in self.sweep.factors.iter().enumerate() {
            let sound = self.headlines.iter().filter_map(|(number, own)| {
                own.get(position)
                    .filter(|headline| headline.flaw.is_none())
                    .map(|headline| (*number, headline))
            });
            let levels = Levels::of(self.sweep, index, sound);
            for (from, to) in levels.steps(aspects, MOST_TOLD) {
                let told = clauses(aspects, &levels.pairs(from, to));
                let (key, from, to) = (&factor.key, &factor.levels[from].text, &factor.levels[to].text);
                sentences
                    .extend(told.map(|told| format!("{under} {key} = {to} in place of {from}, {told}.")));
            }
        }
        sentences
    }

    /// What the second case gains and costs beside the first, where each combination has the same two.
    fn trade(&self, aspects: &[&Aspect], name: fn(&Headline) -> String) -> Option<String> {
        let [first, second] = self.first() else { return None };
        let pair = |own: &'_ Vec<Headline>| own[0].flaw.is_none() && own[1].flaw.is_none();
        let sound = self.have_the_same_cases().then(|| self.headlines.iter().filter(|(_, own)| pair(own)))?;
        let (numbers, pairs): (Vec<usize>, Vec<_>) =
            sound.map(|(number, own)| (*number, [&own[0], &own[1]])).unzip();
        let told = clauses(aspects, &pairs)?;
        let scope = if numbers.len() == self.headlines.len() {
            "Over all combinations".to_owned()
        } else {
            capital(&self.describe(numbers))
        };
        Some(format!("{scope}, under {} in place of {}, {told}.", name(second), name(first)))
    }

    fn of_traversals(&self) -> Vec<String> {
        let is_first = |(number, headline): &Case| std::ptr::eq(*headline, &self.headlines[number][0]);
        let firsts = || self.sound_cases().filter(is_first);
        let against = match self.first() {
            [first, ..] if self.have_the_same_cases() => format!("Against {}, a train", first.case),
            _ => "Against the most opposing trains, a train".to_owned(),
        };
        let alone = Self {
            sweep: self.sweep,
            headlines: firsts().map(|(number, own)| (number, vec![own.clone()])).collect(),
        };
        let time =
            alone.span(alone.cases(), &TRAVERSAL, " min").map(|span| format!("{against} takes {span}."));
        let cost = alone
            .span(alone.cases(), &PER_EXTRA_TRAIN, " min")
            .map(|span| format!("On average each extra train costs it {span}."));
        let trade = self.trade(&[&TRAVERSAL, &LAST_THROUGH], |headline| limit_label(headline.limit));
        time.into_iter().chain(cost).chain(trade).chain(self.effects(0, &[&TRAVERSAL])).collect()
    }

    /// Each recommended case with its combinations, the commonest first. A comparison may recommend none.
    fn verdicts(&self) -> Vec<(Option<&Headline>, Vec<usize>)> {
        let mut verdicts: Vec<(Option<&Headline>, Vec<usize>)> = Vec::new();
        for (number, own) in &self.headlines {
            let best = own.iter().find(|headline| headline.is_recommended);
            let case = |headline: Option<&Headline>| headline.map(|headline| headline.case.clone());
            match verdicts.iter_mut().find(|(known, _)| case(*known) == case(best)) {
                Some((_, numbers)) => numbers.push(*number),
                None => verdicts.push((best, vec![*number])),
            }
        }
        verdicts.sort_by_key(|(_, numbers)| std::cmp::Reverse(numbers.len()));
        verdicts
    }

    fn recommendations(&self) -> Vec<String> {
        let verdicts = self.verdicts();
        let has_choice = self.first().len() > 1;
        let mut sentences = Vec::from_iter(
            (has_choice && verdicts.len() > 1)
                .then(|| "The recommendation is not the same throughout.".to_owned()),
        );
        let told = verdicts.iter().filter(|(best, _)| has_choice || best.is_none());
        for (best, numbers) in told.clone().take(MOST_TOLD) {
            let subject = best
                .map_or("Nothing can be".to_owned(), |best| format!("{} is", super::as_subject(&best.case)));
            let is_never = best.is_none() && numbers.len() == self.headlines.len();
            let scope =
                if is_never { "in any combination".to_owned() } else { self.describe(numbers.clone()) };
            sentences.push(format!("{subject} recommended {scope}."));
        }
        let others: usize = told.skip(MOST_TOLD).map(|(_, numbers)| numbers.len()).sum();
        sentences.extend(
            (others > 0).then(|| format!("The table has the recommendation in {} more.", grouped(others))),
        );
        let is_unfair = |(_, headline): &Case| headline.is_unfair && headline.is_recommended;
        let unfair: Vec<usize> = self.cases().filter(is_unfair).map(|(number, _)| number).collect();
        if !unfair.is_empty() {
            let subject = if has_choice { "Even the recommended case" } else { "The railway" };
            sentences.push(format!("{subject} starves a service or is lopsided {}.", self.describe(unfair)));
        }
        sentences
    }

    fn of_comparisons(&self) -> Vec<String> {
        let has_journeys = self.sound_cases().all(|(_, headline)| headline.get(&JOURNEY).is_some());
        let aspects = [if has_journeys { &JOURNEY } else { &TIME_INSIDE }, &TRAINS];
        let mut sentences = Vec::from_iter(self.trade(&aspects, |headline| headline.case.clone()));
        let best: Vec<&Headline> = self.verdicts().into_iter().filter_map(|(best, _)| best).collect();
        if self.have_the_same_cases() {
            let tried = distinct(self.first().iter().map(|headline| headline.limit));
            let fair = || best.iter().filter(|best| !best.is_unfair);
            let mut untried: Vec<_> =
                fair().flat_map(|best| super::untried_between(best.limit, &tried)).collect();
            untried = distinct(untried);
            if !untried.is_empty() {
                sentences.push(format!(
                    "Only {} limits were tried; {}, between them, may do better.",
                    tried.len(),
                    list(untried, "or")
                ));
            }
            sentences.extend(fair().find_map(|best| super::untried_above(best.limit, &tried)));
        }
        let commonest =
            best.first().and_then(|best| self.first().iter().position(|own| own.case == best.case));
        sentences.extend(self.effects(commonest.unwrap_or(0), &aspects));
        sentences
    }

    fn of_punctuality(&self) -> Vec<String> {
        let figures = |(_, headline): &Case| headline.get(&ON_TIME).zip(headline.get(&DELAY));
        let mut ranked: Vec<_> =
            self.sound_cases().filter_map(|case| Some((case, figures(&case)?))).collect();
        ranked.sort_by(|(_, a), (_, b)| b.0.mean.total_cmp(&a.0.mean).then(a.1.mean.total_cmp(&b.1.mean)));
        let (Some(&(best, top)), Some(&(worst, bottom))) = (ranked.first(), ranked.last()) else {
            return Vec::new();
        };
        let told = |(_, headline): Case| {
            let [on_time, delay, booked, real] = [&ON_TIME, &DELAY, &BOOKED, &REAL_JOURNEY]
                .map(|aspect| headline.get(aspect).map(with_interval));
            let journey = booked.zip(real).map(|(booked, real)| {
                format!(", on a journey that is booked at {booked} min and really takes {real}")
            });
            let [on_time, delay, journey] = [on_time, delay, journey].map(Option::unwrap_or_default);
            format!("{on_time}% of trains are on time, and the mean delay is {delay} min{journey}")
        };
        let is_alike =
            |(_, own): &&(Case, (Estimate, Estimate))| !differ(own.0, top.0) && !differ(own.1, top.1);
        let alike: Vec<Case> = ranked[1..].iter().filter(is_alike).map(|(case, _)| *case).collect();
        if alike.len() + 1 == ranked.len() && !alike.is_empty() {
            return vec![format!(
                "No combination can be told from the most punctual, {}, where {}.",
                self.name(best),
                told(best)
            )];
        }
        let mut sentences = vec![format!("The most are on time {}: {}.", self.name(best), told(best))];
        if self
            .sweep
            .factors
            .iter()
            .any(|factor| factor.key == settings::LATENESS.row.key && factor.levels.len() > 1)
        {
            sentences.push(
                "A longer lateness only counts more trains as on time, and they run the same.".to_owned(),
            );
        }
        if let [first, others @ ..] = &alike[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(", or from {} more", grouped(others.len()))
            };
            sentences.push(format!("It cannot be told from the result {}{more}.", self.name(*first)));
        }
        if let Some([(quickest, least), _]) = Self::extremes(self.sound_cases(), &DELAY)
            && differ(least, top.1)
        {
            sentences.push(format!("The delay is least {}, where {}.", self.name(quickest), told(quickest)));
        }
        if ranked.len() > 1 {
            let ties = ranked.iter().filter(|(_, own)| !differ(own.0, bottom.0)).count().saturating_sub(1);
            let tied = if ties > 0 {
                format!(" That share cannot be told from the share in {}.", count(ties, "other case"))
            } else {
                String::new()
            };
            sentences.push(format!("The fewest are on time {}: {}.{tied}", self.name(worst), told(worst)));
        }
        if self.sweep.factors.iter().filter(|factor| factor.levels.len() > 1).count() > 1 {
            let is_rebooked = Self::extremes(self.sound_cases(), &BOOKED)
                .is_some_and(|[least, most]| differ(least.1, most.1));
            let aspects = [&ON_TIME, &DELAY, &REAL_JOURNEY, &BOOKED];
            sentences.extend(self.effects(0, &aspects[..3 + usize::from(is_rebooked)]));
        }
        sentences
    }

    fn of_measures(&self) -> Vec<String> {
        let mut by_name: BTreeMap<&str, Vec<Case>> = BTreeMap::new();
        self.sound_cases().for_each(|case| by_name.entry(&case.1.case).or_default().push(case));
        let mut varying = Vec::new();
        for (name, cases) in &by_name {
            let extremes = Self::extremes(cases.iter().copied(), &MEASURE);
            if let Some([(_, least), (_, most)]) =
                extremes.filter(|[(_, least), (_, most)]| differ(*least, *most))
            {
                varying.push((least.mean / most.mean, *name, cases));
            }
        }
        varying.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sentences = vec![match (varying.len(), by_name.len()) {
            (0, _)
                if self
                    .sound_cases()
                    .any(|(_, own)| own.get(&MEASURE).is_some_and(|mean| mean.ci95.is_none())) =>
            {
                "One run cannot tell a change from chance.".to_owned()
            }
            (0, _) => "No measure is seen to change.".to_owned(),
            (_, 1) => String::new(),
            (changing, all) => {
                format!("A change shows in {} of the {}.", grouped(changing), count(all, "measure"))
            }
        }];
        for (_, name, cases) in varying.into_iter().take(MOST_TOLD) {
            sentences.extend(
                self.span(cases.iter().copied(), &MEASURE, "").map(|span| format!("Mean {name}: {span}.")),
            );
        }
        sentences.retain(|sentence| !sentence.is_empty());
        sentences
    }
}
