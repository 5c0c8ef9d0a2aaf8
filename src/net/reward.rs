//! What a user asks of a net besides its tokens and throughputs.

use super::{Expr, TransitionId};

#[derive(Debug, Clone)]
pub(crate) enum Rewarded {
    /// Its mean, which for a condition is its probability.
    Marking(Expr),
    Throughput(TransitionId),
}

#[derive(Debug, Clone)]
pub(crate) struct Reward {
    pub name: String,
    pub of: Rewarded,
    /// One that came with the net was not asked for, so its failing does not end the work.
    pub is_of_file: bool,
}

impl Reward {
    pub fn expression(&self) -> Option<&Expr> {
        if let Rewarded::Marking(expression) = &self.of { Some(expression) } else { None }
    }

    /// What it earns in a marking per unit of time. A throughput earns by firings instead.
    #[inline]
    pub fn rate(&self, marking: &[u32]) -> f64 {
        self.expression().map_or(0.0, |expression| expression.value(marking))
    }
}
