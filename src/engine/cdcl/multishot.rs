//! Solves a program that grows step by step, on one solver that keeps what it has learnt.
//!
//! The steps are modules, as in Gebser, Kaminski, Kaufmann and Schaub, "Multi-shot ASP solving with clingo". An atom
//! gets all its rules in its own step, unless it is external. So the completion of a step stays true. An external
//! with no rule is a free variable, whose value is assumed. A positive loop that spans steps needs a new solver.

use rustc_hash::{FxHashMap, FxHashSet};

use super::completion::{self, Encoding};
use super::portfolio::Portfolio;
use super::steering::steer;
use super::{Run, statistics};
use crate::engine::{End, Options, Outcome, Report};
use crate::ground::dependency::PositiveComponents;
use crate::ground::directive::External;
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule};
use crate::learn::{Keep, Lit, Solver};
use crate::limits::Limits;

#[derive(Default)]
pub struct Multishot {
    /// `None` before the first step, and after one that could not be loaded.
    portfolio: Option<Portfolio>,
    /// The solver's literal for each atom of the steps so far.
    lits: Vec<Lit>,
    rules: usize,
    heuristics: usize,
    /// The externals that have no rule, and have not been released.
    inputs: FxHashSet<Atom>,
}

impl Multishot {
    /// Takes in what the program has gained since the last call, and solves it as an engine does. The statistics
    /// cover all calls.
    pub fn solve(
        &mut self,
        program: &GroundProgram,
        options: &Options,
        limits: &Limits,
        report: Report,
    ) -> Outcome {
        self.try_solve(program, options, limits, report).unwrap_or_else(Outcome::without_search)
    }

    /// The value of each atom so far, where the calls have proved it whatever the externals are.
    pub fn fixed(&mut self) -> Vec<Option<bool>> {
        let Some(solver) = self.portfolio.as_mut().map(Portfolio::winner) else { return Vec::new() };
        self.lits.iter().map(|&lit| solver.value(lit).filter(|_| solver.level_of(lit.var()) == 0)).collect()
    }

    fn try_solve(
        &mut self,
        program: &GroundProgram,
        options: &Options,
        limits: &Limits,
        report: Report,
    ) -> Result<Outcome, End> {
        if self.has_loop_over_steps(program) {
            *self = Self::default();
        }
        let portfolio = self.load_step(program, options, limits).inspect_err(|_| *self = Self::default())?;
        let portfolio = self.portfolio.insert(portfolio);
        let encoding = Encoding::new(self.lits.clone());
        if options.domain_heuristic {
            let new = &program.heuristics()[self.heuristics..];
            portfolio.change(|solver| steer(solver, new, &encoding));
            self.heuristics += new.len();
        }
        let mut assumptions: Vec<Lit> =
            options.assumptions.iter().map(|&literal| encoding.lit(literal)).collect();
        for (atom, value) in program.externals().filter(|(atom, _)| self.inputs.contains(atom)) {
            match value {
                External::Free => {}
                External::True => assumptions.push(encoding.lit(atom.positive())),
                External::False | External::Released => assumptions.push(encoding.lit(atom.negative())),
            }
        }
        let found = portfolio.solve(&assumptions, limits);
        if found != Ok(true) {
            let end = found.map_or_else(End::Stopped, |_| End::Exhausted);
            return Ok(Outcome { statistics: statistics(portfolio), ..Outcome::without_search(end) });
        }
        // Enumeration and optimisation add clauses that hold for this call alone, so they get a copy.
        let mut copy = portfolio.fork();
        copy.change(|solver| assumptions.iter().for_each(|&lit| solver.add_clause(&[lit])));
        Ok(Run::new(program, options, limits, encoding, copy, report).finish(None))
    }

    /// Whether the new rules define an external on a positive loop with an earlier rule.
    fn has_loop_over_steps(&self, program: &GroundProgram) -> bool {
        let heads = (self.rules..program.rule_count()).flat_map(|index| program.rule(index).head.atoms());
        let defined: FxHashSet<Atom> = heads.filter(|atom| self.inputs.contains(atom)).copied().collect();
        if defined.is_empty() {
            return false;
        }
        let components = PositiveComponents::new(program);
        program.rules().take(self.rules).any(|Rule { head, body }| {
            let mut inputs = body.literals().filter(|literal| defined.contains(&literal.atom()));
            inputs.any(|input| head.atoms().iter().any(|&atom| components.is_recursive(atom, input)))
        })
    }

