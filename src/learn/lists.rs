//! Many lists that only grow, in one buffer: an empty list costs eight bytes and no allocation.
//!
//! A list has room for a power of two of items. When it is full it moves to the end of the buffer.

use std::ops::Range;

#[derive(Clone)]
pub struct Lists<T> {
    spans: Vec<Range<u32>>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { spans: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn push(&mut self, list: usize, item: T) {
        if list >= self.spans.len() {
            self.spans.resize(list + 1, 0..0);
        }
        let span = &mut self.spans[list];
        let length = span.len();
        if length == 0 || length.is_power_of_two() {
            let start = self.items.len();
            self.items.extend_from_within(span.start as usize..span.end as usize);
            self.items.resize(start + (2 * length).max(1), item);
            *span = start as u32..(start + length) as u32;
        }
        self.items[span.end as usize] = item;
        span.end += 1;
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The places of a list's items. They borrow nothing, so the lists' owner may change meanwhile.
    pub fn places(&self, list: usize) -> Range<usize> {
        self.spans.get(list).map_or(0..0, |span| span.start as usize..span.end as usize)
    }

    pub fn at(&self, place: usize) -> T {
        self.items[place]
    }

    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.places(list)]
    }
}
