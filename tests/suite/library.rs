//! The library as a host program uses it: parameters, facts, places, limits, threads and engines.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use coasp::*;

use crate::family::{OPEN_UNIVERSE, PROPOSITIONAL, SAFE, SYMBOLIC};
use crate::oracle::Valuation;

const GROWING: &str =
    "up(N,[N|L]) :- M is N+1, up(M,L). d(0,X,X). d(N,X,Y) :- N > 0, M is N-1, d(M,f(X,X),Y).";
const ENDLESS: &str = "between(1,inf,X), X < 0";

fn asp(text: &str) -> Program {
    Program::from_text(text, Dialect::Asp).unwrap()
}

fn prolog(text: &str) -> Program {
    Program::from_text(text, Dialect::Prolog).unwrap()
}

/// The values of `X`, sorted.
fn found(answers: Answers) -> Vec<String> {
    let mut values: Vec<_> = answers.map(|answer| answer.unwrap().binding("X").unwrap().to_owned()).collect();
    values.sort();
    values
}

fn stopped(program: &Program, text: &str, limits: Limits) -> UnknownKind {
    program.ask(&Query::new(text).limits(limits)).unwrap().next().unwrap().unwrap_err().kind()
}

#[test]
fn every_type_is_send_and_sync() {
    fn shared<T: Send + Sync>() {}
    shared::<(Program, ProgramBuilder, Query, Answers, Answer, Explanation, Term, TermKind, Number)>();
    shared::<(Models, Model, Engine, SolveOptions, Theory, Extensions, Extension, ExtensionOptions)>();
    shared::<(Error, Unknown, UnknownKind, Diagnostic, Location, Limits, CancelHandle)>();
}

#[test]
fn a_parameter_is_the_same_value_in_every_scope() {
    let program = asp("p(1..3). e(1,a). e(1,b). e(2,a).");
    let ask = |text, value: i32| found(program.ask(&Query::new(text).bind("P", 9).bind("P", value)).unwrap());
    assert_eq!(ask("X = #count { Y : e(P,Y) }", 1), ["2"]);
    assert_eq!(ask("p(X), \\+ e(P,_)", 3), ["1", "2", "3"]);
    assert!(ask("p(X), \\+ e(P,_)", 2).is_empty());
    assert_eq!(ask("X = P..P+1, -P < 0", 4), ["4", "5"]);
    let answer = program.ask(&Query::new("e(P,X)").bind("P", 2)).unwrap().next().unwrap().unwrap();
    assert!(answer.bindings().eq([("X", "a")]));
}

#[test]
fn a_parameter_must_name_a_variable_and_be_ground() {
    let program = asp("p(1).");
    for name in ["Y", "x", "_", ""] {
        let error = program.ask(&Query::new("p(X), p(_)").bind(name, 1)).unwrap_err();
        assert!(error.to_string().contains("no variable"), "{error}");
    }
    let open = Term::parse("f(Z)", Dialect::Asp).unwrap();
    assert!(program.ask(&Query::new("p(X)").bind("X", open)).unwrap_err().to_string().contains("`Z`"));
    assert_eq!(found(program.ask(&Query::new("p(X)")).unwrap()), ["1"]);
}

#[test]
fn facts_are_added_all_or_none_and_can_be_retracted() {
    // The small batch is added in place, and the large one by loading again.
    for count in [3, 20_000] {
        let mut program = asp("#defined n/1. #defined -n/1. top(X) :- n(X), not n(X+1). #show top/1.");
        assert_eq!(program.models().unwrap().count(), 1);
        program.add_facts("n", (0..count).map(|number| [number])).unwrap();
        assert!(program.add_facts("n", [vec![count], vec![1, 2]]).unwrap_err().to_string().contains("row 2"));
        for name in ["N", "n(1). m", "", "not"] {
            assert!(program.add_facts(name, [[count]]).is_err(), "{name}");
        }
        assert_eq!(found(program.query("top(X)").unwrap()), [(count - 1).to_string()]);
        program.retract(&format!("n({})", count - 1)).unwrap();
        assert!(
            program.models().unwrap().next().unwrap().unwrap().atoms().eq([format!("top({})", count - 2)])
        );
        program.add_facts("-n", [[0]]).unwrap();
        assert_eq!((program.query("n(1)").unwrap().count(), program.take_warnings()), (0, vec![]));
    }
}

