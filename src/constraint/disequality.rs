//! Disequality. Every one is kept in one form: a tuple of distinct unbound variables is not an
//! instance of a pattern. Each of the variables matters, so any of them can still satisfy it.

use smallvec::SmallVec;

use super::{Condition, Constraints};
use crate::term::{Cell, Functor, Store};

impl Constraints<'_> {
    /// Posts `left \= right`; false if they are identical.
    #[inline]
    pub fn differ(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.store.resolve(left), self.store.resolve(right));
        if left.is_frozen() && right.is_frozen() { left != right } else { self.forbid(left, |_, _| right) }
    }

    /// Posts that the term is no instance of the frozen pattern; false if it is one.
    pub fn exclude(&mut self, term: Cell, pattern: Cell) -> bool {
        self.forbid(term, |store, pool| store.thaw(pool, pattern, &mut Vec::new()))
    }

    /// Forbids the bindings that would unify `term` with `other`, whose new variables are universal.
    fn forbid(&mut self, term: Cell, other: impl FnOnce(&mut Store, &crate::term::Pool) -> Cell) -> bool {
        let pool = &mut *self.pool;
        let unifier = self.store.tentatively(|store, mark| {
            let other = other(store, pool);
            if !store.unify(pool, term, other) {
                return None;
            }
            let mut variables: SmallVec<[Cell; 4]> = store.bound_since(mark).collect();
            variables.sort_unstable();
            let mut freezer = store.freezer(pool);
            let mut values: SmallVec<[Cell; 4]> =
                variables.iter().map(|&bound| freezer.freeze(bound)).collect();
            for (number, &free) in (0..).zip(&freezer.variables).filter(|(_, free)| mark.follows(**free)) {
                variables.push(free);
                values.push(Cell::parameter(number));
            }
            Some((variables, freezer.pool.compound(Functor::tuple(values.len()), &values)))
        });
        let Some((variables, pattern)) = unifier else { return true };
        if !variables.is_empty() {
            let (site, tuple) =
                (self.sites.unplaced(Condition::Differ(pattern)), self.store.tuple(&variables));
            let goal = self.store.structure(site.functor(1), &[tuple]);
            self.suspend(goal, &variables);
        }
        !variables.is_empty()
    }
}
