//! Procedural predicates: control, exceptions, the built-ins on terms, and calls to and from rules with defaults.

use crate::case::prolog;
use crate::command::Folder;

const BANDS: &str = "band(N,low) :- N < 10, !. band(N,middle) :- N < 100, !. band(_,high).";
const CLUB: &str = "age(ann,5). age(bo,30).
    joins(P) :- age(P,_), not declines(P). declines(P) :- age(P,_), not joins(P).";

/// Checks the formal term of the error that a goal raises.
#[track_caller]
fn raises(goal: &str, formal: &str) {
    prolog("").yields(&format!("catch(({goal}), error(_E,_), true), _E == {formal}"), "yes");
}

#[test]
fn a_cut_commits_its_clause_through_disjunctions_and_not_through_calls() {
    prolog(&format!(
        "{BANDS} d(1). d(2). d(3).
         first(X) :- d(X), !.
         branch(X) :- ( d(X), X > 1, ! ; X = 0 ). branch(9).
         local(X) :- d(X), call(!), \\+ (!, fail), ( ! -> true ).
         later(X,Y) :- d(X), !, d(Y).
         passed(X) :- G = (d(X), !), call(G). passed(9)."
    ))
    .yields("band(5,B), band(50,C), band(500,D)", "B = low, C = middle, D = high")
    .yields("first(X)", "X = 1")
    .yields("branch(X)", "X = 2")
    .yields("local(X)", "X = 1 | X = 2 | X = 3")
    .yields("later(1,Y)", "Y = 1 | Y = 2 | Y = 3")
    .yields("passed(X)", "X = 1 | X = 9")
    .yields("d(X), X > 1, !", "X = 2");
}

#[test]
fn conditions_keep_their_first_solution_and_soft_ones_keep_all() {
    prolog("d(1). d(2). d(3).")
        .yields("( d(X), X > 1 -> Y = yes ; Y = no )", "X = 2, Y = yes")
        .yields("( d(X), X > 1 *-> Y = yes ; Y = no )", "X = 2, Y = yes | X = 3, Y = yes")
        .yields("( d(4) *-> Y = yes ; Y = no )", "Y = no")
        .yields("( d(4) -> true )", "no")
        .yields("once(d(X)), ignore(d(4)), ignore(d(Y))", "X = 1, Y = 1");
}

#[test]
fn procedural_code_and_what_it_calls_have_prologs_equality() {
    prolog(
        "same(X,Y) :- X == Y. apart(X,Y) :- X \\= Y.
         identical(X,Y) :- same(X,Y), !. clash(X,Y) :- apart(X,Y), !.",
    )
    .yields("identical(_X,_Y)", "no")
    .yields("identical(f(_X),f(_X))", "yes")
    .yields("clash(_X,a)", "no")
    .yields("same(X,a)", "X = a")
    .yields("dif(X,a), member(X,[a,b]), !", "X = b");
}

#[test]
fn identity_outside_procedural_code_draws_a_warning_where_prolog_would_differ() {
    let warns = |program| prolog(program).run(&["check"]).err.contains("`==` unifies");
    assert!(warns("p(X) :- X == a."));
    assert!(!warns("d(a). p(X) :- d(X), X == a."));
    assert!(!warns("p(X) :- X == a, !."));
}

#[test]
fn an_exception_reaches_the_innermost_active_catcher_that_unifies() {
    prolog("d(1). d(2). thrower(X) :- d(X), X > 1, throw(ball(X)).")
        .yields("catch(thrower(X), ball(Y), true)", "Y = 2")
        .yields("catch(catch(thrower(_), other, Z = inner), ball(_), Z = outer)", "Z = outer")
        .yields("catch((catch(d(_X), _, fail), throw(late)), late, Z = outer)", "Z = outer")
        .yields("catch((d(X) ; throw(again)), again, X = 3)", "X = 1 | X = 2 | X = 3")
        .yields("findall(_X, catch(findall(_Y, thrower(_Y), _X), ball(_X), true), L)", "L = [2]");
    let run = prolog("p :- q, nonvar(a).\nq :- throw(oops(1)), true.").run(&["-q", "p"]);
    assert_eq!((run.code, &*run.out), (3, "unknown: uncaught exception: oops(1), at <stdin>:2:1\n"));
}

