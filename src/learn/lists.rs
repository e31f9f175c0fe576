//! Many lists in one buffer: an empty list costs eight bytes and no allocation, and neighbours share cache lines.
//!
//! A list has room for a power of two of items. When it is full it moves to the end of the buffer, and the room
//! that it leaves is unused until [`Lists::compact`].

use std::ops::Range;

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    /// The length, above five bits that give the room: 0 for none, or else one more than its logarithm.
    sizes: u32,
}

impl Span {
    const ROOM_BITS: u32 = 5;

    fn new(start: usize, length: usize, room: usize) -> Self {
        assert!(
            start + room <= u32::MAX as usize && room < 1 << (32 - Self::ROOM_BITS),
            "the lists are too long"
        );
        let room = room.checked_ilog2().map_or(0, |log| log + 1);
        Self { start: start as u32, sizes: (length as u32) << Self::ROOM_BITS | room }
    }

    fn len(self) -> usize {
        (self.sizes >> Self::ROOM_BITS) as usize
    }

    fn room(self) -> usize {
        1 << (self.sizes % (1 << Self::ROOM_BITS)) >> 1
    }

    fn places(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }
}

#[derive(Clone)]
pub struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { spans: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Empty lists with room for so many items each.
    pub fn with_room(lengths: impl Iterator<Item = usize>, filler: T) -> Self {
        let mut end = 0;
        let spans = lengths.map(|length| {
            let span = Span::new(end, 0, if length == 0 { 0 } else { length.next_power_of_two() });
            end += span.room();
            span
        });
        Self { spans: spans.collect(), items: vec![filler; end] }
    }

    #[inline(always)]
    pub fn push(&mut self, list: usize, item: T) {
        match self.spans.get_mut(list) {
            Some(span) if span.len() < span.room() => {
                self.items[span.places().end] = item;
                span.sizes += 1 << Span::ROOM_BITS;
            }
            _ => self.move_and_push(list, item),
        }
    }

    #[cold]
    fn move_and_push(&mut self, list: usize, item: T) {
        if list >= self.spans.len() {
            self.spans.resize(list + 1, Span::default());
        }
        let (old, start) = (self.spans[list], self.items.len());
        let room = (2 * old.len()).max(2);
        self.items.extend_from_within(old.places());
        self.items.resize(start + room, item);
        self.spans[list] = Span::new(start, old.len() + 1, room);
    }

    /// Drops this many items from the end of a list that has them.
    #[inline]
    pub fn shorten(&mut self, list: usize, count: usize) {
        if count > 0 {
            self.spans[list].sizes -= (count as u32) << Span::ROOM_BITS;
        }
    }

    pub fn retain(&mut self, list: usize, mut keep: impl FnMut(&mut T) -> bool) {
        let (items, mut kept) = (self.get_mut(list), 0);
        for next in 0..items.len() {
            items[kept] = items[next];
            kept += usize::from(keep(&mut items[kept]));
        }
        let dropped = items.len() - kept;
        self.shorten(list, dropped);
    }

    /// Lays the lists out in order, with no unused room between them.
    pub fn compact(&mut self) {
        let Some(&filler) = self.items.first() else { return };
        let mut compact = Self::with_room(self.spans.iter().map(|span| span.len()), filler);
        for (new, old) in compact.spans.iter_mut().zip(&self.spans) {
            *new = Span::new(new.start as usize, old.len(), new.room());
            compact.items[new.places()].copy_from_slice(&self.items[old.places()]);
        }
        *self = compact;
    }

    /// Whether nothing has ever been pushed.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The lists from this one on are empty.
    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// The places of a list's items. They borrow nothing, so the lists' owner may change meanwhile.
    #[inline]
    pub fn places(&self, list: usize) -> Range<usize> {
        self.spans.get(list).map_or(0..0, |span| span.places())
    }

    pub fn at(&self, place: usize) -> T {
        self.items[place]
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.places(list)]
    }

    #[inline]
    pub fn get_mut(&mut self, list: usize) -> &mut [T] {
        let places = self.places(list);
        &mut self.items[places]
    }
}
