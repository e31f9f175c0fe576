//! Tables of answers, and the schedulers that fill them.
//!
//! A scheduler serves one loop of predicates. Its activations take turns, first in first out, and it runs only
//! while someone waits for an answer, so an infinite table still gives its first. When no activation is left
//! its tables are complete. A finite loop has one scheduler; any other has one for each call from
//! outside, so that an infinite table cannot keep a finite one from completing. A groundable loop shares one too, once its
//! calls are generalised: each scheduler would otherwise fill the same general tables again.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut, Range};

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::code::Mode;
use super::machine::Machine;
use super::proof::ProofId;
use super::selection::{AnswerIndex, Key};
use crate::term::{Cell, Pool};

index_vec::define_index_type! {
    pub struct TableId = u32;
}

index_vec::define_index_type! {
    pub struct SchedulerId = u32;
}

/// The predicates that a scheduler serves: a positive component, in one mode.
pub type Loop = (u32, Mode);

#[derive(Clone, Copy)]
pub struct Answer {
    /// The frozen template.
    pub term: Cell,
    pub proof: Option<ProofId>,
}

pub struct Table {
    pub call: Cell,
    /// The frozen list of linear constraints that the call is made under.
    pub assumed: Cell,
    /// The call, guarded by those if there are any. It is `[]` for a selection or a listing.
    pub key: Cell,
    pub answers: SmallVec<[Answer; 1]>,
    pub complete: bool,
    pub scheduler: SchedulerId,
    consumers: Vec<u32>,
    /// The most inferences in which an attempt to complete it has failed.
    pub outlasted: u64,
    pub keeps_repeats: bool,
    /// Whether it has entries in `Tables::indexes`.
    is_indexed: bool,
}

impl Table {
    fn new(key: Cell, call: Cell, assumed: Cell, scheduler: SchedulerId) -> Self {
        let (answers, consumers) = Default::default();
        let (complete, keeps_repeats, is_indexed) = (false, false, false);
        Self {
            call,
            assumed,
            key,
            answers,
            complete,
            scheduler,
            consumers,
            outlasted: 0,
            keeps_repeats,
            is_indexed,
        }
    }
}

/// A continuation that waits for a table's answers, on behalf of the table `owner`.
struct Consumer {
    table: TableId,
    owner: TableId,
    continuation: Cell,
    consumed: u32,
    queued: bool,
    /// It takes no answers, and runs once when there are more.
    is_watch: bool,
}

#[derive(Clone, Copy)]
enum Queued {
    Generate(TableId),
    Consume(u32),
}

pub enum Activation {
    Generate(TableId),
    Resume {
        continuation: Cell,
        table: TableId,
        answers: Range<u32>,
    },
    /// A continuation that was watching a table.
    Retry(Cell),
}

pub struct Scheduler {
    pub serves: Loop,
    /// The table that a private scheduler is for.
    root: Option<TableId>,
    queue: VecDeque<Queued>,
    /// The watches that are due. Each reads a whole table, so they wait until the queue is empty.
    watches: Vec<u32>,
    incomplete: Vec<TableId>,
    /// Someone waits for it now. Kept only for reentrant predicates, which may call it again.
    pub busy: bool,
    /// The machine, in the middle of an activation.
    pub machine: Option<Box<Machine>>,
}

#[derive(Default)]
pub struct Tables {
    tables: IndexVec<TableId, Table>,
    /// A call's table for everyone; or with a private scheduler, that scheduler's incomplete copy.
    by_call: FxHashMap<(Cell, Option<SchedulerId>), TableId>,
    constrained: FxHashMap<Cell, Vec<(Cell, Cell)>>,
    answers: FxHashSet<(TableId, Cell)>,
    consumers: Vec<Consumer>,
    schedulers: IndexVec<SchedulerId, Scheduler>,
    shared: FxHashMap<Loop, SchedulerId>,
    /// The tables made from frozen lists.
    lists: FxHashMap<Cell, TableId>,
    indexes: FxHashMap<TableId, Vec<AnswerIndex>>,
    /// How many answers the complete tables have beyond their first, which a mere test has too.
    pub completed_answers: u64,
}

impl Tables {
    pub fn count(&self) -> usize {
        self.tables.len()
    }

    pub fn scheduler(&mut self, id: SchedulerId) -> &mut Scheduler {
        &mut self.schedulers[id]
    }

    pub fn serves(&self, id: SchedulerId) -> Loop {
        self.schedulers[id].serves
    }

