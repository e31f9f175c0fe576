//! Unfolds a query into a circuit, by tabled resolution in which an answer holds under a gate.

use std::collections::VecDeque;
use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate, GateId, Literal, Rule};
use super::inputs::{Blank, Inputs};
use super::values::Values;
use crate::constraint::{Cause, Reason};
use crate::program::askable::{Given, is_instance};
use crate::program::completion::{Clause, Role};
use crate::program::{Atom, Body, PredicateId};
use crate::resolve::code::Mode;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Pool, View};

const MOST_STEPS: usize = 1 << 20;

index_vec::define_index_type! {
    pub struct TableId = u32;
}

pub struct Table {
    predicate: PredicateId,
    pub answers: Vec<(Cell, GateId)>,
    gates: FxHashMap<Cell, GateId>,
    /// Each has the arguments of its call as its last value.
    consumers: Vec<Branch>,
    /// An aggregate has been computed from its answers.
    pub is_sealed: bool,
}

/// A clause that has run part of the way.
#[derive(Clone)]
pub struct Branch {
    pub table: TableId,
    /// `None` for a fact.
    pub clause: Option<Rc<Clause>>,
    /// Those of the clause's variables, and then the tuple of the table's call.
    pub values: Vec<Cell>,
    /// Its parameters are all below this.
    pub parameters: u32,
    /// The positions of the goals that are left.
    pub goals: Vec<usize>,
    pub body: Vec<Literal>,
}

pub struct Explorer<'a, 'p> {
    pub resolver: &'a mut Resolver<'p>,
    givens: &'a [Given],
    pub circuit: Circuit,
    pub inputs: Inputs,
    pub values: Values,
    pub tables: IndexVec<TableId, Table>,
    ids: FxHashMap<(PredicateId, Cell), TableId>,
    pub pending: VecDeque<Branch>,
    /// The branches at an aggregate, each with its call and its sign, which wait until all else is done.
    pub aggregates: Vec<(Branch, Atom, bool)>,
    /// Why some goal has become a free gate, and whether one such was a call that may reach an input.
    pub approximation: Option<Reason>,
    pub has_skipped_call: bool,
}

pub fn instance(pool: &mut Pool, term: Cell, values: &[Cell]) -> Cell {
    term.as_parameter().map_or_else(|| pool.substitute(term, values), |number| values[number as usize])
}

impl Branch {
    /// A copy of a term with parameters that are new to the branch.
    pub fn apart(&mut self, pool: &mut Pool, term: Cell) -> Cell {
        let fresh: Vec<_> =
            (self.parameters..).take(pool.parameter_count(term)).map(Cell::parameter).collect();
        self.parameters += fresh.len() as u32;
        instance(pool, term, &fresh)
    }

    /// Binds a parameter, in the branch and in some other terms.
    pub fn bind<'t>(
        &mut self,
        pool: &mut Pool,
        (number, value): (u32, Cell),
        others: impl Iterator<Item = &'t mut Cell>,
    ) {
        let mut values: Vec<_> = (0..self.parameters).map(Cell::parameter).collect();
        values[number as usize] = value;
        self.values.iter_mut().for_each(|term| *term = instance(pool, *term, &values));
        others.for_each(|term| *term = instance(pool, *term, &values));
    }
}

impl<'a, 'p> Explorer<'a, 'p> {
    pub fn new(resolver: &'a mut Resolver<'p>, query: &Body, givens: &'a [Given]) -> Self {
        let inputs = Inputs::new(resolver.completion.program, Some(query), resolver.pool);
        let (circuit, values, tables, ids, pending, aggregates, approximation) = Default::default();
        Self {
            resolver,
            givens,
            circuit,
            inputs,
            values,
            tables,
            ids,
            pending,
            aggregates,
            approximation,
            has_skipped_call: false,
        }
    }

