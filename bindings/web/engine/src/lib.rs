//! The playground's engine: the library's public API, with its results as JSON. ../../src/protocol.ts has their types.

mod inputs;
mod output;
mod report;

use std::time::Duration;

use coasp::{Answers, Error, Interview, Limits, Program, Query, SolveOptions, Verdict};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use inputs::Inputs;
use output::Output;

/// A program, and the search or the interview that is open on it. The page calls `load` first, and `ask` or
/// `interview` before what depends on them.
#[wasm_bindgen]
#[derive(Default)]
pub struct Playground {
    program: Option<Program>,
    answers: Option<Answers<'static>>,
    interview: Option<Interview>,
    output: Output,
}

fn query_of(text: &str) -> Query {
    Query::new(text).decimals(true)
}

fn within(seconds: f64) -> Limits {
    Limits::new().time(Duration::from_secs_f64(seconds))
}

impl Playground {
    fn program(&self) -> &Program {
        self.program.as_ref().expect_throw("no program is loaded")
    }

    fn answers(&mut self) -> &mut Answers<'static> {
        self.answers.as_mut().expect_throw("no query has been put")
    }

    fn open_interview(&mut self) -> &mut Interview {
        self.interview.as_mut().expect_throw("no interview has begun")
    }

    /// The faults of a call, followed by the warnings that it has drawn.
    fn faults(&self, outcome: Result<(), Error>) -> Value {
        let errors = outcome.as_ref().err().map(Error::diagnostics).unwrap_or_default();
        let warnings = self.program.iter().flat_map(Program::take_diagnostics);
        let errors = errors.iter().map(|error| report::fault("error", error));
        errors.chain(warnings.map(|warning| report::fault("warning", &warning))).collect()
    }
}

#[wasm_bindgen]
impl Playground {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn load(&mut self, inputs: Inputs) -> String {
        *self = Self::default();
        let outcome = inputs.load().map(|program| self.program = Some(program));
        self.faults(outcome).to_string()
    }

    pub fn ask(&mut self, query: &str) -> String {
        self.answers = None;
        let query = query_of(query).output(self.output.writer());
        let outcome = self.program().ask(&query).map(|answers| self.answers = Some(answers));
        self.faults(outcome).to_string()
    }

    #[wasm_bindgen(js_name = next)]
    pub fn next_answer(&mut self) -> String {
        let found = self.answers().next().transpose();
        let mut step =
            report::decided(found.map(|answer| json!({ "answer": answer.as_ref().map(report::answer) })));
        step["output"] = self.output.take().into();
        step.to_string()
    }

    pub fn model(&mut self) -> String {
        report::decided(self.answers().model().map(Value::from)).to_string()
    }

    pub fn explain(&mut self) -> String {
        report::decided(self.answers().explain().map(report::explanation)).to_string()
    }

    #[wasm_bindgen(js_name = whyNot)]
    pub fn why_not(&mut self, query: &str) -> String {
        let mut reasons = None;
        let outcome = self.program().ask_why_not(&query_of(query)).map(|found| {
            reasons = found.map(|explanation| report::decided(explanation.map(report::explanation)));
        });
        json!({ "faults": self.faults(outcome), "reasons": reasons }).to_string()
    }

    #[wasm_bindgen(js_name = topDown)]
    pub fn top_down(&mut self, query: &str, most: usize, seconds: f64) -> String {
        self.answers = None;
        let query = query_of(query).limits(within(seconds));
        report::side(|| self.program().ask(&query), most, report::answer).to_string()
    }

    #[wasm_bindgen(js_name = bottomUp)]
    pub fn bottom_up(&mut self, query: &str, most: usize, seconds: f64) -> String {
        let options = SolveOptions::new().satisfying(query_of(query)).limits(within(seconds));
        report::side(|| self.program().solve(&options), most, |model| model.atoms().collect()).to_string()
    }

    pub fn interview(&mut self, query: &str) -> String {
        let outcome = self.program().interview(&query_of(query)).map(|begun| self.interview = Some(begun));
        self.faults(outcome).to_string()
    }

    pub fn reply(&mut self, text: &str) -> String {
        let interview = self.open_interview();
        let question = interview.next_question().expect_throw("there is no question").clone();
        let outcome = question.read_reply(text).and_then(|reply| interview.reply(&question, reply));
        json!(outcome.err().map(|refusal| refusal.to_string())).to_string()
    }

    pub fn back(&mut self) -> String {
        self.open_interview().back();
        Value::Null.to_string()
    }

    pub fn stage(&mut self) -> String {
        let interview = &*self.open_interview();
        let is_over = interview.next_question().is_none() && interview.verdict() != Verdict::Unknown;
        json!({
            "verdict": interview.verdict().as_str(),
            "reason": interview.unknown().map(ToString::to_string),
            "answers": interview.answers().iter().map(report::answer).collect::<Value>(),
            "replies": interview.replies().iter().map(report::reply).collect::<Value>(),
            "question": interview.next_question().map(report::question),
            "explanation": is_over.then(|| report::decided(interview.explain().map(report::explanation))),
        })
        .to_string()
    }
}
