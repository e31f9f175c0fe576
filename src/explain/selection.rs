//! s(CASP)'s views of a tree: some of its steps only, and the whole as a term.

use rustc_hash::FxHashSet;

use super::{Step, Tree};

impl Step {
    fn is_negation(&self) -> bool {
        self.sentence.as_ref().is_some_and(|sentence| sentence.literal.starts_with("not "))
    }
}

impl Tree {
    /// Leaves out each negation below the query, with its reasons.
    pub fn keep_positive(&mut self) {
        let is_negation: Vec<_> = self.steps.iter().map(Step::is_negation).collect();
        self.steps.iter_mut().for_each(|step| step.because.retain(|id| !is_negation[id.index()]));
    }

    /// Keeps the query and the literals that have a template. The reasons of any other take its place.
    pub fn keep_annotated(&mut self) {
        let annotated_below = |step: &Step| {
            let (mut pending, mut seen) =
                (step.because.iter().rev().copied().collect::<Vec<_>>(), FxHashSet::default());
            let mut kept = Vec::new();
            while let Some(id) = pending.pop() {
                match &self.steps[id.index()] {
                    _ if !seen.insert(id) => {}
                    below if below.is_annotated => kept.push(id),
                    below => pending.extend(below.because.iter().rev()),
                }
            }
            kept
        };
        let is_shown =
            |at: usize| self.steps[at].is_annotated || self.roots.iter().any(|root| root.index() == at);
        let reasons: Vec<_> =
            (0..self.steps.len()).map(|at| is_shown(at).then(|| annotated_below(&self.steps[at]))).collect();
        self.steps
            .iter_mut()
            .zip(reasons)
            .for_each(|(step, reasons)| step.because = reasons.unwrap_or_default());
    }

    /// `query-[Literal-[…],…]`. A step that is shared has its reasons once.
    pub fn term(&self) -> String {
        let (mut text, mut seen) = (String::from("query-["), FxHashSet::default());
        let mut pending: Vec<_> =
            [None].into_iter().chain(self.roots.iter().rev().copied().map(Some)).collect();
        while let Some(next) = pending.pop() {
            let Some(id) = next else {
                text.push(']');
                continue;
            };
            let step = &self.steps[id.index()];
            if let Some(sentence) = &step.sentence {
                text.extend((!text.ends_with('[')).then_some(','));
                let is_plain = sentence
                    .literal
                    .split('(')
                    .next()
                    .is_some_and(|name| name.chars().all(|it| it.is_alphanumeric() || it == '_'))
                    && !sentence.literal.contains(' ');
                text += &if is_plain {
                    format!("{}-[", sentence.literal)
                } else {
                    format!("({})-[", sentence.literal)
                };
                pending.push(None);
            }
            pending.extend(step.because.iter().rev().filter(|_| !seen.contains(&id)).copied().map(Some));
            seen.insert(id);
        }
        text
    }
}
