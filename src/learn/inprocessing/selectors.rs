//! Takes conjunctions out of a clause when one input of each, its *selector*, rules out the others.
//!
//! The completion of an atom that actions change is a clause `¬a ∨ (s₁ ∧ x₁) ∨ … ∨ (sₙ ∧ xₙ)`, with a variable for
//! each conjunction. Choosing one action then assigns all those variables, for every atom. If `sᵢ` implies that
//! the other conjunctions are false, the clause is equivalent to `¬a ∨ s₁ ∨ … ∨ sₙ` with each `¬a ∨ ¬sᵢ ∨ xᵢ`.
//! Those are idle while `sᵢ` is false, and variable elimination can then remove the conjunctions.

use smallvec::SmallVec;

use super::eliminated::Eliminated;
use super::probing::Lemma;
use crate::learn::arena::{ClauseId, Usage};
use crate::learn::assignment::Assignment;
use crate::learn::clauses::Clauses;
use crate::learn::lists::Lists;
use crate::learn::literal::Lit;
use crate::learn::propagation::Propagators;

/// A clause with fewer conjunctions is left to variable elimination.
const FEWEST_TERMS: usize = 3;
const MOST_INPUTS: usize = 4;
/// The most literals of the clause that a selector may leave open, besides its own conjunction.
const MOST_LEFT: usize = 3;
/// The most literals whose implications are followed from one selector.
const LARGEST_CLOSURE: usize = 1000;

/// A conjunction in a clause.
struct Term {
    clause: ClauseId,
    output: Lit,
    /// The best selector so far, and the literals that it leaves open.
    selected: Option<(Lit, SmallVec<[Lit; 3]>)>,
}

/// For each literal that is defined as a conjunction, and may be eliminated, its inputs.
fn find_gates(clauses: &Clauses, eliminated: &Eliminated) -> Lists<Lit> {
    let mut gates = Lists::default();
    clauses.for_each(|lits, usage| {
        if usage.glue > 0 || !(3..=MOST_INPUTS + 1).contains(&lits.len()) {
            return;
        }
        for &output in lits.iter().filter(|lit| eliminated.can_take(lit.var())) {
            let inputs = lits.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            let implied = || clauses.partners(!output);
            if implied().len() <= 4 * MOST_INPUTS
                && gates.get(output.index()).is_empty()
                && inputs.clone().all(|input| implied().any(|lit| lit == input))
            {
                inputs.for_each(|input| gates.push(output.index(), input));
            }
        }
    });
    gates
}

/// What follows from one literal through binary clauses and constraints such as "at most one".
struct Closure<'a> {
    propagators: &'a Propagators,
    assignment: &'a Assignment,
    gates: &'a Lists<Lit>,
    /// The binary implications, but for those that only make a conjunction false. They are the great majority.
    edges: Lists<Lit>,
    /// For each literal, the latest from which it followed.
    origins: Vec<Lit>,
    origin: Lit,
    work: u64,
}

impl<'a> Closure<'a> {
    fn new(propagators: &'a Propagators, assignment: &'a Assignment, gates: &'a Lists<Lit>) -> Self {
        let (clauses, lits, mut edges) = (&propagators.clauses, 2 * assignment.var_count(), Lists::default());
        let is_end = |lit: Lit| !gates.get((!lit).index()).is_empty() && clauses.partners(!lit).len() == 0;
        for lit in (0..lits as u32).map(Lit) {
            clauses
                .partners(!lit)
                .filter(|&implied| !is_end(implied))
                .for_each(|implied| edges.push(lit.index(), implied));
        }
        Self {
            propagators,
            assignment,
            gates,
            edges,
            origins: vec![Lit::TRUE; lits],
            origin: Lit::TRUE,
            work: 0,
        }
    }

    fn start_from(&mut self, origin: Lit) {
        self.origin = origin;
        let (mut reached, mut next) = (vec![origin], 0);
        self.origins[origin.index()] = origin;
        while let Some(&lit) = reached.get(next).filter(|_| next < LARGEST_CLOSURE) {
            next += 1;
            for implied in
                self.edges.get(lit.index()).iter().copied().chain(self.propagators.linears.partners(!lit))
            {
                self.work += 1;
                if self.assignment.value(implied).is_none()
                    && std::mem::replace(&mut self.origins[implied.index()], origin) != origin
                {
                    reached.push(implied);
                }
            }
        }
    }