#[test]
fn errors_have_the_terms_of_the_standard() {
    raises("_ is _ + 1", "instantiation_error");
    raises("_ is foo + 1", "type_error(evaluable,foo/0)");
    raises("_ is 1 // 0", "evaluation_error(zero_divisor)");
    raises("_G = 1, call(_G)", "type_error(callable,1)");
    raises("_G = (fail,1), call(_G)", "type_error(callable,(fail,1))");
    raises("_G =.. [absent,1], call(_G)", "existence_error(procedure,absent/1)");
    raises("functor(_,_,2)", "instantiation_error");
    raises("arg(x,f(a),_)", "type_error(integer,x)");
    raises("_ =.. [f|b]", "type_error(list,[f|b])");
    raises("keysort([a],_)", "type_error(pair,a)");
    raises("length(_,-1)", "domain_error(not_less_than_zero,-1)");
}

#[test]
fn terms_are_inspected_built_and_ordered() {
    prolog("")
        .yields("functor(f(a,b),F,N), functor(T,g,2), T = g(1,2)", "F = f, N = 2, T = g(1,2)")
        .yields("arg(N,f(a,b),A)", "A = a, N = 1 | A = b, N = 2")
        .yields("f(a,b) =.. L, T =.. [g,1]", "L = [f,a,b], T = g(1)")
        .yields("copy_term(f(_X,_Y,_X), f(a,b,Z)), var(_X)", "Z = a")
        .yields("term_variables(f(_X,g(_Y,_X)), _L), _L == [_X,_Y]", "yes")
        .yields("msort([f(a),b,2,g(a,a),_X,0,b], [_V|L]), !, _V == _X", "L = [0,2,b,b,f(a),g(a,a)]")
        .yields(
            "keysort([b-1,a-2,b-0], L), sort(1, @>, [f(1,a),f(2,b),f(1,c)], M)",
            "L = [a-2,b-1,b-0], M = [f(2,b),f(1,a)]",
        )
        .yields("_X = f(_X), _Y = f(f(_Y)), _X == _Y, copy_term(_X,_Z), cyclic_term(_Z)", "yes")
        .yields(
            "number(0.5), \\+ integer(0.5), atomic(\"s\"), \\+ atom(1), callable(a), \\+ is_list([a|_])",
            "yes",
        );
}

#[test]
fn solutions_are_collected_with_their_repeats_and_in_order() {
    prolog(
        "paid(ann,5). paid(bo,5). paid(ann,3). paid(ann,5). known(P) :- paid(P,_).
         edge(a,b). edge(b,c). edge(a,c). path(X,Y) :- path(X,Z), edge(Z,Y). path(X,Y) :- edge(X,Y).
         totals(P,T) :- bagof(A, paid(P,A), As), sum_list(As,T).",
    )
    .yields("findall(x, paid(ann,5), L)", "L = [x,x]")
    .yields("findall(x, known(ann), L, [end])", "L = [x,x,x,end]")
    .yields("totals(P,T)", "P = ann, T = 13 | P = bo, T = 5")
    .yields("setof(_A, _P^paid(_P,_A), L)", "L = [3,5]")
    .yields("bagof(_A, paid(cy,_A), _)", "no")
    .yields("aggregate_all(count, paid(ann,_), N), aggregate_all(sum(_A), paid(_,_A), S)", "N = 3, S = 18")
    .yields(
        "aggregate_all(max(_A-1), paid(_,_A), M), aggregate_all(min(_A,_P), paid(_P,_A), W)",
        "M = 4, W = min(3,ann)",
    )
    .yields("setof(_Y, path(a,_Y), L), aggregate_all(count, path(_,_), N)", "L = [b,c], N = 3");
    prolog(CLUB)
        .yields("aggregate_all(count, joins(_), N)", "N = 0 | N = 1 | N = 2")
        .yields("setof(_P, joins(_P), L)", "L = [ann] | L = [bo] | L = [ann,bo]");
}

