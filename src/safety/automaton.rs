//! Numbers for the sets of words that a run meets, so that passing a section again is one look-up.

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::word::{Load, Word, Words, is_as_good, pass};

/// No word is left, so the occupancy is unrecoverable.
pub(super) const STUCK: u32 = 0;
/// At the left end of the line.
pub(super) const START: u32 = 1;

/// Answers by the two numbers that were asked about.
#[derive(Default)]
struct Memory(HashTable<([u32; 2], u32)>);

impl Memory {
    #[inline(always)]
    fn hash([first, second]: [u32; 2]) -> u64 {
        (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
    }

    #[inline(always)]
    fn recall(&self, question: [u32; 2]) -> Option<u32> {
        self.0.find(Self::hash(question), |(asked, _)| *asked == question).map(|(_, answer)| *answer)
    }

    fn keep(&mut self, question: [u32; 2], answer: u32) -> u32 {
        self.0.insert_unique(Self::hash(question), (question, answer), |(asked, _)| Self::hash(*asked));
        answer
    }
}

pub(super) struct Automaton {
    sets: Vec<Words>,
    numbers: FxHashMap<Words, u32>,
    passes: Memory,
    comparisons: Memory,
}

impl Automaton {
    pub fn new() -> Self {
        let sets = vec![Words::new(), smallvec![Word::new()]];
        Self {
            numbers: sets.iter().cloned().zip(0..).collect(),
            sets,
            passes: Memory::default(),
            comparisons: Memory::default(),
        }
    }

    /// Whether it has learnt so much that it had better start afresh.
    pub fn is_full(&self) -> bool {
        self.passes.0.len() + self.comparisons.0.len() > 200_000
    }

    #[inline(always)]
    pub fn pass(&mut self, set: u32, load: Load) -> u32 {
        // A section holds at most 100 trains each way, so each count fits a byte.
        let question = [set, load.tracks << 16 | load.trains[0] << 8 | load.trains[1]];
        match self.passes.recall(question) {
            Some(next) => next,
            None => self.learn(question, load),
        }
    }

    #[cold]
    fn learn(&mut self, question: [u32; 2], load: Load) -> u32 {
        let mut words = self.sets[question[0] as usize].clone();
        pass(&mut words, load);
        let next = *self.numbers.entry(words).or_insert_with_key(|words| {
            self.sets.push(words.clone());
            self.sets.len() as u32 - 1
        });
        self.passes.keep(question, next)
    }

    #[inline(always)]
    pub fn is_as_good(&mut self, first: u32, second: u32) -> bool {
        if first == second {
            return true;
        }
        match self.comparisons.recall([first, second]) {
            Some(answer) => answer == 1,
            None => self.compare(first, second),
        }
    }

    #[cold]
    fn compare(&mut self, first: u32, second: u32) -> bool {
        let answer = is_as_good(&self.sets[first as usize], &self.sets[second as usize]);
        self.comparisons.keep([first, second], answer.into());
        answer
    }
}