    /// The query's answers, and the gates that have to be false.
    #[expect(clippy::type_complexity, reason = "the two lists are used apart")]
    pub fn run(
        &mut self,
        query: PredicateId,
        checks: &[PredicateId],
    ) -> Result<(Vec<(Cell, GateId)>, Vec<GateId>), Reason> {
        let mut general = |predicate: PredicateId| {
            let call = self.resolver.pool.parameter_tuple(self.resolver.completion[predicate].arity);
            self.table(predicate, call)
        };
        let (query, checks): (_, Vec<_>) =
            (general(query), checks.iter().map(|&check| general(check)).collect());
        self.work()?;
        let mut violations = Vec::new();
        for check in checks {
            let role = self.resolver.completion[self.tables[check].predicate].role.clone();
            for (tuple, gate) in self.tables[check].answers.clone() {
                violations.push(match role {
                    // The body of a rule on an odd loop holds, and its head does not.
                    Role::OddLoop(head) if !tuple.has_parameters() => {
                        let head = self.gate_of(head, tuple);
                        self.circuit.any([vec![(gate, true), (head, false)]]).0
                    }
                    _ => gate,
                });
            }
        }
        self.work()?;
        self.link_replies_to_values();
        Ok((self.tables[query].answers.clone(), violations))
    }

    fn work(&mut self) -> Result<(), Reason> {
        for step in 1..MOST_STEPS {
            match self.pending.pop_front() {
                Some(branch) => self.advance(branch)?,
                None if self.aggregates.is_empty() => return Ok(()),
                None => self.next_aggregate()?,
            }
            if step % 256 == 0 {
                self.resolver.limits.check()?;
            }
        }
        Err(Reason { cause: Cause::Effort, span: None })
    }

    /// The table of a call, which is started if it is new.
    pub fn table(&mut self, predicate: PredicateId, arguments: Cell) -> TableId {
        let call = self.resolver.pool.renumber(arguments);
        if let Some(&known) = self.ids.get(&(predicate, call)) {
            return known;
        }
        let (answers, gates, consumers) = Default::default();
        let table = self.tables.push(Table { predicate, answers, gates, consumers, is_sealed: false });
        self.ids.insert((predicate, call), table);
        let (arguments, parameters) =
            (self.resolver.pool.parts(call).1.to_vec(), self.resolver.pool.parameter_count(call) as u32);
        let start = Branch {
            table,
            clause: None,
            values: vec![call],
            parameters,
            goals: Vec::new(),
            body: Vec::new(),
        };
        let procedure = self.resolver.procedure(predicate, Mode::Possible);
        let mut rows: Vec<_> =
            self.resolver.code.facts_like(procedure, &arguments).into_iter().map(<[Cell]>::to_vec).collect();
        let given = self.givens.iter().filter(|given| given.holds && given.atom.predicate == predicate);
        rows.extend(given.map(|given| given.atom.arguments.clone()));
        let mut has_instance = false;
        for row in rows {
            let (mut branch, row) = (start.clone(), self.resolver.pool.tuple(&row));
            if self.unify(&mut branch, call, row) {
                has_instance = true;
                self.pending.push_back(branch);
            }
        }
        for clause in self.resolver.completion[predicate].clauses.clone() {
            let own = (parameters..).take(clause.variables).map(Cell::parameter);
            let (values, parameters) =
                (own.chain([call]).collect::<Vec<_>>(), parameters + clause.variables as u32);
            let head = self.resolver.pool.tuple(&clause.head.arguments);
            let head = instance(self.resolver.pool, head, &values);
            let goals = (0..clause.goals.len()).collect();
            let mut branch =
                Branch { values, parameters, goals, clause: Some(clause.into()), ..start.clone() };
            if self.unify(&mut branch, head, call) && !(has_instance && self.is_closed_by_instance(&branch)) {
                self.pending.push_back(branch);
            }
        }
        table
    }

    pub fn is_askable(&self, clause: &Clause) -> bool {
        clause.choice && self.resolver.completion.program.askables.contains(&clause.span)
    }

    fn head(&mut self, branch: &Branch) -> Atom {
        let tuple = self.resolver.pool.renumber(branch.values[branch.values.len() - 1]);
        Atom {
            predicate: self.tables[branch.table].predicate,
            arguments: self.resolver.pool.parts(tuple).1.to_vec(),
        }
    }

    /// Whether the branch asks for a truth or a value that a fact or a reply has supplied.
    fn is_closed_by_instance(&mut self, branch: &Branch) -> bool {
        let atom = self.head(branch);
        let is_closed = branch.clause.as_ref().is_some_and(|clause| self.is_askable(clause))
            && !atom.arguments.iter().any(|argument| argument.has_skolems())
            && self.inputs.blank(&atom) != Blank::Terms;
        self.inputs.closed.extend(is_closed.then_some(atom));
        is_closed
    }

