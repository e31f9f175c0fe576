//! The places where running as Prolog would be unsound, or where a rule does not mean what it would in Prolog.

use rustc_hash::FxHashSet;

use super::summary::{Subject, Summary};
use super::{Analysis, Node, Reader};
use crate::program::{Head, PredicateId, Program};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Functor, Pool};

const WAY_OUT_OF_CUT: &str = "give each rule its own condition, as in `p :- c, a.` and `p :- not c, b.`, or move the \
                              cut into a predicate that depends on no hypothesis";
const WAY_OUT_OF_CONDITION: &str = "write `( C -> A ; B )` as `( C, A ; not C, B )`, leave out `once/1` and \
                                    `catch/3`, or call the goal before the construct and pass its values in";
const WAY_OUT_OF_OUTPUT: &str =
    "return the value in an argument: the answer shows its bindings and its model";
const HOW_TO_RUN: &str =
    "to run it on loading, write `:- initialization(GOAL).`; to ask it, write `?- GOAL.`";

impl Analysis {
    /// What is wrong with the procedural constructs of a rule or a query that does not run as Prolog.
    pub fn fault(
        &self,
        subject: Subject,
        summary: &Summary,
        program: &Program,
        pool: &Pool,
    ) -> Option<Diagnostic> {
        let indicator = |id: PredicateId| program[id].signature.indicator(pool);
        let construct = |functor: Functor| format!("`{}/{}`", pool.name(functor.name()), functor.arity());
        let located = |diagnostic: Diagnostic, id: PredicateId, span: Span| {
            let root = self.hypotheses[&id];
            let through = if root == id { String::new() } else { format!(", through `{}`", indicator(root)) };
            diagnostic.label(span, format!("stable models may differ on `{}`{through}", indicator(id)))
        };
        let span = subject.body.span;
        let open = self.hypothesis_in(summary).map(|edge| edge.to);
        let open = open.or(subject.predicate().filter(|head| self.hypotheses.contains_key(head)));
        let writes = summary.effect.is_some() || self.effectful_callee(summary).is_some();
        if matches!(subject.head, Some(Head::None)) {
            let message = "a rule with no head is a denial: it says that its body must fail";
            let is_one_goal = matches!(subject.body.goals[..], [crate::program::Goal::Call(_)]);
            let is_procedural = summary.construct.is_some()
                || summary.edges.iter().any(|edge| self.procedures.classes.contains_key(&edge.to));
            if writes && open.is_none() {
                return Some(Diagnostic::error(message).label(span, "this has output").help(HOW_TO_RUN));
            } else if is_one_goal && is_procedural && !summary.cuts && open.is_none() {
                return Some(
                    Diagnostic::warning(message).label(span, "this goal is procedural").help(HOW_TO_RUN),
                );
            }
        }
        let committed =
            summary.edges.iter().find(|edge| edge.under.is_some() && self.hypotheses.contains_key(&edge.to));
        Some(match (open, committed) {
            (Some(open), _) if summary.cuts => {
                located(Diagnostic::error("a cut over a hypothesis would lose stable models"), open, span)
                    .help(WAY_OUT_OF_CUT)
            }
            (None, _) if summary.cuts => {
                Diagnostic::error("a cut needs a predicate whose rules are all plain Prolog").at(span).help(
                    "move each aggregate, interval or rule of the ASP dialect into a predicate of its own",
                )
            }
            (_, Some(edge)) => {
                let message =
                    format!("{} over a hypothesis would lose stable models", construct(edge.under?));
                located(Diagnostic::error(message), edge.to, span).help(WAY_OUT_OF_CONDITION)
            }
            (Some(open), _) if let Some(effect) = summary.effect => {
                let message =
                    format!("{} would run for hypotheses that turn out to be false", construct(effect));
                located(Diagnostic::error(message), open, span).help(WAY_OUT_OF_OUTPUT)
            }
            (Some(open), _) => {
                let callee =
                    summary.edges.iter().map(|edge| edge.to).find(|to| {
                        self.procedures.effectful.contains(to) && !self.hypotheses.contains_key(to)
                    })?;
                let message =
                    format!("`{}` writes for each instance that is tried, true or not", indicator(callee));
                located(Diagnostic::warning(message), open, span).help(WAY_OUT_OF_OUTPUT)
            }
            (None, None) => return None,
        })
    }
}

/// Warns where `==` or `\==` may meet an unbound variable, since outside procedural code they bind or constrain it.
pub fn warn_of_identity(subject: Subject, program: &Program, pool: &Pool) -> Option<Diagnostic> {
    fn search(node: &Node, seen: &mut FxHashSet<u32>, given: &FxHashSet<u32>, pool: &Pool) -> Option<bool> {
        let Node::Call(call) = node else {
            return node.children().into_iter().find_map(|child| search(child, seen, given, pool));
        };
        let name = pool.name(call.name);
        let mut is_free = false;
        for &term in &call.arguments {
            pool.parameters(term, |variable| {
                is_free |= seen.insert(variable) && (name == "==" || !given.contains(&variable))
            });
        }
        (is_free && matches!((name, call.arguments.len()), ("==" | "\\==", 2))).then_some(name == "==")
    }
    let node = Reader::new(program, pool, false).read(subject.body.written?, &[]).ok()?;
    let mut given = FxHashSet::default();
    subject.arguments().iter().for_each(|&term| pool.parameters(term, |variable| _ = given.insert(variable)));
    let (message, help) = match search(&node, &mut FxHashSet::default(), &given, pool)? {
        true => ("here `==` unifies, where Prolog's would fail on an unbound variable", "`=`"),
        false => {
            ("here `\\==` is a constraint, where Prolog's would succeed on an unbound variable", "`dif/2`")
        }
    };
    let help = format!(
        "write {help} if that is meant; for Prolog's test, make the rule procedural, as with `once(…)`"
    );
    Some(Diagnostic::warning(message).at(subject.body.span).help(help))
}
