//! The one visual style. Series differ in shape and dashes as well as colour, so print keeps them apart.

pub(super) const INK: &str = "#222222";
pub(super) const FAINT: &str = "#666666";
pub(super) const GRID: &str = "#dddddd";
pub(super) const BAND: &str = "#eeeeee";
pub(super) const PAPER: &str = "#ffffff";

/// Okabe and Ito's colours, without the yellow that fades on white.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 4] = ["", "7 3", "2 2", "9 3 2 3"];

pub(super) fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: &'static str,
    pub width: f64,
    pub dashes: &'static str,
}

impl Pen {
    pub const fn new(colour: &'static str, width: f64) -> Self {
        Self { colour, width, dashes: "" }
    }

    pub fn of_series(series: usize, width: f64) -> Self {
        Look::of_series(series).pen(width)
    }

    pub const fn dotted(self) -> Self {
        Self { dashes: "2 3", ..self }
    }

    pub const fn solid(self) -> Self {
        Self { dashes: "", ..self }
    }
}

/// Which of the colours a series has, and which of the dashes and marks.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub colour: usize,
    pub shape: usize,
}

impl Look {
    pub const COLOURS: usize = COLOURS.len();
    pub const SHAPES: usize = DASHES.len();

    pub fn of_series(series: usize) -> Self {
        Self { colour: series, shape: series }
    }

    pub fn pen(self, width: f64) -> Pen {
        Pen { colour: colour(self.colour), width, dashes: DASHES[self.shape % DASHES.len()] }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Dot,
    Square,
    Triangle,
    Diamond,
    Ring,
    Cross,
    /// A large frame around another mark.
    Alert,
}

impl Mark {
    pub fn of_series(series: usize) -> Self {
        [Self::Dot, Self::Square, Self::Triangle, Self::Diamond][series % 4]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Type {
    pub size: f64,
    pub colour: &'static str,
    /// `start`, `middle` or `end`.
    pub anchor: &'static str,
}

impl Type {
    pub const TITLE: Self = Self { size: 17.0, colour: INK, anchor: "start" };
    pub const CAPTION: Self = Self { size: 13.5, colour: INK, anchor: "start" };
    pub const BODY: Self = Self { size: 12.0, colour: INK, anchor: "start" };
    pub const NOTE: Self = Self { size: 11.0, colour: FAINT, anchor: "start" };
    pub const SMALL: Self = Self { size: 10.0, colour: INK, anchor: "start" };

    pub const fn centred(self) -> Self {
        Self { anchor: "middle", ..self }
    }

    pub const fn right(self) -> Self {
        Self { anchor: "end", ..self }
    }

    pub fn line_height(self) -> f64 {
        self.size * 1.3
    }
}
