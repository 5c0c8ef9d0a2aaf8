//! The token game, one firing at a time, with the rule behind each refusal.

use std::cell::OnceCell;

use super::monitors_behind_guard;
use crate::fault::{Result, refuse};
use crate::model::RailNet;
use crate::net::{Control, Net, TransitionId};
use crate::safety::StageConstraint;
use crate::words::{closest, distinct};

const MOST_FIRINGS_PER_COMMAND: usize = 100_000;

enum Board {
    Net(Net),
    Railway(Box<RailNet>),
}

pub(crate) struct TokenGame {
    board: Board,
    marking: Vec<u32>,
    /// The marking before each command.
    history: Vec<Vec<u32>>,
    /// The supervisor's monitors, which are found at the first refusal.
    liveness: OnceCell<Vec<StageConstraint>>,
}

impl TokenGame {
    pub fn on_net(net: Net) -> Self {
        Self {
            marking: net.initial_marking(),
            board: Board::Net(net),
            history: Vec::new(),
            liveness: OnceCell::new(),
        }
    }

    pub fn on_railway(built: RailNet) -> Self {
        Self {
            marking: built.net.initial_marking(),
            board: Board::Railway(Box::new(built)),
            history: Vec::new(),
            liveness: OnceCell::new(),
        }
    }

    fn railway(&self) -> Option<&RailNet> {
        if let Board::Railway(built) = &self.board { Some(built) } else { None }
    }

    fn net(&self) -> &Net {
        match &self.board {
            Board::Net(net) => net,
            Board::Railway(built) => &built.net,
        }
    }

    fn firable(&self) -> Vec<TransitionId> {
        let mut firable = Vec::new();
        self.net().firable(&self.marking, &mut firable);
        firable
    }

    /// The names of the transitions that can fire. [`Self::command`] takes their numbers, from 1.
    pub fn moves(&self) -> Vec<&str> {
        self.firable().into_iter().map(|id| self.net().transition(id).name()).collect()
    }

    pub fn state(&self) -> Vec<String> {
        self.railway()
            .map_or_else(|| self.net().marked_places(&self.marking), |built| built.panel(&self.marking))
    }

    pub fn undo(&mut self) -> Result<Vec<String>> {
        let Some(marking) = self.history.pop() else { refuse!("there is nothing to undo") };
        self.marking = marking;
        Ok(Vec::new())
    }

    pub fn reset(&mut self) -> Result<Vec<String>> {
        let initial = self.net().initial_marking();
        self.history.push(std::mem::replace(&mut self.marking, initial));
        Ok(Vec::new())
    }

    /// Carries out a number, a transition's name or an operator's command. Returns what happened.
    pub fn command(&mut self, typed: &str) -> Result<Vec<String>> {
        let is_run = self.railway().is_some() && typed.eq_ignore_ascii_case("run");
        let mut next = if is_run { self.automatic(true) } else { Some(self.resolve(typed)?) };
        let (before, mut happened) = (self.marking.clone(), Vec::new());
        while let Some(id) = next.filter(|_| happened.len() < MOST_FIRINGS_PER_COMMAND) {
            let mut marking = self.marking.clone();
            self.net().fire(id, &mut marking)?;
            self.marking = marking;
            happened.push(self.railway().map_or_else(
                || format!("{} fires", self.net().transition(id).name()),
                |built| built.phrase(id),
            ));
            next = self.automatic(is_run);
        }
        self.history.push(before);
        Ok(happened)
    }

    /// On a railway, a step that is immediate, or if `also_slow` any that needs no operator.
    fn automatic(&self, also_slow: bool) -> Option<TransitionId> {
        let net = &self.railway()?.net;
        self.firable().into_iter().find(|id| {
            net.transition(*id).priority().is_some()
                || also_slow && net.transition(*id).control != Control::Controllable
        })
    }

    fn resolve(&self, typed: &str) -> Result<TransitionId> {
        let (net, firable) = (self.net(), self.firable());
        let plain = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let spellings = |id: TransitionId| {
            self.railway()
                .map(|built| built.commands_for(id))
                .into_iter()
                .flatten()
                .chain([net.transition(id).name().to_owned()])
        };
        let typed = typed
            .strip_prefix("fire ")
            .filter(|_| net.transitions.iter().all(|transition| transition.name() != typed))
            .unwrap_or(typed);
        let mut meant: Vec<TransitionId> =
            net.transitions().filter(|id| net.transition(*id).name() == typed).collect();
        if meant.is_empty() {
            meant = net
                .transitions()
                .filter(|id| spellings(*id).any(|spelling| plain(&spelling) == plain(typed)))
                .collect();
        }
        if let Some(id) = meant.iter().find(|id| firable.contains(id)) {
            return Ok(*id);
        }
        if !meant.is_empty() {
            refuse!("{}", self.refusals(&meant, &firable).join("; "));
        }
        if let Ok(number) = typed.parse::<usize>() {
            let Some(id) = firable.get(number.wrapping_sub(1)) else {
                refuse!("there is no move {number}; `show` lists the possible ones")
            };
            return Ok(*id);
        }
        let known: Vec<String> = net.transitions().flat_map(spellings).collect();
        match closest(typed, known.iter().map(String::as_str)) {
            Some(near) => refuse!("there is no move \"{typed}\"; did you mean \"{near}\"?"),
            None => refuse!("there is no move \"{typed}\"; `help` lists the commands"),
        }
    }

    fn refusals(&self, meant: &[TransitionId], firable: &[TransitionId]) -> Vec<String> {
        let net = self.net();
        if let Some(first) =
            firable.first().filter(|_| meant.iter().any(|id| net.is_enabled(*id, &self.marking)))
        {
            return vec![format!(
                "the immediate transition \"{}\" has priority",
                net.transition(*first).name()
            )];
        }
        let Some(built) = self.railway() else {
            let obstacles = distinct(meant.iter().flat_map(|id| net.obstacles(*id, &self.marking)));
            return if obstacles.is_empty() {
                vec!["the supervisor forbids it".to_owned()]
            } else {
                obstacles
            };
        };
        let has_train = |id: &&TransitionId| {
            net.transition(**id).takes.is_none_or(|place| self.marking[place.index()] > 0)
        };
        // A train already at its signal is the one meant, not the next that could ask for a route.
        let mut with_train: Vec<_> = meant.iter().filter(has_train).collect();
        if with_train.iter().any(|id| net.transition(**id).takes.is_some()) {
            with_train.retain(|id| net.transition(**id).takes.is_some());
        }
        let liveness = self.liveness.get_or_init(|| monitors_behind_guard(built));
        let reasons =
            distinct(with_train.into_iter().flat_map(|id| built.refusals(*id, &self.marking, liveness)));
        if reasons.is_empty() { vec!["no train is waiting for that move".to_owned()] } else { reasons }
    }
}
