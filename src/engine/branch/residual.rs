//! The simplified program `[P]_L` of section 2, kept as counters over `P` and undone from a trail.
//!
//! An atom is *open* if `L` says nothing of it. The rules of `[P]_L` are those with an open head and
//! no false literal, less their true literals. The other rules go on working as constraints, and
//! whatever they force joins `L`. That only removes atoms, so it keeps every bound (Proposition 5).
//!
//! Cases 1 and 2 of each `complete`, a fact and an atom with no rule, do not branch and are settled
//! here. So after [`Residual::extend`], every open atom has a rule and every such rule has a body.

use index_vec::IndexVec;

use crate::engine::rules::{RuleId, Rules};
use crate::ground::propositional::{Atom, Literal};

/// No stable model is consistent with `L`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

/// Why a literal joins `L`.
#[derive(Clone, Copy)]
pub enum Cause {
    Branch,
    Fact,
    NoRule,
    /// A body must fail, or the last rule of a true atom must apply.
    Constraint,
    Unfounded,
}

#[derive(Clone, Copy)]
struct Counts {
    /// The body's literals that are not true.
    unmet: u32,
    /// The body's literals that are false.
    failed: u32,
}

pub struct Residual<'a> {
    pub rules: &'a Rules,
    counts: IndexVec<RuleId, Counts>,
    /// For each atom, its rules with no false literal.
    support: IndexVec<Atom, u32>,
    truth: Vec<bool>,
    /// A bit for each open atom. The words before `first_word` are empty.
    open: Vec<u64>,
    first_word: usize,
    trail: Vec<Literal>,
    pending: Vec<(Literal, Cause)>,
    /// The literals assigned so far, by cause.
    assigned: [u64; 5],
    pub work: u64,
}

impl<'a> Residual<'a> {
    /// `L` is empty until the first call of [`Self::extend`].
    pub fn new(rules: &'a Rules) -> Self {
        let atoms = rules.atom_count();
        let mut open = vec![u64::MAX; atoms / 64];
        open.push((1 << (atoms % 64)) - 1);
        Self {
            rules,
            counts: rules
                .ids()
                .map(|rule| Counts { unmet: rules.body(rule).len() as u32, failed: 0 })
                .collect(),
            support: rules.atoms().map(|atom| rules.defining(atom).len() as u32).collect(),
            truth: vec![false; atoms],
            open,
            first_word: 0,
            trail: Vec::new(),
            pending: Vec::new(),
            assigned: [0; 5],
            work: 0,
        }
    }

    /// Adds to the empty `L` all that the program forces.
    pub fn start(&mut self) -> Result<(), Conflict> {
        if self.rules.ids().any(|rule| self.rules.head(rule).is_none() && self.rules.body(rule).is_empty()) {
            return Err(Conflict);
        }
        self.rules.ids().for_each(|rule| self.inspect_rule(rule));
        self.rules.atoms().for_each(|atom| self.inspect_atom(atom));
        self.extend([], Cause::Branch)
    }

    #[inline]
    pub fn is_open(&self, atom: Atom) -> bool {
        self.open[atom.index() / 64] >> (atom.index() % 64) & 1 == 1
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        !self.is_open(literal.atom()) && self.truth[literal.atom().index()] == literal.is_positive()
    }

    /// `L⁺`, once no atom is open.
    pub fn truth(&self) -> &[bool] {
        &self.truth
    }

    /// `L`, in the order in which it grew.
    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    pub fn assigned(&self, cause: Cause) -> u64 {
        self.assigned[cause as usize]
    }

    pub fn is_decided(&self) -> bool {
        self.trail.len() == self.truth.len()
    }