    /// The table of a call, as seen from inside a scheduler of its loop or from outside.
    pub fn find(&self, call: Cell, inside: Option<SchedulerId>) -> Option<TableId> {
        let usable = |&id: &TableId| {
            self[id].complete || inside.is_none_or(|scheduler| scheduler == self[id].scheduler)
        };
        self.by_call
            .get(&(call, None))
            .copied()
            .filter(usable)
            .or_else(|| self.by_call.get(&(call, Some(inside?))).copied())
    }

    /// A scheduler for a call from outside its loop.
    pub fn scheduler_for(&mut self, serves: Loop, shared: bool) -> SchedulerId {
        let next = self.schedulers.next_idx();
        let id = if shared { *self.shared.entry(serves).or_insert(next) } else { next };
        if id == next {
            let root = (!shared).then_some(self.tables.next_idx());
            self.schedulers.push(Scheduler {
                serves,
                root,
                queue: VecDeque::new(),
                watches: Vec::new(),
                incomplete: Vec::new(),
                busy: false,
                machine: None,
            });
        }
        id
    }

    /// Gives a loop a scheduler that later calls can share.
    pub fn share(&mut self, serves: Loop) {
        self.scheduler_for(serves, true);
    }

    pub fn is_shared(&self, serves: Loop) -> bool {
        self.shared.contains_key(&serves)
    }

    /// The keys and constraints of the tables that a call has under linear constraints.
    pub fn constrained(&self, call: Cell) -> &[(Cell, Cell)] {
        self.constrained.get(&call).map_or(&[], Vec::as_slice)
    }

    pub fn create(&mut self, key: Cell, call: Cell, assumed: Cell, scheduler: SchedulerId) -> TableId {
        let id = self.tables.next_idx();
        self.tables.push(Table::new(key, call, assumed, scheduler));
        let public = self.scheduler(scheduler).root.is_none_or(|root| root == id);
        self.by_call.insert((key, (!public).then_some(scheduler)), id);
        if key != call {
            self.constrained.entry(call).or_default().push((key, assumed));
        }
        self.scheduler(scheduler).queue.push_back(Queued::Generate(id));
        self.scheduler(scheduler).incomplete.push(id);
        id
    }

    /// A complete table with these answers, which belongs to no call.
    pub fn listing(&mut self, terms: Vec<Cell>) -> TableId {
        let answers = terms.into_iter().map(|term| Answer { term, proof: None }).collect();
        let table = Table::new(Cell::NIL, Cell::NIL, Cell::NIL, SchedulerId::from_raw(0));
        self.tables.push(Table { answers, complete: true, ..table });
        self.tables.last_idx()
    }

    /// The selection of the answers that have a key at some positions, in a template of so many variables.
    pub fn select(
        &mut self,
        pool: &Pool,
        id: TableId,
        (positions, width): (&[u32], usize),
        key: Key,
    ) -> TableId {
        let (indexes, next) = (self.indexes.entry(id).or_default(), self.tables.next_idx());
        let place = indexes.iter().position(|index| *index.positions == *positions).unwrap_or_else(|| {
            indexes.push(AnswerIndex::new(positions, width));
            indexes.len() - 1
        });
        let (index, table) = (&mut indexes[place], &mut self.tables[id]);
        if let Some(&known) = index.selections.get(&key) {
            return known;
        }
        table.is_indexed = true;
        let answers = index.find(pool, &table.answers, &key);
        let complete = table.complete || answers.iter().any(|&answer| index.settles(pool, answer));
        let selection = Table::new(Cell::NIL, table.call, table.assumed, table.scheduler);
        self.tables.push(Table { answers, complete, ..selection });
        index.selections.insert(key, next);
        next
    }

    /// The same for the elements of a frozen list.
    pub fn of_list(&mut self, pool: &Pool, list: Cell) -> TableId {
        if let Some(&table) = self.lists.get(&list) {
            return table;
        }
        let table = self.listing(pool.elements(list).collect());
        self.lists.insert(list, table);
        table
    }

    /// Whether the table is incomplete, and its scheduler is waiting for the present caller.
    pub fn is_busy(&self, id: TableId) -> bool {
        !self[id].complete && self.schedulers[self[id].scheduler].busy
    }

