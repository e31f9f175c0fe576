//! The one form of a test of meaning: a program, a query, and its answers.
//!
//! The answers are `no`, `unknown`, `yes` (there is one, and the rest are not asked for), or all of them
//! in any order, separated by ` | `. An answer lists its bindings by name and then its constraints, as in
//! `X = f(Y), Y \= a`, and leaves out the variables that are free.

use serde_json::Value;

use crate::command::{Run, coasp};

/// Only a test that would otherwise hang gets this far.
pub const PATIENCE: &str = "--timeout=120";

/// A way to answer a query.
#[derive(Clone, Copy, Debug)]
pub enum Engine {
    TopDown,
    /// Grounds the program, with a rule that records the query's answers.
    BottomUp,
}

pub struct Case {
    program: String,
    dialect: &'static str,
    engines: &'static [Engine],
}

/// A program that need have no finite grounding, and so runs top-down only.
pub fn prolog(program: &str) -> Case {
    Case { program: program.into(), dialect: "--dialect=prolog", engines: &[Engine::TopDown] }
}

/// A program for every engine.
pub fn asp(program: &str) -> Case {
    Case { dialect: "--dialect=asp", engines: &[Engine::TopDown, Engine::BottomUp], ..prolog(program) }
}

impl Case {
    /// For a Prolog program that can be grounded.
    pub fn on_both_sides(self) -> Self {
        Self { engines: &[Engine::TopDown, Engine::BottomUp], ..self }
    }

    /// For an ASP program that cannot be grounded.
    pub fn top_down_only(self) -> Self {
        Self { engines: &[Engine::TopDown], ..self }
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        coasp(&[arguments, &["-", self.dialect, PATIENCE]].concat(), &self.program)
    }

    #[track_caller]
    pub fn yields(&self, query: &str, expected: &str) -> &Self {
        let mut expected: Vec<String> = expected.split(" | ").map(String::from).collect();
        expected.sort();
        for &engine in self.engines {
            let (found, expected) = match engine {
                Engine::TopDown => (self.top_down(query, expected == ["yes"]), expected.clone()),
                Engine::BottomUp => (self.bottom_up(query, &expected[0]), records(&expected)),
            };
            assert_eq!(found, expected, "{engine:?} on ?- {query}.");
        }
        self
    }

    /// The stable models, each as its sorted atoms with spaces between. Every engine that searches exhaustively has to
    /// find them or refuse a head cycle, and so does `solve` in what `ground` writes, in either format.
    #[track_caller]
    pub fn has_models(&self, expected: &[&str]) -> &Self {
        let check = |run: Run, how: &str| {
            let found: Vec<_> = run.models().iter().map(|model| model.join(" ")).collect();
            assert_eq!(found, expected, "{how}");
        };
        for engine in ["cdcl", "branch", "incremental", "deres"] {
            let run = self.run(&["solve", "-n0", "--json", "--engine", engine]);
            if engine == "cdcl" || !run.err.contains("takes no head cycle") {
                check(run, engine);
            }
        }
        for format in ["text", "aspif"] {
            let ground = self.run(&["ground", "--format", format]).out;
            check(coasp(&["solve", "-n0", "--json", PATIENCE], &ground), &ground);
        }
        self
    }

    #[track_caller]
    fn top_down(&self, query: &str, first_only: bool) -> Vec<String> {
        let report = self.run(&["--json", "-n", if first_only { "1" } else { "0" }, "-q", query]).json();
        if first_only || report["result"] != "yes" {
            return vec![text(&report["result"])];
        }
        assert_eq!(report["exhausted"], true, "?- {query}. gave {report}");
        let mut answers: Vec<_> = report["answers"].as_array().unwrap().iter().map(describe).collect();
        answers.sort();
        answers
    }

    /// The records that hold in some stable model. The variables are those that `sample` binds.
    #[track_caller]
    fn bottom_up(&self, query: &str, sample: &str) -> Vec<String> {
        let variables: Vec<_> = equations(sample).map(|(variable, _)| variable).collect();
        let program = format!(
            "{}\n{} :- {query}.\n#show answer/{}.",
            self.program,
            record(&variables),
            variables.len() + 1
        );
        let report = coasp(&["solve", "--brave", "--json", self.dialect, PATIENCE], &program).json();
        assert_eq!(report["exhausted"], true, "?- {query}. gave {report}");
        let atoms = report["models"][0].as_array().into_iter().flatten().map(text);
        let mut found: Vec<_> = atoms.filter(|atom| atom.starts_with("answer(")).collect();
        found.sort();
        found
    }
}

fn equations(answer: &str) -> impl Iterator<Item = (&str, &str)> {
    answer.split(", ").filter_map(|part| part.split_once(" = "))
}

fn record(terms: &[&str]) -> String {
    format!("answer({})", [&["0"], terms].concat().join(","))
}

fn records(answers: &[String]) -> Vec<String> {
    let values = |answer| record(&equations(answer).map(|(_, value)| value).collect::<Vec<_>>());
    let mut records: Vec<_> =
        answers.iter().map(String::as_str).filter(|&answer| answer != "no").map(values).collect();
    records.sort();
    records
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

/// An answer of a JSON report, in the form of this module.
pub fn describe(answer: &Value) -> String {
    let bound =
        answer["bindings"].as_object().unwrap().iter().filter(|(name, value)| *value != name.as_str());
    let mut parts: Vec<_> = bound.map(|(name, value)| format!("{name} = {}", text(value))).collect();
    parts.sort();
    let mut constraints: Vec<_> = answer["constraints"].as_array().unwrap().iter().map(text).collect();
    constraints.sort();
    [parts, constraints].concat().join(", ")
}
