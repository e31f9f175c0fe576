//! From a rule to its clauses: terms and expressions become goals on registers, a disjunction in a
//! body makes one clause for each branch, and `\+` becomes a negated count.
//!
//! The completion names nested goals by auxiliary predicates instead. Grounding those loses the bindings of
//! the enclosing rule: docs/bottom-up.md has a program that it makes over thirty times slower.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::clause::{Clause, Conjunction, Goal, Head, Kind, Nested, Register, Registers, Shape, UNSET};
use super::demand::Demand;
use super::error::{Cause, Grounded};
use super::table::TableId;
use crate::program::{self, Aggregate, Body, Builtin, Expression, Function};
use crate::syntax::Dialect;
use crate::term::{Cell, Functor, Pool, Relation};

/// Beyond this many alternatives, a disjunction that binds nothing is tested instead of expanded.
const FEW_ALTERNATIVES: usize = 16;
const MAX_ALTERNATIVES: usize = 1 << 16;

type Alternatives = Vec<Vec<Goal>>;

pub struct Flattener<'a, 'p> {
    pool: &'p Pool,
    source: &'a Body,
    registers: Vec<Cell>,
    nested_count: &'p mut u32,
    demand: Option<&'p Demand<'p>>,
    /// With calls on demand: the variables that the goals so far bind, and how many terms of the rule each occurs in.
    bound: FxHashSet<u32>,
    uses: Vec<u32>,
}

pub fn table_of(atom: &program::Atom) -> TableId {
    TableId::from(atom.predicate)
}

impl<'a, 'p> Flattener<'a, 'p> {
    pub fn new(
        source: &'a Body,
        demand: Option<&'p Demand<'p>>,
        pool: &'p Pool,
        nested_count: &'p mut u32,
    ) -> Self {
        let (registers, bound, uses) =
            (vec![UNSET; source.variables.len()], FxHashSet::default(), Vec::new());
        Self { pool, source, registers, nested_count, demand, bound, uses }
    }

    /// Adds the clauses whose head has these arguments.
    pub fn clauses(mut self, head: &Head, arguments: &[Cell], clauses: &mut Vec<Clause<'a>>) -> Grounded<()> {
        if let Some(demand) = self.demand {
            self.prepare_for(demand, arguments);
        }
        let mut finish = Vec::new();
        let outputs = self.terms(arguments, &mut finish);
        for goals in self.alternatives(&self.source.goals)? {
            let body = Conjunction { goals, finish: finish.clone(), outputs: outputs.clone() };
            clauses.push(Clause {
                head: head.clone(),
                body,
                registers: self.registers.clone(),
                source: self.source,
            });
        }
        Ok(())
    }

    /// The goals of the ASP dialect have no order, so there a call on demand comes after all the others.
    fn prepare_for(&mut self, demand: &Demand, head: &[Cell]) {
        let (pool, mut uses) = (self.pool, vec![0; self.source.variables.len()]);
        let mut count = |term| pool.parameters(term, |variable| uses[variable as usize] += 1);
        head.iter().copied().for_each(&mut count);
        for goal in &self.source.goals {
            goal.terms(&mut count);
            if self.source.dialect == Dialect::Asp
                && matches!(goal, program::Goal::Call(atom) if !demand.computes(atom.predicate))
            {
                self.bound.extend(goal.variables(pool));
            }
        }
        self.uses = uses;
    }

    /// The goal for a literal whose predicate is computed on demand. A negated one has only inputs.
    fn on_demand(&mut self, demand: &Demand, atom: &program::Atom, negations: u8) -> Goal {
        let mut others = self.uses.clone();
        atom.arguments
            .iter()
            .for_each(|&term| self.pool.parameters(term, |variable| others[variable as usize] -= 1));
        let is_bound = |variable| negations > 0 || self.bound.contains(&variable);
        let call = demand.call(atom, is_bound, |variable| others[variable as usize] > 0, self.pool);
        let operands = call.inputs.iter().chain(&call.outputs).copied().map(Register::from_raw).collect();
        let goal = Goal { kind: Kind::OnDemand(Rc::new(call)), operands };
        if negations == 0 { goal } else { self.exists(vec![vec![goal]], negations, &[]) }
    }

    fn register(&mut self, contents: Cell) -> Register {
        self.registers.push(contents);
        Register::new(self.registers.len() - 1)
    }

    /// Adds a goal whose first operand is a new register, and returns that.
    fn result(&mut self, kind: Kind, operands: &[Register], goals: &mut Vec<Goal>) -> Register {
        let result = self.register(UNSET);
        goals.push(Goal::new(kind, std::iter::once(result).chain(operands.iter().copied())));
        result
    }

