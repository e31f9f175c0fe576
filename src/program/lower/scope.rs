//! Numbers a rule's variables, and finds the goal that each is local to.
//!
//! A name belongs to the outermost scope in which it occurs outside inner scopes. So `X` in two
//! aggregates, or under two `\+`, and nowhere else, is two variables.

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::syntax::ast::{Kind, NodeId};
use crate::term::{Cell, Pool, Symbol};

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
    /// The variables that every rule of the statement starts with.
    reserved: Vec<Option<Symbol>>,
    scopes: Vec<Scope<'a>>,
}

impl<'a> Variables<'a> {
    pub fn take_names(&mut self) -> Vec<Option<Symbol>> {
        std::mem::replace(&mut self.names, self.reserved.clone())
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// Leaves the latest variables out of the rule's list. No more may be numbered afterwards.
    pub fn truncate(&mut self, count: usize) {
        self.names.truncate(count);
    }

    /// Takes the next number for a variable that belongs to no scope.
    pub fn reserve(&mut self, name: Symbol) {
        self.names.push(Some(name));
        self.reserved.push(Some(name));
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

    /// A new variable that the source does not have, for a computed value.
    pub fn added(&mut self) -> Cell {
        Cell::parameter(self.add(self.innermost(|binds| binds.added), None))
    }

    /// Opens the scope of the trees under `roots`.
    pub fn enter(&mut self, binds: Binds, roots: &[NodeId], tree: Tree<'a>) {
        let mut numbers = FxHashMap::default();
        let mut pending = if binds.named { roots.to_vec() } else { Vec::new() };
        while let Some(node) = pending.pop() {
            match tree.ast[node].kind {
                Kind::Variable => _ = numbers.insert(tree.text(node), None),
                Kind::Unprovable(_) | Kind::Conditional(..) | Kind::Element(_) => {}
                _ => tree.ast.push_children(node, &mut pending),
            }
        }
        self.scopes.push(Scope { binds, numbers, locals: Vec::new() });
    }

    /// Closes the innermost scope, and returns its local variables.
    pub fn leave(&mut self) -> Vec<u32> {
        self.scopes.pop().map(|scope| scope.locals).unwrap_or_default()
    }

    /// The variable that a name stands for in the current scope.
    pub fn named(&mut self, name: &'a str, pool: &mut Pool) -> Cell {
        if name == "_" {
            return Cell::parameter(self.add(self.innermost(|binds| binds.anonymous), None));
        }
        let owner = self.scopes.iter().position(|scope| scope.numbers.contains_key(name));
        let owner = owner.unwrap_or_else(|| self.innermost(|binds| binds.named));
        if let Some(&Some(number)) = self.scopes[owner].numbers.get(name) {
            return Cell::parameter(number);
        }
        let number = self.add(owner, Some(pool.symbol(name)));
        self.scopes[owner].numbers.insert(name, Some(number));
        Cell::parameter(number)
    }
}