#[test]
fn rules_with_choices_call_procedural_code_alike_on_both_sides() {
    let program = format!(
        "{BANDS} {CLUB}
         fee(A,F) :- ( A < 18 -> F = 0 ; F = 40 ).
         size([],0). size([_|T],N) :- size(T,M), N is M+1.
         letters(P,N) :- P =.. L, size(L,N), !.
         owes(P,F) :- joins(P), age(P,A), fee(A,F).
         class(P,B) :- joins(P), age(P,A), band(A,B).
         rate(P,R) :- joins(P), age(P,A), ( A < 18 -> R = child ; R = adult ).
         pair(P,Q) :- joins(P), joins(Q), P @< Q.
         senior(P) :- joins(P), age(P,A), not band(A,low).
         short(P,N) :- joins(P), letters(P,N)."
    );
    prolog(&program)
        .on_both_sides()
        .yields("owes(P,F)", "F = 0, P = ann | F = 40, P = bo")
        .yields("rate(P,R)", "P = ann, R = child | P = bo, R = adult")
        .yields("pair(P,Q)", "P = ann, Q = bo")
        .yields("senior(P)", "P = bo")
        .yields("short(ann,N)", "N = 1")
        // Prolog proves `band(5,high)`, which no call with the band unbound gives.
        .yields("class(P,high)", "no");
    prolog(&format!("{program} :- owes(_,F), F > 20.")).on_both_sides().yields("joins(P)", "P = ann");
    assert_eq!(prolog(&program).run(&["compare", "-q", "owes(P,F)"]).code, 0);
}

#[test]
fn a_call_from_a_rule_with_choices_waits_for_its_inputs() {
    prolog(
        "{ n(1) }. { n(a) }. numeric(X) :- number(X). good(X) :- numeric(X), n(X). free :- n(1), numeric(_).",
    )
    .yields("good(X)", "X = 1")
    .yields("free", "unknown");
}

#[test]
fn procedural_code_calls_defaults_and_tables_with_their_own_meaning() {
    prolog(
        "flies(X) :- not penguin(X), bird(X). bird(tux). bird(tweety). penguin(tux).
         :- table path/2. path(X,Y) :- path(X,Z), edge(Z,Y). path(X,Y) :- edge(X,Y). edge(a,b). edge(b,a).
         :- table fib/2. fib(0,0) :- !. fib(1,1) :- !. fib(N,F) :- A is N-1, B is N-2, fib(A,G), fib(B,H), F is G+H.
         :- table loop/1. loop(X) :- loop(X), !.",
    )
    .yields("once(flies(X))", "X = tweety")
    .yields("findall(_Y, path(a,_Y), _L), !, msort(_L,M)", "M = [a,b]")
    .yields("fib(80,F)", "F = 23416728348467685")
    .yields("loop(_)", "unknown");
}