    fn terms(&mut self, terms: &[Cell], goals: &mut Vec<Goal>) -> Registers {
        let mut compounds = Vec::new();
        let registers = terms.iter().map(|&term| self.place(term, &mut compounds)).collect();
        let pool = self.pool;
        while let Some((register, term)) = compounds.pop() {
            let (functor, arguments) = pool.parts(term);
            let arguments = arguments.iter().map(|&argument| self.place(argument, &mut compounds));
            goals.push(Goal::new(Kind::Compound(functor), std::iter::once(register).chain(arguments)));
        }
        registers
    }

    /// The register of a term. A compound with variables is left in `compounds` to be taken apart.
    fn place(&mut self, term: Cell, compounds: &mut Vec<(Register, Cell)>) -> Register {
        if let Some(variable) = term.as_parameter() {
            return Register::from_raw(variable);
        }
        if !term.has_parameters() {
            return self.register(term);
        }
        let register = self.register(UNSET);
        compounds.push((register, term));
        register
    }

    fn expression(&mut self, expression: &Expression, goals: &mut Vec<Goal>) -> Register {
        match expression {
            &Expression::Term(term) => {
                let register = self.terms(&[term], goals)[0];
                let literal = self.source.dialect == Dialect::Asp || term.as_small().is_some();
                if literal { register } else { self.result(Kind::Value, &[register], goals) }
            }
            Expression::Unary(operator, operand) => {
                let operand = self.expression(operand, goals);
                self.result(Kind::Unary(*operator), &[operand], goals)
            }
            Expression::Binary(operator, operands) => {
                let operands = operands.each_ref().map(|operand| self.expression(operand, goals));
                self.result(Kind::Binary(*operator), &operands, goals)
            }
        }
    }

    /// The conjunction as a disjunction of conjunctions that have none.
    fn alternatives(&mut self, conjunction: &[program::Goal]) -> Grounded<Alternatives> {
        use program::Goal::{Compare, Conditional, Differ, Never, Not, NotNot};
        let (mut alternatives, outer) = (vec![Vec::new()], self.bound.clone());
        for goal in conjunction {
            let shared = if self.demand.is_some() { goal.globals(self.pool) } else { Vec::new() };
            let (before, is_nested) = (self.bound.clone(), matches!(goal, Never { .. } | Conditional { .. }));
            self.bound.extend(shared.iter().filter(|_| is_nested));
            let mut branches = self.goal(goal)?;
            self.bound = before;
            self.bound.extend(
                shared
                    .iter()
                    .filter(|_| !is_nested && !matches!(goal, Not(_) | NotNot(_) | Differ(..) | Compare(..))),
            );
            if branches.len() > 1
                && alternatives.len() >= FEW_ALTERNATIVES
                && self.binds_nothing(goal, conjunction)
            {
                branches = vec![vec![self.exists(branches, 0, &[])]];
            }
            if let [only] = &branches[..] {
                alternatives.iter_mut().for_each(|goals| goals.extend_from_slice(only));
            } else if alternatives.len() * branches.len() > MAX_ALTERNATIVES {
                return Err(Cause::Alternatives(MAX_ALTERNATIVES).at(self.source.span));
            } else {
                let extended = |goals| branches.iter().map(move |branch| [goals, &branch[..]].concat());
                alternatives = alternatives.iter().map(Vec::as_slice).flat_map(extended).collect();
            }
        }
        self.bound = outer;
        Ok(alternatives)
    }

    /// Whether each variable of the goal is also in a call of the conjunction.
    fn binds_nothing(&self, goal: &program::Goal, conjunction: &[program::Goal]) -> bool {
        let mut free = FxHashSet::default();
        goal.terms(&mut |term| self.pool.parameters(term, |variable| free.extend([variable])));
        for call in conjunction.iter().filter(|goal| matches!(goal, program::Goal::Call(_))) {
            call.terms(&mut |term| self.pool.parameters(term, |variable| _ = free.remove(&variable)));
        }
        free.is_empty()
    }

