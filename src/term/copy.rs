//! Copies of live terms that outlast backtracking. Unlike frozen terms they are not interned, and can be freed.

use super::{Cell, Functor, Store};

/// Terms with new variables, laid out as a heap that starts at address zero. Sharing and cycles are kept.
#[derive(Default)]
pub struct Copies {
    cells: Vec<Cell>,
    /// Where each term's own cell is.
    roots: Vec<usize>,
}

impl Store {
    /// Adds a copy of a term, breadth first. What has been copied is overwritten meanwhile with its new address.
    pub fn copy_out(&mut self, term: Cell, copies: &mut Copies) {
        let cells = &mut copies.cells;
        let mut next = cells.len();
        copies.roots.push(next);
        cells.push(term);
        while let Some(&(mut cell)) = cells.get(next) {
            cells[next] = loop {
                if cell.is_frozen() {
                    break cell;
                }
                let (address, content) = (cell.address(), self.heap[cell.address()]);
                if content.is_visiting() {
                    let at = if cell.is_variable() { Cell::variable } else { Cell::structure };
                    break at(content.address());
                } else if cell.is_structure() {
                    let (place, arity) = (cells.len(), Functor::from_header(content).arity());
                    cells.push(content);
                    cells.extend((address + 1..=address + arity).map(Cell::variable));
                    self.borrow(address, Cell::visiting(place));
                    break Cell::structure(place);
                } else if content == cell || content.is_watched() {
                    self.borrow(address, Cell::visiting(next));
                    break Cell::variable(next);
                }
                cell = content;
            };
            next += 1;
        }
        self.give_back();
    }

    /// Puts the copies on the heap, and gives them in order.
    pub fn copy_in(&mut self, copies: &Copies) -> Vec<Cell> {
        let base = self.heap.len();
        self.heap.extend(copies.cells.iter().map(|&cell| match cell {
            _ if cell.is_frozen() => cell,
            _ if cell.is_variable() => Cell::variable(base + cell.address()),
            _ => Cell::structure(base + cell.address()),
        }));
        copies.roots.iter().map(|root| self.heap[base + root]).collect()
    }

    /// The term with new variables, on which no goal waits.
    pub fn copy(&mut self, term: Cell) -> Cell {
        let mut copies = Copies::default();
        self.copy_out(term, &mut copies);
        self.copy_in(&copies)[0]
    }
}
