//! The hash index on a table of ground rows, for the top-down engine's facts and the grounder's atoms.
//!
//! It knows a row only by its number and by the hash of its key, so whoever reads a row from it has to check
//! the row. Rows of equal hash come in the order of their numbers. The index may grow while they are being
//! read.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use super::Cell;

#[inline]
pub fn hash(cells: impl IntoIterator<Item = Cell>) -> u64 {
    let mut hasher = FxHasher::default();
    cells.into_iter().for_each(|cell| hasher.write_u64(cell.bits()));
    hasher.finish()
}

/// A hash under which keys get neighbouring buckets if they differ only by a little in their first cell. Names and numbers
/// often come in order, and a pass over a large table then stays within the processor's cache.
#[inline]
pub fn local_hash(cells: impl IntoIterator<Item = Cell>) -> u64 {
    let (mut cells, mut hasher) = (cells.into_iter(), FxHasher::default());
    let Some(first) = cells.next() else { return 0 };
    let shift = if first.as_small().is_some() { 3 } else { 6 };
    let offset = first.bits() >> shift & 63;
    hasher.write_u64(first.bits() ^ offset << shift);
    cells.for_each(|cell| hasher.write_u64(cell.bits()));
    hasher.finish().wrapping_add(offset)
}

/// Stands for the hash of a row that has no key. Every real one is made odd.
const NO_KEY: u32 = 0;

#[derive(Clone, Copy)]
struct Link {
    hash: u32,
    /// The next row of the bucket.
    next: u32,
}

#[derive(Default)]
pub struct RowIndex {
    /// The first and the last row of each bucket. Their number is a power of two, and at least half the rows'.
    buckets: Vec<[u32; 2]>,
    links: Vec<Link>,
}

impl RowIndex {
    /// Follows the last row of every hash. It is greater than any row.
    pub const END: u32 = u32::MAX;

    /// Takes in the rows before `end` that it lacks. `hash_of` gives `None` for one that no key is to find.
    #[inline]
    pub fn extend(&mut self, end: u32, hash_of: impl FnMut(u32) -> Option<u64>) {
        if self.links.len() < end as usize {
            self.add(end, hash_of);
        }
    }

    fn add(&mut self, end: u32, hash_of: impl FnMut(u32) -> Option<u64>) {
        let mut unlinked = self.links.len();
        let link = |hash: Option<u64>| Link { hash: hash.map_or(NO_KEY, shorten), next: Self::END };
        self.links.extend((unlinked as u32..end).map(hash_of).map(link));
        if self.links.len() > 2 * self.buckets.len() {
            self.buckets = vec![[Self::END; 2]; self.links.len().next_power_of_two()];
            unlinked = 0;
        }
        for row in unlinked..self.links.len() {
            self.links[row].next = Self::END;
            if self.links[row].hash == NO_KEY {
                continue;
            }
            let bucket = self.bucket(self.links[row].hash);
            let [first, last] = &mut self.buckets[bucket];
            match std::mem::replace(last, row as u32) {
                Self::END => *first = row as u32,
                before => self.links[before as usize].next = row as u32,
            }
        }
    }

    /// Removes a row, if it has it. The later ones move up.
    pub fn remove(&mut self, row: u32) {
        if row as usize >= self.links.len() {
            return;
        }
        let Link { hash, next: after } = self.links[row as usize];
        let bucket = self.bucket(hash);
        let [first, last] = &mut self.buckets[bucket];
        if *last == row {
            let rows = std::iter::successors(Some(*first), |&at| Some(self.links.get(at as usize)?.next));
            *last = rows.take_while(|&at| at != row).last().unwrap_or(Self::END);
        }
        self.links.remove(row as usize);
        let renumber = |link: &mut u32| {
            let to = if *link == row { after } else { *link };
            *link = to - u32::from(to > row && to != Self::END);
        };
        self.buckets.as_flattened_mut().iter_mut().for_each(renumber);
        self.links.iter_mut().for_each(|link| renumber(&mut link.next));
    }

    /// The first row whose key may have this hash.
    #[inline]
    pub fn first(&self, hash: u64) -> u32 {
        let hash = shorten(hash);
        self.buckets.get(self.bucket(hash)).map_or(Self::END, |bucket| self.seek(bucket[0], hash))
    }

    /// The rows whose key may have this hash.
    pub fn rows(&self, hash: u64) -> impl Iterator<Item = u32> {
        let present = |row: u32| (row != Self::END).then_some(row);
        std::iter::successors(present(self.first(hash)), move |&row| present(self.next(row)))
    }

    /// The next row with the same hash.
    #[inline]
    pub fn next(&self, row: u32) -> u32 {
        let Link { hash, next } = self.links[row as usize];
        self.seek(next, hash)
    }

    #[inline]
    fn seek(&self, mut row: u32, hash: u32) -> u32 {
        while let Some(link) = self.links.get(row as usize).filter(|link| link.hash != hash) {
            row = link.next;
        }
        row
    }

    #[inline]
    fn bucket(&self, hash: u32) -> usize {
        (hash >> 1) as usize & self.buckets.len().wrapping_sub(1)
    }
}

#[inline]
fn shorten(hash: u64) -> u32 {
    (hash as u32) << 1 | 1
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::RowIndex;

    #[test]
    fn it_lists_the_rows_of_a_key_in_order_as_they_come_and_go() {
        let (mut rng, mut index, mut keys) = (StdRng::seed_from_u64(1), RowIndex::default(), Vec::new());
        for _ in 0..2000 {
            if !keys.is_empty() && rng.random_bool(0.45) {
                let row = rng.random_range(0..keys.len());
                keys.remove(row);
                index.remove(row as u32);
            } else {
                // Multiples of 16 often share a bucket.
                keys.push(Some(rng.random_range(0..12u64) * 16).filter(|&key| key != 0));
                index.extend(keys.len() as u32, |row| keys[row as usize]);
            }
            for key in (0..12).map(|key| key * 16) {
                let found = index.rows(key);
                let expected = (0..).zip(&keys).filter(|row| *row.1 == Some(key)).map(|row| row.0);
                assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<u32>>());
            }
        }
    }
}