#[test]
fn what_would_be_unsound_is_refused_at_its_place() {
    for (rule, message) in [
        ("first(P) :- joins(P), !.", "a cut over a hypothesis"),
        ("fee(P,F) :- age(P,_), ( joins(P) -> F = 1 ; F = 0 ).", "`->/2` over a hypothesis"),
        ("one(P) :- once(joins(P)).", "`once/1` over a hypothesis"),
        ("stop :- joins(_), halt.", "`halt/0` would run for hypotheses"),
        ("p :- \\+ q, !. q :- \\+ p.", "a cut over a hypothesis"),
    ] {
        let run = prolog(&format!("{CLUB}\n{rule}")).run(&["check"]);
        assert!(run.code == 2 && run.err.contains(message) && run.err.contains("<stdin>:3:1"), "{run:?}");
    }
    let reason =
        |program: &str, query| prolog(program).run(&["--json", "-q", query]).json()["reason"].to_string();
    assert!(reason(BANDS, "not band(X,low)").contains("a negation would need the answers"));
    assert!(
        reason("n(X) :- number(X). m(X) :- n(X).", "not m(X)").contains("a negation would need the answers")
    );
    assert!(
        reason(&format!("{CLUB} goal(joins(_)). p :- goal(G), once(G)."), "p")
            .contains("stable models may differ")
    );
}

#[test]
fn a_goal_that_is_built_or_stored_is_never_taken_for_false() {
    prolog(
        "d(1). run(G) :- call(G). stored(( d(2) -> fail ; true )). stored(atom(a)). make(G) :- G =.. [d,1].",
    )
    .yields("findall(x, (stored(_G), run(_G)), L)", "L = [x,x]")
    .yields("make(_G), run(_G)", "yes");
}

#[test]
fn check_says_which_predicates_are_procedural_and_why() {
    let out =
        prolog(&format!("{BANDS}\nstop :- halt.\nmain :- stop.\nkind(B) :- band(1,B).")).run(&["check"]).out;
    let class = |name: &str| {
        out.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace().nth(3).unwrap()
    };
    assert_eq!(
        [class("band/2"), class("main/0"), class("kind/1")],
        ["procedural", "procedural", "determined"]
    );
    assert!(out.contains("band/2 has a cut, at <stdin>:1:1; inputs: 1\n"), "{out}");
    assert!(out.contains("main/0 calls stop/0, which has output, at <stdin>:3:1\n"), "{out}");
}

#[test]
fn a_long_deterministic_loop_runs_in_constant_memory() {
    let program =
        "loop(0,_) :- !. loop(N,_) :- ( N mod 2 =:= 0 -> T = f(N,_) ; T = [N] ), M is N-1, loop(M,T).";
    assert_eq!(prolog(program).run(&["-q", "loop(1500000,a)", "--max-memory=40M"]).code, 0);
}

#[test]
fn the_toplevel_follows_changes_that_procedural_code_depends_on() {
    let folder = Folder::with(&[(
        "a.pl",
        ":- table t/1. t(X) :- first(X). first(X) :- d(X), !. d(1). d(2). e(1). e(2).",
    )]);
    let script = "t(X).\nretract(d(1)).\nt(X).\nassert((f(X) :- e(X))).\nassert((f(X) :- e(X), !)).\nf(2).\n";
    let reports = folder.coasp(&["a.pl", "--json"], script).reports();
    let values: Vec<_> =
        reports.iter().map(|report| report["answers"][0]["bindings"]["X"].as_str()).collect();
    assert_eq!((values, &reports[2]["result"]), (vec![Some("1"), Some("2"), None], &"yes".into()));
}

#[test]
fn an_explanation_shows_a_procedural_call_as_one_step() {
    let case = prolog(&format!("{BANDS} {CLUB} class(P,B) :- joins(P), age(P,A), band(A,B)."));
    assert!(case.run(&["-q", "class(ann,B)", "--tree"]).out.contains("└─ band(5,low)  % at <stdin>:1\nyes"));
    let why_not = case.run(&["-q", "class(ann,high)", "--why-not"]);
    assert!(why_not.code == 1 && why_not.out.contains("not band(5,high)"), "{why_not:?}");
}

