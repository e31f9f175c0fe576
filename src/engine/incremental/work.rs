//! How much the engine may do before it hands over to `cdcl`, and the count of what it has done.

/// A step is a visit to one occurrence of an atom.
#[derive(Clone, Copy)]
pub struct Budget {
    /// A search may take so many steps with no model, and so many passes over its program besides.
    pub steps: u64,
    pub passes: u64,
    /// The steps after which a task returns to the queue.
    pub slice: u64,
    /// The most models of one part that are remembered.
    pub models: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: 1 << 17, passes: 16, slice: 1 << 15, models: 1 << 14 }
    }
}

/// The most bits that the remembered models of one part take.
const MOST_BITS: usize = 1 << 27;

impl Budget {
    pub fn patience(self, size: u64) -> u64 {
        self.steps.saturating_add(self.passes * size)
    }

    /// The further steps that each model earns.
    pub fn allowance(self, size: u64) -> u64 {
        self.steps / 256 + self.passes * size / 4
    }

    /// How many models a part of so many atoms remembers.
    pub fn room(self, atoms: usize) -> usize {
        self.models.min(MOST_BITS / atoms.max(1))
    }
}

/// What has given a model, from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
pub enum Phase {
    #[default]
    #[strum(serialize = "phase one")]
    One,
    #[strum(serialize = "phase two")]
    Two,
    #[strum(serialize = "phase three")]
    Three,
    /// The search for models that come from no old one.
    #[strum(serialize = "search")]
    Search,
}

/// What has been done since the models were last asked for.
#[derive(Default)]
pub struct Work {
    pub changes: u64,
    /// The changes that left the witness a model.
    pub trivial: u64,
    pub repaired: u64,
    pub searched: u64,
    /// The atoms of the witness that were given a value again.
    pub atoms: u64,
    /// The models of parts that each phase has given.
    pub models: [u64; 4],
    /// The known models that phase one ruled out.
    pub dropped: u64,
    pub branches: u64,
    pub atoms_cut: u64,
    pub handed_over: u64,
    /// A search has shown that some part has no model.
    pub refuted: bool,
}

impl Work {
    pub fn credit(&mut self, phase: Phase, models: usize) {
        self.models[phase as usize] += models as u64;
    }

    /// Adds the counters of a task's search.
    pub fn absorb(&mut self, task: &Self) {
        self.branches += task.branches;
        self.atoms_cut += task.atoms_cut;
        self.handed_over += task.handed_over;
    }

    /// The dearest means that has given a model or has been handed a search.
    pub fn settled_by(&self) -> &'static str {
        let used = [Phase::Search, Phase::Three, Phase::Two]
            .into_iter()
            .find(|&phase| self.models[phase as usize] > 0);
        let used = self.refuted.then_some(Phase::Search).or(used);
        if self.handed_over > 0 { "cdcl" } else { used.unwrap_or_default().into() }
    }

    pub fn statistics(&self) -> [(&'static str, u64); 13] {
        [
            ("changes", self.changes),
            ("trivial_changes", self.trivial),
            ("parts_repaired", self.repaired),
            ("parts_searched", self.searched),
            ("atoms_solved", self.atoms),
            ("phase_one_kept", self.models[Phase::One as usize]),
            ("phase_one_dropped", self.dropped),
            ("phase_two_models", self.models[Phase::Two as usize]),
            ("phase_three_models", self.models[Phase::Three as usize]),
            ("searched_models", self.models[Phase::Search as usize]),
            ("branches", self.branches),
            ("atoms_cut", self.atoms_cut),
            ("handed_to_cdcl", self.handed_over),
        ]
    }
}
