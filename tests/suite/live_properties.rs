//! Random sequences of changes. After each, the models and the answers have to be those of the program
//! as it then is.

use std::io::{BufRead, BufReader, Write};

use coasp::{Dialect, Program};
use rand::prelude::*;
use serde_json::Value;

use crate::case::text;
use crate::command::{Folder, command};
use crate::family::{Family, PROPOSITIONAL, SAFE};
use crate::oracle::{Model, conjunction, stable_models};

/// A script for the toplevel, with the program after each of its changes, as positions in a supply of statements.
struct Sequence<'a> {
    supply: &'a [String],
    start: Vec<usize>,
    steps: Vec<(String, Vec<usize>)>,
}

impl<'a> Sequence<'a> {
    /// No statement is ever there twice, so it is clear which one a retraction takes.
    fn new(supply: &'a [String], steps: usize, random: &mut StdRng) -> Self {
        let distinct: Vec<_> = (0..supply.len()).filter(|&at| !supply[..at].contains(&supply[at])).collect();
        let count = random.random_range(0..=distinct.len().min(14));
        let mut history: Vec<Vec<usize>> = vec![distinct.sample(random, count).copied().collect()];
        let start = history[0].clone();
        let step = |_| {
            if history.len() > 1 && random.random_bool(0.15) {
                history.pop();
                return (":undo".to_owned(), history[history.len() - 1].clone());
            }
            let (mut state, batch) =
                (history[history.len() - 1].clone(), [1, 1, 1, 3][random.random_range(0..4)]);
            let retracts = state.len() > random.random_range(0..distinct.len().min(24));
            let eligible: Vec<_> =
                distinct.iter().copied().filter(|at| state.contains(at) == retracts).collect();
            let chosen: Vec<_> = eligible.sample(random, batch).copied().collect();
            if retracts {
                state.retain(|at| !chosen.contains(at))
            } else {
                state.extend(&chosen)
            }
            history.push(state.clone());
            let goal = |&at: &usize| {
                format!("{}(({}))", if retracts { "retract" } else { "assert" }, supply[at].trim())
            };
            (chosen.iter().map(goal).collect::<Vec<_>>().join(", ") + ".", state)
        };
        Self { supply, start, steps: (0..steps).map(step).collect() }
    }

    fn text(&self, state: &[usize]) -> String {
        state.iter().map(|&at| format!("{}\n", self.supply[at].trim())).collect()
    }

    /// Puts a question after each change, and returns the reports.
    fn run(&self, file: &str, flags: &[&str], question: impl Fn(usize) -> String) -> Vec<Value> {
        let script: String = self
            .steps
            .iter()
            .enumerate()
            .map(|(at, step)| format!("{}\n{}\n", step.0, question(at)))
            .collect();
        let start = self.text(&self.start);
        let run = Folder::with(&[(file, &start)]).coasp(&[&[file, "--json", "-n0"], flags].concat(), &script);
        assert!(matches!(run.code, 0 | 1 | 3), "{start}\n{script}\n{}", run.err);
        run.reports()
    }

    fn case(&self, step: usize) -> String {
        let changes: Vec<_> = self.steps[..=step].iter().map(|step| step.0.as_str()).collect();
        format!("{}% and then\n{}", self.text(&self.start), changes.join("\n"))
    }
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort();
    items
}

fn strings(list: &Value) -> impl Iterator<Item = String> {
    list.as_array().unwrap().iter().map(text)
}

fn models(report: &Value) -> Vec<Model> {
    assert_eq!(report["exhausted"], true, "{report}");
    sorted(report["models"].as_array().unwrap().iter().map(|model| strings(model).collect()))
}

fn library_models(program: &mut Program) -> Vec<Model> {
    sorted(program.models().unwrap().map(|model| model.unwrap().atoms().map(String::from).collect()))
}