    fn load_step(
        &mut self,
        program: &GroundProgram,
        options: &Options,
        limits: &Limits,
    ) -> Result<Portfolio, End> {
        let rules = (self.rules..program.rule_count()).map(|index| program.rule(index));
        let new_externals =
            program.externals().map(|(atom, _)| atom).filter(|atom| atom.index() >= self.lits.len());
        self.inputs.extend(new_externals);
        let mut step = Step::new(rules.clone(), self.lits.len(), program.atom_count());
        let defined: FxHashSet<Atom> = (rules.clone().flat_map(|rule| rule.head.atoms()))
            .filter(|atom| self.inputs.remove(atom))
            .copied()
            .collect();
        let known: Vec<Lit> = step.old.iter().map(|atom| self.lits[atom.index()]).collect();
        let new_inputs = self.inputs.iter().filter(|atom| atom.index() >= self.lits.len());
        let mut free: Vec<Atom> =
            step.old.iter().filter(|atom| !defined.contains(atom)).chain(new_inputs).copied().collect();
        free.sort_unstable();
        step.add(Rule { head: Head::Choice(&free), body: Body::Conjunction(&[]) });
        rules.for_each(|rule| step.add(rule));

        let mut portfolio = self
            .portfolio
            .take()
            .unwrap_or_else(|| Portfolio::new(Solver::new(), options.threads.get(), options.seed));
        let encoding = portfolio
            .extend(|solver| {
                solver.allow_elimination(Keep::Models);
                completion::extend(solver, &step.program, &known, &[], limits)
            })
            .map_err(End::Stopped)?;
        let new_atoms = step.program.atoms().skip(known.len());
        self.lits.extend(new_atoms.map(|atom| encoding.lit(atom.positive())));
        self.rules = program.rule_count();
        for (atom, value) in program.externals() {
            if value == External::Released && self.inputs.remove(&atom) {
                portfolio.change(|solver| solver.add_clause(&[!self.lits[atom.index()]]));
            }
        }
        Ok(portfolio)
    }
}

/// The rules of one step as a program of their own. The earlier atoms that they mention come first.
struct Step {
    program: GroundProgram,
    old: Vec<Atom>,
    renamed: FxHashMap<Atom, Atom>,
    first_new: usize,
}

impl Step {
    fn new<'a>(rules: impl Iterator<Item = Rule<'a>>, first_new: usize, atom_count: usize) -> Self {
        let mut step = Self {
            program: GroundProgram::default(),
            old: Vec::new(),
            renamed: FxHashMap::default(),
            first_new,
        };
        let atoms = rules.flat_map(|rule| {
            rule.head.atoms().iter().copied().chain(rule.body.literals().map(Literal::atom))
        });
        for atom in atoms.filter(|atom| atom.index() < first_new) {
            step.renamed.entry(atom).or_insert_with(|| {
                step.old.push(atom);
                step.program.new_atom()
            });
        }
        for _ in first_new..atom_count {
            step.program.new_atom();
        }
        step
    }

    fn atom(&self, atom: Atom) -> Atom {
        atom.index()
            .checked_sub(self.first_new)
            .map_or_else(|| self.renamed[&atom], |new| Atom::new(self.old.len() + new))
    }

    fn literal(&self, literal: Literal) -> Literal {
        let atom = self.atom(literal.atom());
        if literal.is_positive() { atom.positive() } else { atom.negative() }
    }

    fn add(&mut self, Rule { head, body }: Rule) {
        let atoms: Vec<Atom> = head.atoms().iter().map(|&atom| self.atom(atom)).collect();
        let head =
            if matches!(head, Head::Choice(_)) { Head::Choice(&atoms) } else { Head::Disjunction(&atoms) };
        match body {
            Body::Conjunction(literals) => {
                let literals: Vec<Literal> = literals.iter().map(|&literal| self.literal(literal)).collect();
                self.program.add_rule(head, Body::Conjunction(&literals));
            }
            Body::AtLeast(bound, weighted) => {
                let weighted: Vec<_> =
                    weighted.iter().map(|&(literal, weight)| (self.literal(literal), weight)).collect();
                self.program.add_rule(head, Body::AtLeast(bound, &weighted));
            }
        }
    }
}
