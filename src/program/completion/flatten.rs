//! Turns rules into flat clauses, naming each compound goal by an auxiliary predicate.

use super::{Clause, Completion, Role};
use crate::program::totals::Totals;
use crate::program::{Aggregate, Atom, Body, Goal, Head, PredicateId, Rule};
use crate::term::{Cell, Functor, Pool};

/// The fewest calls with variables of their own that are worth naming.
const FACTORS: usize = 3;

fn parameters(numbers: impl IntoIterator<Item = u32>) -> Vec<Cell> {
    numbers.into_iter().map(Cell::parameter).collect()
}

fn tuple(pool: &mut Pool, elements: &[Cell]) -> Cell {
    pool.compound(Functor::tuple(elements.len()), elements)
}

/// Flattens the goals of one rule. All its clauses share its numbering of variables.
struct Flattener<'a, 'p> {
    completion: &'a mut Completion<'p>,
    pool: &'a mut Pool,
    body: &'a Body,
}

impl<'p> Completion<'p> {
    /// Adds the program's rule at a position, or those that take its place.
    pub(super) fn add_rule(&mut self, position: usize, pool: &mut Pool) {
        let program = self.program;
        self.has_totals |= program.rules[position].body.goals.iter().any(Goal::assigns_sum);
        match self.replacements.get(&position).cloned() {
            Some(rules) => rules.iter().for_each(|rule| self.flatten_rule(rule, pool)),
            None => self.flatten_rule(&program.rules[position], pool),
        }
    }

    fn flatten_rule(&mut self, rule: &Rule, pool: &mut Pool) {
        let mut flattener = Flattener { completion: self, pool, body: &rule.body };
        let (heads, choice) = match &rule.head {
            Head::Atom(head) => (vec![head.clone()], false),
            Head::Choice(head) => (vec![head.clone()], true),
            Head::Disjunction(heads) => (heads.clone(), false),
            &Head::Cost { weight, priority, tuple: ref terms }
                if let Some(predicate) = flattener.completion.costs =>
            {
                (
                    vec![Atom { predicate, arguments: vec![priority, weight, tuple(flattener.pool, terms)] }],
                    false,
                )
            }
            Head::None => {
                let check = flattener.atom(Role::Constraint, Vec::new());
                flattener.completion.checks.push(check.predicate);
                (vec![check], false)
            }
            Head::Show(_) | Head::Cost { .. } | Head::Declaration(..) => return,
        };
        let mut body = flattener.conjunction(&rule.body.goals);
        flattener.project(&mut body, &heads);
        for head in &heads {
            let mut goals = body.clone();
            goals.extend(
                heads.iter().filter(|&other| other != head).map(|other| flattener.shifted(head, other)),
            );
            let clause = flattener.clause(head.clone(), goals);
            let facts_before = rule.facts_before.min(flattener.completion.facts(head.predicate).1 as u32);
            let written = rule.body.written.filter(|_| matches!(rule.head, Head::Atom(_)));
            flattener.completion.add(Clause { choice, written, facts_before, ..clause });
        }
    }

    pub(super) fn add_query(&mut self, body: &Body, pool: &mut Pool) -> PredicateId {
        let variables = parameters(body.answer_variables(pool).into_iter().map(|(number, _)| number));
        let has_totals = self.has_totals || body.goals.iter().any(Goal::assigns_sum);
        let guided = has_totals.then(|| Totals::guided(self.program, body, pool)).flatten();
        let body = guided.as_ref().unwrap_or(body);
        let mut flattener = Flattener { completion: self, pool, body };
        let head = flattener.atom(Role::Query, variables);
        let mut goals = flattener.conjunction(&body.goals);
        flattener.project(&mut goals, std::slice::from_ref(&head));
        let clause = flattener.clause(head.clone(), goals);
        self.add(clause);
        head.predicate
    }
}

