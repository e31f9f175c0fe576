//! Holds the top-down engine against the oracle, on seeded random programs.

use coasp::Answer;

use crate::family::{DENSE, Family, NUMERALS, OPEN_UNIVERSE, PROPOSITIONAL, SAFE, SYMBOLIC, Sample};
use crate::oracle::{Valuation, conjunction, is_met};
use crate::reading::{holds as is_true, readings};

/// False if the search did not finish. Its answers have to be right even so.
fn compare(sample: &Sample, cautious: bool) -> bool {
    let ((mut program, text), Sample { query, models, .. }) = (sample.load(), sample);
    let mut search = if cautious { program.cautious(&text) } else { program.query(&text) }.unwrap();
    let holds = |values: Valuation| {
        let satisfying = models.iter().filter(|model| values.satisfies(model, query)).count();
        satisfying > 0 && (!cautious || satisfying == models.len())
    };
    let mut answers = Vec::new();
    while let Some(answer) = search.next() {
        let Ok(answer) = answer.inspect_err(|reason| println!("{reason:?} in {sample}")) else {
            return false;
        };
        let literals = search.model().unwrap();
        for values in valuations(sample).into_iter().filter(|&values| covers(&answer, values)) {
            assert!(
                holds(values) && extends(sample, &literals, values, true),
                "{answer:?} with {literals:?} is wrong at {values:?} in {sample}"
            );
        }
        assert!(!answers.contains(&answer), "{answer:?} is repeated in {sample}");
        answers.push(answer);
    }
    for values in valuations(sample) {
        assert!(
            !holds(values) || answers.iter().any(|answer| covers(answer, values)),
            "{values:?} is missing in {sample}"
        );
    }
    if let Some(literals) = search.counter_model() {
        assert!(
            valuations(sample).into_iter().any(|values| extends(sample, literals, values, false)),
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

/// A variable that the query does not have gets one value.
fn valuations(sample: &Sample) -> Vec<Valuation> {
    let (text, mut all) = (conjunction(&sample.query), Valuation::all(sample.universe));
    let is_needed = |name, value| text.contains(name) || value == sample.universe[0];
    all.retain(|values| is_needed("X", values.0) && is_needed("Y", values.1));
    all
}

fn covers(answer: &Answer, values: Valuation) -> bool {
    answer.bindings().all(|(variable, value)| values.term(variable) == values.term(value))
        && answer.constraints().all(|constraint| is_met(&values.term(constraint)))
}

/// Whether a stable model in which the query has this value extends the partial model.
fn extends(sample: &Sample, literals: &[String], values: Valuation, value: bool) -> bool {
    let literals: Vec<_> = literals.iter().map(|literal| values.term(literal)).collect();
    let readings = readings(&literals, sample.universe);
    let mut models = sample.models.iter().filter(|model| values.satisfies(model, &sample.query) == value);
    models.any(|model| readings.iter().any(|reading| reading.iter().all(|literal| is_true(model, literal))))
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
    assert_eq!(undecided(&SYMBOLIC, 1500), 0);
}

#[test]
fn hypotheses_on_ranges_of_numbers() {
    assert_eq!(undecided(&DENSE, 600), 0);
}

#[test]
fn checks_on_an_infinite_domain() {
    assert_eq!(undecided(&NUMERALS, 60), 0);
}
