//! Choice points and backtracking.

use super::frames::Position;
use super::notes::Note;
use super::{Exit, Flow, Lists, Machine, coinduction, tabling, tracing};
use crate::constraint::{SiteId, Suspensions};
use crate::resolve::code::{ClauseCursor, FactCursor, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::resolve::table::TableId;
use crate::resolve::trace::Port;
use crate::term::{Cell, Mark, Store};

/// What is left to try. The arguments that it needs are saved with it.
#[derive(Clone, Copy)]
pub(super) enum Alternative {
    /// Goes on at its position, in a frame that has all that it needs.
    Jump,
    /// Nothing is left of it: `*->` has committed, or it only holds the state that `catch/3` returns to.
    Spent,
    /// Shows the literal in its argument to the tracer, and fails.
    Port(Port),
    Clauses(ProcedureId, ClauseCursor),
    Facts(u32, FactCursor),
    /// A table's answers from `next` on; up to `end`, or else to the table's completion.
    Answers {
        table: TableId,
        next: u32,
        end: Option<std::num::NonZeroU32>,
    },
    /// The arguments are the next integer, the last, and the variable.
    Between,
    /// Reached when a negated goal has no proof. A proof that was undecided leaves its site here.
    Barrier(Option<SiteId>),
    /// The ancestors that a coinductive call has yet to try, before its clauses.
    Ancestors(Cell),
    /// Runs a coinductive call again with a larger depth bound, if any branch was cut off.
    Deepen {
        bound: u32,
        cut_offs: u32,
    },
}

pub(super) struct Choice {
    pub alternative: Alternative,
    pub position: Position,
    mark: Mark,
    lists: Lists,
    /// The heights of the saved arguments and of the suspensions.
    saved: u32,
    suspensions: u32,
}

impl Choice {
    #[inline(always)]
    pub fn restore(&self, store: &mut Store, suspensions: &mut Suspensions, lists: &mut Lists) {
        store.undo(self.mark);
        suspensions.truncate(self.suspensions as usize);
        *lists = self.lists;
    }
}

/// The stack of choice points.
#[derive(Default)]
pub(super) struct Choices {
    choices: Vec<Choice>,
    /// The arguments that they will need again.
    saved: Vec<Cell>,
}

impl Choices {
    #[inline]
    pub fn len(&self) -> usize {
        self.choices.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.choices.is_empty()
    }

    /// Oldest first.
    pub fn alternatives(&self) -> impl Iterator<Item = Alternative> {
        self.choices.iter().map(|choice| choice.alternative)
    }

    pub fn replace_alternative(&mut self, place: usize, alternative: Alternative) {
        self.choices[place].alternative = alternative;
    }

    /// The height that the suspensions had at a choice point.
    pub fn suspensions_at(&self, place: usize) -> usize {
        self.choices[place].suspensions as usize
    }

    /// The state of the store at the newest choice point, and the height of the suspensions.
    #[inline]
    pub fn newest(&self) -> (Mark, usize) {
        self.choices.last().map_or((Mark::default(), 0), |choice| (choice.mark, choice.suspensions as usize))
    }

    #[inline(always)]
    pub fn newest_mut(&mut self) -> Option<&mut Choice> {
        self.choices.last_mut()
    }

    pub fn newest_choice(&self) -> Option<&Choice> {
        self.choices.last()
    }

    #[inline(always)]
    pub fn push(
        &mut self,
        alternative: Alternative,
        mark: Mark,
        lists: Lists,
        position: Position,
        suspensions: usize,
    ) {
        let (saved, suspensions) = (self.saved.len() as u32, suspensions as u32);
        self.choices.push(Choice { alternative, position, mark, lists, saved, suspensions });
    }

    #[inline(always)]
    pub fn truncate(&mut self, height: usize) {
        if let Some(first) = self.choices.get(height) {
            self.saved.truncate(first.saved as usize);
            self.choices.truncate(height);
        }
    }

    /// Drops the choice points from `height` on, and the notes that are newer. Gives the position of the newest that is left.
    #[inline(always)]
    pub fn cut(&mut self, height: usize, store: &mut Store, notes: &mut Vec<Note>) -> Option<Position> {
        self.truncate(height);
        while notes.pop_if(|note| note.height > height).is_some() {}
        store.protect(self.newest().0);
        self.choices.last().map(|newest| newest.position)
    }
}

impl Machine {
    /// On backtracking, tries `alternative` with the present arguments and continuation.
    #[inline]
    pub(super) fn push_choice(&mut self, alternative: Alternative) {
        self.choices.push(
            alternative,
            self.store.mark(),
            self.lists,
            self.frames.save(),
            self.suspensions.height(),
        );
        for &argument in &self.arguments {
            self.choices.saved.push(argument);
        }
    }

    /// Drops the choice points from `height` on.
    #[inline]
    pub(super) fn cut(&mut self, height: usize) {
        if height < self.choices.len() {
            self.frames.protect(self.choices.cut(height, &mut self.store, &mut self.notes));
        }
    }

    /// Returns to the newest choice point, removes it, and gives its alternative.
    #[inline]
    pub(super) fn backtrack(&mut self) -> Alternative {
        let choice = &self.choices.choices[self.choices.len() - 1];
        let alternative = choice.alternative;
        choice.restore(&mut self.store, &mut self.suspensions, &mut self.lists);
        self.frames.restore(choice.position);
        self.arguments.clear();
        for &argument in &self.choices.saved[choice.saved as usize..] {
            self.arguments.push(argument);
        }
        self.cut(self.choices.len() - 1);
        alternative
    }

    /// Backtracks, and tries the alternative.
    pub(super) fn retry(&mut self, resolver: &mut Resolver) -> Flow {
        resolver.count_inference()?;
        match self.backtrack() {
            Alternative::Jump => Ok(()),
            Alternative::Spent => Err(Exit::Fail),
            Alternative::Port(port) => tracing::trace_backtracking(self, resolver, port),
            Alternative::Clauses(procedure, cursor) => self.try_clauses(resolver, procedure, cursor),
            Alternative::Facts(table, cursor) => self.try_fact(resolver, table, cursor),
            Alternative::Answers { table, next, end } => {
                tabling::try_answer(self, resolver, table, next, end)
            }
            Alternative::Between => self.try_integer(resolver),
            Alternative::Barrier(None) => Ok(()),
            Alternative::Barrier(Some(site)) => self.post_doubt(resolver, site),
            Alternative::Ancestors(ancestors) => coinduction::try_ancestors(self, resolver, ancestors),
            Alternative::Deepen { bound, cut_offs } => coinduction::deepen(self, resolver, bound, cut_offs),
        }
    }
}
