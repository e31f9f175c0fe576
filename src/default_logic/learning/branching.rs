//! Chooses the solver's decisions: only whether a justification is refuted, and only once the default's prerequisite
//! holds.
//!
//! A wrong denial that the base entails a formula is refuted by one proof, and a wrong claim only by many
//! countermodels. So nothing else is guessed. Once no such decision is left, the atoms that are still open can only be
//! false. They stay open, so that an enumeration has no decision on them to flip.

use crate::engine::cdcl::Encoding;
use crate::ground::propositional::{Atom, GroundProgram};
use crate::learn::{Hint, Lit, Solver};

pub struct Branching {
    /// For each variable, the positive bodies of the rules that negate its atom.
    prerequisites: Vec<Vec<Lit>>,
}

impl Branching {
    pub fn new(program: &GroundProgram, encoding: &Encoding, solver: &mut Solver) -> Self {
        let mut prerequisites = vec![Vec::new(); solver.var_count()];
        for rule in program.rules().filter(|rule| rule.body.literals().any(|literal| !literal.is_positive()))
        {
            let needed = rule.body.positive_atoms().map(Atom::positive).map(|literal| encoding.lit(literal));
            let is_ready = solver.conjunction(&needed.collect::<Vec<_>>());
            for literal in rule.body.literals().filter(|literal| !literal.is_positive()) {
                let denial = encoding.lit(literal);
                solver.hint(denial.var(), Hint::Level(1), 0, is_ready);
                solver.prefer(denial);
                prerequisites[denial.var().index()].push(is_ready);
            }
        }
        Self { prerequisites }
    }

    /// The hints put the variables that may be decided before all others.
    pub fn next(&self, solver: &mut Solver) -> Option<Lit> {
        let decision = solver.most_active()?;
        let prerequisites = self.prerequisites.get(decision.var().index())?;
        prerequisites.iter().any(|&is_ready| solver.value(is_ready) == Some(true)).then_some(decision)
    }
}