impl<'p> Flattener<'_, 'p> {
    fn atom(&mut self, role: Role, arguments: Vec<Cell>) -> Atom {
        Atom { predicate: self.completion.define(role, arguments.len(), self.body.span), arguments }
    }

    fn clause(&self, head: Atom, goals: Vec<Goal>) -> Clause {
        let Body { variables, dialect, span, .. } = self.body;
        let (dialect, span) = (*dialect, *span);
        let mut clause = Clause {
            head,
            choice: false,
            goals,
            written: None,
            variables: variables.len(),
            names: variables[..].into(),
            dialect,
            span,
            facts_before: 0,
        };
        clause.add_ranges(self.pool);
        clause
    }

    fn add(&mut self, head: &Atom, goals: &[Goal]) {
        let goals = self.conjunction(goals);
        let clause = self.clause(head.clone(), goals);
        self.completion.add(clause);
    }

    /// A new atom that holds exactly when one of the conjunctions does.
    fn named<'g>(
        &mut self,
        role: Role,
        arguments: Vec<Cell>,
        bodies: impl IntoIterator<Item = &'g [Goal]>,
    ) -> Atom {
        let head = self.atom(role, arguments);
        bodies.into_iter().for_each(|goals| self.add(&head, goals));
        head
    }

    fn conjunction(&mut self, goals: &[Goal]) -> Vec<Goal> {
        goals.iter().map(|goal| self.goal(goal)).collect()
    }

    /// Names each call that has variables of its own, if there are several: the instances of the body then
    /// add up, where they would multiply.
    fn project(&mut self, goals: &mut [Goal], heads: &[Atom]) {
        if goals.len() < FACTORS || self.body.variables.len() < FACTORS {
            return;
        }
        let mut uses = vec![0u32; self.body.variables.len()];
        let heads: Vec<_> = heads.iter().cloned().map(Goal::Call).collect();
        goals
            .iter()
            .chain(&heads)
            .flat_map(|goal| goal.variables(self.pool))
            .for_each(|number| uses[number as usize] += 1);
        let is_factor = |goal: &&mut Goal| {
            matches!(goal, Goal::Call(atom) if self.completion.facts(atom.predicate).1 == 0)
                && goal.variables(self.pool).iter().any(|&number| uses[number as usize] == 1)
        };
        let factors: Vec<_> = goals.iter_mut().filter(is_factor).collect();
        if factors.len() >= FACTORS {
            for goal in factors {
                let shared =
                    goal.variables(self.pool).into_iter().filter(|&number| uses[number as usize] > 1);
                *goal =
                    Goal::Call(self.named(Role::Auxiliary, parameters(shared), [std::slice::from_ref(goal)]));
            }
        }
    }

    fn goal(&mut self, goal: &Goal) -> Goal {
        let shared = |pool: &Pool| parameters(goal.globals(pool));
        match goal {
            Goal::NotNot(atom) => self.doubly_negated(atom.clone()),
            Goal::Or(_) => Goal::Call(self.named(Role::Auxiliary, shared(self.pool), goal.conjunctions())),
            Goal::Never { goals, locals } => match &goals[..] {
                [Goal::Call(atom)] if locals.is_empty() => Goal::Not(atom.clone()),
                &[Goal::Unify(left, right)] if locals.is_empty() => Goal::Differ(left, right),
                _ => Goal::Not(self.named(Role::Auxiliary, shared(self.pool), [&goals[..]])),
            },
            Goal::Conditional { conclusion, condition, locals } => {
                Goal::Call(self.conditional(shared(self.pool), conclusion, condition, locals))
            }
            Goal::Aggregate(count) if count.is_disjunction && self.may_have_head_cycle(count) => {
                let several = Aggregate { negations: 0, is_disjunction: false, ..(**count).clone() };
                Goal::Not(self.named(
                    Role::Rival,
                    shared(self.pool),
                    [&[Goal::Aggregate(Box::new(several))][..]],
                ))
            }
            Goal::Aggregate(aggregate) => {
                let atom = self.aggregate(aggregate);
                match aggregate.negations {
                    0 => Goal::Call(atom),
                    1 => Goal::Not(atom),
                    _ => self.doubly_negated(atom),
                }
            }
            flat => flat.clone(),
        }
    }

    fn may_have_head_cycle(&self, count: &Aggregate) -> bool {
        let mut disjuncts = count.elements.iter().filter_map(|element| element.disjunct());
        disjuncts.any(|(atom, _)| self.completion.is_cyclic_disjunct(atom.predicate))
    }

    fn doubly_negated(&mut self, atom: Atom) -> Goal {
        let negated = Goal::Not(atom);
        Goal::Not(self.named(Role::Auxiliary, parameters(negated.variables(self.pool)), [&[negated][..]]))
    }

    /// What lets a disjunction derive `head`: that `other` is false, or is the same atom.
    fn shifted(&mut self, head: &Atom, other: &Atom) -> Goal {
        let plainly_differ = |(left, right): (&Cell, &Cell)| {
            left != right && !left.has_parameters() && !right.has_parameters()
        };
        let mut goals = vec![Goal::Call(other.clone())];
        if head.predicate == other.predicate
            && !head.arguments.iter().zip(&other.arguments).any(plainly_differ)
        {
            goals.insert(
                0,
                Goal::Differ(tuple(self.pool, &head.arguments), tuple(self.pool, &other.arguments)),
            );
        }
        let absent = Goal::Never { goals, locals: Vec::new() };
        if [head, other].iter().all(|atom| self.completion.is_cyclic_disjunct(atom.predicate)) {
            return Goal::Not(self.named(
                Role::Rival,
                parameters(absent.variables(self.pool)),
                absent.conjunctions(),
            ));
        }
        self.goal(&absent)
    }

    fn conditional(
        &mut self,
        shared: Vec<Cell>,
        conclusion: &[Goal],
        condition: &[Goal],
        locals: &[u32],
    ) -> Atom {
        let in_condition = Goal::Or(vec![condition.to_vec()]).globals(self.pool);
        let instance = parameters(locals.iter().copied().filter(|number| in_condition.contains(number)));
        let arguments = [&shared[..], &[tuple(self.pool, &instance)]].concat();
        let condition = self.named(Role::Auxiliary, arguments.clone(), [condition]);
        let conclusion = self.named(Role::Auxiliary, arguments.clone(), [conclusion]);
        let refuting = [Goal::Call(condition.clone()), Goal::Not(conclusion.clone())];
        let counterexample = self.named(Role::Auxiliary, shared.clone(), [&refuting[..]]);
        let cases = [Goal::Call(conclusion.clone()), Goal::Not(condition.clone())];
        let implication = self.named(Role::Auxiliary, arguments, cases.chunks(1)).predicate;
        let role = Role::Conditional {
            condition: condition.predicate,
            conclusion: conclusion.predicate,
            implication,
        };
        self.named(role, shared, [&[Goal::Not(counterexample)][..]])
    }

    fn aggregate(&mut self, aggregate: &Aggregate) -> Atom {
        let unguarded = Goal::Aggregate(Box::new(Aggregate { guards: Vec::new(), ..aggregate.clone() }));
        let mut arguments = parameters(unguarded.globals(self.pool));
        let elements = self.completion.define(Role::Auxiliary, arguments.len() + 1, self.body.span);
        self.completion.definitions[elements.index()].class.collected = true;
        for element in &aggregate.elements {
            let arguments = [&arguments[..], &[tuple(self.pool, &element.tuple)]].concat();
            self.add(&Atom { predicate: elements, arguments }, &element.condition);
        }
        let (relations, terms): (_, Vec<_>) = aggregate.guards.iter().copied().unzip();
        arguments.extend(terms);
        self.atom(Role::Aggregate { function: aggregate.function, relations, elements }, arguments)
    }
}
