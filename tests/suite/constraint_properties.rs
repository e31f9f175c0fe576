//! Holds answers with linear constraints, and those of their negations, against sampled points.

use coasp::{Answer, Dialect, Program};
use rand::prelude::*;

const OPERATORS: [&str; 6] = ["#<", "#=<", "#>", "#>=", "#=", "#<>"];
const NAMES: [&str; 3] = ["X", "Y", "Z"];
/// Values from this one on stand for terms that are no numbers.
const OTHER: f64 = 1e6;

/// Sides that differ only by rounding are equal.
fn compares(left: f64, operator: &str, right: f64) -> bool {
    let right = if (left - right).abs() < 1e-9 { left } else { right };
    match operator {
        "#<" => left < right,
        "#=<" => left <= right,
        "#>" => left > right,
        "#>=" => left >= right,
        "#=" => left == right,
        "#<>" | "\\=" => left != right,
        _ => panic!("no such operator: {operator}"),
    }
}

/// The value of a sum of products, with `value` for its variables.
fn evaluate(sum: &str, value: &dyn Fn(&str) -> f64) -> f64 {
    let factor = |text: &str| match text.split_once('/') {
        Some((above, below)) => above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap(),
        None => text.parse().unwrap_or_else(|_| value(text)),
    };
    let sum = sum.replace('-', "+-1*");
    sum.split('+')
        .filter(|term| !term.is_empty())
        .map(|term| term.split('*').map(factor).product::<f64>())
        .sum()
}

fn covers(answer: &Answer, value: &dyn Fn(&str) -> f64) -> bool {
    let side = |text: &str| {
        text.trim_matches(['[', ']']).split(',').map(|sum| evaluate(sum, value)).collect::<Vec<_>>()
    };
    answer.bindings().all(|(name, term)| compares(value(name), "#=", evaluate(term, value)))
        && answer.constraints().all(|constraint| {
            // Every point is a number.
            if constraint.contains("number(") {
                return !constraint.starts_with("not ");
            }
            let [left, operator, right] = constraint.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{constraint}")
            };
            side(left).into_iter().zip(side(right)).any(|(left, right)| compares(left, operator, right))
        })
}

enum Goal {
    /// A variable stands to another plus a constant, or to the constant.
    Row(usize, &'static str, Option<usize>, i32),
    /// A lower predicate on two variables, and whether it is negated.
    Call(usize, [usize; 2], bool),
    /// Two variables are not the same term.
    Differ([usize; 2]),
    /// One of the two atoms of an even loop.
    Guess(bool),
}

/// Each predicate has rules on `X` and `Y`, where `Z` is local.
struct Rules(Vec<Vec<Vec<Goal>>>);

impl Rules {
    fn random(random: &mut StdRng) -> Self {
        let mut rule = |level: usize| {
            let variables = if random.random_bool(0.35) { 3 } else { 2 };
            let goal = |random: &mut StdRng| match (
                random.random_range(0..9),
                [(); 2].map(|()| random.random_range(0..variables)),
            ) {
                (0..4, pair) if level > 0 => Goal::Call(random.random_range(0..level), pair, random.random()),
                (4, pair @ [1, 0]) => Goal::Differ(pair),
                (4, [0, _]) => Goal::Guess(random.random()),
                (_, [left, right]) => Goal::Row(
                    left,
                    OPERATORS.choose(random).unwrap(),
                    (left != right).then_some(right),
                    random.random_range(-1..2),
                ),
            };
            (0..random.random_range(1..4)).map(|_| goal(random)).collect()
        };
        Self((0..3).map(|level| vec![rule(level), rule(level)]).collect())
    }

    fn text(&self) -> String {
        let goal = |goal: &Goal| match *goal {
            Goal::Row(left, operator, right, constant) => format!(
                "{} {operator} {} + ({constant})",
                NAMES[left],
                right.map_or("0", |right| NAMES[right])
            ),
            Goal::Call(level, [first, second], negated) => {
                format!("{}p{level}({},{})", if negated { "not " } else { "" }, NAMES[first], NAMES[second])
            }
            Goal::Differ([left, right]) => format!("{} \\= {}", NAMES[left], NAMES[right]),
            Goal::Guess(heads) => if heads { "heads" } else { "tails" }.into(),
        };
        let rules =
            self.0.iter().enumerate().flat_map(|(level, rules)| rules.iter().map(move |body| (level, body)));
        let rules = rules.map(|(level, body)| {
            format!("p{level}(X,Y) :- {}.\n", body.iter().map(goal).collect::<Vec<_>>().join(", "))
        });
        rules.collect::<String>() + "heads :- not tails. tails :- not heads.\n"
    }

