//! Verdicts and questions on askable inputs, against every way of answering and every candidate stable model.

use std::collections::BTreeSet;

use coasp::{Dialect, Program, Query};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

/// Atoms below this are inputs `i(0)`…, and the rest are `d(0)`….
const INPUTS: usize = 4;
const ATOMS: usize = 8;
/// The askable number is compared with 1 and 2, so these stand for all its values. They count halves.
const HALVES: [i64; 5] = [1, 2, 3, 4, 5];

#[derive(Clone, Copy)]
enum Goal {
    Literal(usize, bool),
    /// Twice the number is greater than this, or with the flag at most that.
    Above(i64, bool),
    /// At least so many inputs hold.
    Count(u32),
}

struct Rule {
    head: Option<usize>,
    is_choice: bool,
    body: Vec<Goal>,
}

fn name(atom: usize) -> String {
    if atom < INPUTS { format!("i({atom})") } else { format!("d({})", atom - INPUTS) }
}

fn random_rule(random: &mut StdRng) -> Rule {
    let head = random.random_bool(0.92).then(|| random.random_range(INPUTS..ATOMS));
    let is_choice = head.is_some() && random.random_bool(0.1);
    let length = random.random_range(1..4);
    let goal = |_| match random.random_range(0..12) {
        0 | 1 => Goal::Above(random.random_range(1..3) * 2, random.random()),
        2 => Goal::Count(random.random_range(1..4)),
        _ => Goal::Literal(random.random_range(0..ATOMS), random.random_bool(0.65)),
    };
    Rule { head, is_choice, body: (0..length).map(goal).collect() }
}

fn text(rule: &Rule) -> String {
    let goal = |(at, &goal): (usize, &Goal)| match goal {
        Goal::Literal(atom, holds) => format!("{}{}", if holds { "" } else { "not " }, name(atom)),
        Goal::Above(bound, false) => format!("n(X{at}), 2*X{at} > {bound}"),
        Goal::Above(bound, true) => format!("n(X{at}), {} >= X{at}", bound / 2),
        Goal::Count(least) => format!("#count {{ I : slot(I), i(I) }} >= {least}"),
    };
    let head =
        rule.head.map(|head| if rule.is_choice { format!("{{ {} }}", name(head)) } else { name(head) });
    let body: Vec<_> = rule.body.iter().enumerate().map(goal).collect();
    format!("{} :- {}.\n", head.unwrap_or_default(), body.join(", "))
}

/// Whether `d(0)` is in some stable model, or in every one of at least one, by the reduct.
fn verdict(rules: &[Rule], inputs: u32, halves: i64, is_cautious: bool) -> bool {
    let applies = |rule: &Rule, derived: u32, model: u32| {
        rule.body.iter().all(|goal| match *goal {
            Goal::Literal(atom, true) => derived >> atom & 1 == 1,
            Goal::Literal(atom, false) => model >> atom & 1 == 0,
            Goal::Above(bound, is_opposite) => (halves > bound) != is_opposite,
            Goal::Count(least) => inputs.count_ones() >= least,
        })
    };
    let is_stable = |&model: &u32| {
        let step = |derived: u32, _| {
            let fired = rules.iter().filter(|rule| applies(rule, derived, model));
            let heads =
                fired.filter_map(|rule| rule.head.filter(|head| !rule.is_choice || model >> head & 1 == 1));
            heads.fold(derived, |set, head| set | 1 << head)
        };
        (0..ATOMS).fold(inputs, step) == model
            && !rules.iter().any(|rule| rule.head.is_none() && applies(rule, model, model))
    };
    let models = (0..1 << (ATOMS - INPUTS)).map(|derived| derived << INPUTS | inputs).filter(is_stable);
    let holds: Vec<_> = models.map(|model| model >> INPUTS & 1 == 1).collect();
    holds.contains(&true) && !(is_cautious && holds.contains(&false))
}

#[test]
fn questions_are_exactly_the_inputs_that_can_change_the_verdict() {
    let (mut random, mut open) = (StdRng::seed_from_u64(0), 0);
    for _ in 0..600 {
        let rules: Vec<_> = (0..random.random_range(3..9)).map(|_| random_rule(&mut random)).collect();
        let source = "#askable i(X), n(X). #defined d/1. slot(0..3).\n".to_owned()
            + &rules.iter().map(text).collect::<String>();
        let dialect = if random.random() { Dialect::Asp } else { Dialect::Prolog };
        let (program, is_cautious) = (Program::from_text(&source, dialect).unwrap(), random.random_bool(0.2));
        let given: Vec<_> =
            (0..INPUTS).map(|_| random.random_bool(0.25).then(|| random.random::<bool>())).collect();
        let number = random.random_bool(0.25).then(|| HALVES[random.random_range(0..HALVES.len())]);
        let mut query = Query::new("d(0)").cautious(is_cautious);
        for (atom, holds) in given.iter().enumerate().filter_map(|(atom, holds)| Some((atom, (*holds)?))) {
            query = query.given(&format!("{}{}", if holds { "" } else { "not " }, name(atom)));
        }
        query = number
            .into_iter()
            .fold(query, |query, halves| query.given(&format!("n({})", halves as f64 / 2.0)));

        let agrees = |inputs: &u32| {
            given.iter().enumerate().all(|(at, it)| it.is_none_or(|it| it == (inputs >> at & 1 == 1)))
        };
        let numbers = HALVES.into_iter().filter(|&halves| number.is_none_or(|own| own == halves));
        let ways: Vec<_> =
            (0..1 << INPUTS).filter(agrees).flat_map(|it| numbers.clone().map(move |n| (it, n))).collect();
        let holds = |&(inputs, halves): &(u32, i64)| verdict(&rules, inputs, halves, is_cautious);
        let power =
            |atom: usize| ways.iter().filter(|way| holds(way) != holds(&(way.0 ^ 1 << atom, way.1))).count();
        let mut expected: BTreeSet<_> =
            (0..INPUTS).filter(|&at| given[at].is_none() && power(at) > 0).map(name).collect();
        let number_matters =
            number.is_none() && ways.iter().any(|way| holds(way) != holds(&(way.0, HALVES[0])));
        expected.extend(number_matters.then(|| "n(_)".to_owned()));

        let mut answers = program.ask(&query).unwrap();
        let questions: Vec<_> =
            answers.questions().iter().map(|question| question.literal().to_owned()).collect();
        let context = format!("{source}{given:?} {number:?} {dialect:?} cautious: {is_cautious}");
        assert_eq!(BTreeSet::from_iter(questions.clone()), expected, "{context}");
        let found = answers.next().map(|answer| answer.is_ok());
        assert_eq!(
            found,
            if expected.is_empty() { holds(&ways[0]).then_some(true) } else { Some(false) },
            "{context}"
        );
        if !number_matters {
            let powers =
                questions.iter().map(|literal| power((0..INPUTS).find(|&at| name(at) == *literal).unwrap()));
            assert!(powers.rev().is_sorted(), "{questions:?} {context}");
        }
        open += usize::from(!expected.is_empty());
    }
    assert!(open > 150, "only {open} programs had questions");
}
