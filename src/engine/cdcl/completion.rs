//! Loads a program into a solver: Clark's completion as clauses and weight
//! constraints, and the supports of the atoms on positive cycles for the unfounded-set check.
//!
//! Every variable of the solver is determined by the atoms, so its total assignments and the
//! stable models correspond one to one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::head_cycles::require_minimal;
use crate::graph::Graph;
use crate::ground::dependency::{PositiveComponents, relax};
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule, Weighted};
use crate::learn::{Formula, Lit, Solver, Support, Var};
use crate::limits::{Limits, Stop};

/// The solver's literal for each atom.
pub struct Encoding(Vec<Lit>);

impl Encoding {
    pub fn new(lits: Vec<Lit>) -> Self {
        Self(lits)
    }

    pub fn lit(&self, literal: Literal) -> Lit {
        self.0[literal.atom().index()].negated_if(!literal.is_positive())
    }

    pub fn weighted(&self, weighted: &[Weighted]) -> Vec<(Lit, i64)> {
        weighted.iter().map(|&(literal, weight)| (self.lit(literal), weight)).collect()
    }

    /// The truth of each atom under a total assignment.
    pub fn decode(&self, solver: &Solver) -> Vec<bool> {
        let model = solver.model();
        self.0.iter().map(|lit| model[lit.var()] == lit.is_positive()).collect()
    }
}

/// A solver for a program that has no disjunction.
pub fn load(program: &GroundProgram, limits: &Limits) -> Result<(Solver, Encoding), Stop> {
    let mut solver = Solver::new();
    let encoding = add_completion(&mut solver, program, &[], &[], limits)?;
    Ok((solver, encoding))
}

/// Adds a program to a solver. Its first atoms are those that the solver has already, as the `known` literals.
pub fn extend(
    solver: &mut Solver,
    program: &GroundProgram,
    known: &[Lit],
    assumptions: &[Literal],
    limits: &Limits,
) -> Result<Encoding, Stop> {
    let (relaxed, cycles) = relax(program);
    let encoding = add_completion(solver, &relaxed, known, assumptions, limits)?;
    require_minimal(solver, &encoding, program, &cycles);
    Ok(encoding)
}

fn add_completion(
    solver: &mut Solver,
    program: &GroundProgram,
    known: &[Lit],
    assumptions: &[Literal],
    limits: &Limits,
) -> Result<Encoding, Stop> {
    let heads = (0..program.rule_count()).flat_map(|rule| {
        program.rule(rule).head.atoms().iter().map(move |atom| (atom.index() as u32, rule as u32))
    });
    let rules_of = Graph::new(program.atom_count(), heads);
    let mut formula = Formula::new(program.atom_count() + 1);
    let mut bodies: Vec<Lit> = program.rules().map(|rule| add_body(&mut formula, rule)).collect();
    for atom in program.atoms() {
        let rules = rules_of.successors(atom.index() as u32).iter().map(|&rule| rule as usize);
        add_atom(&mut formula, atom, rules.map(|rule| (program.rule(rule).head, bodies[rule])));
    }
    assumptions.iter().for_each(|&literal| formula.add_clause([formula_lit(literal)]));
    for (atom, &lit) in program.atoms().zip(known) {
        if let Some(value) = solver.value(lit) {
            formula.add_clause([formula_lit(atom.positive()).negated_if(!value)]);
        }
    }
    formula.simplify(limits)?;

    let first_new = Var::new(solver.var_count());
    let renaming = formula.add_to(solver, known, limits)?;
    bodies.iter_mut().for_each(|body| *body = renaming.apply(*body));
    let encoding =
        Encoding(program.atoms().map(|atom| renaming.apply(formula_lit(atom.positive()))).collect());
    solver.settle(limits)?;
    for (rule, &reached) in program.rules().zip(&bodies) {
        if let Body::AtLeast(bound, weighted) = rule.body {
            solver.equate_at_least(reached, bound, &encoding.weighted(weighted));
        }
    }
    Loops::new(program, &rules_of, &bodies, &encoding).define(solver, first_new);
    if known.is_empty() {
        solver.compact();
    }
    Ok(encoding)
}

fn formula_lit(literal: Literal) -> Lit {
    Var::new(literal.atom().index() + 1).with_value(literal.is_positive())
}