    fn goal(&mut self, goal: &program::Goal) -> Grounded<Alternatives> {
        use program::Goal as Source;
        if let Source::Call(atom) | Source::Not(atom) | Source::NotNot(atom) = goal
            && let Some(demand) = self.demand.filter(|demand| demand.computes(atom.predicate))
        {
            let negations =
                u8::from(matches!(goal, Source::Not(_))) + 2 * u8::from(matches!(goal, Source::NotNot(_)));
            return Ok(vec![vec![self.on_demand(demand, atom, negations)]]);
        }
        let mut goals = Vec::new();
        let mut on_terms = |kind, terms: &[Cell]| Goal { kind, operands: self.terms(terms, &mut goals) };
        let last = match goal {
            Source::Builtin(Builtin::Computed(predicate), terms) => on_terms(Kind::Builtin(predicate), terms),
            Source::Builtin(builtin, _) => {
                return Err(Cause::Library(format!("{}/2", builtin.name())).at(self.source.span));
            }
            Source::Aggregate(aggregate) if aggregate.function == Function::List => {
                return Err(Cause::Library("findall/3".into()).at(self.source.span));
            }
            Source::Call(atom) => on_terms(Kind::Call(table_of(atom)), &atom.arguments),
            Source::Not(atom) => on_terms(Kind::Not(table_of(atom)), &atom.arguments),
            Source::NotNot(atom) => on_terms(Kind::NotNot(table_of(atom)), &atom.arguments),
            &Source::Unify(left, right) => on_terms(Kind::Same, &[left, right]),
            &Source::Differ(left, right) => on_terms(Kind::Differ, &[left, right]),
            &Source::Between { low, high, value } => on_terms(Kind::Between, &[value, low, high]),
            Source::Evaluate(result, expression) => {
                let result = self.terms(&[*result], &mut goals)[0];
                Goal::new(Kind::Same, [result, self.expression(expression, &mut goals)])
            }
            Source::Compare(relation, left, right) => {
                let kind = if *relation == Relation::Equal { Kind::Same } else { Kind::Compare(*relation) };
                Goal::new(kind, [left, right].map(|side| self.expression(side, &mut goals)))
            }
            Source::Or(branches) => {
                let branches = branches.iter().map(|branch| self.alternatives(branch));
                return Ok(branches.collect::<Grounded<Vec<_>>>()?.concat());
            }
            Source::Never { goals, locals } => {
                let alternatives = self.alternatives(goals)?;
                self.exists(alternatives, 1, locals)
            }
            Source::Conditional { conclusion, condition, locals } => {
                let [parts, conclusions] = [self.alternatives(condition)?, self.alternatives(conclusion)?]
                    .map(|each| {
                        each.into_iter().map(|goals| Conjunction { goals, ..<_>::default() }).collect()
                    });
                self.nest(Shape::Conditional, parts, conclusions, Registers::new(), locals)
            }
            Source::Aggregate(aggregate) => self.aggregate(aggregate, &mut goals)?,
        };
        goals.push(last);
        Ok(vec![goals])
    }

    /// A count of one tuple, which every alternative yields.
    fn exists(&mut self, alternatives: Alternatives, negations: u8, locals: &[u32]) -> Goal {
        let one = self.register(Cell::count(1));
        let part =
            |goals| Conjunction { goals, finish: Vec::new(), outputs: [one, one].into_iter().collect() };
        let guards = vec![Relation::GreaterOrEqual];
        let shape = Shape::Aggregate { function: Function::Count, guards, negations, is_disjunction: false };
        self.nest(
            shape,
            alternatives.into_iter().map(part).collect(),
            Vec::new(),
            [one].into_iter().collect(),
            locals,
        )
    }

    fn aggregate(&mut self, aggregate: &Aggregate, goals: &mut Vec<Goal>) -> Grounded<Goal> {
        let &Aggregate { function, negations, is_disjunction, .. } = aggregate;
        let mut parts = Vec::new();
        for element in &aggregate.elements {
            let mut finish = Vec::new();
            let terms = self.terms(&element.tuple, &mut finish);
            let weight = match (function, terms.first()) {
                (Function::Count, _) => self.register(Cell::count(1)),
                (_, Some(&first)) => first,
                (_, None) => continue,
            };
            // No program can write this functor, so a tuple differs from every single term.
            let tuple = match terms[..] {
                [only] => only,
                _ => self.result(Kind::Compound(Functor::numbered(0, terms.len())), &terms, &mut finish),
            };
            for goals in self.alternatives(&element.condition)? {
                parts.push(Conjunction {
                    goals,
                    finish: finish.clone(),
                    outputs: [tuple, weight].into_iter().collect(),
                });
            }
        }
        let (guards, bounds): (Vec<_>, Vec<_>) = aggregate.guards.iter().copied().unzip();
        let bounds = self.terms(&bounds, goals);
        Ok(self.nest(
            Shape::Aggregate { function, guards, negations, is_disjunction },
            parts,
            Vec::new(),
            bounds,
            &aggregate.locals,
        ))
    }

    fn nest(
        &mut self,
        shape: Shape,
        parts: Vec<Conjunction>,
        conclusions: Vec<Conjunction>,
        mut operands: Registers,
        locals: &[u32],
    ) -> Goal {
        let mut seen: FxHashSet<u32> = locals.iter().copied().collect();
        let used = parts.iter().chain(&conclusions).flat_map(Conjunction::registers);
        operands.extend(
            used.filter(|used| used.index() < self.source.variables.len() && seen.insert(used.raw())),
        );
        *self.nested_count += 1;
        Goal {
            kind: Kind::Nested(Rc::new(Nested { id: *self.nested_count, shape, parts, conclusions })),
            operands,
        }
    }
}
