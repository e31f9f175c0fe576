//! Holds the top-down engine against the oracle, on seeded random programs.

use coasp::Answer;

use crate::family::{Family, OPEN_UNIVERSE, PROPOSITIONAL, SAFE, SYMBOLIC, Sample};
use crate::oracle::{Model, Valuation};

/// False if the search did not finish. Its answers have to be right even so.
fn compare(sample: &Sample, cautious: bool) -> bool {
    let ((mut program, text), Sample { query, models, universe, .. }) = (sample.load(), sample);
    let mut search = if cautious { program.cautious(&text) } else { program.query(&text) }.unwrap();
    let holds = |values: Valuation| {
        let satisfying = models.iter().filter(|model| values.satisfies(model, query)).count();
        satisfying > 0 && (!cautious || satisfying == models.len())
    };
    let mut answers = Vec::new();
    while let Some(answer) = search.next() {
        let Ok(answer) = answer else { return false };
        let literals = search.model().unwrap();
        for values in Valuation::all(universe).into_iter().filter(|&values| covers(&answer, values)) {
            let fits = |model: &Model| values.satisfies(model, query) && extends(model, &literals, values);
            assert!(
                holds(values) && models.iter().any(fits),
                "{answer:?} with {literals:?} is wrong at {values:?} in {sample}"
            );
        }
        assert!(!answers.contains(&answer), "{answer:?} is repeated in {sample}");
        answers.push(answer);
    }
    for values in Valuation::all(universe) {
        assert!(
            !holds(values) || answers.iter().any(|answer| covers(answer, values)),
            "{values:?} is missing in {sample}"
        );
    }
    if let Some(literals) = search.counter_model() {
        let refutes = |values: Valuation| {
            models.iter().any(|model| !values.satisfies(model, query) && extends(model, literals, values))
        };
        assert!(
            Valuation::all(universe).into_iter().any(refutes),
            "{literals:?} is no counter-model in {sample}"
        );
    }
    true
}

/// How many searches ended as unknown, of a brave and a cautious one for each sample.
fn undecided(family: &Family, seeds: u64) -> usize {
    let samples = family.samples(seeds);
    samples
        .iter()
        .flat_map(|sample| [false, true].map(|cautious| compare(sample, cautious)))
        .filter(|finished| !finished)
        .count()
}

/// The text with the variables replaced. No name in these programs has a capital letter.
fn instance(text: &str, values: Valuation) -> String {
    text.replace('X', values.0).replace('Y', values.1)
}

fn covers(answer: &Answer, values: Valuation) -> bool {
    answer.bindings().all(|(variable, value)| values.term(variable) == values.term(value))
        && answer.constraints().all(|constraint| {
            let (left, right) = constraint.split_once(" \\= ").unwrap();
            instance(left, values) != instance(right, values)
        })
}

fn extends(model: &Model, literals: &[String], values: Valuation) -> bool {
    literals.iter().map(|literal| instance(literal, values)).all(|literal| {
        match literal.strip_prefix("not ") {
            Some(atom) => !model.contains(atom),
            None => model.contains(&literal),
        }
    })
}

#[test]
fn propositional_programs() {
    assert_eq!(undecided(&PROPOSITIONAL, 3000), 0);
}

#[test]
fn safe_programs_with_variables() {
    assert_eq!(undecided(&SAFE, 2000), 0);
}

#[test]
fn constructive_negation_in_an_open_universe() {
    assert_eq!(undecided(&OPEN_UNIVERSE, 2000), 0);
}

#[test]
fn hypotheses_with_variables() {
    let unknown = undecided(&SYMBOLIC, 1500);
    assert!(unknown < 60, "{unknown} queries were left undecided");
}
