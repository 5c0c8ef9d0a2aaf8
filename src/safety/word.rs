//! The words of the line scan, and how one section changes them. `docs/supervisors.md` has the idea.
//!
//! A word is the order in which right-going (R) and left-going (L) trains will cross a boundary.
//! It is stored as the number of Ls before each R, so no number of trains overflows it.

use smallvec::SmallVec;

pub(super) type Word = SmallVec<[u16; 8]>;

/// The words at one boundary, in order, with none that another is better than.
pub(super) type Words = SmallVec<[Word; 2]>;

/// A section of the skeleton with its trains. A double track counts as two tracks.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    pub tracks: u32,
    /// Right-going, then left-going.
    pub trains: [u32; 2],
}

/// Whether every R of `better` comes no earlier than the same R of `worse`.
fn dominates(better: &Word, worse: &Word) -> bool {
    better.len() <= worse.len() && better.iter().zip(worse).all(|(late, early)| late >= early)
}

/// Whether the trains further right fare at least as well with the first set as with the second.
pub(super) fn is_as_good(first: &Words, second: &Words) -> bool {
    second.iter().all(|worse| first.iter().any(|better| dominates(better, worse)))
}

fn keep(words: &mut Words, word: Word) {
    if !words.iter().any(|known| dominates(known, &word)) {
        words.retain(|known| !dominates(&word, known));
        words.insert(words.partition_point(|known| *known < word), word);
    }
}

/// Turns the words on a section's left into those on its right. None left means unrecoverable.
#[inline]
pub(super) fn pass(words: &mut Words, load: Load) {
    match &mut words[..] {
        [word] if load.tracks <= 2 => {
            if !through_small(word, load) {
                words.clear();
            }
        }
        [word] if word.is_empty() => word.extend((load.trains[0] == load.tracks).then_some(0)),
        _ => {
            for mut word in std::mem::take(words) {
                if load.tracks > 2 {
                    through_big(&word, load, words);
                } else if through_small(&mut word, load) {
                    keep(words, word);
                }
            }
        }
    }
}

#[inline]
fn through_small(word: &mut Word, Load { tracks, trains: [right, left] }: Load) -> bool {
    for track in 0..tracks {
        if track > 0 && !word.is_empty() {
            // The first R can wait here for one L.
            word.remove(0);
            for before in word.iter_mut() {
                *before = before.saturating_add(1);
            }
        }
        if track < right {
            word.insert(0, 0);
        } else if track + left >= tracks {
            if word.first() == Some(&0) {
                return false;
            }
            for before in word.iter_mut() {
                *before -= 1;
            }
        }
    }
    true
}

/// One way to work a big station: the trains in it, and the word on its right so far.
#[derive(Clone)]
struct Branch {
    right: u32,
    left: u32,
    called_in: u16,
    word: Word,
}

impl Branch {
    fn send_one_right(&mut self) {
        self.word.push(self.called_in);
        self.right -= 1;
    }

    fn is_as_good(&self, other: &Self) -> bool {
        (self.right, self.left) == (other.right, other.left) && dominates(&self.word, &other.word)
    }
}

/// Branches on how many Ls gather in the station before each group of Rs arrives.
fn through_big(word: &Word, Load { tracks, trains: [right, left] }: Load, results: &mut Words) {
    let mut branches: SmallVec<[Branch; 4]> =
        smallvec::smallvec![Branch { right, left, called_in: 0, word: Word::new() }];
    let mut rest = &word[..];
    for phase in word.last().into_iter().flat_map(|last| 0..=*last) {
        let arriving = rest.iter().take_while(|before| **before == phase).count();
        rest = &rest[arriving..];
        for mut gathering in std::mem::take(&mut branches) {
            let fewest = gathering.left.max(1);
            for gathered in fewest..if arriving > 0 { tracks } else { fewest + 1 } {
                if gathering.left < gathered {
                    if gathering.right + gathering.left == tracks {
                        gathering.send_one_right();
                    }
                    gathering.called_in = gathering.called_in.saturating_add(1);
                    gathering.left += 1;
                }
                let mut branch = gathering.clone();
                branch.right += arriving as u32;
                while branch.right + branch.left > tracks {
                    branch.send_one_right();
                }
                branch.left -= 1;
                if !branches.iter().any(|known| known.is_as_good(&branch)) {
                    branches.retain(|known| !branch.is_as_good(known));
                    branches.push(branch);
                }
            }
        }
    }
    for mut branch in branches {
        if branch.right == tracks {
            branch.send_one_right();
        }
        keep(results, branch.word);
    }
}
