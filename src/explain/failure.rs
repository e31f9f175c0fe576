//! Why a query fails: that is why its negation holds, if the program has a stable model at all.

use super::conflict::Conflict;
use super::{Conditions, Tables, Tree, Writer};
use crate::constraint::Reason;
use crate::limits::Limits;
use crate::program::{Body, Program};
use crate::resolve::{Basis, CounterModel, Justification, Options, Search, Step};
use crate::syntax::Sources;
use crate::term::Pool;

/// A query that has turned out to have no answer.
pub struct Question<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub query: &'a Body,
    pub options: Options,
    pub limits: &'a Limits,
}

#[derive(Clone, Debug)]
pub struct WhyNot {
    /// None if there is no stable model.
    pub(super) tree: Option<Tree>,
    /// Empty if the reasons vary.
    pub(super) conditions: Conditions,
    /// Other stable models may have other reasons.
    pub(super) varies: bool,
    pub(super) conflict: Option<Conflict>,
}

impl WhyNot {
    /// The reason in one sentence, with no full stop.
    pub fn sentence(&self) -> String {
        match &self.conflict {
            Some(conflict) => {
                let places: Vec<_> = conflict.rules.iter().map(|rule| rule.0.to_string()).collect();
                let claim = if self.tree.is_some() {
                    "keep it out of every stable model"
                } else {
                    "leave no stable model"
                };
                format!("the rules at {} {claim}", super::wording::listed(&places))
            }
            None => self.conditions.sentence(),
        }
    }
}

impl Question<'_> {
    fn search<'p>(&'p self, pool: &'p mut Pool, negation: &'p Body) -> Result<Option<Search<'p>>, Reason> {
        let options = Options { cautious: false, all_models: false, ..self.options };
        let mut search = Search::new(self.program, pool, negation, options, self.limits.clone());
        match search.next_answer() {
            Step::Answer(_) => Ok(Some(search)),
            Step::Exhausted => Ok(None),
            Step::Unknown(reason) => Err(reason),
        }
    }

    /// With `long`, the tree justifies each global constraint too.
    pub fn why_not(&self, pool: &mut Pool, long: bool) -> Result<WhyNot, Reason> {
        let negation = self.query.negation(0);
        let Some(mut search) = self.search(pool, &negation)? else {
            let truth = Body { goals: Vec::new(), written: None, variables: Vec::new(), ..*self.query };
            return Ok(WhyNot {
                tree: None,
                conditions: Conditions::default(),
                varies: false,
                conflict: Some(Conflict::of(self, pool, &truth, true)),
            });
        };
        let (justification, varies) = (search.justify(long)?, search.is_open());
        let context = (self.program, self.query, self.sources);
        let conditions = match varies {
            true => Conditions::default(),
            false => Conditions::of(&justification, context, search.blank_printer(), &mut Tables::default()),
        };
        let tree = self.tree(justification, &search, long);
        drop(search);
        // Under --cautious or --optimal the query may well hold in other models.
        let conflict = (varies && !self.options.cautious && !self.options.optimal)
            .then(|| Conflict::of(self, pool, self.query, false));
        Ok(WhyNot {
            tree: Some(tree),
            conditions,
            varies,
            conflict: conflict.filter(|conflict| !conflict.rules.is_empty()),
        })
    }

    fn tree(&self, justification: Justification, search: &Search, long: bool) -> Tree {
        let mut tree =
            Tree::new(justification, Writer::new(self.program, search.blank_printer()), self.sources);
        tree.roots.retain(|root| long || tree.steps[root.index()].basis != Basis::Constraints);
        tree
    }

    /// Why no instance of the query holds in some stable model. None if each has one.
    pub fn counter_tree(&self, pool: &mut Pool, long: bool) -> Result<Option<Tree>, Reason> {
        let negation = self.query.negation(0);
        let Some(mut search) = self.search(pool, &negation)? else { return Ok(None) };
        let justification = search.justify(long)?;
        Ok(Some(self.tree(justification, &search, long)))
    }

    /// A partial model in which no instance of the query holds. None if there is no stable model.
    pub fn counter_model(&self, pool: &mut Pool) -> Result<Option<CounterModel>, Reason> {
        let negation = self.query.negation(0);
        let model = self.search(pool, &negation)?.map(|search| search.model(None)).transpose()?;
        Ok(model.map(|model| CounterModel { instance: Default::default(), model }))
    }
}
