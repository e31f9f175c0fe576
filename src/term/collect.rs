//! Collects the garbage of the heap above the newest mark, by copying (Cheney, 1970). Backtracking frees
//! the rest, and a loop that never backtracks has all its garbage here.

use rustc_hash::FxHashSet;

use super::{Cell, Functor, Mark, Store};

/// A collection in progress. No variable above the mark may be watched.
pub struct Collector<'a> {
    store: &'a mut Store,
    floor: usize,
    /// The cells that will follow the floor.
    kept: Vec<Cell>,
}

impl Store {
    /// How many cells there are above a mark.
    pub fn cells_since(&self, mark: Mark) -> usize {
        self.heap.len() - mark.heap as usize
    }

    /// `roots` has to pass each term outside the store that is still needed to [`Collector::keep`], once.
    pub fn collect(&mut self, mark: Mark, roots: impl FnOnce(&mut Collector)) {
        let floor = mark.heap as usize;
        let mut changes = self.trail.split_off(mark.trail as usize);
        changes.retain(|&(address, _)| (address as usize) < floor);
        let mut collector = Collector { store: self, floor, kept: Vec::new() };
        roots(&mut collector);
        // An older cell can refer to a newer one only if it has been changed, and so is on the trail.
        for address in changes.iter().map(|change| change.0 as usize).collect::<FxHashSet<_>>() {
            collector.store.heap[address] = collector.moved(collector.store.heap[address]);
        }
        let mut next = 0;
        while let Some(&cell) = collector.kept.get(next) {
            if cell.is_visiting() {
                collector.kept[next] = Cell::variable(floor + next);
            } else {
                collector.kept[next] = collector.moved(cell);
            }
            next += 1;
        }
        let kept = collector.kept;
        self.heap.truncate(floor);
        self.heap.extend(kept);
        self.trail.extend(changes);
    }
}

impl Collector<'_> {
    pub fn keep(&mut self, root: &mut Cell) {
        *root = self.moved(*root);
    }

    /// The cell in its new place. An old variable or header that has moved holds its new address as a
    /// visiting cell, and a new variable is such a cell until the scan reaches it.
    fn moved(&mut self, mut cell: Cell) -> Cell {
        let (heap, place) = (&mut self.store.heap, self.floor + self.kept.len());
        loop {
            if cell.is_frozen() || cell.address() < self.floor {
                return cell;
            }
            let (address, content) = (cell.address(), heap[cell.address()]);
            let at = if cell.is_variable() { Cell::variable } else { Cell::structure };
            if content.is_visiting() {
                return at(content.address());
            } else if cell.is_structure() {
                // An argument that is a variable's own cell is moved through its old address.
                let arguments =
                    (address + 1..=address + Functor::from_header(content).arity()).map(Cell::variable);
                self.kept.extend([content].into_iter().chain(arguments));
            } else if content == cell {
                self.kept.push(Cell::visiting(0));
            } else {
                cell = content;
                continue;
            }
            heap[address] = Cell::visiting(place);
            return at(place);
        }
    }
}
