//! What changes have done to the models, from a sample of them before and one after.

use std::fmt;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use crate::cli::diagnostics::printable;
use crate::ground::grounder::Block;

/// A sample has the first model, and more up to so many models and bytes.
pub const MOST_MODELS: usize = 256;
const MOST_BYTES: usize = 1 << 20;
/// The most atoms that are named in text.
const NAMED: usize = 10;

/// The first models of a program, each as the lines of its texts.
#[derive(Default)]
pub struct Sample {
    models: Vec<String>,
    bytes: usize,
    overflowed: bool,
    /// Whether these are all the models of the program.
    complete: bool,
}

impl Sample {
    /// Keeps a model if there is room.
    pub fn add(&mut self, blocks: &[Block]) {
        self.overflowed |= self.models.len() == MOST_MODELS || self.bytes > MOST_BYTES;
        if !self.overflowed {
            let model = self
                .models
                .push_mut(blocks.iter().map(|block| block.lines.as_str()).collect::<Vec<_>>().concat());
            self.bytes += model.len();
        }
    }

    /// `None` if the search ended before it found a model or proved that there is none.
    pub fn finish(self, exhausted: bool) -> Option<Self> {
        (exhausted || !self.models.is_empty())
            .then_some(Self { complete: exhausted && !self.overflowed, ..self })
    }

    /// How many models the program has, if the sample is complete.
    pub fn count(&self) -> Option<usize> {
        self.complete.then_some(self.models.len())
    }

    /// For models that were never listed, and so have no first: one that is the other sample's first takes that place.
    pub fn aligned_with(mut self, other: &Self) -> Self {
        let wanted = other.models.first().map(|model| sorted_lines(model));
        if let Some(at) = self.models.iter().position(|model| Some(sorted_lines(model)) == wanted) {
            self.models.swap(0, at);
        }
        self
    }

    fn sorted(&self) -> Vec<Vec<&str>> {
        let mut models: Vec<_> = self.models.iter().map(|model| sorted_lines(model)).collect();
        models.sort_unstable();
        models
    }
}

fn sorted_lines(model: &str) -> Vec<&str> {
    let mut lines: Vec<_> = model.lines().collect();
    lines.sort_unstable();
    lines
}

pub struct Effect {
    /// How many models there were and are, where that is known, and how many of them are the same.
    before: Option<usize>,
    after: Option<usize>,
    kept: Option<usize>,
    /// The atoms that the first model has gained and lost, if there was one and is one.
    atoms: Option<[Vec<String>; 2]>,
}

fn common_prefix(one: &[u8], other: &[u8]) -> usize {
    const BLOCK: usize = 32;
    let blocks = one.as_chunks::<BLOCK>().0.iter().zip(other.as_chunks::<BLOCK>().0);
    let start = BLOCK * blocks.take_while(|pair| pair.0 == pair.1).count();
    start + one[start..].iter().zip(&other[start..]).take_while(|pair| pair.0 == pair.1).count()
}

/// The lines of each text that the other lacks. Most are in the same order, and are passed over unread.
fn differences(new: &str, old: &str) -> [Vec<String>; 2] {
    let (mut rest, mut unmatched) = ([new, old], [FxHashSet::default(), FxHashSet::default()]);
    let mut order = Vec::new();
    while rest != ["", ""] {
        let same = common_prefix(rest[0].as_bytes(), rest[1].as_bytes());
        let same =
            rest[0].as_bytes()[..same].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        rest = rest.map(|text| &text[same..]);
        let lines = rest.map(|text| text.split_inclusive('\n').next());
        // If the other text has already passed one side's line, only that side advances, so the two line up again.
        let behind = (0..2).find(|&side| lines[side].is_some_and(|line| unmatched[1 - side].contains(line)));
        for side in (0..2).filter(|&side| behind.is_none_or(|behind| behind == side)) {
            let Some(line) = lines[side] else { continue };
            rest[side] = &rest[side][line.len()..];
            if !unmatched[1 - side].remove(line) {
                unmatched[side].insert(line);
                order.push(line);
            }
        }
    }
    unmatched.map(|mut lines| {
        order.iter().filter(|&line| lines.remove(line)).map(|line| line.trim_end().to_owned()).collect()
    })
}

impl Effect {
    pub fn between(old: &Sample, new: &Sample) -> Self {
        let [before, after] = [old, new].map(Sample::count);
        let kept = before.and(after).map(|_| {
            let mut old = old.sorted();
            new.sorted()
                .into_iter()
                .filter(|model| old.binary_search(model).map(|at| old.remove(at)).is_ok())
                .count()
        });
        let atoms = new.models.first().zip(old.models.first()).map(|(new, old)| differences(new, old));
        Self { before, after, kept, atoms }
    }

    pub fn json(&self) -> Value {
        let [gained, lost] = [0, 1].map(|side| self.atoms.as_ref().map(|atoms| &atoms[side]));
        json!({ "before": self.before, "after": self.after, "kept": self.kept, "gained": gained, "lost": lost })
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let models = |count: usize| format!("{count} model{}", if count == 1 { "" } else { "s" });
        let mut parts = Vec::new();
        match (self.before, self.after, self.kept) {
            (Some(0), Some(0), _) => return write!(out, "there is still no model"),
            (Some(before), Some(after), Some(kept)) if kept == before && kept == after => {
                return write!(out, "the models are the same");
            }
            (Some(1), Some(1), _) => {}
            (Some(before), Some(after), Some(kept)) => {
                parts.push(format!(
                    "{} before, {after} now ({kept} kept, {} gone, {} new)",
                    models(before),
                    before - kept,
                    after - kept
                ));
            }
            (Some(0), ..) => parts.push("there was no model, and now there is one".into()),
            (_, Some(0), _) => parts.push("there is no model any more".into()),
            _ => {}
        }
        if let Some(atoms) = self.atoms.as_ref().filter(|_| self.kept.is_none_or(|kept| kept == 0)) {
            let list = |(verb, atoms): (&str, &Vec<String>)| {
                let more = Some(atoms.len().saturating_sub(NAMED))
                    .filter(|&more| more > 0)
                    .map(|more| format!(" and {more} more"));
                format!("{verb} {}{}", atoms[..atoms.len().min(NAMED)].join(" "), more.unwrap_or_default())
            };
            let lists: Vec<_> = ["gained", "lost"]
                .into_iter()
                .zip(atoms)
                .filter(|pair| !pair.1.is_empty())
                .map(list)
                .collect();
            parts.push(format!(
                "model 1 {}",
                if lists.is_empty() { "is the same".into() } else { lists.join(", and ") }
            ));
        }
        out.write_str(&printable(&parts.join("; ")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_do_not_depend_on_the_order() {
        assert_eq!(
            differences("a\nx\nb\nc\nd\nab\n", "a\nb\nc\ny\nz\nd\n"),
            [vec!["x", "ab"], vec!["y", "z"]]
        );
        assert_eq!(differences("c\nb\né\na\n", "a\nb\nè\nc\n"), [["é"], ["è"]]);
    }
}