#[test]
fn errors_and_warnings_have_their_places() {
    let builder = Program::builder().text("one.lp", "a.", Dialect::Asp);
    let error = builder.clone().text("two.lp", "b :- ,.\né :- 'x\\q'.", Dialect::Asp).load().unwrap_err();
    let places: Vec<_> =
        error.diagnostics().iter().map(|fault| fault.location().unwrap().to_string()).collect();
    assert_eq!(places, ["two.lp:1:6", "two.lp:2:6"]);
    assert!(builder.clone().file("no such file").load().unwrap_err().location().is_none());
    assert!(builder.clone().constant("n=1. m", 1).load().is_err());

    let program = builder.text("two.pl", "bird(a).\nflies(X) :- brid(X).", Dialect::Prolog).load().unwrap();
    let [warning] = &program.take_diagnostics()[..] else { panic!("expected one warning") };
    let place = warning.location().unwrap();
    assert_eq!((place.file(), place.line(), place.column(), place.end_column()), ("two.pl", 2, 13, 20));
    assert!(warning.message().contains("brid/1") && warning.help().unwrap().contains("bird/1"));

    let unknown = program.ask(&Query::new("X is Y+1")).unwrap().next().unwrap().unwrap_err();
    assert_eq!((unknown.kind(), unknown.location().unwrap().file()), (UnknownKind::Undecided, "<query>"));
    assert_eq!(asp("a.\np(X) :- not a.").models().unwrap_err().location().unwrap().line(), 2);
}

#[test]
fn a_running_search_keeps_the_program_that_it_began_with() {
    let mut program = asp("p(1..3). q(X) :- p(X).");
    let query = Query::new("q(X)");
    let (before, models) = (program.ask(&query).unwrap(), program.solve(&SolveOptions::new()).unwrap());
    program.assert("p(4)").unwrap();
    let (between, live) = (program.ask(&query).unwrap(), program.models().unwrap());
    program.retract("p(1..3)").unwrap();
    assert_eq!((found(before).len(), found(between).len()), (3, 4));
    assert_eq!([models, live].map(|mut models| models.next().unwrap().unwrap().atoms().count()), [6, 8]);
    let after: Vec<_> = (0..4).map(|_| program.ask(&query).unwrap()).collect();
    drop(program);
    after.into_iter().for_each(|answers| assert_eq!(found(answers), ["4"]));
}

#[test]
fn borrowed_answers_need_no_drop_before_the_program_is_used_again() {
    let mut program = asp("p(1..3).");
    let mut first = program.query("p(X)").unwrap();
    first.next();
    program.assert("p(4)").unwrap();
    assert_eq!(program.query("p(X)").unwrap().count(), 4);
}

#[test]
fn threads_share_a_program() {
    let mut program = asp("#defined e/2. r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z).");
    program.add_facts("e", (0..40).map(|from| [from, from + 1])).unwrap();
    let work = || {
        for from in 0..=40 {
            let answers = program.ask(&Query::new("r(From,X)").bind("From", from)).unwrap();
            assert_eq!(found(answers).len(), 40 - from);
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(work)));
}

#[test]
fn what_is_kept_changes_no_answer() {
    for sample in PROPOSITIONAL.samples(300).into_iter().chain(SAFE.samples(300)) {
        let (mut program, text) = sample.load();
        let mut answers = || {
            let mut all: Vec<_> =
                program.query(&text).unwrap().map(|answer| format!("{:?}", answer.unwrap())).collect();
            all.sort();
            all
        };
        assert_eq!(answers(), answers(), "{sample}");
    }
}

