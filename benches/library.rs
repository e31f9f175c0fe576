//! Small parameterised queries a second, through the library, on a program of 100,000 facts.
//!
//! `cargo bench --bench library` runs every job; `-- NAME COUNT` runs one, with so many queries. Each answer is checked.

use std::time::Instant;

use coasp::{Dialect, Error, Program, Query, Term};

const PEOPLE: u64 = 40_000;

const RULES: &str = "
    #defined income/2. #defined age/2. #defined parent/2.
    grant(P,A) :- income(P,I), I < 30000, not senior(P), A = (30000-I)/10.
    senior(P) :- age(P,Y), Y >= 65.
    line(P,Q) :- parent(P,Q).
    line(P,R) :- line(P,Q), parent(Q,R).
    insured(P) :- age(P,_), not waived(P).
    waived(P) :- age(P,_), not insured(P).";

fn person(number: u64) -> Term {
    Term::atom(&format!("person {number}"))
}

fn income(number: u64) -> u64 {
    number * 7919 % 60_000
}

fn age(number: u64) -> u64 {
    18 + number % 70
}

/// The people with an even number have the next for a parent.
fn parent(number: u64) -> Option<Term> {
    number.is_multiple_of(2).then(|| person(number + 1))
}

struct Job {
    name: &'static str,
    /// `P` is the parameter, and `X` the result.
    query: &'static str,
    expected: fn(u64) -> Option<Term>,
}

const JOBS: [Job; 4] = [
    Job { name: "lookup", query: "income(P,X)", expected: |n| Some(income(n).into()) },
    Job {
        name: "decision",
        query: "grant(P,X)",
        expected: |n| (income(n) < 30_000 && age(n) < 65).then(|| ((30_000 - income(n)) / 10).into()),
    },
    Job { name: "tabled", query: "line(P,X)", expected: parent },
    Job { name: "open", query: "insured(P), age(P,X)", expected: |n| Some(age(n).into()) },
];

fn load() -> Result<Program, Error> {
    let mut program = Program::from_text(RULES, Dialect::Asp)?;
    program.add_facts("income", (0..PEOPLE).map(|n| [person(n), income(n).into()]))?;
    program.add_facts("age", (0..PEOPLE).map(|n| [person(n), age(n).into()]))?;
    program.add_facts("parent", (0..PEOPLE).filter_map(|n| Some([person(n), parent(n)?])))?;
    Ok(program)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let count: u64 = words.get(1).map_or(Ok(500_000), |count| count.parse())?;
    let started = Instant::now();
    let program = load()?;
    println!("{:10} {:>9.1} ms for 100,000 facts", "loading", started.elapsed().as_secs_f64() * 1e3);
    for job in JOBS.iter().filter(|job| words.first().is_none_or(|name| name == job.name)) {
        let cases: Vec<_> = (0..PEOPLE).map(|n| (person(n), (job.expected)(n))).collect();
        let (query, started) = (Query::new(job.query), Instant::now());
        for turn in 0..count {
            let (who, expected) = &cases[(turn * 104_729 % PEOPLE) as usize];
            let answer = program.ask(&query.clone().bind("P", who))?.next().transpose()?;
            assert_eq!(answer.as_ref().and_then(|answer| answer.value("X")), expected.as_ref(), "{who}");
        }
        let rate = count as f64 / started.elapsed().as_secs_f64();
        println!("{:10} {rate:>9.0} queries a second: {}", job.name, job.query);
    }
    Ok(())
}
