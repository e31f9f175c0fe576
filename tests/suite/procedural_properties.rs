//! Random programs with cut and the other control constructs, against an interpreter that follows section 7.8 of
//! ISO/IEC 13211-1 directly. Both give the list of all solutions, so repeats and order count.

use std::fmt;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::command::Folder;

const PREDICATES: usize = 5;
const VARIABLES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Variable(usize),
    Integer(i64),
    /// With no arguments it is an atom.
    Compound(String, Vec<Term>),
}
use Term::{Compound, Integer, Variable};

fn apply<const N: usize>(name: &str, arguments: [Term; N]) -> Term {
    Compound(name.into(), arguments.into())
}

fn list(elements: Vec<Term>) -> Term {
    elements.into_iter().rfold(apply("[]", []), |tail, head| apply("[|]", [head, tail]))
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Variable(number) => write!(out, "_V{number}"),
            Integer(value) => write!(out, "{value}"),
            Compound(name, arguments) => match (&**name, &arguments[..]) {
                (_, []) => write!(out, "{name}"),
                ("[|]", [head, tail]) => write!(out, "[{head}|{tail}]"),
                ("," | ";" | "->" | "*->" | "=" | "==" | "\\=", [left, right]) => {
                    write!(out, "({left} {name} {right})")
                }
                ("\\+", [goal]) => write!(out, "(\\+ {goal})"),
                _ => write!(
                    out,
                    "{name}({})",
                    arguments.iter().map(Term::to_string).collect::<Vec<_>>().join(",")
                ),
            },
        }
    }
}

/// How a goal ends, once its continuation has had each solution.
#[derive(Clone, PartialEq)]
enum Ending {
    Exhausted,
    /// A cut, with the number of the call that it belongs to.
    Cut(usize),
    Thrown(Term),
}
use Ending::{Cut, Exhausted, Thrown};

type Continuation<'a> = &'a mut dyn FnMut(&mut Interpreter) -> Ending;

#[derive(Default)]
struct Interpreter {
    clauses: Vec<(Term, Term)>,
    bindings: Vec<Option<Term>>,
    calls: usize,
    /// Set if the run made a cyclic term or took too long, so that it is no use as a test.
    is_spoilt: bool,
}

impl Interpreter {
    fn value(&self, term: &Term) -> Term {
        match term {
            Variable(number) if let Some(bound) = &self.bindings[*number] => self.value(bound),
            Compound(name, arguments) => {
                Compound(name.clone(), arguments.iter().map(|each| self.value(each)).collect())
            }
            _ => term.clone(),
        }
    }

    fn renamed(&mut self, term: &Term, names: &mut Vec<(usize, usize)>) -> Term {
        match term {
            Variable(old) if let Some(name) = names.iter().find(|name| name.0 == *old) => Variable(name.1),
            Variable(old) => {
                names.push((*old, self.bindings.len()));
                self.bindings.push(None);
                Variable(self.bindings.len() - 1)
            }
            Compound(name, arguments) => {
                Compound(name.clone(), arguments.iter().map(|each| self.renamed(each, names)).collect())
            }
            _ => term.clone(),
        }
    }

    fn bind(&mut self, left: &Term, right: &Term) -> bool {
        match (self.value(left), self.value(right)) {
            (left, right) if left == right => true,
            (Variable(number), term) | (term, Variable(number)) => {
                self.is_spoilt |= term
                    .to_string()
                    .split(|c: char| !c.is_alphanumeric())
                    .any(|it| it == format!("V{number}"));
                self.bindings[number] = Some(term).filter(|_| !self.is_spoilt);
                true
            }
            (Compound(name, lefts), Compound(other, rights)) => {
                (name, lefts.len()) == (other, rights.len())
                    && lefts.iter().zip(&rights).all(|(l, r)| self.bind(l, r))
            }
            _ => false,
        }
    }

    fn unify(&mut self, left: &Term, right: &Term, next: Continuation) -> Ending {
        let before = self.bindings.clone();
        let ending = if self.bind(left, right) { next(self) } else { Exhausted };
        self.bindings[..before.len()].clone_from_slice(&before);
        ending
    }

    /// Runs something with a cut barrier of its own.
    fn opaque(&mut self, run: impl FnOnce(&mut Self, usize) -> Ending) -> Ending {
        self.calls += 1;
        self.is_spoilt |= self.calls > 400;
        let call = self.calls;
        let ending = if self.is_spoilt { Exhausted } else { run(self, call) };
        if ending == Cut(call) { Exhausted } else { ending }
    }

    fn call(&mut self, goal: &Term, next: Continuation) -> Ending {
        self.opaque(|this, call| this.solve(&this.value(goal), call, next))
    }

