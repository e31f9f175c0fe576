//! The libraries of the Prolog dialect, its predicates on text, and its output.

use std::collections::BTreeMap;

use rand::prelude::*;

use crate::case::{asp, prolog};

#[track_caller]
fn writes(goal: &str, expected: &str) {
    let run = prolog("").run(&["--json", "-q", goal]);
    assert_eq!((run.code, run.err.trim_end_matches('\n')), (0, expected), "{goal}");
}

#[track_caller]
fn raises(goal: &str, formal: &str) {
    prolog("").yields(&format!("catch(({goal}), error(E,_), true)"), &format!("E = {formal}"));
}

#[test]
fn texts_convert_in_both_directions() {
    prolog("")
        .yields("atom_chars(A,[a,b]), atom_codes(A,C), atom_string(A,S)", "A = ab, C = [97,98], S = \"ab\"")
        .yields(
            "atom_number('0x1A',N), atom_number(A,2.5), number_codes(M,\" -7\")",
            "A = '2.5', M = -7, N = 26",
        )
        .yields("atom_number('12 apples',_)", "no")
        .yields("atom_length(été,N), upcase_atom(été,U), char_code(C,233)", "C = é, N = 3, U = 'ÉTÉ'")
        .yields(
            "atomic_list_concat([a,\"b\",1],-,A), atomic_list_concat(L,-,A)",
            "A = 'a-b-1', L = [a,b,'1']",
        )
        .yields("split_string(\"a, b,,c \",\",\",\" \",L)", "L = [\"a\",\"b\",\"\",\"c\"]")
        .yields(
            "term_to_atom(f(X,'A b'+1),A), term_to_atom(g(Y,Z),'g(V,V)'), Y == Z, X = 0, Y = 1",
            "A = 'f(_A,\\'A b\\'+1)', X = 0, Y = 1, Z = 1",
        )
        .yields("char_type(C,digit(5)), code_type(0'a,lower(U))", "C = '5', U = 65");
    raises("atom_length(_,_)", "instantiation_error");
    raises("atom_length(f(x),_)", "type_error(atom,f(x))");
    raises("atom_chars(_,[a,f(b)])", "type_error(character,f(b))");
    raises("number_codes(_,\"3x\")", "syntax_error(illegal_number)");
}

#[test]
fn parts_of_a_text_are_enumerated() {
    prolog("")
        .yields("atom_concat(A,B,éa)", "A = '', B = éa | A = é, B = a | A = éa, B = ''")
        .yields("sub_atom(aabaa,B,_,A,aa)", "A = 3, B = 0 | A = 0, B = 3")
        .yields("findall(_S,sub_atom(ab,_,_,_,_S),L)", "L = ['',a,ab,'',b,'']")
        .yields("sub_string(\"héllo\",_,3,1,S)", "S = \"éll\"")
        .yields("sub_atom(abc,4,_,_,_)", "no");
}

