//! Choice points and backtracking.

use super::{END, Flow, Lists, Machine};
use crate::constraint::SiteId;
use crate::resolve::code::{ClauseCursor, FactCursor, ProcedureId};
use crate::resolve::engine::Engine;
use crate::resolve::table::TableId;
use crate::term::{Cell, Mark};

/// What is left to try. The arguments that it needs are saved with it.
#[derive(Clone, Copy)]
pub(super) enum Alternative {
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
    mark: Mark,
    lists: Lists,
    frame: u32,
    address: u32,
    protected: u32,
    saved: u32,
    pub suspensions: u32,
}

impl Machine {
    /// On backtracking, tries `alternative` with the present arguments and continuation.
    #[inline]
    pub(super) fn push_choice(&mut self, alternative: Alternative) {
        self.protected = self.protected.max(self.stack[self.frame + END].as_count());
        self.choices.push(Choice {
            alternative,
            mark: self.store.mark(),
            lists: self.lists,
            frame: self.frame as u32,
            address: self.address as u32,
            protected: self.protected as u32,
            saved: self.saved.len() as u32,
            suspensions: self.suspensions.height() as u32,
        });
        for &argument in &self.arguments {
            self.saved.push(argument);
        }
    }

    /// The state of the store at the newest choice, and the height of the suspensions.
    pub(super) fn newest_choice(&self) -> (Mark, usize) {
        self.choices.last().map_or((Mark::default(), 0), |choice| (choice.mark, choice.suspensions as usize))
    }

    /// Drops the choices from `height` on.
    #[inline]
    pub(super) fn cut(&mut self, height: usize) {
        if let Some(first) = self.choices.get(height) {
            self.saved.truncate(first.saved as usize);
            self.choices.truncate(height);
            while self.notes.pop_if(|note| note.height > height).is_some() {}
            let (mark, protected) =
                self.choices.last().map_or((Mark::default(), 0), |last| (last.mark, last.protected));
            self.store.protect(mark);
            self.protected = protected as usize;
        }
    }

    /// Returns to the newest choice, removes it, and tries its alternative.
    pub(super) fn retry(&mut self, engine: &mut Engine) -> Flow {
        engine.count_inference()?;
        let choice = &self.choices[self.choices.len() - 1];
        let alternative = choice.alternative;
        self.store.undo(choice.mark);
        self.suspensions.truncate(choice.suspensions as usize);
        (self.lists, self.frame, self.address) =
            (choice.lists, choice.frame as usize, choice.address as usize);
        self.arguments.clear();
        for &argument in &self.saved[choice.saved as usize..] {
            self.arguments.push(argument);
        }
        self.cut(self.choices.len() - 1);
        match alternative {
            Alternative::Clauses(procedure, cursor) => self.try_clauses(engine, procedure, cursor),
            Alternative::Facts(table, cursor) => self.try_fact(engine, table, cursor),
            Alternative::Answers { table, next, end } => self.try_answer(engine, table, next, end),
            Alternative::Between => self.try_integer(engine),
            Alternative::Barrier(None) => Ok(()),
            Alternative::Barrier(Some(site)) => self.post_doubt(engine, site),
            Alternative::Ancestors(ancestors) => self.try_ancestors(engine, ancestors),
            Alternative::Deepen { bound, cut_offs } => self.deepen(engine, bound, cut_offs),
        }
    }
}
