//! Hands an atom's completion to the solver.

use smallvec::SmallVec;

use super::atoms::{Atom, AtomId, BodyId, Kind, Literal, State, Threshold};
use super::{Hypotheses, Prover};
use crate::constraint::Reason;
use crate::learn::{Lit, Support, Var};
use crate::program::completion::{Completion, Recursion, Role};
use crate::resolve::resolver::Resolver;

impl Prover {
    /// The solver's literal; the solver meets the atom now if it has not before.
    pub(super) fn lit(&mut self, literal: Literal) -> Lit {
        if self.atoms[literal.atom()].lit.is_none() {
            let lit = self.solver.new_var().positive();
            self.introduce(literal.atom(), lit);
        }
        self.atoms.lit(literal)
    }

    fn introduce(&mut self, id: AtomId, lit: Lit) {
        self.atoms[id].lit = Some(lit);
        self.atoms.assumed += u64::from(matches!(self.atoms[id].kind, Kind::Call));
        self.unloaded.push_back(id);
    }

    /// Adds the clause that the literals are not all true.
    pub(super) fn forbid(&mut self, literals: &[Literal]) {
        let clause: SmallVec<[Lit; 8]> = literals.iter().map(|&literal| !self.lit(literal)).collect();
        self.solver.add_clause(&clause);
    }

    /// Where an atom's one rule has one literal that is new, the two are equivalent and share a variable.
    fn merge_equivalent(&mut self, completion: &Completion, id: AtomId, head: Lit) {
        let mut bodies = self.atoms.bodies(id);
        if let (Some(body), None) = (bodies.next(), bodies.next())
            && let [literal] = *self.atoms.literals(body)
            && let other @ Atom { kind: Kind::Call, lit: None, .. } = &self.atoms[literal.atom()]
            && completion[other.owner].class.recursion == Recursion::None
            && !self.atoms[body].choice
        {
            self.introduce(literal.atom(), if literal.is_positive() { head } else { !head });
        }
    }

    pub(super) fn lits(&mut self, body: BodyId) -> SmallVec<[Lit; 8]> {
        (0..self.atoms.literals(body).len()).map(|place| self.lit(self.atoms.literals(body)[place])).collect()
    }

    /// The literal's variable, if it may lie on a positive cycle with `head`.
    fn needed(&self, completion: &Completion, head: AtomId, literal: Literal) -> Option<Var> {
        let component = |atom: AtomId| completion[self.atoms[atom].owner].class.component;
        let is_constraint = self.atoms[literal.atom()].theory().is_some();
        (literal.is_positive() && !is_constraint && component(head) == component(literal.atom()))
            .then(|| self.atoms.lit(literal).var())
    }

    fn load_threshold(&mut self, completion: &Completion, id: AtomId, threshold: &Threshold) -> Vec<Support> {
        let terms: Vec<_> =
            threshold.terms.iter().map(|&(literal, weight)| (self.lit(literal), weight)).collect();
        let (head, reached) =
            (self.lit(Literal::new(id, true)), self.solver.at_least(threshold.bound, &terms));
        self.solver.add_clause(&[!head, reached]);
        self.solver.add_clause(&[head, !reached]);
        let (mut needs, mut others) = (Vec::new(), Vec::new());
        for (&(literal, weight), &term) in threshold.terms.iter().zip(&terms) {
            match self.needed(completion, id, literal) {
                Some(var) => needs.push((var, weight)),
                None => others.push(term),
            }
        }
        if needs.is_empty() {
            Vec::new()
        } else {
            vec![Support::weighted(reached, threshold.bound, &needs, &others)]
        }
    }

    fn load_bodies(&mut self, completion: &Completion, id: AtomId, cyclic: bool) -> Vec<Support> {
        let head = self.lit(Literal::new(id, true));
        self.merge_equivalent(completion, id, head);
        let mut supported = SmallVec::<[Lit; 8]>::from_slice(&[!head]);
        let mut supports = Vec::new();
        for body in self.atoms.bodies(id) {
            let lits = self.lits(body);
            let lit = self.solver.conjunction(&lits);
            self.atoms[body].lit = lit;
            supported.push(lit);
            if !self.atoms[body].choice {
                self.solver.add_clause(&[head, !lit]);
            }
            if cyclic {
                let needs = self
                    .atoms
                    .literals(body)
                    .iter()
                    .filter_map(|&literal| self.needed(completion, id, literal));
                supports.push(Support::new(lit, needs));
            }
        }
        self.solver.add_clause(&supported);
        supports
    }
}

impl Hypotheses {
    pub(super) fn load(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<(), Reason> {
        self.expand(resolver, id)?;
        let (prover, completion) = (&mut self.prover, &resolver.completion);
        let atom = &prover.atoms[id];
        // A falling measure rules out cycles, on finite terms. A coinductive atom may support itself.
        let cyclic = match completion[atom.owner].class.recursion {
            Recursion::General | Recursion::Mixed => true,
            Recursion::Falling(_) => {
                atom.key.is_infinite() || atom.key.has_skolems() || !matches!(atom.kind, Kind::Call)
            }
            Recursion::None | Recursion::Coinductive => false,
        };
        let supports = match &atom.kind {
            Kind::Undecided(_) => Vec::new(),
            Kind::Call if prover.assignments.contains_key(&id) => Vec::new(),
            Kind::Lifted(_) => prover.load_bodies(completion, id, false),
            Kind::Threshold(threshold) => prover.load_threshold(completion, id, &threshold.clone()),
            _ => prover.load_bodies(completion, id, cyclic),
        };
        let sourced = !supports.is_empty() && !self.is_checked(resolver, id)?;
        let prover = &mut self.prover;
        let atom = &mut prover.atoms[id];
        (atom.state, atom.sourced) = (State::Loaded, sourced);
        if let Some(lit) = atom.lit.filter(|_| atom.sourced) {
            prover.solver.define(lit.var(), &supports);
        }
        Ok(())
    }

    /// Spends the allowance, nearest atoms first. True if it loaded any.
    pub(super) fn load_ahead(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        let before = self.prover.allowance;
        while self.prover.allowance > 0
            && let Some(id) = self.prover.unloaded.pop_front()
        {
            let atom = &self.prover.atoms[id];
            let owner = &resolver.completion[atom.owner];
            let endless = match &atom.kind {
                Kind::Rest(_) if let Some((_, rest)) = self.prover.unfinished(id) => {
                    !owner.class.finite || self.prover.budget.is_spent_by(rest)
                }
                _ => atom.key.has_skolems() || atom.key.has_parameters(),
            };
            if atom.state != State::Loaded && !endless && owner.role != Role::Query {
                self.prover.allowance -= 1;
                self.load(resolver, id)?;
            }
        }
        Ok(self.prover.allowance < before)
    }
}
