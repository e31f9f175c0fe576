//! Why an answer holds, or why a query fails.

use std::fmt;

use super::prepared::Running;
use super::{Answers, Error, Program, Query, Unknown};
use crate::explain::{ExplanationLine, Finding, Page, Question, Style, Tree};
use crate::multishot;
use crate::program::Loaded;
use crate::resolve::{Options, Search, Step};
use crate::syntax::Sources;

/// The justification of an answer, or the reasons for a failure. It prints as an indented tree.
#[derive(Clone, Debug)]
pub struct Explanation {
    page: Page,
    sources: Sources,
}

impl Explanation {
    fn tree(&self) -> Option<&Tree> {
        self.page.findings.first()?.tree.as_ref()
    }

    fn text(&self, english: bool) -> String {
        let style = Style { english, long: true };
        let why_not = self.page.why_not.as_ref().map(|why_not| why_not.text(style));
        why_not.or_else(|| Some(self.tree()?.text(style))).unwrap_or_default()
    }

    /// The tree in English, from the program's `#pred` templates.
    pub fn english(&self) -> String {
        self.text(true)
    }

    /// The tree line by line, for a program that draws it itself.
    pub fn lines(&self) -> Vec<ExplanationLine> {
        let why_not = self.page.why_not.as_ref().map(|why_not| why_not.entries());
        why_not.or_else(|| Some(self.tree()?.entries())).unwrap_or_default()
    }

    /// What `--json --human` gives under the key `tree`, or `why_not`.
    pub fn json(&self) -> String {
        let why_not = self.page.why_not.as_ref().map(|why_not| why_not.json(true));
        why_not.or_else(|| Some(self.tree()?.json(true))).unwrap_or_default().to_string()
    }

    /// A page that stands alone. Of the program it has only the rules and the facts that the explanation uses.
    pub fn html(&self) -> String {
        self.page.html(&self.sources)
    }

    /// The same page with the whole source, and so with every row of every table.
    pub fn html_with_source(&self) -> String {
        Page { is_whole: true, ..self.page.clone() }.html(&self.sources)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text(false))
    }
}

impl Answers<'_> {
    /// Why the latest answer holds. Nothing is spent on that until it is asked for.
    ///
    /// ```
    /// let rules = "#pred bird(X) :: '@(X) is a bird'. bird(tweety). flies(X) :- bird(X), not odd(X).";
    /// let mut program = coasp::Program::from_text(rules, coasp::Dialect::Prolog)?;
    /// let mut answers = program.query("flies(X)")?;
    /// answers.next();
    /// assert!(answers.explain()?.english().contains("tweety is a bird"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(&mut self) -> Result<Explanation, Unknown> {
        let mut page = Page { query: self.query.to_string(), ..Page::default() };
        let Some(answer) = &self.latest else { return Ok(Explanation { page, sources: Sources::default() }) };
        let sources = self.with_search(|Running { search, program, sources }| {
            let tree = Some(search.with_all_checks(|search| Tree::of(search, program, sources, false))?);
            page.verdict = "yes".into();
            page.findings.push(Finding {
                answer: answer.as_text().clone(),
                model: search.model(None)?.literals,
                tree,
            });
            Ok(sources.clone())
        })?;
        Ok(Explanation { page, sources: sources.unwrap_or_default() })
    }

    /// For a cautious query: a partial model that refutes the first instance that holds in some stable models but
    /// not in all. It is `None` until the search has met such an instance.
    pub fn counter_model(&self) -> Option<&[String]> {
        self.counter_model.as_deref()
    }
}

impl Program {
    /// As [`Program::query`], but only for the answers that hold in every stable model.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("p :- not q. q :- not p.", coasp::Dialect::Asp)?;
    /// let mut answers = program.cautious("p")?;
    /// assert!(answers.next().is_none());
    /// assert_eq!(answers.counter_model().unwrap(), ["not p", "q"]);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn cautious(&mut self, text: &str) -> Result<Answers<'_>, Error> {
        self.ask_borrowing(&Query::new(text).cautious(true))
    }

    /// Why a query has no answer: where its rules stop, or which rules leave the program with no stable
    /// model. It gives `None` if the query has an answer, and [`Unknown`] if that is not settled.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("p :- q, not r. q. r.", coasp::Dialect::Asp)?;
    /// let explanation = program.why_not("p")?.unwrap()?;
    /// assert!(explanation.to_string().contains("stops at not r"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn why_not(&mut self, text: &str) -> Result<Option<Result<Explanation, Unknown>>, Error> {
        self.ask_why_not(&Query::new(text))
    }

    /// As [`Program::why_not`], for a query with parameters or limits. Its other options are not used.
    pub fn ask_why_not(&self, query: &Query) -> Result<Option<Result<Explanation, Unknown>>, Error> {
        let (mut session, limits) = self.begin(&query.limits)?;
        let body = query.read(&mut session, &limits)?;
        let givens = query.read_givens(session.loaded(), &limits)?;
        let Loaded { program, sources, pool, .. } = session.loaded();
        let unrolled = match multishot::for_queries(program, pool, &limits) {
            Ok(unrolled) => unrolled,
            Err(halted) => return Ok(Some(Err(Unknown::of_steps(halted, sources)?))),
        };
        let (program, options) = (unrolled.as_ref().unwrap_or(program), Options::default());
        let settled = match Search::settle((program, &body), &givens, pool, (options, &limits)) {
            Ok(settled) => settled.map(|(_, settled)| settled),
            Err(reason) => return Ok(Some(Err(Unknown::of_search(reason, sources)))),
        };
        let (program, body) = settled.as_ref().map_or((program, &body), |it| (&it.program, &it.query));
        let question = Question { program, sources, query: body, options, limits: &limits };
        let mut search = Search::new(program, pool, body, options, limits.clone());
        search.leave_open(settled.as_ref().and_then(|settled| settled.doubt));
        let step = search.next_answer();
        drop(search);
        let why_not = match step {
            Step::Answer(_) => return Ok(None),
            Step::Exhausted => question.why_not(pool, false),
            Step::Unknown(reason) => Err(reason),
        };
        let explain = |why_not| {
            let page = Page {
                query: query.text.to_string(),
                verdict: "no".into(),
                why_not: Some(why_not),
                ..Page::default()
            };
            Explanation { page, sources: sources.clone() }
        };
        Ok(Some(why_not.map(explain).map_err(|reason| Unknown::of_search(reason, sources))))
    }
}