    /// In ascending order, so that the tree does not depend on which of its parts were explored.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + Clone {
        self.atoms_from(Atom::new(64 * self.first_word))
    }

    pub fn atoms_from(&self, first: Atom) -> impl Iterator<Item = Atom> + Clone {
        let mut word = first.index() / 64;
        let mut bits = self.open[word] & u64::MAX << (first.index() % 64);
        std::iter::from_fn(move || {
            while bits == 0 {
                word += 1;
                bits = *self.open.get(word)?;
            }
            let bit = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(Atom::new(64 * word + bit))
        })
    }

    #[inline]
    pub fn is_blocked(&self, rule: RuleId) -> bool {
        self.counts[rule].failed > 0
    }

    /// The rules of an open atom.
    #[inline]
    pub fn defining(&self, atom: Atom) -> impl Iterator<Item = RuleId> + Clone {
        self.rules.defining(atom).filter(|&rule| !self.is_blocked(rule))
    }

    /// The rules that have an open literal in their bodies, with their heads.
    #[inline]
    pub fn using(&self, literal: Literal) -> impl Iterator<Item = (RuleId, Atom)> + Clone {
        let rules = self.rules.using(literal).filter(|&rule| !self.is_blocked(rule));
        rules.filter_map(|rule| Some((rule, self.rules.head(rule).filter(|&head| self.is_open(head))?)))
    }

    #[inline]
    pub fn body(&self, rule: RuleId) -> impl Iterator<Item = Literal> + Clone {
        self.rules.body(rule).iter().copied().filter(|literal| self.is_open(literal.atom()))
    }

    #[inline]
    pub fn body_length(&self, rule: RuleId) -> usize {
        self.counts[rule].unmet as usize
    }

    /// Adds literals to `L`, with all that they force. After a conflict `L` must be cut back.
    pub fn extend(
        &mut self,
        literals: impl IntoIterator<Item = Literal>,
        cause: Cause,
    ) -> Result<(), Conflict> {
        self.pending.extend(literals.into_iter().map(|literal| (literal, cause)));
        while let Some((literal, cause)) = self.pending.pop() {
            if self.is_open(literal.atom()) {
                self.assigned[cause as usize] += 1;
                self.assign(literal);
            } else if !self.holds(literal) {
                self.pending.clear();
                return Err(Conflict);
            }
        }
        while self.first_word + 1 < self.open.len() && self.open[self.first_word] == 0 {
            self.first_word += 1;
        }
        Ok(())
    }

    fn assign(&mut self, literal: Literal) {
        let (rules, atom) = (self.rules, literal.atom());
        self.open[atom.index() / 64] ^= 1 << (atom.index() % 64);
        self.truth[atom.index()] = literal.is_positive();
        self.trail.push(literal);
        self.work += (1 + rules.using(literal).len() + rules.using(!literal).len()) as u64;
        for rule in rules.using(literal) {
            self.counts[rule].unmet -= 1;
            self.inspect_rule(rule);
        }
        for rule in rules.using(!literal) {
            self.counts[rule].failed += 1;
            if let (1, Some(head)) = (self.counts[rule].failed, rules.head(rule)) {
                self.support[head] -= 1;
                self.inspect_atom(head);
            }
        }
        if literal.is_positive() {
            self.inspect_atom(atom);
        } else {
            rules.defining(atom).for_each(|rule| self.inspect_rule(rule));
        }
    }

    /// A constraint needs no test for a true body: the dual of its last literal has been queued by then.
    #[inline]
    fn inspect_rule(&mut self, rule: RuleId) {
        let Counts { unmet: unmet @ ..=1, failed: 0 } = self.counts[rule] else { return };
        let head = self.rules.head(rule);
        if unmet == 0 {
            self.pending.extend(head.map(|head| (head.positive(), Cause::Fact)));
        } else if head.is_none_or(|head| self.holds(head.negative())) {
            let last = self.body(rule).next();
            self.pending.extend(last.map(|literal| (!literal, Cause::Constraint)));
        }
    }

    #[inline]
    fn inspect_atom(&mut self, atom: Atom) {
        match self.support[atom] {
            0 => self.pending.push((atom.negative(), Cause::NoRule)),
            1 if self.holds(atom.positive()) => {
                let Some(rule) = self.defining(atom).next() else { return };
                self.pending
                    .extend(self.rules.body(rule).iter().map(|&literal| (literal, Cause::Constraint)));
            }
            _ => {}
        }
    }

    /// Cuts `L` back to its first literals.
    pub fn undo(&mut self, length: usize) {
        for literal in self.trail.drain(length..) {
            let index = literal.atom().index();
            self.open[index / 64] ^= 1 << (index % 64);
            self.first_word = self.first_word.min(index / 64);
            self.rules.using(literal).for_each(|rule| self.counts[rule].unmet += 1);
            for rule in self.rules.using(!literal) {
                self.counts[rule].failed -= 1;
                if let (0, Some(head)) = (self.counts[rule].failed, self.rules.head(rule)) {
                    self.support[head] += 1;
                }
            }
        }
    }
}
