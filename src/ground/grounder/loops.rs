//! Finishes the positive loops whose stable models lie beyond normal programs, by adding the disjunctive rules of
//! [`saturation`](crate::program::saturation).
//!
//! They are judged on the ground program, so recursion between predicates that never leads from an atom back to
//! itself adds nothing.

use rustc_hash::FxHashMap;

use super::formula::{Formulas, Truth};
use super::origins::Origins;
use crate::graph::Graph;
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Weighted};
use crate::program::saturation::{Disjunct, Formula, Meaning, Rules, join_disjuncts, saturate};
use crate::syntax::Span;

/// Collects what may need more rules, as the ground program is made.
#[derive(Default)]
pub struct Loops {
    /// By their atoms, which ascend.
    mixed: Vec<Mixed>,
    /// Each with the atom that says that at most one disjunct is active, which is in the body of each shifted rule.
    shifted: FxHashMap<Shifted, Atom>,
    /// Whether [`Self::finish`] has added rules.
    pub is_extended: bool,
}

/// A formula that some atoms help and some hinder.
struct Mixed {
    atom: Atom,
    formula: Formula<Literal>,
    /// The formula with the hindering atoms negated, which is the body of the atom's rule.
    classical: Literal,
    span: Span,
}

/// A disjunctive head that has conditions, and so was shifted before grounding.
#[derive(PartialEq, Eq, Hash)]
struct Shifted {
    /// Each disjunct's atom, if it is an open one, and the literal that it is active.
    disjuncts: Vec<(Option<Atom>, Literal)>,
    span: Span,
}

impl Loops {
    /// Records a recursive formula with its classical reading. Returns the truth to use for it.
    pub fn watch(
        &mut self,
        formulas: &mut Formulas,
        formula: Formula<Literal>,
        truth: Truth,
        span: Span,
    ) -> Truth {
        let is_open = !formulas.surveying && formula.is_mixed(Literal::is_positive);
        let Some(classical) = truth.literal().filter(|_| is_open) else { return truth };
        let atom = formulas.program.atom_for(Body::Conjunction(&[classical]));
        self.mixed.push(Mixed { atom, formula, classical, span });
        Truth::Open(atom.positive())
    }

    /// Records the goal that at most one of some disjuncts is active. Returns the truth to use for it.
    pub fn watch_shifted(
        &mut self,
        formulas: &mut Formulas,
        disjuncts: &[(Option<Atom>, Truth)],
        truth: Truth,
        span: Span,
    ) -> Truth {
        // A disjunct that is certainly active satisfies the rule.
        let is_open = !formulas.surveying && disjuncts.iter().all(|disjunct| disjunct.1 != Truth::True);
        let Some(literal) = truth.literal().filter(|_| is_open) else { return truth };
        let disjuncts =
            disjuncts.iter().filter_map(|&(atom, active)| Some((atom, active.literal()?))).collect();
        let alone = self.shifted.entry(Shifted { disjuncts, span });
        let alone = alone.or_insert_with(|| formulas.program.atom_for(Body::Conjunction(&[literal])));
        Truth::Open(alone.positive())
    }

    /// Adds the rules, once the rest of the program is ground.
    pub fn finish(&mut self, formulas: &mut Formulas, origins: &mut Origins) {
        let (mixed, shifted) = (std::mem::take(&mut self.mixed), std::mem::take(&mut self.shifted));
        if mixed.is_empty() && shifted.is_empty() {
            return;
        }
        let (program, before) = (&formulas.program, formulas.program.rule_count());
        let heads = (0..)
            .zip(program.rules())
            .flat_map(|(number, rule)| rule.head.atoms().iter().map(move |atom| (atom.raw(), number)));
        let (rules_of, components) = (Graph::new(program.atom_count(), heads), components(program, &mixed));
        let mut rules = LoopRules { formulas, mixed: &mixed, rules_of, components, component: 0 };
        for Mixed { atom, formula, classical, span } in &mixed {
            rules.component = rules.components[atom.index()];
            if formula.is_mixed(|literal| rules.is_on_loop(literal)) {
                origins.begin(rules.formulas.program.rule_count(), Some(*span));
                saturate(&mut rules, atom.positive(), formula, *classical);
            }
        }
        rules.join_head_cycles(shifted.into_iter().collect(), origins);
        self.is_extended = formulas.program.rule_count() > before;
    }
}

