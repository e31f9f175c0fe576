//! Holds the top-down engine against the oracle, on seeded random programs.

use coasp::{Answer, Batch, Program, Query, Verdict};
use rand::prelude::*;

use crate::case::prolog;
use crate::family::{DENSE, Family, NUMERALS, OPEN_UNIVERSE, PROPOSITIONAL, SAFE, SYMBOLIC, Sample};
use crate::oracle::{Model, Valuation, conjunction, is_met};
use crate::reading::{holds as is_true, readings};

/// Rules that every model can meet, but only after a search has failed to seat five guests on four chairs. So a proof
/// meets enough conflicts to be left to the solver.
const DETOUR: &str = ":- not z_done.
    z_guest(1). z_guest(2). z_guest(3). z_guest(4). z_guest(5).
    z_chair(1). z_chair(2). z_chair(3). z_chair(4).
    z_on(G,C) :- z_guest(G), z_chair(C), not z_off(G,C). z_off(G,C) :- z_guest(G), z_chair(C), not z_on(G,C).
    :- z_on(G,C), z_on(H,C), G < H.
    z_sits(G) :- z_on(G,_). z_done :- z_sits(1), z_sits(2), z_sits(3), z_sits(4), z_sits(5).
    z_leave :- not z_stay. z_stay :- not z_leave. z_done :- z_leave.
";

/// False if the search did not finish. Its answers have to be right even so. The sample's models are those that are left
/// with the `extra` statements.
fn compare(sample: &Sample, extra: &str, cautious: bool) -> bool {
    let Sample { query, models, .. } = sample;
    let program = Program::from_text(&format!("{extra}{}", sample.text()), sample.dialect).unwrap();
    let asked = Query::new(&conjunction(query)).cautious(cautious).optimal(extra.contains("#minimize"));
    let mut search = program.ask(&asked).unwrap();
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
    family.samples(seeds).iter().map(|sample| unfinished(sample, "")).sum()
}

fn unfinished(sample: &Sample, extra: &str) -> usize {
    [false, true].into_iter().filter(|&cautious| !compare(sample, extra, cautious)).count()
}

/// Gives random costs to the literals of a sample, and keeps only its optimal models.
fn add_costs(sample: &mut Sample, random: &mut StdRng) -> String {
    let mut atoms: Vec<_> = sample.models.iter().flatten().cloned().collect();
    atoms.sort();
    let mut cost = || {
        Some((
            atoms.choose(random)?.clone(),
            random.random_bool(0.6),
            random.random_range(-2..4),
            random.random_range(0..2),
        ))
    };
    let costs: Vec<(String, bool, i32, usize)> = (0..5).filter_map(|_| cost()).collect();
    let of = |model: &Model| {
        let paid = |priority| {
            costs.iter().filter(move |cost| cost.3 == priority && model.contains(&cost.0) == cost.1)
        };
        [1, 0].map(|priority| paid(priority).map(|cost| cost.2).sum::<i32>())
    };
    let least = sample.models.iter().map(of).min();
    sample.models.retain(|model| Some(of(model)) == least);
    let statement = |(number, (atom, sign, weight, priority)): (usize, &(String, bool, i32, usize))| {
        format!("#minimize {{ {weight}@{priority},{number} : {}{atom} }}.\n", if *sign { "" } else { "not " })
    };
    costs.iter().enumerate().map(statement).collect()
}

#[test]
fn proofs_that_are_left_to_the_solver() {
    let stats = &prolog(DETOUR).run(&["--json", "--stats", "-q", "true"]).json()["stats"];
    assert!(stats["conflicts"].as_u64().unwrap() > 20, "{stats}");
    for sample in [PROPOSITIONAL.samples(300), SAFE.samples(200), SYMBOLIC.samples(60)].iter().flatten() {
        assert_eq!(unfinished(sample, DETOUR), 0);
    }
}

#[test]
fn optimal_models() {
    let mut random = StdRng::seed_from_u64(0);
    for mut sample in PROPOSITIONAL.samples(600).into_iter().chain(SAFE.samples(600)) {
        let costs = add_costs(&mut sample, &mut random);
        assert_eq!(unfinished(&sample, &costs), 0, "{costs}");
    }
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
    let own = literals.iter().filter(|literal| !literal.contains("z_"));
    let literals: Vec<_> = own.map(|literal| values.term(literal)).collect();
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

/// The cases of a batch share a proof of nmr_check, and each asks for two random literals.
#[test]
fn batches() {
    let mut random = StdRng::seed_from_u64(0);
    for sample in
        [PROPOSITIONAL.samples(1500), SAFE.samples(500)].iter().flatten().filter(|it| it.models.len() > 1)
    {
        let atoms: Vec<_> = sample.models.iter().flatten().collect();
        let mut text = sample.text() + if random.random_bool(0.1) { DETOUR } else { "" };
        let mut expected = Vec::new();
        for case in 0..12 {
            let literals = [(); 2].map(|()| (*atoms.choose(&mut random).unwrap(), random.random_bool(0.5)));
            let goals = literals.map(|(atom, value)| format!("{}{atom}", if value { "" } else { "not " }));
            text += &format!("z_case({case}). z_wanted({case}) :- {}.\n", goals.join(", "));
            let holds = |model: &Model| literals.iter().all(|&(atom, value)| model.contains(atom) == value);
            expected.push(if sample.models.iter().any(holds) { Verdict::Yes } else { Verdict::No });
        }
        let program = Program::from_text(&text, sample.dialect).unwrap();
        let cases = program.decide(&Batch::new("z_case(N)", Query::new("z_wanted(N)"))).unwrap();
        assert_eq!(cases.map(|case| case.unwrap().verdict()).collect::<Vec<_>>(), expected, "{text}");
    }
}
