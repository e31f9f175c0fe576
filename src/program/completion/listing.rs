//! The completed program and nmr_check as text, for `--code`.

use rustc_hash::FxHashSet;

use super::{Clause, Completion, Role};
use crate::program::{Atom, Expression, Function, Goal, PredicateId};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool, Printer, Relation, Unary};

/// A longer table of facts is summarised.
const FACTS_LISTED: usize = 8;

struct Listing<'a> {
    completion: &'a Completion<'a>,
    pool: &'a Pool,
    printer: Printer<'a>,
}

fn applied(name: String, arguments: &[String]) -> String {
    if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(",")) }
}

fn quantified(quantifier: &str, variables: &[String], formula: String) -> String {
    if variables.is_empty() {
        formula
    } else {
        format!("{quantifier}([{}], ({formula}))", variables.join(","))
    }
}

impl Completion<'_> {
    /// Each predicate as an equivalence with its dual, then the checks.
    pub fn listing(&self, pool: &Pool) -> String {
        let mut listing = Listing { completion: self, pool, printer: Printer::new(pool, Dialect::Prolog) };
        let called: FxHashSet<_> = self.dependencies.iter().map(|edge| edge.to).collect();
        let mut out = String::from("% The completed program\n");
        for (id, definition) in (0..).map(PredicateId::from_raw).zip(&self.definitions) {
            let source = self.program.predicates.get(id.index());
            // The name of a built-in is left undefined when its calls are linked.
            let is_linked = source
                .is_some_and(|source| source.signature.prelude || !source.defined && !called.contains(&id));
            if let Some(source) = source.filter(|_| !is_linked && definition.class.procedural) {
                out += &format!(
                    "\n% {} is procedural, and has no completion.\n",
                    source.signature.indicator(pool)
                );
            } else if !is_linked
                && !matches!(definition.role, Role::Query | Role::Constraint | Role::OddLoop(_))
            {
                out += &format!("\n{}", listing.definition(id));
            }
        }
        let names: Vec<_> = (1..=self.checks.len()).map(|number| format!("check_{number}")).collect();
        let body = if names.is_empty() { "true".to_string() } else { names.join(", ") };
        out += &format!("\n% The global constraints\n\nnmr_check :- {body}.\n");
        for (name, &check) in names.iter().zip(&self.checks) {
            out += &format!("{name} :- {}.\n", listing.check(check));
        }
        out
    }
}