/// Each atom's strongly connected component, where a formula depends on the atoms that hinder it too.
fn components(program: &GroundProgram, mixed: &[Mixed]) -> Vec<u32> {
    // A rule is a node between its head and its body, which keeps the edges linear in number.
    let rules = (program.atom_count() as u32..).zip(program.rules()).flat_map(|(between, rule)| {
        let heads = rule.head.atoms().iter().map(move |head| (head.raw(), between));
        heads.chain(rule.body.positive_atoms().map(move |atom| (between, atom.raw())))
    });
    let formulas = mixed.iter().flat_map(|mixed| {
        let literals = mixed.formula.literals().into_iter().filter(|(literal, _)| literal.is_positive());
        literals.map(|(literal, _)| (mixed.atom.raw(), literal.atom().raw()))
    });
    Graph::new(program.atom_count() + program.rule_count(), rules.chain(formulas)).components().of
}

/// The ground program, seen from one of its components.
struct LoopRules<'a> {
    formulas: &'a mut Formulas,
    mixed: &'a [Mixed],
    rules_of: Graph,
    components: Vec<u32>,
    component: u32,
}

impl LoopRules<'_> {
    fn is_on_loop(&self, literal: Literal) -> bool {
        literal.is_positive() && self.components[literal.atom().index()] == self.component
    }

    fn join_head_cycles(&mut self, mut shifted: Vec<(Shifted, Atom)>, origins: &mut Origins) {
        shifted.sort_unstable_by_key(|each| each.1);
        let mut bodies: FxHashMap<(Atom, Atom), Vec<Vec<Literal>>> = FxHashMap::default();
        let is_alone = |atom: &Atom| shifted.binary_search_by_key(atom, |each| each.1).is_ok();
        for rule in self.formulas.program.rules() {
            if let Head::Choice(&[atom]) = rule.head
                && let Some(alone) = rule.body.positive_atoms().find(is_alone)
            {
                let rest = rule.body.literals().filter(|&literal| literal != alone.positive());
                bodies.entry((alone, atom)).or_default().push(rest.collect());
            }
        }
        for (Shifted { disjuncts, span }, alone) in &shifted {
            let home = |atom: Option<Atom>| {
                atom.filter(|&atom| bodies.contains_key(&(*alone, atom)))
                    .map(|atom| self.components[atom.index()])
            };
            let mut placed: Vec<_> =
                disjuncts.iter().map(|&(atom, active)| (home(atom), atom, active)).collect();
            placed.sort_unstable();
            for group in placed.chunk_by(|left, right| left.0 == right.0) {
                let [(home @ Some(_), ..), _, ..] = *group else { continue };
                let disjunct = |&(_, atom, active): &(_, Option<Atom>, Literal)| {
                    Some(Disjunct {
                        atom: atom?.positive(),
                        active,
                        bodies: bodies.remove(&(*alone, atom?))?,
                    })
                };
                let joined: Vec<_> = group.iter().filter_map(disjunct).collect();
                let others: Vec<_> = placed.iter().filter(|it| it.0 != home).map(|it| it.2).collect();
                origins.begin(self.formulas.program.rule_count(), Some(*span));
                join_disjuncts(self, &joined, &others);
            }
        }
    }
}

impl Rules for LoopRules<'_> {
    type Literal = Literal;

    fn meaning(&self, literal: Literal) -> Meaning<Literal> {
        let atom = literal.atom();
        if !self.is_on_loop(literal) {
            return Meaning::Fixed;
        }
        if let Ok(place) = self.mixed.binary_search_by_key(&atom, |mixed| mixed.atom) {
            return Meaning::Formula(self.mixed[place].formula.clone());
        }
        if !self.formulas.is_formula(atom) {
            return Meaning::Atom;
        }
        let bodies = self.rules_of.successors(atom.raw()).iter().map(|&number| {
            let body = self.formulas.program.rule(number as usize).body;
            Formula::at_least(body.bound(), body.weighted())
        });
        Meaning::Formula(Formula::any(bodies))
    }

    fn not(&mut self, literal: Literal) -> Literal {
        self.formulas.program.negation(literal)
    }

    fn at_least(&mut self, bound: i64, terms: &[Weighted]) -> Literal {
        let (program, weights) = (&mut self.formulas.program, terms.iter().map(|term| term.1));
        let (atom, literals) = (program.new_atom(), Vec::from_iter(terms.iter().map(|term| term.0)));
        if bound == weights.clone().sum::<i64>() {
            program.add_normal(atom, &literals);
        } else if bound > 0 && weights.clone().all(|weight| weight >= bound) {
            literals.chunks(1).for_each(|body| program.add_normal(atom, body));
        } else {
            program.add_rule(Head::Disjunction(&[atom]), Body::AtLeast(bound, terms));
        }
        atom.positive()
    }

    fn add_rule(&mut self, heads: &[Literal], body: &[Literal]) {
        let heads: Vec<_> = heads.iter().map(|head| head.atom()).collect();
        self.formulas.program.add_rule(Head::Disjunction(&heads), Body::Conjunction(body));
    }
}
