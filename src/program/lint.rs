//! Warnings about programs that are legal, but probably not what their author meant.

use rustc_hash::FxHashMap;

use super::load::Loaded;
use super::{Atom, PredicateId, Program, Signature};
use crate::syntax::ast::{Ast, Kind, Nodes};
use crate::syntax::{Diagnostic, Dialect, Indicator, Source, Span};
use crate::term::{Cell, Functor, Pool, Symbol, View};

/// How many names a warning suggests.
const SUGGESTIONS: usize = 3;

/// Names longer than this are not compared letter by letter.
const LONGEST_NAME: usize = 100;

/// What lowering records for the checks that need the whole program.
#[derive(Default)]
pub struct Evidence {
    /// The mentions of predicates that had no definition at the time.
    pub uses: Vec<(PredicateId, Span)>,
    /// Arguments such as `X+1` of calls in the Prolog dialect, with their positions.
    arithmetic: Vec<(PredicateId, usize, Cell, Span)>,
    /// The name and the arity of each `p` in a goal `X = { p }`.
    braced: Vec<(Symbol, usize, Span)>,
    pub allows_singletons: bool,
    /// It has a list or imports a library, so it is no program of clingo's.
    pub exceeds_clingo: bool,
}

impl Evidence {
    pub fn used(&mut self, program: &Program, predicate: PredicateId, span: Span) {
        if !program[predicate].defined {
            self.uses.push((predicate, span));
        }
    }

    pub fn unevaluated(&mut self, call: &Atom, position: usize, span: Span) {
        self.arithmetic.push((call.predicate, position, call.arguments[position], span));
    }

    /// Notes the sides of an equation, in case one is a curly term around an atom.
    pub fn equated(&mut self, pool: &Pool, sides: [Cell; 2], span: Span) {
        for inner in sides.into_iter().filter_map(|side| Some(pool.matching(side, Functor::CURLY)?[0])) {
            match inner.view() {
                View::Atom(name) => self.braced.push((name, 0, span)),
                View::Pooled => {
                    self.braced.push((pool.functor(inner).name(), pool.functor(inner).arity(), span))
                }
                _ => {}
            }
        }
    }

    /// Warns where clingo would count an atom of the program.
    pub fn warn_of_braces(&self, loaded: &mut Loaded) {
        for &(name, arity, span) in &self.braced {
            let found =
                loaded.program.find(Signature { name, arity: arity as u32, negated: false, prelude: false });
            if found.is_some_and(|predicate| loaded.program[predicate].defined) {
                let warning = Diagnostic::warning("these braces make a term, and count nothing").at(span);
                loaded.warn(
                    warning
                        .help("to count, write `N = #count { X : p(X) }`; for the term, write `T = ({…})`"),
                );
            }
        }
    }

    /// Warns of each arithmetic argument that no head can match, since it is only a structure.
    pub fn warn_of_unevaluated(&self, loaded: &mut Loaded) {
        let mut verdicts = FxHashMap::default();
        for &(id, position, argument, span) in self.arithmetic.iter().filter(|entry| entry.2.is_pooled()) {
            let (pool, predicate) = (&loaded.pool, &loaded.program[id]);
            let functor = pool.functor(argument);
            let matched = *verdicts.entry((id, position, functor)).or_insert_with(|| {
                let heads = loaded.program.rules.iter().flat_map(|rule| rule.head.atoms());
                let heads = heads.filter(|head| head.predicate == id).map(|head| head.arguments[position]);
                let facts = (0..predicate.fact_count()).map(|row| predicate.fact(row)[position]);
                heads
                    .chain(facts)
                    .any(|term| term.as_parameter().is_some() || pool.matching(term, functor).is_some())
            });
            if predicate.defined && !matched {
                let warning = Diagnostic::warning("this argument is not evaluated, and no head can match it");
                loaded.warn(
                    warning
                        .label(span, "a structure, not a number")
                        .help("compute it first: `Y is X+1, p(Y)`"),
                );
            }
        }
    }
}

/// The edit distance between two names, if it is small enough for one to be a typo for the other.
fn slips(name: &str, other: &str) -> Option<usize> {
    let allowed = (name.chars().count() / 3).min(2);
    if name.len() > LONGEST_NAME || name.len().abs_diff(other.len()) > 2 * allowed {
        return None;
    }
    Some(strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()))
        .filter(|&distance| distance <= allowed)
}