#[test]
fn a_search_that_repeats_no_call_gets_few_tables_and_one_that_cycles_late_still_ends() {
    let search = prolog(
        "draw(X,[X|Xs],Xs). draw(X,[Y|Xs],[Y|Ys]) :- draw(X,Xs,Ys).
         order([],Done,Done). order(Xs,Done,All) :- draw(X,Xs,Ys), order(Ys,[X|Done],All).",
    );
    let report = search.run(&["--json", "--stats", "-q", "order([1,2,3,4,5,6,7,8],[],[])"]).json();
    assert!(report["result"] == "no" && report["stats"]["tables"].as_u64().unwrap() < 5000, "{report}");
    prolog("walk(3000). walk(N) :- ( M is (2*N+1) mod 5003 ; M is (2*N+2) mod 5003 ), walk(M), true = true. stuck(N) :- M is (N+1) mod 5003, stuck(M), d. d.")
        .yields("walk(0)", "yes")
        .yields("stuck(0)", "no");
}

#[test]
fn equal_elements_of_an_open_goal_count_once_for_each_solution() {
    prolog(CLUB).yields("findall(5, joins(_), L)", "L = [] | L = [5] | L = [5,5]");
}

#[test]
fn a_clause_with_hundreds_of_variables_runs() {
    let variables: Vec<_> = (0..300).map(|number| format!("V{number}")).collect();
    let (all, steps) =
        (variables.join(","), variables.windows(2).map(|pair| format!("{} is {}+1", pair[1], pair[0])));
    let program = format!(
        "wide(0,Z,Z) :- !. wide(N,V0,Z) :- {}, !, last([{all}],L), M is N-1, wide(M,L,Z).",
        steps.collect::<Vec<_>>().join(", ")
    );
    prolog(&program).yields("wide(3,0,Z)", "Z = 897");
}

const GREETING: &str = "guest(ann). guest(bo). barred(bo). greet(P) :- write(hello(P)), nl.
    seated(P) :- guest(P), greet(P). admitted(P) :- not barred(P), guest(P), greet(P).";

#[test]
fn output_is_written_once_and_never_into_json() {
    for query in ["seated(ann)", "admitted(P)"] {
        let run = prolog(GREETING).run(&["-q", query, "--tree"]);
        assert_eq!(run.out.lines().filter(|line| *line == "hello(ann)").count(), 1, "{run:?}");
        assert!(run.out.contains("└─ greet(ann)  % at <stdin>:1\n"), "{run:?}");
    }
    let run = prolog(GREETING).run(&["-q", "seated(P)", "-n0", "--json", "--tree"]);
    assert_eq!((&run.json()["exhausted"], &*run.err), (&true.into(), "hello(ann)\nhello(bo)\n"));
}

#[test]
fn a_recursion_that_leads_to_output_is_never_tabled() {
    let program = "twice(0) :- dot. twice(N) :- N > 0, M is N-1, twice(M), twice(M). dot :- write('.').";
    assert_eq!(prolog(program).run(&["-q", "twice(3)", "--no-model"]).out, "........\nyes\n");
}

#[test]
fn initialization_runs_before_the_query_and_a_denial_is_told_from_it() {
    let run = |directive: &str| prolog(&format!("main :- write(hi), nl. {directive}")).run(&["-q", "X = 1"]);
    assert_eq!(run(":- initialization(main).").out, "hi\nX = 1\nyes\n");
    assert_eq!(run(":- initialization main.").out, "hi\nX = 1\nyes\n");
    assert_eq!(run(":- initialization(main, main).").out, "hi\n");
    assert_eq!(run(":- initialization((main, halt(7))).").code, 7);
    assert!(run(":- initialization(fail).").err.contains("has failed"));
    let denial = run(":- main.");
    assert!(denial.code == 2 && denial.err.contains(":- initialization(GOAL)."), "{denial:?}");
}

#[test]
fn a_trace_has_the_four_ports() {
    let folder = Folder::with(&[("a.pl", "d(1). d(2). big(X) :- d(X), X > 2, !.")]);
    let trace = folder.coasp(&["a.pl"], ":trace big(X)\n").err;
    let ports: Vec<_> = trace.lines().map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(ports, ["call", "call", "exit", "redo", "exit", "fail"]);
}
