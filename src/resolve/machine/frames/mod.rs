//! The stack of frames, which the WAM calls environments, and the address of the next instruction.
//!
//! The first frame belongs to the machine's goal. A new frame goes above the present one, and above all that the
//! newest choice point still needs.

mod garbage;
mod inner_loop;

use smallvec::SmallVec;

use super::operands::Frame;
use crate::resolve::code::{Address, Code, Instruction, NEAR_SLOTS};
use crate::term::{Cell, Freezer, Functor, Store};

// A frame is a header and then its slots. The header is the continuation, and where the frame ends.
const RETURN_FRAME: usize = 0;
const RETURN_ADDRESS: usize = 1;
const END: usize = 2;
const HEADER: usize = 3;

// The slots of the first frame: the table that the goal fills, if any, and the term that its solutions give.
const OWNER: usize = HEADER;
const TEMPLATE: usize = HEADER + 1;

/// Writes the header of a frame that returns to a frame and an address.  Gives its slots.
#[inline(always)]
fn frame_at(stack: &mut Vec<Cell>, base: usize, continuation: (usize, usize), slots: usize) -> &mut [Cell] {
    let end = base + HEADER + slots;
    if stack.len() < end + NEAR_SLOTS {
        grow(stack, end);
    }
    let frame = &mut stack[base..];
    (frame[END], frame[RETURN_FRAME], frame[RETURN_ADDRESS]) =
        (Cell::count(end), Cell::count(continuation.0), Cell::count(continuation.1));
    &mut frame[HEADER..]
}

#[cold]
fn grow(stack: &mut Vec<Cell>, end: usize) {
    stack.resize(stack.len().max(end + NEAR_SLOTS + 64), Cell::NIL);
}

/// What a choice point needs to come back to the present frame and address.
#[derive(Clone, Copy)]
pub struct Position {
    frame: u32,
    address: u32,
    protected: u32,
}

#[derive(Default)]
pub struct Frames {
    stack: Vec<Cell>,
    frame: usize,
    address: usize,
    /// The newest choice point needs the stack up to here.
    protected: usize,
    /// How many cells the latest collection of garbage had to look at.
    survivors: usize,
}

impl Frames {
    /// Leaves only the first frame, at the instruction that reports a solution.
    pub fn reset(&mut self) {
        (self.frame, self.address, self.protected, self.survivors) = (0, Address::SOLUTION.index(), 0, 0);
        if self.stack.is_empty() {
            grow(&mut self.stack, HEADER + 2);
        }
        self.stack[END..][..3].copy_from_slice(&[Cell::count(HEADER + 2), Cell::NIL, Cell::NIL]);
    }

    pub fn template(&self) -> Cell {
        self.stack[TEMPLATE]
    }

    pub fn set_template(&mut self, template: Cell) {
        self.stack[TEMPLATE] = template;
    }

    pub fn owner(&self) -> usize {
        self.stack[OWNER].as_count()
    }

    pub fn set_owner(&mut self, owner: usize) {
        self.stack[OWNER] = Cell::count(owner);
    }

    #[inline(always)]
    pub fn address(&self) -> usize {
        self.address
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.address += 1;
    }

    pub fn jump(&mut self, address: Address) {
        self.address = address.index();
    }

    /// Whether nothing is left to do but to report a solution.
    pub fn is_at_end(&self) -> bool {
        self.frame == 0
    }

    /// Whether the present frame is a clause's, and not one of the machine's own.
    pub fn is_in_clause(&self) -> bool {
        self.address >= Instruction::FIXED.len()
    }

    #[inline]
    pub fn slot(&self, slot: u32) -> Cell {
        self.stack[self.frame + HEADER + slot as usize]
    }

    #[inline(always)]
    pub fn current<'a>(&'a mut self, store: &'a mut Store) -> Frame<'a> {
        Frame { store, slots: &mut self.stack[self.frame + HEADER..] }
    }

    /// Opens a frame of so many slots that returns to the present frame and address, and sets the first slots.
    #[inline(always)]
    pub fn open(&mut self, address: Address, size: usize, values: &[Cell]) {
        let base = self.stack[self.frame + END].as_count().max(self.protected);
        let slots = frame_at(&mut self.stack, base, (self.frame, self.address), size);
        slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value);
        (self.frame, self.address) = (base, address.index());
    }

    pub fn push(&mut self, address: Address, slots: &[Cell]) {
        self.open(address, slots.len(), slots);
    }

    #[inline]
    pub fn pop(&mut self) {
        self.address = self.stack[self.frame + RETURN_ADDRESS].as_count();
        self.frame = self.stack[self.frame + RETURN_FRAME].as_count();
    }

    /// Keeps the present frame and those below it for a new choice point.
    #[inline]
    pub fn save(&mut self) -> Position {
        self.protected = self.protected.max(self.stack[self.frame + END].as_count());
        Position { frame: self.frame as u32, address: self.address as u32, protected: self.protected as u32 }
    }

    #[inline]
    pub fn restore(&mut self, position: Position) {
        (self.frame, self.address) = (position.frame as usize, position.address as usize);
    }

    /// Keeps only what the newest choice point needs.
    #[inline]
    pub fn protect(&mut self, newest: Option<Position>) {
        self.protected = newest.map_or(0, |position| position.protected as usize);
    }

    /// Each frame from the present one out, with the address at which it goes on.
    fn chain(&self) -> impl Iterator<Item = (usize, usize)> {
        std::iter::successors(Some((self.frame, self.address)), |&(frame, _)| {
            (frame != 0).then(|| {
                (self.stack[frame + RETURN_FRAME].as_count(), self.stack[frame + RETURN_ADDRESS].as_count())
            })
        })
    }

    /// The addresses that the frames return to, innermost first.
    pub fn return_addresses(&self) -> impl Iterator<Item = usize> {
        self.chain().skip(1).map(|(_, address)| address)
    }

    /// The present address, and then those that the frames return to.
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        self.chain().map(|(_, address)| Address::from_raw(address as u32))
    }

    /// The first slot of the innermost frame that goes on at one of the machine's own addresses.
    pub fn innermost(&self, wanted: Address) -> Option<Cell> {
        self.chain()
            .find(|&(_, address)| address == wanted.index())
            .map(|(frame, _)| self.stack[frame + HEADER])
    }

    /// Whether the continuation of the present frame has only frames of clauses, so that it can be frozen.
    pub fn returns_through_clauses(&self) -> bool {
        self.chain().skip(1).all(|(frame, address)| frame == 0 || address >= Instruction::FIXED.len())
    }

    /// Adds the frames from the present one out, each as a compound of its slots with its address as its functor.
    pub fn freeze(&self, freezer: &mut Freezer, code: &Code, parts: &mut SmallVec<[Cell; 8]>) {
        for (frame, address) in self.chain() {
            let live = code.live[address] as usize;
            parts.push(
                freezer
                    .compound(Functor::numbered(address as u32, live), &self.stack[frame + HEADER..][..live]),
            );
        }
    }

    /// Sets the slots of the first frame, which a frozen continuation begins with.
    pub fn fill_first(&mut self, slots: &[Cell]) {
        self.stack[HEADER..][..slots.len()].copy_from_slice(slots);
    }
}
