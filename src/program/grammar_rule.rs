//! Translates the bodies of grammar rules to goals over a pair of lists (ISO/IEC DTR 13211-3).

use crate::term::{Cell, Functor, Pool, Symbol, View};

/// How deep the constructs of a body may nest. A sequence counts once.
const MAX_NESTING: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("a grammar rule holds something that is neither a non-terminal nor a list")]
    NotCallable(Cell),
    #[error("the terminals of a grammar rule are a list with no open tail")]
    NotAList(Cell),
    #[error("a grammar rule may nest at most {MAX_NESTING} deep")]
    TooDeep,
}

/// It works on frozen terms, and numbers the variables that it adds from `variables` on.
pub struct Translator<'a> {
    pub pool: &'a mut Pool,
    pub variables: u32,
}

impl Translator<'_> {
    /// The head and the body of the clause for `head --> body`.
    pub fn rule(&mut self, head: Cell, body: Cell) -> Result<(Cell, Cell), Malformed> {
        let [before, after] = [self.variable(), self.variable()];
        let Some(&[head, pushed_back]) = self.pool.matching(head, Functor::tuple(2)) else {
            return Ok((self.non_terminal(head, before, after)?, self.body(body, before, after)?));
        };
        let middle = self.variable();
        let goals = [self.body(body, before, middle)?, self.terminals(pushed_back, after, middle)?];
        Ok((self.non_terminal(head, before, after)?, self.pool.tuple(&goals)))
    }

    /// The goal that says that `body` spans the list `before` up to its rest `after`.
    pub fn body(&mut self, body: Cell, before: Cell, after: Cell) -> Result<Cell, Malformed> {
        if body.is_infinite() { Err(Malformed::TooDeep) } else { self.sequence(body, before, after, 0) }
    }

    fn variable(&mut self) -> Cell {
        self.variables += 1;
        Cell::parameter(self.variables - 1)
    }

    fn goal(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let functor = Functor::new(self.pool.symbol(name), arguments.len());
        self.pool.compound(functor, arguments)
    }

    fn sequence(
        &mut self,
        mut body: Cell,
        mut before: Cell,
        after: Cell,
        depth: usize,
    ) -> Result<Cell, Malformed> {
        if depth == MAX_NESTING {
            return Err(Malformed::TooDeep);
        }
        let mut goals = Vec::new();
        while let Some(&[first, rest]) = self.pool.matching(body, Functor::tuple(2)) {
            // A goal that reads nothing needs no list of its own after it.
            if let Some(goal) = self.plain_goal(first) {
                goals.push(goal);
            } else {
                let middle = self.variable();
                goals.push(self.sequence(first, before, middle, depth + 1)?);
                before = middle;
            }
            body = rest;
        }
        let last = self.construct(body, before, after, depth + 1)?;
        Ok(goals.into_iter().rfold(last, |rest, goal| self.pool.tuple(&[goal, rest])))
    }

    /// The goal of `{Goal}` or of a cut.
    fn plain_goal(&self, body: Cell) -> Option<Cell> {
        let is_cut = matches!(body.view(), View::Atom(name) if self.pool.name(name) == "!");
        self.pool.matching(body, Functor::CURLY).map(|goal| goal[0]).or(is_cut.then_some(body))
    }

    fn construct(&mut self, body: Cell, before: Cell, after: Cell, depth: usize) -> Result<Cell, Malformed> {
        let (name, arguments) = match body.view() {
            View::Parameter(_) => return Ok(self.goal("phrase", &[body, before, after])),
            View::Text(_) | View::Atom(Symbol::NIL) => return self.terminals(body, before, after),
            View::Atom(Symbol::CURLY) => return self.terminals(Cell::NIL, before, after),
            View::Atom(name) => (name, Vec::new()),
            View::Pooled => (self.pool.functor(body).name(), self.pool.parts(body).1.to_vec()),
            _ => return Err(Malformed::NotCallable(body)),
        };
        let goal = match (self.pool.name(name), &arguments[..]) {
            ("[|]", [_, _]) => return self.terminals(body, before, after),
            (";" | "|", &[left, right]) => {
                let branches =
                    [self.sequence(left, before, after, depth)?, self.sequence(right, before, after, depth)?];
                return Ok(self.goal(";", &branches));
            }
            ("->" | "*->", &[condition, then]) => {
                let middle = self.variable();
                let parts = [
                    self.sequence(condition, before, middle, depth)?,
                    self.sequence(then, middle, after, depth)?,
                ];
                return Ok(self.pool.compound(Functor::new(name, 2), &parts));
            }
            ("\\+" | "not", &[negated]) => {
                let rest = self.variable();
                let negated = self.sequence(negated, before, rest, depth)?;
                self.goal("\\+", &[negated])
            }
            _ if let Some(goal) = self.plain_goal(body) => goal,
            _ => return self.non_terminal(body, before, after),
        };
        let unchanged = self.goal("=", &[before, after]);
        Ok(self.pool.tuple(&[goal, unchanged]))
    }

    /// A string stands for its codes.
    fn terminals(&mut self, list: Cell, before: Cell, after: Cell) -> Result<Cell, Malformed> {
        let elements: Vec<_> = match list.view() {
            View::Text(text) => {
                self.pool.name(text).chars().map(|letter| Cell::count(letter as usize)).collect()
            }
            _ if list.is_infinite() => return Err(Malformed::NotAList(list)),
            _ => self.pool.elements(list).collect(),
        };
        if !matches!(list.view(), View::Text(_)) && self.pool.list(&elements, Cell::NIL) != list {
            return Err(Malformed::NotAList(list));
        }
        let list = self.pool.list(&elements, after);
        Ok(self.goal("=", &[before, list]))
    }

    fn non_terminal(&mut self, term: Cell, before: Cell, after: Cell) -> Result<Cell, Malformed> {
        let (name, arguments) = match term.view() {
            View::Atom(name) if name != Symbol::NIL => (name, &[][..]),
            View::Pooled if self.pool.functor(term) != Functor::CONS => {
                (self.pool.functor(term).name(), self.pool.parts(term).1)
            }
            _ => return Err(Malformed::NotCallable(term)),
        };
        let arguments = [arguments, &[before, after]].concat();
        Ok(self.pool.compound(Functor::new(name, arguments.len()), &arguments))
    }
}