    fn conditional(
        &mut self,
        soft: bool,
        [condition, then, otherwise]: [&Term; 3],
        cut: usize,
        next: Continuation,
    ) -> Ending {
        let mut has_held = false;
        let ending = self.opaque(|this, call| {
            this.solve(condition, call, &mut |this| {
                has_held = true;
                let ending = this.solve(then, cut, next);
                if ending == Exhausted && !soft { Cut(call) } else { ending }
            })
        });
        if has_held || ending != Exhausted { ending } else { self.solve(otherwise, cut, next) }
    }

    fn solve(&mut self, goal: &Term, cut: usize, next: Continuation) -> Ending {
        let Compound(name, arguments) = goal else { unreachable!("every goal is written out") };
        let (yes, no) = (&apply("true", []), &apply("fail", []));
        let test =
            |this: &mut Self, holds: bool, next: Continuation| if holds { next(this) } else { Exhausted };
        match (&**name, &arguments[..]) {
            ("true" | "fail", []) => test(self, name == "true", next),
            ("!", []) => Some(next(self)).filter(|ending| *ending != Exhausted).unwrap_or(Cut(cut)),
            (",", [first, second]) => self.solve(first, cut, &mut |this| this.solve(second, cut, next)),
            (";", [Compound(arrow, parts), otherwise]) if arrow.ends_with("->") => {
                self.conditional(arrow == "*->", [&parts[0], &parts[1], otherwise], cut, next)
            }
            (";", [left, right]) => match self.solve(left, cut, next) {
                Exhausted => self.solve(right, cut, next),
                ending => ending,
            },
            ("->" | "*->", [condition, then]) => {
                self.conditional(name == "*->", [condition, then, no], cut, next)
            }
            ("\\+", [goal]) => self.conditional_without_bindings(goal, next),
            ("once", [goal]) => self.conditional(false, [goal, yes, no], cut, next),
            ("ignore", [goal]) => self.conditional(false, [goal, yes, yes], cut, next),
            ("call" | "run", [goal]) => self.call(goal, next),
            ("forall", [condition, action]) => {
                let refuted =
                    apply(",", [apply("call", [condition.clone()]), apply("\\+", [action.clone()])]);
                self.conditional_without_bindings(&refuted, next)
            }
            ("=", [left, right]) => self.unify(left, right, next),
            ("\\=", [left, right]) => {
                self.conditional_without_bindings(&apply("=", [left.clone(), right.clone()]), next)
            }
            ("==", [left, right]) => test(self, self.value(left) == self.value(right), next),
            ("var", [term]) => test(self, matches!(self.value(term), Variable(_)), next),
            ("integer", [term]) => test(self, matches!(self.value(term), Integer(_)), next),
            ("throw", [ball]) => Thrown(self.renamed(&self.value(ball), &mut Vec::new())),
            ("catch", [goal, catcher, recovery]) => self.catch([goal, catcher, recovery], next),
            ("findall", [template, goal, result]) => {
                let mut found = Vec::new();
                let ending = self.call(goal, &mut |this| {
                    found.push(this.renamed(&this.value(template), &mut Vec::new()));
                    Exhausted
                });
                if ending == Exhausted { self.unify(result, &list(found), next) } else { ending }
            }
            _ => self.opaque(|this, call| {
                for (head, body) in this.clauses.clone() {
                    let mut names = Vec::new();
                    let (head, body) = (this.renamed(&head, &mut names), this.renamed(&body, &mut names));
                    match this.unify(goal, &head, &mut |this| this.solve(&body, call, next)) {
                        Exhausted => {}
                        ending => return ending,
                    }
                }
                Exhausted
            }),
        }
    }

    fn conditional_without_bindings(&mut self, goal: &Term, next: Continuation) -> Ending {
        self.conditional(false, [goal, &apply("fail", []), &apply("true", [])], 0, next)
    }

    /// The catcher is not active while the continuation runs.
    fn catch(&mut self, [goal, catcher, recovery]: [&Term; 3], next: Continuation) -> Ending {
        let mut from_outside = None;
        let ending = self.call(goal, &mut |this| {
            let ending = next(this);
            from_outside = Some(ending.clone());
            ending
        });
        let Thrown(ball) = &ending else { return ending };
        if from_outside.as_ref() == Some(&ending) {
            return ending;
        }
        let mut is_caught = false;
        let recovered = self.unify(catcher, ball, &mut |this| {
            is_caught = true;
            this.call(recovery, next)
        });
        if is_caught { recovered } else { ending }
    }
}

