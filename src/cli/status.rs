//! The outcome of a command, which is its exit code.

/// How a run ended. The number is its exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
    Disagreement = 4,
}

impl Status {
    /// The `result` of a JSON report.
    pub fn word(self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::BadInput | Self::Unknown | Self::Disagreement => "unknown",
        }
    }
}
