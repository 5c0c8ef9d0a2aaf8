//! The commands, and sets of them.

use crate::words::keywords;

macro_rules! commands {
    ($($word:literal => $command:ident),+ $(,)?) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Command { $($command),+ }

        keywords!(Command, "command", { $($word => $command),+ });

        impl Command {
            pub const ALL: &[Self] = &[$(Self::$command),+];
        }
    };
}

commands! {
    "study" => Study, "compare" => Compare, "check" => Check, "calibrate" => Calibrate,
    "punctuality" => Punctuality, "schedule" => Schedule, "capacity" => Capacity, "improve" => Improve,
    "report" => Report, "trace" => Trace, "plot" => Plot, "verify" => Verify, "supervise" => Supervise,
    "play" => Play, "export" => Export, "simulate" => Simulate, "solve" => Solve, "info" => Info,
    "merge" => Merge, "init" => Init, "import" => Import,
}

impl Command {
    /// How many files it works on.
    pub fn inputs(self) -> std::ops::RangeInclusive<usize> {
        match self {
            Self::Compare | Self::Punctuality | Self::Report => 0..=usize::MAX,
            Self::Plot | Self::Merge | Self::Import => 1..=usize::MAX,
            Self::Simulate | Self::Solve => 1..=1,
            _ => 0..=1,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Commands(u32);

impl Commands {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);

    pub const fn of(commands: &[Command]) -> Self {
        let (mut bits, mut index) = (0, 0);
        while index < commands.len() {
            bits |= 1 << commands[index] as u32;
            index += 1;
        }
        Self(bits)
    }

    pub const fn and(self, commands: &[Command]) -> Self {
        Self(self.0 | Self::of(commands).0)
    }

    pub const fn but(self, commands: &[Command]) -> Self {
        Self(self.0 & !Self::of(commands).0)
    }

    pub fn has(self, command: Command) -> bool {
        self.0 & Self::of(&[command]).0 != 0
    }
}