fn term(rng: &mut StdRng, depth: u32) -> Term {
    match rng.random_range(0..if depth == 0 { 7 } else { 9 }) {
        0..4 => Variable(rng.random_range(0..VARIABLES)),
        4..6 => Integer(rng.random_range(0..3)),
        6 => apply("a", []),
        7 => apply("f", [term(rng, depth - 1)]),
        _ => apply("g", [term(rng, depth - 1), term(rng, depth - 1)]),
    }
}

/// A goal that calls only the predicates below a number, so that every program ends.
fn goal(rng: &mut StdRng, below: usize, depth: u32) -> Term {
    let mut inner = || goal(rng, below, depth.saturating_sub(1));
    let [first, second, third] =
        if depth == 0 { [const { Integer(0) }; 3] } else { [inner(), inner(), inner()] };
    let [left, right] = [term(rng, 1), term(rng, 1)];
    match rng.random_range(0..if depth == 0 { 16 } else { 40 }) {
        0..2 => apply("!", []),
        2 => apply(["true", "fail"][rng.random_range(0..2)], []),
        3..5 => apply("=", [left, right]),
        5 => apply(["==", "\\="][rng.random_range(0..2)], [left, right]),
        6 => apply(["var", "integer"][rng.random_range(0..2)], [left]),
        7 if rng.random_bool(0.4) => apply("throw", [apply("f", [left])]),
        7..16 if below > 0 && rng.random_bool(0.6) => {
            apply(&format!("p{}", rng.random_range(0..below)), [left, right])
        }
        7..16 => apply("d", [Variable(rng.random_range(0..VARIABLES))]),
        16..24 => apply(",", [first, second]),
        24..28 => apply(";", [first, second]),
        28..32 => apply(";", [apply(["->", "*->"][rng.random_range(0..2)], [first, second]), third]),
        32 => apply(["->", "*->", "forall"][rng.random_range(0..3)], [first, second]),
        33..37 => apply(["\\+", "once", "ignore", "call", "run"][rng.random_range(0..5)], [first]),
        37 => apply("findall", [left, first, Variable(VARIABLES + depth as usize)]),
        _ => apply("catch", [first, apply("f", [left]), second]),
    }
}

/// The program of a seed with its names made its own, and a query that holds if it has the interpreter's solutions.
fn trial(seed: u64) -> Option<(String, String)> {
    let rng = &mut StdRng::seed_from_u64(seed);
    let mut clauses: Vec<_> =
        [0, 1, 1, 2].map(|value| (apply("d", [Integer(value)]), apply("true", []))).into();
    let facts = clauses.len();
    for number in 0..PREDICATES {
        for _ in 0..rng.random_range(1..4) {
            let body = apply(",", [goal(rng, number, 2), goal(rng, number, 1)]);
            clauses.push((apply(&format!("p{number}"), [term(rng, 1), term(rng, 1)]), body));
        }
    }
    let text: String = clauses[facts..].iter().map(|(head, body)| format!("{head} :- {body}.\n")).collect();
    let call = apply(&format!("p{}", PREDICATES - 1), [Variable(0), Variable(1)]);
    let goal = apply("catch", [call, Variable(2), apply("true", [])]);
    let all = apply("findall", [apply("s", [0, 1, 2].map(Variable)), goal, Variable(3)]);
    let (mut interpreter, mut expected) =
        (Interpreter { clauses, bindings: vec![None; 4], ..Interpreter::default() }, None);
    interpreter.solve(&all, 0, &mut |this| {
        expected = Some(this.value(&Variable(3)));
        Exhausted
    });
    let own = |text: String| {
        (0..PREDICATES).fold(text, |text, at| text.replace(&format!("p{at}("), &format!("p{at}_{seed}(")))
    };
    let expected = expected.filter(|_| !interpreter.is_spoilt)?;
    Some((own(text), own(format!("{all}, _V3 =@= {expected}"))))
}

#[test]
fn control_constructs_give_the_solutions_of_the_standard_in_its_order() {
    let trials: Vec<_> = (0..400).filter_map(|seed| Some((seed, trial(seed)?))).collect();
    assert!(trials.len() > 200);
    let rules = trials.iter().map(|(seed, (rules, query))| format!("{rules}agrees({seed}) :- {query}, !.\n"));
    let program = "d(0). d(1). d(1). d(2). run(G) :- call(G).\n".to_owned() + &rules.collect::<String>();
    let run = Folder::with(&[("a.pl", &program)])
        .coasp(&["a.pl", "--json", "-n0", "-q", "between(0,399,S), agrees(S)"], "");
    let report = run.json();
    let agreed: Vec<_> = report["answers"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["bindings"]["S"].as_str().unwrap())
        .collect();
    for (seed, (rules, query)) in &trials {
        assert!(agreed.contains(&&*seed.to_string()), "{rules}?- {query}.\n{}", report["reason"]);
    }
}
