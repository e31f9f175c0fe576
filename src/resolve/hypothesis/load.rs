//! Hands an atom's completion to the solver.

use smallvec::SmallVec;

use super::atoms::{Atom, AtomId, BodyId, Kind, Literal, State, Threshold};
use super::{Hypotheses, Prover};
use crate::constraint::Reason;
use crate::learn::{Lit, Support, Var};
use crate::program::completion::{Completion, Recursion, Role};
use crate::resolve::resolver::Resolver;

#[derive(Clone, Copy)]
pub enum Rules {
    Bodies,
    Threshold,
}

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
        self.forbid_under(Lit::TRUE, literals);
    }

    /// The same, while a condition holds.
    pub(super) fn forbid_under(&mut self, condition: Lit, literals: &[Literal]) {
        let clause: SmallVec<_> =
            literals.iter().map(|&literal| !self.lit(literal)).chain([!condition]).collect();
        self.solver.add_clause(&clause);
        self.clauses.push(clause);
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

    /// How the solver is told of an expanded atom. None if it is told nothing.
    pub(super) fn rules(&self, id: AtomId) -> Option<Rules> {
        match self.atoms[id].kind {
            Kind::Undecided(_) => None,
            Kind::Call if self.assignments.contains_key(&id) => None,
            Kind::Threshold(_) => Some(Rules::Threshold),
            _ => Some(Rules::Bodies),
        }
    }

    /// The literal's variable, if it may lie on a positive cycle with `head`.
    fn needed(&self, completion: &Completion, head: AtomId, literal: Literal) -> Option<Var> {
        let component =
            |atom: AtomId| (completion[self.atoms[atom].owner].class.component, self.atoms[atom].cycle);
        let is_constraint = self.atoms[literal.atom()].theory().is_some();
        (literal.is_positive() && !is_constraint && component(head) == component(literal.atom()))
            .then(|| self.atoms.lit(literal).var())
    }

    /// The ways to found a loaded atom: one for each body, or one for a threshold that may be recursive.
    pub(super) fn supports(&self, completion: &Completion, id: AtomId) -> Vec<Support> {
        let needed = |literal| self.needed(completion, id, literal);
        let Kind::Threshold(threshold) = &self.atoms[id].kind else {
            let support = |body: BodyId| {
                Support::new(
                    self.atoms[body].lit,
                    self.atoms.literals(body).iter().copied().filter_map(needed),
                )
            };
            return self.atoms.bodies(id).map(support).collect();
        };
        let (mut needs, mut others) = (Vec::new(), Vec::new());
        for &(literal, weight) in &threshold.terms {
            match needed(literal) {
                Some(var) => needs.push((var, weight)),
                None => others.push((self.atoms.lit(literal), weight)),
            }
        }
        let reached = self.atoms.lit(Literal::new(id, true));
        Vec::from_iter(
            (!needs.is_empty()).then(|| Support::weighted(reached, threshold.bound, &needs, &others)),
        )
    }

    pub(super) fn load_threshold(&mut self, id: AtomId) {
        let Kind::Threshold(threshold) = &self.atoms[id].kind else { return };
        let Threshold { bound, terms } = Threshold::clone(threshold);
        let terms: Vec<_> = terms.into_iter().map(|(literal, weight)| (self.lit(literal), weight)).collect();
        let head = self.lit(Literal::new(id, true));
        self.solver.equate_at_least(head, bound, &terms);
    }

    fn load_bodies(&mut self, completion: &Completion, id: AtomId) {
        let head = self.lit(Literal::new(id, true));
        self.merge_equivalent(completion, id, head);
        let mut supported = SmallVec::<[Lit; 8]>::from_slice(&[!head]);
        for body in self.atoms.bodies(id) {
            let lits = self.lits(body);
            let lit = self.solver.conjunction(&lits);
            self.atoms[body].lit = lit;
            supported.push(lit);
            if !self.atoms[body].choice {
                self.solver.add_clause(&[head, !lit]);
            }
        }
        self.solver.add_clause(&supported);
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
        let cyclic = match atom.kind {
            Kind::Threshold(_) => true,
            Kind::Lifted(_) => false,
            _ => cyclic,
        };
        match prover.rules(id) {
            Some(Rules::Threshold) => prover.load_threshold(id),
            Some(Rules::Bodies) => prover.load_bodies(completion, id),
            None => {}
        }
        let supports = if cyclic { prover.supports(completion, id) } else { Vec::new() };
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
                    !(owner.class.finite || owner.class.groundable) || self.prover.budget.is_spent_by(rest)
                }
                _ => atom.key.has_skolems() || atom.key.has_parameters(),
            };
            self.prover.rebuilds.is_closed &= !endless;
            if atom.state != State::Loaded && !endless && owner.role != Role::Query {
                self.prover.allowance -= 1;
                self.load(resolver, id)?;
            }
        }
        Ok(self.prover.allowance < before)
    }
}