/// The literal of the rule's body. A weight body gets its meaning later, in the solver.
fn add_body(formula: &mut Formula, Rule { head, body }: Rule) -> Lit {
    // A rule with `not` its own head can never derive it, so it is a denial.
    let head = match (head, body) {
        (Head::Disjunction([atom]), Body::Conjunction(literals)) if literals.contains(&atom.negative()) => {
            Head::Disjunction(&[])
        }
        _ => head,
    };
    match (head, body) {
        (Head::Disjunction([]), Body::AtLeast(..)) => Lit::FALSE,
        (_, Body::AtLeast(..)) => formula.new_lit(),
        (Head::Disjunction([]), _) => {
            formula.add_clause(body.literals().map(|literal| !formula_lit(literal)));
            Lit::FALSE
        }
        (_, Body::Conjunction([])) => Lit::TRUE,
        (_, Body::Conjunction(&[literal])) => formula_lit(literal),
        _ => {
            let output = formula.new_lit();
            formula.add_gate(output, body.literals().map(formula_lit));
            output
        }
    }
}

/// An atom needs one of its bodies, and follows from each that is not a choice's.
fn add_atom<'a>(formula: &mut Formula, atom: Atom, rules: impl Iterator<Item = (Head<'a>, Lit)> + Clone) {
    let atom = formula_lit(atom.positive());
    let forces = |&(head, _): &(Head, Lit)| matches!(head, Head::Disjunction(_));
    if rules.clone().all(|rule| forces(&rule)) {
        formula.add_gate(!atom, rules.map(|(_, body)| !body));
    } else {
        formula.add_clause(rules.clone().map(|(_, body)| body).chain([!atom]));
        rules.filter(forces).for_each(|(_, body)| formula.add_clause([atom, !body]));
    }
}

/// Hands the atoms on positive cycles to the unfounded-set check.
struct Loops<'a> {
    program: &'a GroundProgram,
    rules_of: &'a Graph,
    bodies: &'a [Lit],
    encoding: &'a Encoding,
    components: PositiveComponents,
    /// Atoms that are equivalent may still be founded differently, so each has its own variable.
    vars: FxHashMap<Atom, Var>,
}

impl<'a> Loops<'a> {
    fn new(
        program: &'a GroundProgram,
        rules_of: &'a Graph,
        bodies: &'a [Lit],
        encoding: &'a Encoding,
    ) -> Self {
        let components = PositiveComponents::new(program);
        Self { program, rules_of, bodies, encoding, components, vars: FxHashMap::default() }
    }

    fn rules(&self, atom: Atom) -> impl Iterator<Item = (Body<'a>, Lit)> {
        let rules = self.rules_of.successors(atom.index() as u32).iter();
        rules.map(|&rule| (self.program.rule(rule as usize).body, self.bodies[rule as usize]))
    }

    fn is_on_cycle(&self, atom: Atom) -> bool {
        let mut literals = self.rules(atom).flat_map(|(body, _)| body.literals());
        literals.any(|literal| self.components.is_recursive(atom, literal))
    }

    /// The variables before `first_new` may be defined already.
    fn define(mut self, solver: &mut Solver, first_new: Var) {
        let atoms: Vec<Atom> = self.program.atoms().filter(|&atom| self.is_on_cycle(atom)).collect();
        let mut taken = FxHashSet::default();
        for &atom in &atoms {
            let mut lit = self.encoding.lit(atom.positive());
            if !lit.is_positive() || lit.var() < first_new || !taken.insert(lit) {
                let copy = solver.new_var().positive();
                solver.equate_conjunction(copy, &[lit]);
                lit = copy;
            }
            self.vars.insert(atom, lit.var());
        }
        let definitions = atoms.iter().map(|&atom| {
            let possible = self.rules(atom).filter(|&(_, lit)| lit != Lit::FALSE);
            (self.vars[&atom], possible.map(|(body, lit)| self.support(atom, body, lit)).collect::<Vec<_>>())
        });
        definitions.for_each(|(var, supports)| solver.define(var, &supports));
    }

    fn support(&self, head: Atom, body: Body, lit: Lit) -> Support {
        let is_recursive = |literal: &Literal| self.components.is_recursive(head, *literal);
        match body {
            Body::AtLeast(bound, weighted) if body.literals().any(|literal| is_recursive(&literal)) => {
                let (needs, others): (Vec<_>, Vec<_>) =
                    weighted.iter().partition(|(literal, _)| is_recursive(literal));
                let needs: Vec<_> = needs
                    .iter()
                    .map(|&(need, weight): &Weighted| (self.vars[&need.atom()], weight))
                    .collect();
                Support::weighted(lit, bound, &needs, &self.encoding.weighted(&others))
            }
            _ => Support::new(lit, body.literals().filter(is_recursive).map(|need| self.vars[&need.atom()])),
        }
    }
}