/// Holds a report to the answers of a fresh load, in the same order if `ordered`.
fn assert_fresh_answers(report: &Value, fresh: &mut Program, query: &str, ordered: bool, case: &str) {
    let Ok(answers) = fresh.query(query).unwrap().collect::<Result<Vec<_>, _>>() else { return };
    let expected = answers.iter().map(|answer| {
        sorted(
            answer
                .bindings()
                .map(|(name, value)| format!("{name}={value}"))
                .chain(answer.constraints().map(String::from)),
        )
    });
    let found = report["answers"].as_array().unwrap().iter().map(|answer| {
        let bindings = answer["bindings"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| format!("{name}={}", text(value)));
        sorted(bindings.chain(strings(&answer["constraints"])))
    });
    let [found, expected] =
        [found.collect::<Vec<_>>(), expected.collect()].map(|all| if ordered { all } else { sorted(all) });
    assert_eq!((found, &report["exhausted"]), (expected, &true.into()), "{case}\n?- {query}.");
}

fn extends(model: &Model, literals: &Value) -> bool {
    strings(literals).all(|literal| {
        literal.strip_prefix("not ").map_or(model.contains(&literal), |atom| !model.contains(atom))
    })
}

fn follows_the_oracle(family: &Family, seeds: u64) {
    let samples = family.samples(seeds);
    for (seed, group) in (0..).zip(samples.chunks(3)) {
        let rules: Vec<_> = group.iter().flat_map(|sample| &sample.rules).collect();
        let supply: Vec<_> = rules.iter().map(ToString::to_string).collect();
        let sequence = Sequence::new(&supply, 25, &mut StdRng::seed_from_u64(seed));
        let query = |step: usize| conjunction(&group[step % group.len()].query);
        let flags =
            [&["--threads=1"][..], &["--threads=3"], &["--threads=1", "--all-models"]][seed as usize % 3];
        // Asking for one model leaves work undone, which the next change then finds.
        let reports =
            sequence.run("start.lp", flags, |step| format!(":models {}\n{}.", step % 3 / 2, query(step)));
        for (step, ((_, state), reports)) in sequence.steps.iter().zip(reports.chunks(2)).enumerate() {
            let (case, current) =
                (sequence.case(step), state.iter().map(|&at| rules[at].clone()).collect::<Vec<_>>());
            let Some(expected) = stable_models(&current, family.universe).map(sorted) else { continue };
            if step % 3 < 2 {
                assert_eq!(models(&reports[0]), expected, "{case}");
            } else {
                let first = reports[0]["models"].get(0).map(|model| strings(model).collect());
                assert!(first.map_or(expected.is_empty(), |model| expected.contains(&model)), "{case}");
            }
            let partial: Vec<_> =
                reports[1]["answers"].as_array().unwrap().iter().map(|answer| &answer["model"]).collect();
            assert!(
                partial.iter().all(|literals| expected.iter().any(|model| extends(model, literals))),
                "{case}\n{}",
                reports[1]
            );
            if flags.len() == 1 {
                let mut fresh = Program::from_text(&sequence.text(state), Dialect::Asp).unwrap();
                assert_fresh_answers(&reports[1], &mut fresh, &query(step), false, &case);
                continue;
            }
            let goals = &group[step % group.len()].query;
            let holds = |model: &&Model| {
                crate::oracle::Valuation::all(family.universe)
                    .iter()
                    .any(|values| values.satisfies(model, goals))
            };
            assert!(
                expected
                    .iter()
                    .filter(holds)
                    .all(|model| partial.iter().any(|literals| extends(model, literals))),
                "{case}"
            );
        }
    }
}

#[test]
fn propositional_programs_follow_the_oracle() {
    follows_the_oracle(&PROPOSITIONAL, 180);
}

#[test]
fn programs_with_variables_follow_the_oracle() {
    follows_the_oracle(&SAFE, 180);
}