impl Listing<'_> {
    fn name(&mut self, id: PredicateId) -> String {
        let Some(source) = self.completion.program.predicates.get(id.index()) else {
            return format!("aux_{}", id.index() + 1 - self.completion.program.predicates.len());
        };
        let mut name = String::new();
        source.signature.write(&mut self.printer, &mut name, &[]);
        name
    }

    fn atom(&mut self, atom: &Atom) -> String {
        let arguments: Vec<_> = atom.arguments.iter().map(|&term| self.printer.text(term)).collect();
        applied(self.name(atom.predicate), &arguments)
    }

    fn definition(&mut self, id: PredicateId) -> String {
        let definition = &self.completion[id];
        let formals: Vec<_> = (1..=definition.arity).map(|position| format!("_{position}")).collect();
        let head = applied(self.name(id), &formals);
        if let Role::Aggregate { function, relations, elements } = &definition.role {
            return format!("{head} <-> {}.\n", self.aggregate(*function, relations, *elements, &formals));
        }
        let (rows, count) = self.completion.facts(id);
        let (mut cases, mut duals) = (Vec::new(), Vec::new());
        if count > FACTS_LISTED {
            cases.push(format!("among_{count}_facts({head})"));
            duals.push(format!("not {}", cases[0]));
        }
        for row in (0..count).filter(|_| count <= FACTS_LISTED) {
            let pairs = formals.iter().zip(&rows[row * definition.arity..]);
            let goals: Vec<_> = pairs.map(|(formal, &term)| self.equation(formal, term)).collect();
            cases.push(conjunction(&goals));
            duals.push(disjunction(&goals));
        }
        for clause in &definition.clauses {
            let (locals, mut goals) = self.clause(clause, &formals);
            if clause.choice {
                goals.push([format!("not not {head}"), format!("not {head}")]);
            }
            cases.push(quantified("exists", &locals, conjunction(&goals)));
            duals.push(quantified("forall", &locals, disjunction(&goals)));
        }
        if cases.is_empty() {
            return format!("{head} <-> false.\nnot {head}.\n");
        }
        let bracketed = |dual: &String| {
            if dual.contains(" ; ") && !dual.starts_with("forall(") {
                format!("({dual})")
            } else {
                dual.clone()
            }
        };
        let duals: Vec<_> = duals.iter().map(bracketed).collect();
        format!(
            "{head} <->\n      {}.\nnot {head} :-\n      {}.\n",
            cases.join("\n    ; "),
            duals.join(",\n      ")
        )
    }

    fn aggregate(
        &mut self,
        function: Function,
        relations: &[Relation],
        elements: PredicateId,
        formals: &[String],
    ) -> String {
        let name = function.name();
        let (shared, guards) = formals.split_at(formals.len() - relations.len());
        let set = applied(self.name(elements), &[shared, &["T".to_string()]].concat());
        let tests = relations
            .iter()
            .zip(guards)
            .map(|(&relation, guard)| format!("{name} {{ T : {set} }} {} {guard}", relation.name()));
        conjunction(&tests.map(|test| [test, String::new()]).collect::<Vec<_>>())
    }

    fn check(&mut self, check: PredicateId) -> String {
        let definition = &self.completion[check];
        let clause = &definition.clauses[0];
        let (variables, mut goals) = self.clause(clause, &[]);
        if let Role::OddLoop(predicate) = definition.role {
            let head = self.atom(&Atom { predicate, arguments: clause.head.arguments.clone() });
            goals.insert(0, [String::new(), head]);
        }
        quantified("forall", &variables, disjunction(&goals))
    }

    fn equation(&mut self, formal: &str, term: Cell) -> [String; 2] {
        let term = self.printer.text(term);
        [format!("{formal} = {term}"), format!("{formal} \\= {term}")]
    }

    /// The clause's own variables, and each goal with its negation. The head's arguments equal `formals`.
    fn clause(&mut self, clause: &Clause, formals: &[String]) -> (Vec<String>, Vec<[String; 2]>) {
        self.printer.names.clear();
        let mut unnamed = Vec::new();
        for (formal, &term) in formals.iter().zip(&clause.head.arguments) {
            if term.as_parameter().is_some() && !self.printer.names.contains_key(&term) {
                self.printer.names.insert(term, formal.clone());
            } else {
                unnamed.push((formal, term));
            }
        }
        let mut locals = Vec::new();
        let head = Goal::Call(clause.head.clone());
        for number in [&head].into_iter().chain(&clause.goals).flat_map(|goal| goal.variables(self.pool)) {
            self.printer.names.entry(Cell::parameter(number)).or_insert_with(|| {
                let name = clause.names.get(number as usize).copied().flatten();
                locals.push(name.map_or_else(
                    || format!("_V{}", locals.len() + 1),
                    |name| self.pool.name(name).to_string(),
                ));
                locals[locals.len() - 1].clone()
            });
        }
        let mut goals: Vec<_> =
            unnamed.into_iter().map(|(formal, term)| self.equation(formal, term)).collect();
        goals.extend(clause.goals.iter().map(|goal| self.goal(goal)));
        (locals, goals)
    }

    fn goal(&mut self, goal: &Goal) -> [String; 2] {
        let text = match goal {
            Goal::Call(atom) => self.atom(atom),
            Goal::Not(atom) => return [format!("not {}", self.atom(atom)), self.atom(atom)],
            &Goal::Unify(left, right) | &Goal::Differ(left, right) => {
                let left = self.printer.text(left);
                let [equal, unequal] = self.equation(&left, right);
                return if matches!(goal, Goal::Unify(..)) { [equal, unequal] } else { [unequal, equal] };
            }
            Goal::Compare(relation, left, right) => {
                let (left, right) = (self.expression(left, false), self.expression(right, false));
                return [*relation, relation.negated()]
                    .map(|relation| format!("{left} {} {right}", relation.name()));
            }
            Goal::Evaluate(result, value) => {
                format!("{} is {}", self.printer.text(*result), self.expression(value, false))
            }
            _ => {
                let mut arguments = Vec::new();
                goal.terms(&mut |term| arguments.push(self.printer.text(term)));
                match goal {
                    Goal::Builtin(builtin, _) if builtin.name().starts_with('#') => {
                        arguments.join(&format!(" {} ", builtin.name()))
                    }
                    Goal::Builtin(builtin, _) => applied(builtin.name().to_string(), &arguments),
                    _ => applied("between".to_string(), &arguments),
                }
            }
        };
        [text.clone(), format!("not {text}")]
    }

    fn expression(&mut self, expression: &Expression, nested: bool) -> String {
        match expression {
            Expression::Term(term) => self.printer.text(*term),
            Expression::Unary(operator, operand) => {
                format!("{}({})", Unary::name(*operator), self.expression(operand, false))
            }
            Expression::Binary(operator, operands) => {
                let (name, [left, right]) =
                    (operator.name(), operands.each_ref().map(|operand| self.expression(operand, true)));
                match name {
                    "min" | "max" | "gcd" => format!("{name}({left},{right})"),
                    _ if nested => format!("({left} {name} {right})"),
                    _ => format!("{left} {name} {right}"),
                }
            }
        }
    }
}

fn joined(goals: &[[String; 2]], side: usize, separator: &str, empty: &str) -> String {
    let parts: Vec<_> = goals.iter().map(|goal| goal[side].as_str()).collect();
    if parts.is_empty() { empty.to_string() } else { parts.join(separator) }
}

fn conjunction(goals: &[[String; 2]]) -> String {
    joined(goals, 0, ", ", "true")
}

/// The negation of the conjunction.
fn disjunction(goals: &[[String; 2]]) -> String {
    joined(goals, 1, " ; ", "false")
}
