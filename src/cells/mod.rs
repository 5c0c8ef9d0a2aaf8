//! What one cell, key or flag says, as people type it.

pub(crate) mod clock;
pub(crate) mod number;