    /// Constraints are differences by whole numbers, so a local variable need only be tried a few whole
    /// steps from zero and from the others, and between those points.
    fn holds(&self, level: usize, [x, y]: [f64; 2], heads: bool) -> bool {
        let reach = 1 << level;
        let mut points: Vec<_> = [0.0, x, y]
            .iter()
            .filter(|&&base| base < OTHER)
            .flat_map(|base| (-reach..=reach).map(move |step| base + f64::from(step)))
            .collect();
        points.sort_by(f64::total_cmp);
        points.dedup();
        let between: Vec<_> = points.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        points.extend([points[0] - 1.0, points[points.len() - 1] + 1.0].iter().chain(&between));
        points.extend([x, y, OTHER + level as f64]);
        self.0[level].iter().any(|body| {
            let is_local = |goal: &Goal| {
                matches!(
                    goal,
                    Goal::Row(2, ..) | Goal::Row(_, _, Some(2), _) | Goal::Call(_, [2, _] | [_, 2], _)
                )
            };
            points[..if body.iter().any(is_local) { points.len() } else { 1 }].iter().any(|&z| {
                let value = [x, y, z];
                body.iter().all(|goal| match *goal {
                    Goal::Row(left, _, right, _)
                        if value[left].max(value[right.unwrap_or(left)]) >= OTHER =>
                    {
                        false
                    }
                    Goal::Row(left, operator, right, constant) => compares(
                        value[left],
                        operator,
                        right.map_or(0.0, |right| value[right]) + f64::from(constant),
                    ),
                    Goal::Call(level, pair, negated) => {
                        self.holds(level, pair.map(|at| value[at]), heads) != negated
                    }
                    Goal::Differ([left, right]) => value[left] != value[right],
                    Goal::Guess(wanted) => heads == wanted,
                })
            })
        })
    }
}

#[test]
fn answers_cover_exactly_the_points_that_hold() {
    let (mut undecided, mut constrained) = (0, 0);
    for seed in 0..150 {
        let random = &mut StdRng::seed_from_u64(seed);
        let rules = Rules::random(random);
        let mut program = Program::from_text(&rules.text(), Dialect::Prolog).unwrap();
        for (negated, cautious) in [(false, false), (true, false), (seed % 2 == 0, true)] {
            let query = format!("{}p2(X,Y)", if negated { "not " } else { "" });
            let found: Vec<_> =
                if cautious { program.cautious(&query) } else { program.query(&query) }.unwrap().collect();
            let (is_complete, answers) =
                (found.iter().all(Result::is_ok), Vec::from_iter(found.into_iter().flatten()));
            undecided += usize::from(!is_complete);
            constrained += answers.iter().filter(|answer| answer.constraints().count() > 0).count();
            for _ in 0..12 {
                let point = [(); 2].map(|()| f64::from(random.random_range(-5..=5)) / 2.0);
                let models = [false, true].map(|heads| rules.holds(2, point, heads) != negated);
                let holds = if cautious { models[0] && models[1] } else { models[0] || models[1] };
                let value = |name: &str| {
                    point[NAMES
                        .iter()
                        .position(|known| *known == name)
                        .unwrap_or_else(|| panic!("{answers:?} of {query}\n{}", rules.text()))]
                };
                let covered = answers.iter().any(|answer| covers(answer, &value));
                assert!(
                    covered == holds || holds && !is_complete,
                    "{point:?} in {answers:?} of {query}, cautious {cautious}\n{}",
                    rules.text()
                );
            }
        }
    }
    assert!(
        undecided == 0 && constrained > 300,
        "{undecided} undecided, {constrained} answers with constraints"
    );
}

/// Rows through a known point, some of them tight there. Backtracking into the second branch of each
/// takes a row away again.
#[test]
fn a_system_keeps_its_solutions_and_gains_none() {
    for seed in 0..300 {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut numbers = || [(); 3].map(|()| f64::from(random.random_range(-2..=2)));
        let (planted, factors, probes) =
            (numbers(), [(); 6].map(|()| numbers()), [(); 20].map(|()| numbers()));
        let dot = |factors: &[f64; 3], point: &[f64; 3]| {
            factors.iter().zip(point).map(|(factor, value)| factor * value).sum::<f64>()
        };
        let rows = factors.map(|factors| {
            let operator = *["#=<", "#=<", "#>=", "#>=", "#=", "#<", "#<>"].choose(random).unwrap();
            (factors, operator, dot(&factors, &planted) + f64::from(u8::from(random.random_bool(0.3))))
        });
        let written = rows
            .map(|([x, y, z], operator, limit)| format!("({x})*X + ({y})*Y + ({z})*Z {operator} {limit}"));
        let query = format!("{}, ({} ; {}), {}", written[..3].join(", "), written[3], written[4], written[5]);
        let mut program = Program::from_text("", Dialect::Prolog).unwrap();
        let answers: Vec<_> = program.query(&query).unwrap().map(Result::unwrap).collect();
        for point in probes.iter().chain([&planted]) {
            let holds =
                rows.map(|(factors, operator, limit)| compares(dot(&factors, point), operator, limit));
            let value = |name: &str| point[NAMES.iter().position(|known| *known == name).unwrap()];
            let expected = holds[..3] == [true; 3] && (holds[3] || holds[4]) && holds[5];
            assert_eq!(
                answers.iter().any(|answer| covers(answer, &value)),
                expected,
                "{point:?} in {answers:?} of {query}"
            );
        }
    }
}

/// The rules loop through negation, but each instant depends only on those before it.
#[test]
fn a_toggle_in_continuous_time_follows_its_simulation() {
    for seed in 0..20 {
        let random = &mut StdRng::seed_from_u64(seed);
        let presses: Vec<_> = (1..7).filter(|_| random.random_bool(0.5)).collect();
        let text = presses.iter().map(|time| format!("happens(press,{time}). ")).collect::<String>()
            + "#include library(event_calculus).
               initiates(press, lit, T) :- not holdsAt(lit, T). terminates(press, lit, T) :- holdsAt(lit, T).";
        let mut program = Program::from_text(&text, Dialect::Prolog).unwrap();
        for (query, parity) in [("holdsAt(lit,T)", 1), ("not holdsAt(lit,T)", 0)] {
            let answers: Vec<_> = program.query(query).unwrap().map(Result::unwrap).collect();
            for time in (0..16).map(|halves| f64::from(halves) / 2.0) {
                let before = presses.iter().filter(|&&press| f64::from(press) < time).count();
                assert_eq!(
                    answers.iter().any(|answer| covers(answer, &|_| time)),
                    before % 2 == parity,
                    "{query} at {time}: {text}"
                );
            }
        }
    }
}

/// Presses that may or may not happen, and an alarm that the lamp triggers and that puts it out.
#[test]
fn optional_and_triggered_events_follow_their_simulation() {
    for seed in 0..24 {
        let random = &mut StdRng::seed_from_u64(seed);
        let (times, alarm, dark) = ([1, 3, 5, 7], 2 * random.random_range(1..4), random.random_range(1..10));
        let optional = times.map(|_| random.random_bool(0.5));
        let press = |(time, optional)| match (optional, seed % 2) {
            (false, _) => format!("happens(press,{time}). "),
            (true, 0) => format!("#abducible happens(press,{time}). "),
            _ => format!(
                "happens(press,{time}) :- not skip({time}). skip({time}) :- not happens(press,{time}). "
            ),
        };
        let text = times.into_iter().zip(optional).map(press).collect::<String>()
            + &format!("happens(alarm,{alarm}) :- holdsAt(lit,{alarm}). :- holdsAt(lit,{dark}).")
            + "#include library(event_calculus). terminates(alarm, lit, _).
               initiates(press, lit, T) :- not holdsAt(lit, T). terminates(press, lit, T) :- holdsAt(lit, T).";
        let is_lit = |skipped: u32, time: f64| {
            (1..9).filter(|&instant| f64::from(instant) < time).fold(false, |lit, instant| {
                let place = times.iter().position(|&time| time == instant);
                let is_pressed = place.is_some_and(|place| !optional[place] || skipped >> place & 1 == 0);
                lit != is_pressed && instant != alarm
            })
        };
        let worlds: Vec<_> = (0..16).filter(|&skipped| !is_lit(skipped, f64::from(dark))).collect();
        let mut program = Program::from_text(&text, Dialect::Prolog).unwrap();
        for (lit, cautious) in [(true, false), (false, false), (true, true), (false, true)] {
            let query = if lit { "holdsAt(lit,T)" } else { "T #> 0, not holdsAt(lit,T)" };
            let answers = if cautious { program.cautious(query) } else { program.query(query) };
            let answers: Vec<_> = answers.unwrap().map(Result::unwrap).collect();
            for time in (1..20).map(|halves| f64::from(halves) / 2.0) {
                let agreeing = worlds.iter().filter(|&&skipped| is_lit(skipped, time) == lit).count();
                assert_eq!(
                    answers.iter().any(|answer| covers(answer, &|_| time)),
                    agreeing > 0 && (!cautious || agreeing == worlds.len()),
                    "{query} at {time}, cautious {cautious}: {text}"
                );
            }
        }
    }
}