/// Each sample's query is asked for all values of its variables in a row, so most runs restart a prepared search.
#[test]
fn a_query_with_parameters_agrees_with_the_oracle() {
    let (mut asked, mut undecided) = (0, 0);
    for sample in [&SAFE, &OPEN_UNIVERSE, &SYMBOLIC].into_iter().flat_map(|family| family.samples(400)) {
        let (program, text) = sample.load();
        for values in Valuation::all(sample.universe) {
            let parameters =
                [("X", values.0), ("Y", values.1)].into_iter().filter(|(name, _)| text.contains(name));
            let bind =
                |query: Query, (name, value)| query.bind(name, Term::parse(value, sample.dialect).unwrap());
            let mut answers = program.ask(&parameters.fold(Query::new(&text), bind)).unwrap();
            let holds = sample.models.iter().any(|model| values.satisfies(model, &sample.query));
            asked += 1;
            match answers.next().transpose() {
                Ok(answer) => assert_eq!(answer.is_some(), holds, "{values:?} in {sample}"),
                Err(_) => undecided += 1,
            }
        }
    }
    assert!(undecided * 50 < asked, "{undecided} of {asked} are undecided");
}

#[test]
fn a_repeated_query_gives_what_a_new_one_would() {
    let rules = "e(1,2). e(2,3). e(3,1). e(4,5). r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z).
        in(X) :- e(X,_), not out(X). out(X) :- e(X,_), not in(X). :- in(2). s :- not t. t :- not s. :- t.";
    for text in ["r(P,X)", "in(P), r(P,X), not out(X)", "not r(P,X), e(X,_)", "X = f(P,[P]), P > 2"] {
        let observe = |mut answers: Answers, all: bool| {
            let mut seen = Vec::new();
            while let Some(answer) = answers.next().filter(|_| all || seen.is_empty()) {
                seen.push(format!(
                    "{:?} {:?} {}",
                    answer.unwrap(),
                    answers.model().unwrap(),
                    answers.explain().unwrap()
                ));
            }
            seen
        };
        let (program, query) = (asp(rules), Query::new(text));
        for (turn, value) in (1..=6).cycle().take(600).enumerate() {
            let found = observe(program.ask(&query.clone().bind("P", value)).unwrap(), turn % 7 == 0);
            if turn % 29 < 3 {
                let mut fresh = asp(rules);
                let expected =
                    observe(fresh.query(&text.replace('P', &value.to_string())).unwrap(), turn % 7 == 0);
                assert_eq!(found, expected, "{text} for {value}");
            }
        }
    }
}

#[test]
fn a_repeated_query_repeats_its_warnings_and_sees_changes() {
    let (mut program, query) = (prolog("p(1)."), Query::new("(p(X) ; missing(X)), X > N").bind("N", 0));
    for _ in 0..3 {
        assert_eq!((found(program.ask(&query).unwrap()).len(), program.take_warnings().len()), (1, 1));
    }
    let running = program.ask(&query).unwrap();
    program.assert("p(2)").unwrap();
    drop(running);
    assert_eq!(found(program.ask(&query).unwrap()), ["1", "2"]);
    let linear = Query::new("X #= N+1").bind("N", 1);
    assert_eq!(
        [linear.clone(), linear.cautious(true)].map(|query| found(program.ask(&query).unwrap())),
        [["2"], ["2"]]
    );
}

#[test]
fn an_explanation_mentions_constraints_that_an_earlier_query_proved() {
    let mut program = asp("a. b :- not c. c :- not b. :- c.");
    let mut explain = || {
        let mut answers = program.query("a").unwrap();
        answers.next();
        (answers.explain().unwrap().to_string(), answers.model().unwrap())
    };
    let first = explain();
    assert!(first.0.contains("constraint"), "{}", first.0);
    assert_eq!(explain(), first);
    let why_not = program.ask_why_not(&Query::new("a, N > 2").bind("N", 1)).unwrap().unwrap().unwrap();
    assert!(why_not.to_string().contains("1 =< 2"), "{why_not}");
}