/// What the oracle cannot read: recursion over facts, arithmetic, compounds, aggregates, costs and directives.
const RICH: &str = "
    n(1..3). n(4). n(5;6). e(1,2). e(2,3). e(3,1). e(3,4). e(4,4). e(2,5). w(f(1),3). w(f(2),-1). w(g,k). big(3). on.
    r(1). r(Y) :- r(X), e(X,Y). t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z). lone(X) :- n(X), not r(X).
    win(X) :- e(X,Y), not win(Y). up(1). up(X+1) :- up(X), X < 5, not big(X). sink(X) :- n(X), not e(X,_).
    {in(X)} :- e(X,_), X < 4. {on}. r(X) :- in(X). e(X,X) :- in(X), on. -in(2) :- on. -r(4).
    :- in(X), in(Y), e(X,Y), X < Y. :- on, not r(3). :- e(X,_), e(_,X), in(X), big(X). :- #count{X : in(X)} > 2.
    1 {c(X,a); c(X,b)} 1 :- big(X). 1 {pick(X) : sink(X), X > 4} 1 :- on. left(X) ; right(X) :- big(X).
    total(S) :- S = #sum{W,K : w(K,W)}. deg(X,N) :- n(X), N = #count{Y : e(X,Y)}, N > 0. total(0) :- on.
    top(M) :- M = #max{X : in(X)}. all :- r(X) : big(X). wrap(h(X,K)) :- w(f(X),K), not not in(X).
    w(f(X),X) :- lone(X), X > 4. r(X) :- n(X), #count{Y : r(Y), e(Y,X)} > 1. odd :- not odd, in(3), r(5).
    #minimize{X : in(X)}. #maximize{1@2,X : r(X)}. #show r/1. #show r(X) : in(X). #const k = 7.";

const RICH_QUERIES: [&str; 8] =
    ["r(X)", "t(X,1)", "win(X)", "total(S), up(X)", "lone(X)", "on, in(X)", "deg(X,N)", "not all"];

fn statements(text: &str) -> Vec<String> {
    text.replace('\n', " ").split_inclusive(". ").map(|statement| statement.trim().to_owned()).collect()
}

#[test]
fn the_whole_asp_dialect_follows_a_fresh_load() {
    let all = statements(RICH);
    for seed in 0..40 {
        let random = &mut StdRng::seed_from_u64(seed);
        let supply: Vec<_> = all[..15].iter().chain(all[15..].sample(random, 14)).cloned().collect();
        let sequence = Sequence::new(&supply, 30, random);
        let query = |step: usize| RICH_QUERIES[(seed as usize + step % 2) % RICH_QUERIES.len()];
        let threads = format!("--threads={}", 1 + seed % 2);
        let reports = sequence.run("start.lp", &[&threads], |step| format!(":models\n{}.", query(step)));
        for (step, ((_, state), reports)) in sequence.steps.iter().zip(reports.chunks(2)).enumerate() {
            let mut fresh = Program::from_text(&sequence.text(state), Dialect::Asp).unwrap();
            assert_eq!(models(&reports[0]), library_models(&mut fresh), "{}", sequence.case(step));
            assert_fresh_answers(&reports[1], &mut fresh, query(step), false, &sequence.case(step));
        }
    }
}

