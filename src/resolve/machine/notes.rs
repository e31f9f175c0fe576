//! The ground open literals that the present branch has relied on, in [`Mode::Noting`].
//!
//! Every solution reached through a choice that is newer than a note relies on that note too. So if the
//! first few notes hold in no stable model, the choices made since can go.
//!
//! [`Mode::Noting`]: crate::resolve::code::Mode::Noting

use super::Machine;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor};

/// A branch that is longer than this keeps only its first notes.
const MOST_NOTES: usize = 1 << 12;

pub struct Note {
    /// Frozen.
    pub literal: Cell,
    /// How many choices are older. Cutting one of those drops the note, as another way may not need it.
    pub(super) height: usize,
    /// It and the notes before it are known to hold together in some stable model.
    pub is_consistent: bool,
}

impl Machine {
    /// Notes a literal on the loaded arguments.
    pub(super) fn note(&mut self, resolver: &mut Resolver, functor: Functor) {
        if self.notes.len() < MOST_NOTES && self.arguments_are_ground(resolver) {
            let literal = self.store.freezer(resolver.pool).compound(functor, &self.arguments);
            self.notes.push(Note { literal, height: self.choices.len(), is_consistent: false });
        }
    }

    /// How many notes are older than some choice.
    pub fn notes_with_choices(&self) -> usize {
        self.notes.partition_point(|note| note.height < self.choices.len())
    }

    /// Drops the choices that are newer than a note.
    pub fn abandon(&mut self, note: usize) {
        self.cut(self.notes[note].height);
    }
}
