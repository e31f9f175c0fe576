//! s(CASP)'s prefixes of a query, as in `?- ?? flies(X).`, which say how its answers are to be shown.

/// What a prefix asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    pub model: bool,
    pub tree: bool,
    pub human: bool,
    pub long: bool,
    /// How many bytes it has.
    pub(super) length: usize,
}

impl Prefix {
    /// The prefix of a query, whose `?-` may be left out.
    pub fn of_query(query: &str) -> Option<Self> {
        Self::starting(query.strip_prefix("?-").unwrap_or(query).trim_start())
    }

    /// After `?`, or `??` for English, one sign is for the model, one for the tree, and a third for `--long`.
    pub(super) fn starting(text: &str) -> Option<Self> {
        let run = &text[..text.find(|letter| !"?+-".contains(letter))?];
        let signs = run.trim_start_matches('?');
        let marks = run.len() - signs.len();
        let plain = Self { model: true, tree: marks == 2, human: false, long: false, length: marks };
        match (marks, signs.as_bytes()) {
            (0 | 3.., _) => None,
            (_, &[model, tree, ref long @ ..]) if matches!(long, [] | [b'+']) => Some(Self {
                model: model == b'+',
                tree: tree == b'+',
                human: marks == 2,
                long: !long.is_empty(),
                length: run.len(),
            }),
            (_, []) => Some(plain),
            _ => None,
        }
    }
}
