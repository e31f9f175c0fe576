//! Numbers a rule's variables, and finds the goal that each is local to.
//!
//! A name belongs to the outermost scope in which it occurs outside inner scopes. So `X` in two
//! aggregates, or under two `\+`, and nowhere else, is two variables.

use rustc_hash::FxHashMap;

use super::{Lowered, Lowerer};
use crate::syntax::ast::{Kind, NodeId};
use crate::term::{Cell, Symbol};

/// Which of the variables first met inside a scope are local to it.
#[derive(Clone, Copy)]
pub struct Binds {
    pub named: bool,
    pub anonymous: bool,
    /// Those that lowering adds for the values of arithmetic and intervals.
    pub added: bool,
}

impl Binds {
    pub const ALL: Self = Self { named: true, anonymous: true, added: true };
}

struct Scope<'a> {
    binds: Binds,
    /// A name gets its number when it is first lowered, since an alternative of a pool may leave it out.
    numbers: FxHashMap<&'a str, Option<u32>>,
    locals: Vec<u32>,
}

#[derive(Default)]
pub struct Variables<'a> {
    names: Vec<Option<Symbol>>,
    scopes: Vec<Scope<'a>>,
}

impl Variables<'_> {
    pub fn take_names(&mut self) -> Vec<Option<Symbol>> {
        std::mem::take(&mut self.names)
    }

    fn innermost(&self, binds: impl Fn(Binds) -> bool) -> usize {
        self.scopes.iter().rposition(|scope| binds(scope.binds)).unwrap_or(0)
    }

    fn add(&mut self, scope: usize, name: Option<Symbol>) -> u32 {
        let number = self.names.len() as u32;
        self.names.push(name);
        self.scopes[scope].locals.push(number);
        number
    }

    /// A variable of lowering's own.
    pub fn added(&mut self) -> Cell {
        Cell::parameter(self.add(self.innermost(|binds| binds.added), None))
    }
}

impl Lowerer<'_> {
    /// Lowers the trees under `roots` in a scope of their own, and returns its locals too.
    pub(super) fn scoped<T>(
        &mut self,
        binds: Binds,
        roots: &[NodeId],
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(T, Vec<u32>)> {
        let mut numbers = FxHashMap::default();
        let mut pending = if binds.named { roots.to_vec() } else { Vec::new() };
        while let Some(node) = pending.pop() {
            match self.ast[node].kind {
                Kind::Variable => _ = numbers.insert(self.text(node), None),
                Kind::Unprovable(_) | Kind::Conditional(..) | Kind::Element(_) => {}
                _ => self.ast.push_children(node, &mut pending),
            }
        }
        self.variables.scopes.push(Scope { binds, numbers, locals: Vec::new() });
        let lowered = lower(self)?;
        Ok((lowered, self.variables.scopes.pop().map(|scope| scope.locals).unwrap_or_default()))
    }

    pub(super) fn variable(&mut self, node: NodeId) -> Cell {
        let name = self.text(node);
        if let Some(&(_, value)) = self.parameters.iter().find(|parameter| parameter.0 == name) {
            return value;
        }
        let variables = &mut self.variables;
        if name == "_" {
            return Cell::parameter(variables.add(variables.innermost(|binds| binds.anonymous), None));
        }
        let owner = variables.scopes.iter().position(|scope| scope.numbers.contains_key(name));
        let owner = owner.unwrap_or_else(|| variables.innermost(|binds| binds.named));
        if let Some(&Some(number)) = variables.scopes[owner].numbers.get(name) {
            return Cell::parameter(number);
        }
        let number = variables.add(owner, Some(self.loaded.pool.symbol(name)));
        variables.scopes[owner].numbers.insert(name, Some(number));
        Cell::parameter(number)
    }
}