#[test]
fn text_is_open_to_rules_with_defaults() {
    prolog(
        "code(xx12). code(ab). short(C) :- code(C), not long(C). long(C) :- code(C), atom_length(C,N), N > 2.
            { kept(C) } :- short(C). :- short(C), not kept(C).
            tag(T) :- kept(C), atom_concat(C,'_1',A), format(atom(T),\"~w_~d\",[A,2]).",
    )
    .on_both_sides()
    .yields("tag(T)", "T = ab_1_2");
}

#[test]
fn terms_are_written_as_prolog_writes_them() {
    writes(
        "writeq([1- -2,- -a,-(1),\\+ (a,b),f(:-),(a:-b,c;d),- (-),2^3^4,{a,b},'a b',\"s\",a is 1 mod 2])",
        "[1- -2,- -a,-(1),\\+ (a,b),f(:-),(a:-b,c;d),- (-),2^3^4,{a,b},'a b',\"s\",a is 1 mod 2]",
    );
    writes(
        "write(('a b',\"s\")), nl, print('A'), tab(2), write_canonical([X+'Y',X])",
        "a b,s\n'A'  [+(A,'Y'),A]",
    );
    writes(
        "T = f(_,_), numbervars(T,25,_), print(T), write_term('$VAR'(1),[quoted(true)])",
        "f(Z,A1)'$VAR'(1)",
    );
    writes(
        "with_output_to(atom(A),write(a)), catch(with_output_to(atom(_),(write(b),throw(x))),x,true), write(A)",
        "a",
    );
}

#[test]
fn format_has_numbers_and_columns() {
    writes("format(\"~w ~q ~a~n~s~c~*c~i~~\",['A b','A b',x,\"ab\",0'c,2,0'd,gone])", "A b 'A b' x\nabcdd~");
    writes(
        "format(\"~2f ~D ~2d ~2e ~8r\",[2/3,-1234567,1234,99999/100,8])",
        "0.67 -1,234,567 12.34 1.00e+03 10",
    );
    writes("write(a), format(\"~t~4|~t~w~4+~t~w~t~5+~`-t~15|\",[b,c])", "a      b  c  --");
    raises("format(\"~w ~w\",[a])", "format('too few arguments')");
    raises("format(\"~d\",[1/2])", "type_error(integer,1/2)");
}

#[test]
fn lists_pairs_and_sets() {
    prolog("shorter(O,A,B) :- atom_length(A,M), atom_length(B,N), compare(O,M,N).")
        .yields(
            "flatten([a,[[],[b]]],F), list_to_set([b,a,b],S), clumped([a,a,b],C)",
            "C = [a-2,b-1], F = [a,b], S = [b,a]",
        )
        .yields("predsort(shorter,[ccc,a,bb,d],L), max_member(M,L)", "L = [a,bb,ccc], M = ccc")
        .yields("nth1(I,[a,b],X,R)", "I = 1, R = [b], X = a | I = 2, R = [a], X = b")
        .yields("transpose_pairs([a-2,b-1,c-2],_P), group_pairs_by_key(_P,G)", "G = [1-[b],2-[a,c]]")
        .yields(
            "ord_union([a,c],[b,c],U), ord_subtract(U,[b],S), ord_symdiff(S,[c,d],D)",
            "D = [a,d], S = [a,c], U = [a,b,c]",
        )
        .yields("once(true), memberchk(X,[a,b]), subtract([f(1),g],[f(_)],L)", "L = [g], X = a");
}

#[test]
fn higher_order_predicates_take_closures_and_lambdas() {
    prolog("add(X,Y,Z) :- Z is X+Y. { on(a); on(b) }. :- on(b).")
        .yields("maplist(add,[1,2],[3,4],L), foldl(add,L,0,S)", "L = [4,6], S = 10")
        .yields("partition([_X]>>(_X > 1),[1,2,3],I,O)", "I = [2,3], O = [1]")
        .yields("maplist(N/[_X,_Y]>>(_Y = _X-N),[1,2],L), N = k", "L = [1-k,2-k], N = k")
        .yields("maplist(on,[a])", "yes")
        .yields("maplist(on,[a,b])", "no");
}

#[test]
fn an_assoc_holds_what_a_map_holds_and_stays_balanced() {
    let program = prolog(
        "run([],A,A). run([put(K,V)|R],A,Z) :- put_assoc(K,A,V,B), run(R,B,Z).
        run([del(K)|R],A,Z) :- ( del_assoc(K,A,_,B) -> true ; B = A ), run(R,B,Z).
        even(t,0). even(t(_,_,H,L,R),H) :- even(L,A), even(R,B), abs(A-B) < 2, H =:= max(A,B)+1.",
    );
    for seed in 0..5 {
        let (rng, mut map) = (&mut StdRng::seed_from_u64(seed), BTreeMap::from([(3, 0), (5, 0)]));
        let step = |value| match (rng.random_range(0..60), rng.random_bool(0.6)) {
            (key, true) => (map.insert(key, value), format!("put({key},{value})")).1,
            (key, false) => (map.remove(&key), format!("del({key})")).1,
        };
        let steps: Vec<_> = (0..200).map(step).collect();
        let pairs: Vec<_> = map.iter().map(|(key, value)| format!("{key}-{value}")).collect();
        let query = format!(
            "list_to_assoc([5-0,3-0],_A), run([{}],_A,_Z), even(_Z,_), assoc_to_list(_Z,L)",
            steps.join(",")
        );
        program.yields(&query, &format!("L = [{}]", pairs.join(",")));
    }
}

#[test]
fn what_is_missing_is_an_error_that_names_it() {
    let cases = [
        ("p :- \\+ nb_getval(k,_).", "nb_getval/2"),
        ("p :- ( random_between(1,6,_) -> true ; true ).", "random_between/3"),
        (":- use_module(library(chr)).", "library(chr)"),
        (":- use_module(library(clpfd)). p :- circuit([_]).", "circuit/1"),
        ("p :- all_different([1,1]).", "use_module(library(clpfd))"),
    ];
    for (program, name) in cases {
        let run = prolog(program).run(&["-q", "true"]);
        assert!(run.code == 2 && run.err.contains(name), "{run:?}");
    }
    prolog("g(sleep(1)). p :- g(G), call(G).").yields("not p", "unknown");
    prolog("#defined sleep/1. flatten(_,own).").yields("not sleep(1), flatten([],X)", "X = own");
    asp("p :- not sleep(1), not flatten(a,b), not atom_length(a,1).").yields("p", "yes");
}