    /// The gate of a ground call. It has no rule unless the call gets an answer.
    pub fn gate_of(&mut self, predicate: PredicateId, arguments: Cell) -> GateId {
        let table = self.table(predicate, arguments);
        self.gate(table, arguments)
    }

    fn gate(&mut self, table: TableId, tuple: Cell) -> GateId {
        let Table { predicate, gates, .. } = &mut self.tables[table];
        let (program, pool) = (self.resolver.completion.program, &*self.resolver.pool);
        *gates.entry(tuple).or_insert_with(|| {
            let is_own = program.predicates.get(predicate.index()).is_some_and(|own| !own.signature.prelude);
            let atom =
                is_own.then(|| Atom { predicate: *predicate, arguments: pool.parts(tuple).1.to_vec() });
            self.circuit.gates.push(Gate::Rules(Vec::new(), atom))
        })
    }

    /// Has the branch go on with each answer of a call, now and later.
    pub fn consume(&mut self, mut branch: Branch, predicate: PredicateId, arguments: Cell) {
        let table = self.table(predicate, arguments);
        branch.values.push(arguments);
        for answer in self.tables[table].answers.clone() {
            self.resume(branch.clone(), answer);
        }
        self.tables[table].consumers.push(branch);
    }

    fn resume(&mut self, mut branch: Branch, (answer, gate): (Cell, GateId)) {
        let arguments = branch.values.pop().expect("a consumer has its call");
        let answer = branch.apart(self.resolver.pool, answer);
        branch.body.push((gate, true));
        if self.unify(&mut branch, arguments, answer) {
            self.pending.push_back(branch);
        }
    }

    /// Adds a branch with no goals left as a rule for its answer.
    pub fn finish(&mut self, mut branch: Branch) -> Result<(), Reason> {
        let is_askable = branch.clause.as_ref().is_some_and(|clause| self.is_askable(clause));
        if is_askable && !self.ask(&mut branch) {
            return Ok(());
        }
        let is_choice = !is_askable && branch.clause.as_ref().is_some_and(|clause| clause.choice);
        let (table, tuple) =
            (branch.table, self.resolver.pool.renumber(branch.values[branch.values.len() - 1]));
        // Each instance would need a guess of its own.
        if self.tables[table].is_sealed || is_choice && (tuple.has_parameters() || tuple.has_skolems()) {
            return Err(Reason { cause: Cause::Effort, span: branch.clause.map(|clause| clause.span) });
        }
        let gate = self.gate(table, tuple);
        let is_new = matches!(&self.circuit.gates[gate], Gate::Rules(rules, _) if rules.is_empty());
        self.circuit.add_rule(gate, Rule { body: branch.body, is_choice });
        if is_new {
            self.tables[table].answers.push((tuple, gate));
            for consumer in self.tables[table].consumers.clone() {
                self.resume(consumer, (tuple, gate));
            }
        }
        Ok(())
    }

    /// Makes the branch depend on the input that its head stands for. False if that has been denied.
    fn ask(&mut self, branch: &mut Branch) -> bool {
        let (atom, head) = (self.head(branch), branch.values[branch.values.len() - 1]);
        if head.has_skolems() {
            self.has_skipped_call = true;
            self.approximate(branch, &[head], Cause::Unbound);
            return true;
        }
        let denies = |given: &Given| {
            !given.holds
                && given.atom.predicate == atom.predicate
                && is_instance(self.resolver.pool, &atom.arguments, &given.atom.arguments)
        };
        if self.givens.iter().any(denies) {
            return false;
        }
        let blank = self.inputs.blank(&atom);
        let input = self.inputs.intern(atom, blank);
        let value = match blank {
            Blank::Number | Blank::Date => self.values.of_input(input, blank),
            Blank::None | Blank::Terms => {
                let reply = self
                    .inputs
                    .replies
                    .entry(input)
                    .or_insert_with(|| self.circuit.gates.push(Gate::Reply(input)));
                branch.body.push((*reply, true));
                self.values.opaque(vec![input])
            }
        };
        self.bind_all(branch, &[head], value);
        true
    }

