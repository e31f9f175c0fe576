//! The solver and the projection against plain Fourier–Motzkin elimination on machine integers.

use dashu_ratio::RBig;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::row::{Row, Sum};
use super::solver::{Implied, Solver};
use super::system::project;
use crate::term::Relation;

const VARIABLES: usize = 4;

/// The coefficients and then the constant of a sum, and its relation to zero.
type Plain = ([i128; VARIABLES + 1], Relation);

fn has_solution(rows: &[Plain]) -> bool {
    let (holes, convex): (Vec<Plain>, Vec<Plain>) = rows.iter().partition(|row| row.1 == Relation::Unequal);
    let beside = |hole: &Plain, side| is_feasible(&[&convex[..], &[(hole.0, side)]].concat());
    is_feasible(&convex)
        && holes.iter().all(|hole| beside(hole, Relation::Less) || beside(hole, Relation::Greater))
}

fn is_feasible(rows: &[Plain]) -> bool {
    let mut below_zero = Vec::new();
    for &(sum, relation) in rows {
        let is_strict = matches!(relation, Relation::Less | Relation::Greater);
        if !matches!(relation, Relation::Greater | Relation::GreaterOrEqual) {
            below_zero.push((sum, is_strict));
        }
        if !matches!(relation, Relation::Less | Relation::LessOrEqual) {
            below_zero.push((sum.map(|number| -number), is_strict));
        }
    }
    for variable in 0..VARIABLES {
        let mut next: Vec<_> = below_zero.iter().copied().filter(|row| row.0[variable] == 0).collect();
        for (upper, first) in below_zero.iter().filter(|row| row.0[variable] > 0) {
            for (lower, second) in below_zero.iter().filter(|row| row.0[variable] < 0) {
                let sum = std::array::from_fn(|at| lower[at] * upper[variable] - upper[at] * lower[variable]);
                next.push((sum, first | second));
            }
        }
        next.sort_unstable();
        next.dedup();
        below_zero = next;
    }
    below_zero.iter().all(|&(sum, is_strict)| sum[VARIABLES] < 0 || sum[VARIABLES] == 0 && !is_strict)
}

fn random_row(rng: &mut StdRng) -> Plain {
    use Relation::*;
    let mut sum = [0; VARIABLES + 1];
    for _ in 0..rng.random_range(1..=3) {
        sum[rng.random_range(0..VARIABLES)] = [-2, -1, -1, -1, 1, 1, 1, 2][rng.random_range(0..8)];
    }
    sum[VARIABLES] = [-1, 0, 0, 0, 1, 2][rng.random_range(0..6)];
    let relations = [LessOrEqual, LessOrEqual, GreaterOrEqual, GreaterOrEqual, Less, Greater, Equal, Unequal];
    (sum, relations[rng.random_range(0..relations.len())])
}

fn to_row((numbers, relation): Plain) -> Row {
    let mut sum = Sum { constant: numbers[VARIABLES].into(), ..Sum::default() };
    (0..VARIABLES).for_each(|variable| sum.add_term(variable as u32, numbers[variable].into()));
    Row::new(sum, relation)
}

fn to_plain(row: &Row) -> Plain {
    let numbers = row.sum.terms.values().chain([&row.sum.constant]);
    let scale: RBig = numbers.fold(RBig::ONE, |scale, number| &scale * (number * &scale).denominator());
    let whole = |number: &RBig| i128::try_from((number * &scale).numerator()).unwrap();
    let term = |at: usize| row.sum.terms.get(&(at as u32)).map_or(0, whole);
    (
        std::array::from_fn(|at| if at == VARIABLES { whole(&row.sum.constant) } else { term(at) }),
        row.relation,
    )
}

fn follows(rows: &[Plain], (sum, relation): Plain) -> bool {
    !has_solution(&[rows, &[(sum, relation.negated())]].concat())
}

/// `variable = value`, or `variable = other`.
fn equation(variable: u32, implied: &Implied) -> Plain {
    let mut sum = Sum::default();
    sum.add_term(variable, RBig::ONE);
    match implied {
        Implied::Number(number) => sum.constant -= number,
        Implied::Same(other) => sum.add_term(*other, RBig::NEG_ONE),
    }
    to_plain(&Row::new(sum, Relation::Equal))
}

#[test]
fn verdicts_and_implied_equations_survive_backtracking() {
    let mut equations = 0;
    for seed in 0..400 {
        let (mut rng, mut solver) = (StdRng::seed_from_u64(seed), Solver::default());
        let (mut rows, mut marks, mut reported) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..40 {
            if rows.len() == 7 || !rows.is_empty() && rng.random_bool(0.2) {
                let length = rows.len() - rng.random_range(1..=rows.len().min(3));
                let (mark, known) = marks[length];
                solver.undo(mark);
                rows.truncate(length);
                marks.truncate(length);
                reported.truncate(known);
            }
            let (row, mark) = (random_row(&mut rng), solver.mark());
            rows.push(row);
            let expected = has_solution(&rows);
            assert_eq!(solver.add(&to_row(row)), expected, "seed {seed}: {rows:?}");
            if !expected {
                rows.pop();
                continue;
            }
            marks.push((mark, reported.len()));
            for (variable, implied) in solver.implied(|_| true) {
                reported.push(equation(variable, &implied));
                assert!(follows(&rows, equation(variable, &implied)), "seed {seed}: {implied:?}");
                equations += 1;
            }
            for variable in 0..VARIABLES as u32 {
                let numbers = (-1..=1).map(|number| Implied::Number(number.into()));
                for claim in (0..variable).map(Implied::Same).chain(numbers).map(|it| equation(variable, &it))
                {
                    assert_eq!(follows(&reported, claim), follows(&rows, claim), "seed {seed}: {claim:?}");
                }
            }
        }
    }
    assert!(equations > 1000, "only {equations} implied equations were tried");
}

#[test]
fn a_projection_is_equivalent_and_irredundant() {
    for seed in 0..1500 {
        let mut rng = StdRng::seed_from_u64(seed);
        let rows: Vec<_> = (0..rng.random_range(2..7)).map(|_| random_row(&mut rng)).collect();
        if !has_solution(&rows) {
            continue;
        }
        let projected = project(rows.iter().copied().map(to_row).collect(), |variable| variable < 2);
        let projected: Vec<_> = projected.iter().map(to_plain).collect();
        for (x, y) in (-3..=3).flat_map(|x| (-3..=3).map(move |y| (x, y))) {
            let point = [([2, 0, 0, 0, x], Relation::Equal), ([0, 2, 0, 0, y], Relation::Equal)];
            let admits = |rows: &[Plain]| has_solution(&[rows, &point].concat());
            assert_eq!(admits(&projected), admits(&rows), "seed {seed}: {rows:?} at {x}, {y}");
        }
        for (position, &row) in projected.iter().enumerate() {
            let others = [&projected[..position], &projected[position + 1..]].concat();
            assert!(!follows(&others, row), "seed {seed}: {row:?} is redundant");
        }
    }
}