    fn falsifies(&self, lit: Lit) -> bool {
        let is_false = |lit: &Lit| self.origins[(!*lit).index()] == self.origin;
        self.assignment.is_false(lit) || is_false(&lit) || self.gates.get(lit.index()).iter().any(is_false)
    }
}

/// Returns the new clauses, and marks those that they replace as garbage. The solver is settled at level 0.
pub fn rewrite(
    propagators: &mut Propagators,
    assignment: &Assignment,
    eliminated: &Eliminated,
    budget: u64,
) -> Vec<Lemma> {
    let clauses = &propagators.clauses;
    let gates = find_gates(clauses, eliminated);
    let (mut terms, mut uses) = (Vec::new(), Lists::default());
    for clause in clauses.arena.ids(ClauseId::FIRST).filter(|&clause| clauses.arena.usage(clause).glue == 0) {
        // A clause is not rewritten by the gate that it defines itself.
        let is_own =
            |input: &Lit| clauses.arena.lits(clause).iter().take(MOST_INPUTS + 1).any(|&lit| lit == !*input);
        let is_term =
            |&lit: &Lit| !gates.get(lit.index()).iter().all(is_own) && assignment.value(lit).is_none();
        let outputs = clauses.arena.lits(clause).iter().copied().filter(is_term);
        if outputs.clone().count() >= FEWEST_TERMS {
            for output in outputs {
                gates
                    .get(output.index())
                    .iter()
                    .for_each(|input| uses.push(input.index(), terms.len() as u32));
                terms.push(Term { clause, output, selected: None });
            }
        }
    }
    let mut closure = Closure::new(propagators, assignment, &gates);
    for selector in (0..uses.count() as u32).map(Lit) {
        let uses = uses.get(selector.index());
        if uses.is_empty() || assignment.value(selector).is_some() || closure.work >= budget {
            continue;
        }
        closure.start_from(selector);
        for &term in uses {
            let Term { clause, output, selected } = &mut terms[term as usize];
            let lits = clauses.arena.lits(*clause);
            closure.work += lits.len() as u64;
            let left = lits.iter().copied().filter(|&lit| lit != *output && !closure.falsifies(lit));
            let room = selected.as_ref().map_or(MOST_LEFT + 1, |(_, left)| left.len());
            if left.clone().take(room).count() < room {
                *selected = Some((selector, left.collect()));
            }
        }
    }
    let (arena, mut lemmas) = (&mut propagators.clauses.arena, Vec::new());
    for terms in terms.chunk_by(|a, b| a.clause == b.clause) {
        let selected = terms.iter().filter_map(|term| Some((term.output, term.selected.as_ref()?)));
        if selected.clone().count() < FEWEST_TERMS {
            continue;
        }
        let mut rest = arena.lits(terms[0].clause).to_vec();
        let mut outputs: Vec<Lit> = selected.clone().map(|(output, _)| output).collect();
        outputs.sort_unstable();
        rest.retain(|lit| outputs.binary_search(lit).is_err());
        for (output, (selector, left)) in selected {
            let inputs = gates.get(output.index()).iter().filter(|&input| input != selector);
            lemmas.extend(
                inputs.map(|&input| ([left.as_slice(), &[!*selector, input]].concat(), Usage::default())),
            );
            // The equivalence rests on the gate's own clause, which may be rewritten too if it is long.
            if let inputs @ [_, _, _, ..] = gates.get(output.index()) {
                lemmas.push((inputs.iter().map(|&input| !input).chain([output]).collect(), Usage::default()));
            }
            rest.push(*selector);
        }
        lemmas.push((rest, Usage::default()));
        arena.set_garbage(terms[0].clause, true);
    }
    lemmas.retain_mut(|(lits, _)| Lit::normalize(lits));
    lemmas
}