    /// The complete table of a call whose answers are known from an earlier query.
    pub fn adopt(&mut self, call: Cell, answers: &[Answer]) -> TableId {
        let id = self.listing(Vec::new());
        (self[id].call, self[id].key, self[id].answers) = (call, call, answers.into());
        self.by_call.insert((call, None), id);
        id
    }

    /// The tables of calls.
    pub fn iter(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| table.key != Cell::NIL)
    }

    pub fn subscribe(&mut self, table: TableId, owner: TableId, continuation: Cell) {
        let (number, queued, scheduler) =
            (self.consumers.len() as u32, !self[table].answers.is_empty(), self[owner].scheduler);
        self.consumers.push(Consumer { table, owner, continuation, consumed: 0, queued, is_watch: false });
        self[table].consumers.push(number);
        if queued {
            self.scheduler(scheduler).queue.push_back(Queued::Consume(number));
        }
    }

    /// Has a continuation run once, when the table has more answers than now.
    pub fn watch(&mut self, table: TableId, owner: TableId, continuation: Cell) {
        let number = self.consumers.len() as u32;
        self.consumers.push(Consumer {
            table,
            owner,
            continuation,
            consumed: 0,
            queued: false,
            is_watch: true,
        });
        self[table].consumers.push(number);
    }

    pub fn is_new(&mut self, table: TableId, term: Cell) -> bool {
        !self[table].call.has_parameters() && term == Cell::NIL || self.answers.insert((table, term))
    }

    pub fn add(&mut self, pool: &Pool, id: TableId, answer: Answer) {
        self.push_answer(id, answer);
        if self[id].is_indexed {
            let mut selections = SmallVec::new();
            self.indexes[&id].iter().for_each(|index| index.route(pool, answer, &mut selections));
            for (selection, completes) in selections {
                self.push_answer(selection, answer);
                self[selection].complete |= completes;
            }
        }
    }

    fn push_answer(&mut self, id: TableId, answer: Answer) {
        let table = &mut self.tables[id];
        let scheduler = &mut self.schedulers[table.scheduler];
        table.answers.push(answer);
        table.consumers.retain(|&number| {
            let consumer = &mut self.consumers[number as usize];
            if consumer.is_watch {
                scheduler.watches.push(number);
            } else if !std::mem::replace(&mut consumer.queued, true) {
                scheduler.queue.push_back(Queued::Consume(number));
            }
            !consumer.is_watch
        });
    }

    pub fn complete(&mut self, id: TableId) {
        let table = &mut self.tables[id];
        self.completed_answers += table.answers.len().saturating_sub(1) as u64;
        (table.complete, table.consumers) = (true, Vec::new());
        let (key, scheduler) = (table.key, table.scheduler);
        if table.is_indexed {
            for selection in self.indexes[&id].iter().flat_map(|index| index.selections.values()) {
                let selection = &mut self.tables[*selection];
                (selection.complete, selection.consumers) = (true, Vec::new());
            }
        }
        let scheduler = self.scheduler(scheduler);
        match scheduler.root {
            Some(root) if root == id => (scheduler.queue, scheduler.watches) = Default::default(),
            Some(_) => _ = self.by_call.insert((key, None), id),
            None => {}
        }
    }

    /// The scheduler's next activation. If it has none, its tables are now complete.
    pub fn next_activation(&mut self, scheduler: SchedulerId) -> Option<Activation> {
        while let Some(queued) = self.scheduler(scheduler).queue.pop_front() {
            let number = match queued {
                Queued::Generate(table) => return Some(Activation::Generate(table)),
                Queued::Consume(number) => number,
            };
            let consumer = &mut self.consumers[number as usize];
            let answers = consumer.consumed..self.tables[consumer.table].answers.len() as u32;
            (consumer.consumed, consumer.queued) = (answers.end, false);
            if !self.tables[consumer.owner].complete {
                return Some(Activation::Resume {
                    continuation: consumer.continuation,
                    table: consumer.table,
                    answers,
                });
            }
        }
        while let Some(number) = self.scheduler(scheduler).watches.pop() {
            let Consumer { owner, continuation, .. } = self.consumers[number as usize];
            if !self[owner].complete {
                return Some(Activation::Retry(continuation));
            }
        }
        for table in std::mem::take(&mut self.scheduler(scheduler).incomplete) {
            self.complete(table);
        }
        None
    }
}

impl Index<TableId> for Tables {
    type Output = Table;

    fn index(&self, id: TableId) -> &Table {
        &self.tables[id]
    }
}

impl IndexMut<TableId> for Tables {
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id]
    }
}
