//! Rewrites a shown term that has totals into marked terms, from which each model works it out.

use super::conjunction::inputs;
use super::draft::{Draft, Scope, variables};
use super::{Shown, Totals};
use crate::program::{Element, Head, Rule};
use crate::term::{Cell, Functor, Pool};

const PATTERN: Functor = Functor::numbered(1, 2);
const ADDEND: Functor = Functor::numbered(2, 3);

/// A ground shown term that the rewriting has made. A *key* identifies one instance of a total.
pub enum Marked<'a> {
    /// A term to show, in which `Cell::skolem(n)` stands for the total of the `n`th key.
    Pattern { term: Cell, keys: &'a [Cell] },
    /// Where this is shown, its weight counts towards a total.
    Addend { key: Cell, weight: Cell },
}

impl<'a> Marked<'a> {
    pub fn of(term: Cell, pool: &'a Pool) -> Option<Self> {
        match (pool.matching(term, PATTERN), pool.matching(term, ADDEND)) {
            (Some(&[term, keys]), _) => Some(Self::Pattern { term, keys: pool.parts(keys).1 }),
            (_, Some(&[key, weight, _])) => Some(Self::Addend { key, weight }),
            _ => None,
        }
    }
}

impl Totals<'_> {
    /// The rules that show a term where the body of `rule` holds. `count` numbers the totals of all such rules.
    pub(super) fn show(
        &self,
        rule: &Rule,
        term: Cell,
        shown: Shown,
        count: &mut usize,
        pool: &mut Pool,
    ) -> Option<Vec<Rule>> {
        let (mut draft, mut rules) = (Draft::new(self, &rule.body, None, pool), Vec::new());
        for (goals, scope) in draft.conjunction(&rule.body.goals, &Scope::default())? {
            let (mut values, mut keys) = (draft.renaming([]), Vec::new());
            for variable in variables([term], draft.pool).into_iter().filter(|it| !scope.bound.contains(it)) {
                let total = scope.totals.get(&variable).filter(|_| shown == Shown::Computed)?;
                *count += 1;
                let key =
                    inputs(total, draft.pool).into_iter().map(Cell::parameter).chain([Cell::count(*count)]);
                let key = draft.pool.tuple(&key.collect::<Vec<_>>());
                for Element { tuple, condition } in draft.addends(total)? {
                    let addend = [key, tuple[0], draft.pool.tuple(&tuple)];
                    let head = Head::Show(draft.pool.compound(ADDEND, &addend));
                    rules.push(draft.rule(rule, head, [&goals[..], &condition].concat()));
                }
                values[variable as usize] = Cell::skolem(keys.len() as u32);
                keys.push(key);
            }
            let pattern = [draft.pool.substitute(term, &values), draft.pool.tuple(&keys)];
            let term = if keys.is_empty() { term } else { draft.pool.compound(PATTERN, &pattern) };
            rules.push(draft.rule(rule, Head::Show(term), goals));
        }
        Some(rules)
    }
}