#[test]
fn each_limit_ends_a_search_and_leaves_the_program_usable() {
    let program = prolog(GROWING);
    assert_eq!(
        stopped(&program, ENDLESS, Limits::new().time(Duration::from_millis(20))),
        UnknownKind::TimeLimit
    );
    let polls = Arc::new(AtomicU32::new(0));
    let third_poll = CancelHandle::when(move || polls.fetch_add(1, Relaxed) == 2);
    assert_eq!(
        stopped(&program, ENDLESS, Limits::new().cancel_with(third_poll.clone())),
        UnknownKind::Cancelled
    );
    // The second has a small term whose text has no end in sight.
    for query in ["up(0,L)", "d(60,a,T)"] {
        assert_eq!(stopped(&program, query, Limits::new().memory(16 << 20)), UnknownKind::MemoryLimit);
    }
    assert_eq!(found(program.ask(&Query::new("d(1,a,X)")).unwrap()), ["f(a,a)"]);

    let cancelled = || Limits::new().cancel_with(third_poll.clone());
    let loading =
        Program::builder().text("facts", "p(1). ".repeat(5000), Dialect::Asp).limits(cancelled()).load();
    assert_eq!(loading.unwrap_err().limit(), Some(UnknownKind::Cancelled));
    let mut models = asp("a.\np(1..99999).").solve(&SolveOptions::new().limits(cancelled())).unwrap();
    let unknown = models.next().unwrap().unwrap_err();
    assert_eq!((unknown.kind(), unknown.location().unwrap().line()), (UnknownKind::Cancelled, 2));
    assert!(models.next().is_none());
}

/// Other tests allocate on their threads, so this one runs itself again in a process of its own.
#[test]
fn the_memory_of_the_host_does_not_count() {
    if std::env::var_os("COASP_TEST_ALONE").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        alone
            .args(["--exact", "library::the_memory_of_the_host_does_not_count"])
            .env("COASP_TEST_ALONE", "1");
        let report = String::from_utf8(alone.output().unwrap().stdout).unwrap();
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let mut held = vec![vec![1u8; 64 << 20]];
    let mut program = prolog("slow :- between(1,300000,N), N >= 300000. p(X) :- between(1,3,X), slow.");
    program.set_memory_limit(32 << 20);
    for answer in program.query("p(X)").unwrap() {
        answer.unwrap();
        held.push(vec![1; 64 << 20]);
    }
    assert_eq!(std::hint::black_box(held).len(), 4);
}

#[test]
fn every_engine_can_be_chosen() {
    let program = asp("a :- not b. b :- not a. c :- a.");
    for engine in Engine::all() {
        assert_eq!(engine.to_string().parse::<Engine>().unwrap(), engine);
        let options = SolveOptions::new().engine(engine).seed(7);
        let model =
            program.solve(&options.clone().satisfying(Query::new("c"))).unwrap().next().unwrap().unwrap();
        assert!(model.atoms().eq(["a", "c"]), "{engine}");
        // An engine that may have missed a model has to say so.
        let all: Result<Vec<_>, _> = program.solve(&options).unwrap().collect();
        assert!(all.map_or(engine.to_string() == "mfc", |models| models.len() == 2), "{engine}");
    }
    assert!("clasp".parse::<Engine>().unwrap_err().to_string().contains("cdcl"));
    let threaded = SolveOptions::new().threads(2.try_into().unwrap());
    assert_eq!(asp("{ p(1..9) }.").solve(&threaded).unwrap().map(Result::unwrap).count(), 512);
    assert_eq!(asp("{ p(1..99) }.").solve(&threaded).unwrap().take(3).count(), 3);
}

#[test]
fn a_default_theory_has_extensions() {
    let theory = Theory::from_text("b; : a -> a; : !a -> !a; b : c -> c;").unwrap();
    let bases = |options: ExtensionOptions| {
        let base = |extension: Result<Extension, _>| extension.unwrap().base().collect::<Vec<_>>().join(" ");
        theory.extensions(&options).unwrap().map(base).collect::<Vec<_>>()
    };
    assert_eq!(bases(ExtensionOptions::new()).len(), 2);
    assert_eq!(bases(ExtensionOptions::new().containing("a && c")), ["b a c"]);
    assert!(bases(ExtensionOptions::new().lacking("c || new")).is_empty());
    assert_eq!(
        theory.extensions(&ExtensionOptions::new().lacking("a &&")).unwrap_err().location().unwrap().file(),
        "<formula>"
    );
    let mut absurd = Theory::from_text("a; !a;").unwrap().extensions(&ExtensionOptions::new()).unwrap();
    assert!(!absurd.next().unwrap().unwrap().is_consistent());
    assert_eq!(Theory::from_text("a;\n: -> ;").unwrap_err().location().unwrap().line(), 2);
}
