//! Many short lists that only grow, linked through one buffer: an empty list costs four bytes.

const END: u32 = u32::MAX;

#[derive(Clone)]
pub struct Lists<T> {
    firsts: Vec<u32>,
    links: Vec<(T, u32)>,
}

/// A place in a list. It borrows nothing, so the lists' owner may change while it is held.
pub struct Cursor(u32);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { firsts: Vec::new(), links: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn push(&mut self, list: usize, item: T) {
        if list >= self.firsts.len() {
            self.firsts.resize(list + 1, END);
        }
        self.links.push((item, self.firsts[list]));
        self.firsts[list] = self.links.len() as u32 - 1;
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub fn start(&self, list: usize) -> Cursor {
        Cursor(self.firsts.get(list).copied().unwrap_or(END))
    }

    pub fn next(&self, cursor: &mut Cursor) -> Option<T> {
        let &(item, next) = self.links.get(cursor.0 as usize)?;
        cursor.0 = next;
        Some(item)
    }

    pub fn iter(&self, list: usize) -> impl Iterator<Item = T> {
        let mut cursor = self.start(list);
        std::iter::from_fn(move || self.next(&mut cursor))
    }
}
