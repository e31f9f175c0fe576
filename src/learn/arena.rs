//! The clauses of three or more literals, stored end to end, each after a header.

use super::literal::Lit;

/// The words of a header: the length, where the last search for a watch ended, and the [`Usage`].
const LENGTH: usize = 0;
const CURSOR: usize = 1;
const USAGE: usize = 2;
const HEADER: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseId(u32);

impl ClauseId {
    pub const FIRST: Self = Self(0);
}

/// How useful a clause has been, which decides whether it is deleted.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The fewest levels that a redundant clause has spanned (its LBD); 0 if it must be kept.
    pub glue: u8,
    pub garbage: bool,
    pub vivified: bool,
    /// The conflicts that it has taken part in, halved at each reduction.
    pub uses: u16,
}

/// A clause as propagation sees it.
pub struct Watched<'a> {
    pub watches: &'a mut [Lit; 2],
    pub rest: &'a mut [Lit],
    cursor: &'a mut Lit,
}

impl Watched<'_> {
    /// The place in `rest` of a literal that can be watched. Going on from where the last search ended keeps long
    /// clauses from costing quadratic time.
    #[inline(always)]
    pub fn find(&mut self, can_watch: impl Fn(Lit) -> bool) -> Option<usize> {
        let from = self.cursor.index();
        let (behind, ahead) = self.rest.split_at(from);
        let found = ahead.iter().position(|&lit| can_watch(lit)).map(|offset| from + offset);
        let found = found.or_else(|| behind.iter().position(|&lit| can_watch(lit)))?;
        *self.cursor = Lit(found as u32);
        Some(found)
    }
}

/// Header words are stored as literals, so that a clause is a plain slice.
#[derive(Clone, Default)]
pub struct Arena(Vec<Lit>);

impl Arena {
    pub fn push(&mut self, lits: &[Lit], usage: Usage) -> ClauseId {
        let clause = ClauseId(u32::try_from(self.0.len()).expect("clauses take less than 16 GiB"));
        self.0.extend([Lit(lits.len() as u32), Lit(0), Lit(0)]);
        self.0.extend_from_slice(lits);
        self.set_usage(clause, usage);
        clause
    }

    #[inline]
    pub fn lits(&self, clause: ClauseId) -> &[Lit] {
        let start = clause.0 as usize;
        &self.0[start + HEADER..][..self.0[start + LENGTH].index()]
    }

    #[inline(always)]
    pub fn watched(&mut self, clause: ClauseId) -> Watched<'_> {
        let (header, lits) = self.0[clause.0 as usize..].split_first_chunk_mut::<HEADER>().expect("a header");
        let (watches, rest) = lits.split_first_chunk_mut().expect("two watched literals");
        Watched { watches, rest: &mut rest[..header[LENGTH].index() - 2], cursor: &mut header[CURSOR] }
    }

    pub fn usage(&self, clause: ClauseId) -> Usage {
        let word = self.0[clause.0 as usize + USAGE].0;
        Usage {
            glue: word as u8,
            garbage: word & 1 << 8 != 0,
            vivified: word & 1 << 9 != 0,
            uses: (word >> 16) as u16,
        }
    }

    pub fn set_usage(&mut self, clause: ClauseId, Usage { glue, garbage, vivified, uses }: Usage) {
        let word =
            u32::from(glue) | u32::from(garbage) << 8 | u32::from(vivified) << 9 | u32::from(uses) << 16;
        self.0[clause.0 as usize + USAGE] = Lit(word);
    }

    /// Records that the clause took part in a conflict, in which it spanned `glue` levels.
    pub fn note_use(&mut self, clause: ClauseId, glue: u8) {
        let usage = self.usage(clause);
        self.set_usage(
            clause,
            Usage { glue: usage.glue.min(glue), uses: usage.uses.saturating_add(1), ..usage },
        );
    }

    pub fn set_garbage(&mut self, clause: ClauseId, garbage: bool) {
        self.set_usage(clause, Usage { garbage, ..self.usage(clause) });
    }

    /// Where the next clause will be stored.
    pub fn end(&self) -> ClauseId {
        ClauseId(self.0.len() as u32)
    }

    /// The clauses from `first` on, oldest first.
    pub fn ids(&self, first: ClauseId) -> impl Iterator<Item = ClauseId> {
        let stored = |clause: ClauseId| (clause < self.end()).then_some(clause);
        std::iter::successors(stored(first), move |&last| stored(self.after(last)))
    }

    fn after(&self, clause: ClauseId) -> ClauseId {
        ClauseId(clause.0 + (HEADER + self.lits(clause).len()) as u32)
    }

    /// Removes the garbage from `first` on. Before anything moves, `update` is told where each of those clauses goes.
    pub fn compact(&mut self, first: ClauseId, update: impl FnOnce(&dyn Fn(ClauseId) -> Option<ClauseId>)) {
        // The cursor of a surviving clause holds its new address until it has moved.
        let (mut from, mut to) = (first, first.0);
        while from < self.end() {
            let next = self.after(from);
            if !self.usage(from).garbage {
                self.0[from.0 as usize + CURSOR] = Lit(to);
                to += next.0 - from.0;
            }
            from = next;
        }
        update(&|clause| {
            (!self.usage(clause).garbage).then(|| ClauseId(self.0[clause.0 as usize + CURSOR].0))
        });
        from = first;
        while from < self.end() {
            let next = self.after(from);
            if !self.usage(from).garbage {
                let address = std::mem::replace(&mut self.0[from.0 as usize + CURSOR], Lit(0));
                self.0.copy_within(from.0 as usize..next.0 as usize, address.index());
            }
            from = next;
        }
        self.0.truncate(to as usize);
    }
}
