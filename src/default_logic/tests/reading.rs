//! Reading and printing theories.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::program::Failure;

fn printed(theory: &Theory) -> String {
    let facts = theory.facts.iter().map(|fact| format!("{};\n", theory.formulas.display(fact.0)));
    facts.chain(theory.default_ids().map(|default| format!("{}\n", theory.display(default)))).collect()
}

#[test]
fn connectives_bind_as_in_logic() {
    let bare = "!a && b || c => d => e <=> f; a || b || c;";
    let enclosed = "((((!a) && b) || c) => (d => e)) <=> f; (a || b) || c;";
    assert_eq!(printed(&theory(enclosed)), bare.replace("; ", ";\n") + "\n");
    assert_eq!(printed(&theory("¬a ∧ b\u{202f}∨ c ⊃ d ⇒ e ↔ f; a ∨ b ∨ c;")), printed(&theory(bare)));
    let both = theory(&format!("{bare} {enclosed}"));
    assert_eq!([both.facts[0].0, both.facts[1].0], [both.facts[2].0, both.facts[3].0]);
}

#[test]
fn atoms_may_have_arguments_and_any_letters() {
    let text = "edge(a,f(1)) && !Größe_2 && 7;\nw => d;\n: -> x';\n";
    assert_eq!(printed(&theory(&format!("% a comment\n{text} % and another"))), text);
    assert_extensions("p(a, b); p( a,b ) : -> q;", None, &[(vec![1], true)]);
    assert!(try_read("p(a b);").is_err());
}

#[test]
fn a_printed_theory_reads_back_with_the_same_extensions() {
    for seed in 40_000..40_300 {
        let case = generator(seed).case();
        let text = printed(&theory(&case.text()));
        assert_eq!(printed(&theory(&text)), text);
        let expected: Vec<Found> = case.extensions().into_iter().map(|it| (it.0, it.1 != 0)).collect();
        assert_extensions(&text, None, &expected);
    }
}

#[test]
fn an_error_costs_one_statement() {
    let Err(Failure::Invalid(errors)) = try_read("a &&; (a; a & b; p -> q; : a; ok; a\nb; w =\n x") else {
        panic!("the text is malformed");
    };
    let expected = [
        "expected a formula, found `;`",
        "expected a connective or `)`, found `;`",
        "expected a connective or `;`, found `&`",
        "expected a connective or `;`, found `->`",
        "expected a connective, `,` or `->`, found `;`",
        "a semicolon is missing",
        "expected the name of the file of formulas after `=`",
        "expected a connective or `;`, but the text ends",
    ];
    assert_eq!(errors.iter().map(|error| &error.message).collect::<Vec<_>>(), expected);
}

#[test]
fn any_text_is_a_theory_or_has_an_error_with_a_place() {
    let pieces = [
        "a", "b", "w", "p(", "true", "!", "&&", "||", "=>", "<=>", "->", ":", ",", ";", ";", "(", ")", " ",
        "\n", "%", "=", "é", "∧", "\0", "<", "-", "'",
    ];
    let mut random = StdRng::seed_from_u64(0);
    for _ in 0..20_000 {
        let length = random.random_range(0..12);
        let text: String = (0..length).filter_map(|_| pieces.choose(&mut random).copied()).collect();
        match try_read(&text) {
            Ok(read) => assert_eq!(printed(&theory(&printed(&read))), printed(&read)),
            Err(Failure::Invalid(errors)) => assert!(errors.iter().all(|it| !it.labels.is_empty()), "{text}"),
            Err(Failure::Stopped(stop)) => panic!("{stop}"),
        }
    }
}

#[test]
fn deep_formulas_need_no_stack() {
    let depth = 20_000;
    let nested = format!("{}z{}", "!(a && (b || ".repeat(depth), "))".repeat(depth));
    let text = format!("{nested};\n: c -> c;\n");
    assert_eq!(printed(&theory(&text)), text);
    assert_extensions(&text, None, &[(vec![1], true)]);
}