/// Writes each state of a sequence to the file, in an order of its own, and follows it by `make` or `consult`.
fn follows_edits_of_the_file(supply: &[String], queries: &[String], random: &mut StdRng) {
    let sequence = Sequence::new(supply, 20, random);
    let folder = Folder::with(&[("a.lp", &sequence.text(&sequence.start))]);
    let mut child = command(&["a.lp", "--json", "-n0"]).current_dir(folder.0.path()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut errors = child.stderr.take().unwrap();
    let warnings = std::thread::spawn(move || std::io::copy(&mut errors, &mut std::io::sink()));
    let mut ask = |lines: String| {
        writeln!(input, "{lines}").unwrap();
        serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap()
    };
    ask(":models".into());
    for (step, (_, state)) in sequence.steps.iter().enumerate() {
        let mut state = state.clone();
        let moved = random.random_range(0..3).min(state.len());
        state.rotate_left(moved);
        let (text, query) = (sequence.text(&state), &queries[step % queries.len()]);
        folder.write("a.lp", &text);
        let (mut fresh, case) = (Program::from_text(&text, Dialect::Asp).unwrap(), sequence.case(step));
        let listed = ask(format!("{}\n:models", ["make.", "[a]."][step % 2]));
        assert_eq!(models(&listed), library_models(&mut fresh), "{case}");
        // Without a query in between, the completion has two loads to follow.
        if step % 5 != 3 {
            assert_fresh_answers(&ask(format!("{query}.")), &mut fresh, query, false, &case);
        }
    }
    drop(input);
    child.wait().unwrap();
    warnings.join().unwrap().unwrap();
}

#[test]
fn make_and_consult_follow_a_fresh_load() {
    let (all, random) = (statements(RICH), &mut StdRng::seed_from_u64(0));
    for _ in 0..15 {
        let supply: Vec<_> = all[..15].iter().chain(all[15..].sample(random, 14)).cloned().collect();
        follows_edits_of_the_file(&supply, &RICH_QUERIES.map(String::from), random);
    }
    for group in [PROPOSITIONAL, SAFE]
        .iter()
        .map(|family| family.samples(60))
        .collect::<Vec<_>>()
        .iter()
        .flat_map(|samples| samples.chunks(3))
    {
        let supply: Vec<_> = group.iter().flat_map(|sample| &sample.rules).map(ToString::to_string).collect();
        let queries: Vec<_> = group.iter().map(|sample| conjunction(&sample.query)).collect();
        follows_edits_of_the_file(&supply, &queries, random);
    }
}

/// Here the order of answers counts, and a name may pass between the library and the program.
const PROLOG: &str = "
    p(1). p(2). p(3). p(4). p(5). p(6). p(7). p(8). p(9). p(10). p(11). p(12). p(f(a)). p(X) :- q(X). q(a). q(b).
    q(X) :- member(X,[c,d]). member(z,_). last(own,p). s(X) :- p(X), not q(X). s(X) :- last([1,2],X).
    g(q). g(s). all(L) :- findall(X,q(X),L). run(X) :- g(G), call(G,X). -q(z). :- table s/1. big(X) :- X #> 3.";

const PROLOG_QUERIES: [&str; 8] = [
    "p(X)",
    "s(X)",
    "between(1,12,X), p(X)",
    "member(X,[1,2])",
    "all(L)",
    "run(X)",
    "append(X,_,[1]), not p(X)",
    "G = q, call(G,X)",
];

#[test]
fn prolog_answers_come_in_the_order_of_a_fresh_load() {
    let all = statements(PROLOG);
    for seed in 0..40 {
        let random = &mut StdRng::seed_from_u64(seed);
        let supply: Vec<_> = all[..13].iter().chain(all[13..].sample(random, 6)).cloned().collect();
        let sequence = Sequence::new(&supply, 30, random);
        let query = |step: usize| PROLOG_QUERIES[(seed as usize + step % 3) % PROLOG_QUERIES.len()];
        let reports = sequence.run("start.pl", &[], |step| format!("{}.", query(step)));
        for (step, ((_, state), report)) in sequence.steps.iter().zip(&reports).enumerate() {
            let mut fresh = Program::from_text(&sequence.text(state), Dialect::Prolog).unwrap();
            let ordered = !sequence.text(state).contains("call(");
            assert_fresh_answers(report, &mut fresh, query(step), ordered, &sequence.case(step));
        }
    }
}

#[test]
fn the_library_follows_a_fresh_load_even_while_an_old_search_runs() {
    let all = statements(RICH);
    for seed in 0..15 {
        let random = &mut StdRng::seed_from_u64(seed);
        let (mut present, mut program) = (Vec::new(), Program::from_text("", Dialect::Asp).unwrap());
        let mut unfinished = Vec::new();
        for step in 0..40 {
            let statement = all.choose(random).unwrap().as_str();
            match present.iter().position(|&other| other == statement) {
                Some(at) => program.retract(present.remove(at)).unwrap(),
                None => program.assert(statement).map(|()| present.push(statement)).unwrap(),
            }
            let mut fresh = Program::from_text(&present.join("\n"), Dialect::Asp).unwrap();
            assert_eq!(library_models(&mut program), library_models(&mut fresh), "{present:?}");
            unfinished.extend((step % 13 == 0).then(|| program.models().unwrap()));
        }
    }
}

/// Facts and rules whose order shows in the answers, and lines that change how their neighbours are read.
fn prolog_line(random: &mut StdRng) -> String {
    let [n, m] = [(); 2].map(|()| random.random_range(0..40));
    match random.random_range(0..24) {
        0..5 => format!("p({n})."),
        5..8 => format!("q({n}). p({m})."),
        8..12 => format!("p(r{n}(X)) :- q(X)."),
        12..15 => format!("p(s{n}(X)) :-\n    q(X), not r(X)."),
        15..17 => format!("  q(t{n}) :- not r({m})."),
        17..19 => format!("r({n})."),
        19 => format!("% p({n}). q({m})."),
        20 => format!("/* p({n}).\nq({m}). % */ p({m})."),
        21 => format!("p(u{n}(X)) :- member(X, [{n}, {m}])."),
        _ => String::new(),
    }
}

#[test]
fn an_edit_leaves_the_order_and_the_lines_of_a_fresh_load() {
    const ARGUMENTS: [&str; 5] = ["a.pl", "b.pl", "--json", "--tree", "-n0"];
    for seed in 0..12 {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut files: [Vec<_>; 2] = [12, 3].map(|count| (0..count).map(|_| prolog_line(random)).collect());
        let contents = |lines: &[String]| format!("p(k). q(k). r(k).\n{}\n", lines.join("\n"));
        let folder = Folder::with(&[("a.pl", &contents(&files[0])), ("b.pl", &contents(&files[1]))]);
        let mut child =
            command(&["a.pl", "--json", "--tree", "-n0"]).current_dir(folder.0.path()).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        let mut errors = child.stderr.take().unwrap();
        let warnings = std::thread::spawn(move || std::io::copy(&mut errors, &mut std::io::sink()));
        let mut ask = |entries: &str| {
            writeln!(input, "{entries}\np(X).").unwrap();
            serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap()
        };
        assert_eq!(ask("['b.pl']."), folder.coasp(&ARGUMENTS, "p(X).\n").json());
        for step in 0..25 {
            let file = usize::from(random.random_bool(0.2));
            let (lines, line) = (&mut files[file], prolog_line(random));
            let at = random.random_range(0..=lines.len());
            match random.random_range(0..4) {
                _ if at == lines.len() => lines.push(line),
                0 => _ = lines.remove(at),
                1 => lines[at] = line,
                2 if !lines[at].contains('\n') => lines[at].insert(0, '%'),
                _ => lines.insert(at, line),
            }
            folder.write(ARGUMENTS[file], contents(lines));
            let (case, entries) = (format!("seed {seed}, step {step}: {files:#?}"), "retractall(r(_)).");
            assert_eq!(ask("make."), folder.coasp(&ARGUMENTS, "p(X).\n").json(), "{case}");
            if step % 4 == 0 {
                let fresh = folder.coasp(&ARGUMENTS, &format!("{entries}\np(X).\n")).json();
                assert_eq!(ask(entries), fresh, "{case}");
                ask(":undo");
            }
        }
        drop(input);
        child.wait().unwrap();
        warnings.join().unwrap().unwrap();
    }
}