    pub fn bind_all(&mut self, branch: &mut Branch, terms: &[Cell], value: Cell) {
        let mut free = Vec::new();
        terms.iter().for_each(|&term| self.resolver.pool.parameters(term, |number| free.push(number)));
        free.into_iter()
            .for_each(|number| branch.bind(self.resolver.pool, (number, value), std::iter::empty()));
    }

    /// Where one call asks for a value and another whether it is a certain one, the first answers the second.
    fn link_replies_to_values(&mut self) {
        for (reply, gate) in self.inputs.replies.clone() {
            let (own, pool) = (&self.inputs.list[reply].atom, &*self.resolver.pool);
            let covers = |call: &Atom| {
                call != own
                    && call.predicate == own.predicate
                    && is_instance(pool, &own.arguments, &call.arguments)
            };
            let is_value = |blank| matches!(blank, Blank::Number | Blank::Date);
            let asked = self
                .inputs
                .list
                .iter_enumerated()
                .find(|(_, input)| is_value(input.blank) && covers(&input.atom));
            if let Some((id, input)) = asked {
                let position =
                    input.atom.arguments.iter().position(|argument| argument.has_parameters()).unwrap_or(0);
                let (value, term) = (self.values.of_input(id, input.blank), own.arguments[position]);
                let body = vec![self.values.equation(self.resolver.pool, &mut self.circuit, value, term)];
                self.circuit.gates[gate] = Gate::Rules(vec![Rule { body, is_choice: false }], None);
            } else if self.inputs.closed.iter().any(covers) {
                self.circuit.gates[gate] = Gate::Rules(Vec::new(), None);
            }
        }
    }

    /// Unifies two terms of a branch. Where an unknown value meets a term, their equality joins the branch's body.
    pub fn unify(&mut self, branch: &mut Branch, left: Cell, right: Cell) -> bool {
        let (mut pairs, is_skolem) =
            (vec![[left, right]], |term: Cell| matches!(term.view(), View::Skolem(_)));
        while let Some(mut pair) = pairs.pop() {
            pair.sort_by_key(|&term| (term.as_parameter().is_none(), !is_skolem(term)));
            let ([left, right], pool) = (pair, &mut *self.resolver.pool);
            let mut is_cyclic = false;
            pool.parameters(right, |number| is_cyclic |= left.as_parameter() == Some(number));
            match left.as_parameter() {
                _ if left == right && !self.values.are_opaque(pool, &pair) => {}
                Some(number) if !is_cyclic => branch.bind(pool, (number, right), pairs.iter_mut().flatten()),
                _ if is_skolem(left) && !right.has_parameters() && !self.values.are_opaque(pool, &pair) => {
                    branch.body.push(self.values.equation(pool, &mut self.circuit, left, right))
                }
                _ if is_skolem(left) || is_cyclic || left.is_infinite() && right.is_infinite() => {
                    let rest: Vec<_> = pairs.into_iter().flatten().chain(pair).collect();
                    self.approximate(branch, &rest, Cause::Unbound);
                    return true;
                }
                _ => match left.is_pooled().then(|| pool.matching(right, pool.functor(left))).flatten() {
                    Some(others) => {
                        pairs.extend(pool.parts(left).1.iter().zip(others).map(|(&own, &other)| [own, other]))
                    }
                    None => return false,
                },
            }
        }
        true
    }

    /// Puts a free gate in the place of a goal on these terms, whose variables become opaque.
    pub fn approximate(&mut self, branch: &mut Branch, terms: &[Cell], cause: Cause) {
        self.approximate_with(branch, terms, Vec::new(), cause);
    }

    /// The same for a goal that depends on some gates too.
    pub fn approximate_with(
        &mut self,
        branch: &mut Branch,
        terms: &[Cell],
        gates: Vec<GateId>,
        cause: Cause,
    ) {
        let inputs = self.values.inputs_in(self.resolver.pool, terms);
        let value = self.values.opaque(inputs.clone());
        branch.body.push((self.circuit.gates.push(Gate::Free(inputs, gates)), true));
        self.bind_all(branch, terms, value);
        self.approximation
            .get_or_insert(Reason { cause, span: branch.clause.as_ref().map(|clause| clause.span) });
    }
}
