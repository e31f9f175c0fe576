//! What programs mean in the Prolog dialect.

use crate::case::prolog;

#[test]
fn an_arithmetic_argument_is_a_structure() {
    prolog("edge(1-2). next(X, X+1).")
        .yields("edge(A-B)", "A = 1, B = 2")
        .yields("next(1,N)", "N = 1+1")
        .yields("next(1,2)", "no")
        .yields("next(1,E), V is E", "E = 1+1, V = 2");
}

#[test]
fn arithmetic_is_exact() {
    prolog("")
        .yields("X is 0.1 + 0.2", "X = 3/10")
        .yields("X is 7/2, Y is -7//2, Z is -7 mod 2, W is -7 rem 2", "W = -1, X = 7/2, Y = -3, Z = 1")
        .yields("X is 2**70", "X = 1180591620717411303424")
        .yields("X is 2^3^2, Y is 2** -1", "X = 512, Y = 1/2")
        .yields("X is -2^2, A = 2, Y is -A^2", "A = 2, X = 4, Y = -4")
        .yields("X is 10-3-2, Y is 2+3*4, Z is 3 -1", "X = 5, Y = 14, Z = 2")
        .yields("X is max(1,abs(-4)) + floor(2.5) + 0xff + 0'a", "X = 358")
        .yields("X is (6 /\\ 3) \\/ (1 << 4)", "X = 18")
        .yields("1+1 =:= 2, 1 =\\= 2, 1 =< 1, 1 <= 1", "yes");
}

#[test]
fn arithmetic_waits_for_its_operands() {
    prolog("double(X,Y) :- Y is 2*X.")
        .yields("double(A,B), A = 4", "A = 4, B = 8")
        .yields("X > 1, X = 0", "no")
        .yields("double(A,B)", "unknown");
}

#[test]
fn comparing_what_is_no_number_is_never_a_no() {
    prolog("small(X) :- X < 3.").yields("small(a)", "unknown").yields("not small(a)", "unknown");
}

#[test]
fn a_semicolon_is_disjunction() {
    prolog("a(1). b(2). c(2). c(3). p(X) :- a(X) ; b(X), c(X). q(X) :- (a(X) ; b(X)), c(X).")
        .yields("p(X)", "X = 1 | X = 2")
        .yields("q(X)", "X = 2")
        .yields("a(X) ; c(X)", "X = 1 | X = 2 | X = 3")
        .yields("c(X), not (a(X) ; b(X))", "X = 3");
}

#[test]
fn not_is_constructive_and_unprovability_is_local() {
    prolog("p(a). e(1,2). n(1). n(2). sink(X) :- n(X), \\+ e(X,_To). bare :- \\+ p(X), \\+ n(X).")
        .yields("not p(X)", "X \\= a")
        .yields("not p(_)", "yes")
        .yields("\\+ p(_)", "no")
        .yields("sink(X)", "X = 2")
        .yields("bare", "no")
        .yields("\\+ (n(X), X > 2)", "yes")
        .yields("\\+ \\+ p(_)", "yes")
        .yields("not(p(b))", "yes");
}

#[test]
fn every_spelling_of_disequality_is_a_constraint() {
    for goal in ["X \\= a", "X \\== a", "X != a", "X ≠ a", "dif(X,a)", "not X = a"] {
        prolog("").yields(goal, "X \\= a").yields(&format!("{goal}, X = a"), "no");
    }
}

#[test]
fn terms_print_as_they_are_read() {
    prolog("t('O''Fallon'). t(\"a\\nb\"). t([a,f(1,2)|b]). t(-p(a)). t('abc'). t(1-(2-3)). t(été). t([]).")
        .yields("t(X)", r#"X = 'O\'Fallon' | X = "a\nb" | X = [a,f(1,2)|b] | X = -p(a) | X = abc | X = 1-(2-3) | X = été | X = []"#)
        .yields("t(\"abc\")", "no");
}

#[test]
fn operators_may_be_names() {
    prolog("is(a,b). mod(rem). sign(+). sign(-).")
        .yields("is(X,b), mod(Y)", "X = a, Y = rem")
        .yields("sign(S), S \\= (+)", "S = '-'")
        .yields("+(1,2) = A+B", "A = 1, B = 2")
        .yields("(a,b,c) = (a,Rest), Rest = (_,Last)", "Last = c, Rest = (b,c)");
}

#[test]
fn a_headless_rule_removes_models() {
    let choice = "p :- not q. q :- not p.";
    for constraint in [":- p.", "false :- p."] {
        prolog(&format!("{choice} {constraint}")).yields("p", "no").yields("q", "yes");
    }
    prolog("p. -p.").yields("true", "no");
}

#[test]
fn set_up_directives_are_never_constraints() {
    prolog(
        ":- module(m, [p/1]). :- use_module(library(lists)). :- dynamic q/1, r/2. :- dynamic(s/0).
         :- discontiguous p/1. :- style_check(-singleton). :- set_prolog_flag(double_quotes, codes).
         :- begin_scasp(unit, [p/1]). p(1). :- end_scasp.
         module(m, [p/1]). use_module(library(lists)). end_scasp.",
    )
    .yields("p(X), not q(X)", "X = 1");
}

#[test]
fn tabling_and_coinduction_can_be_declared() {
    for table in [":- table r/2.", ":- table(r/2).", "#table r/2.", "#table_once r/2."] {
        prolog(&format!("{table} e(1,2). e(2,1). r(X,Y) :- r(X,Z), e(Z,Y). r(X,Y) :- e(X,Y)."))
            .yields("r(1,Y)", "Y = 1 | Y = 2");
    }
    let ones = "ones([1|T]) :- ones(T).";
    prolog(&format!(":- coinductive ones/1. {ones}")).yields("X = [1|X], ones(X)", "X = [1|X]");
    prolog(ones).yields("X = [1|X], ones(X)", "no");
}

#[test]
fn it_takes_what_of_asp_does_not_conflict() {
    prolog("%* a line comment\n #const top = 3. /* a block */ n(1..top). big(X) :- n(X), X >= top.")
        .yields("n(X)", "X = 1 | X = 2 | X = 3")
        .yields("big(X)", "X = 3");
}

#[test]
fn recursion_may_go_a_million_calls_deep() {
    let program = prolog("count(0,0). count(N,C) :- N > 0, M is N-1, count(M,B), C is B+1. #show.");
    program.yields("count(1000000,C)", "C = 1000000");
}

#[test]
fn data_may_be_of_any_length_and_depth() {
    let list = vec!["7"; 1_000_000].join(",");
    let nested = format!("{}0{}", "s(".repeat(100_000), ")".repeat(100_000));
    prolog(&format!("l([{list}]). n({nested}). #show.")).yields("l([First|_]), n(s(s(_)))", "First = 7");
}