/// `library` has the names and arities that may be suggested besides the program's own predicates.
pub fn warn_of_undefined<'a>(
    loaded: &mut Loaded,
    predicate: PredicateId,
    span: Span,
    library: impl Iterator<Item = (&'a str, usize)>,
) {
    if !loaded.has_room_for_warnings() {
        return;
    }
    let signature = loaded.program[predicate].signature;
    let name = loaded.pool.name(signature.name);
    let own = loaded.program.predicates.iter().filter(|other| other.defined && !other.signature.prelude);
    let own = own.filter_map(|other| {
        let distance = slips(name, loaded.pool.name(other.signature.name))?;
        Some((distance, other.signature.arity != signature.arity, other.signature.indicator(&loaded.pool)))
    });
    let library = library.filter_map(|(other, arity)| {
        let differs = arity != signature.arity as usize;
        Some((slips(name, other).filter(|_| !differs || name == other)?, differs, format!("{other}/{arity}")))
    });
    let mut near: Vec<_> = own.chain(library).collect();
    near.sort();
    near.dedup();
    let near: Vec<_> =
        near.iter().take(SUGGESTIONS).map(|(.., indicator)| format!("`{indicator}`")).collect();
    let indicator = signature.indicator(&loaded.pool);
    let help = if near.is_empty() {
        format!("if that is intended, declare it: `#defined {indicator}.`")
    } else {
        format!("did you mean {}?", near.join(" or "))
    };
    let mut warning = Diagnostic::warning(format!("no fact or rule defines `{indicator}`"));
    let Signature { arity, negated, .. } = signature;
    warning.undefined = Some(Box::new(Indicator { name: name.to_owned(), arity, negated }));
    loaded.warn(warning.label(span, "this is always false").help(help));
}

/// Warns that a name which clingo would leave undefined, and so false, has been given the library's meaning.
pub fn warn_of_library(loaded: &mut Loaded, predicate: PredicateId, span: Span) {
    let indicator = loaded.program[predicate].signature.indicator(&loaded.pool);
    let warning =
        Diagnostic::warning(format!("no fact or rule defines `{indicator}`, so the library's is used"));
    loaded.warn(
        warning
            .at(span)
            .help(format!("to have it false, as clingo does, declare it: `#defined {indicator}.`")),
    );
}

/// Warns of a fact such as `colour(red;blue).`, which is a pool for clingo and one structure for Prolog.
pub fn warn_of_pool(loaded: &mut Loaded, source: &Source, ast: &Ast, head: Nodes) {
    let Some(Kind::Call(_, rows)) = ast.only(head).map(|atom| ast[atom].kind) else { return };
    for argument in
        ast.items(rows).map(|argument| ast[argument]).filter(|_| source.dialect == Dialect::Prolog)
    {
        if matches!(argument.kind, Kind::Group(rows) if ast[rows].len() > 1)
            && !source.slice(argument.span).starts_with('(')
        {
            let warning =
                Diagnostic::warning("this `;` makes one structure, not several facts").at(argument.span);
            loaded.warn(warning.help("a pool needs the ASP dialect; for the structure, write `f((a;b))`"));
        }
    }
}

/// Warns of the variables that occur once in a rule. That is usual in clingo programs, so there it takes
/// a similar name beside it.
pub fn warn_of_singletons(loaded: &mut Loaded, source: &Source, ast: &Ast) {
    if !ast.has_variables() || !loaded.has_room_for_warnings() {
        return;
    }
    let variables = ast.nodes().iter().filter(|node| node.kind == Kind::Variable);
    let variables =
        variables.map(|node| (source.slice(node.span), node.span)).filter(|(name, _)| !name.starts_with('_'));
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    variables.clone().for_each(|(name, _)| *counts.entry(name).or_default() += 1);
    let stem = |name: &str| name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'').len();
    for (name, span) in variables.clone().filter(|(name, _)| counts[name] == 1).take(SUGGESTIONS) {
        // `Node1` beside `Node2`, or `NodeA` beside `NodeB`, is a series of names and not a typo.
        let is_slip = |other: &&str| {
            let in_series = name[..stem(name)] == other[..stem(other)] || name.ends_with(char::is_uppercase);
            name.len() > 3 && !in_series && slips(name, other).is_some_and(|distance| distance <= 1)
        };
        let help = match variables.clone().map(|(other, _)| other).find(is_slip) {
            Some(other) => format!("did you mean `{other}`?"),
            None if source.dialect == Dialect::Asp => continue,
            None => format!("if that is intended, write `_{name}`"),
        };
        loaded
            .warn(Diagnostic::warning(format!("the variable `{name}` occurs only once")).at(span).help(help));
    }
}
