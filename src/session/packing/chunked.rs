//! A list that grows without moving its entries.
//!
//! A `Vec` of a million items would hold up its session, and need twice its memory, while it is copied.

use std::ops::Index;

const CHUNK_LENGTH: usize = 1024;

/// Every chunk but the last is full.
#[derive(Debug)]
pub struct Chunked<T>(Vec<Vec<T>>);

impl<T> Default for Chunked<T> {
    /// The first chunk grows as a `Vec` does, so that a short list stays small.
    fn default() -> Self {
        Self(vec![Vec::new()])
    }
}

impl<T> Chunked<T> {
    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| (self.0.len() - 1) * CHUNK_LENGTH + last.len())
    }

    pub fn push(&mut self, entry: T) {
        match self.0.last_mut() {
            Some(last) if last.len() < CHUNK_LENGTH => last.push(entry),
            _ => {
                let mut chunk = Vec::with_capacity(CHUNK_LENGTH);
                chunk.push(entry);
                self.0.push(chunk);
            }
        }
    }
}

impl<T> Index<usize> for Chunked<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.0[index / CHUNK_LENGTH][index % CHUNK_LENGTH]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_keep_their_indexes_across_chunks() {
        let mut list = Chunked::default();
        for entry in 0..=2 * CHUNK_LENGTH {
            assert_eq!(list.len(), entry);
            list.push(entry);
        }
        assert!((0..list.len()).all(|index| list[index] == index));
    }
}
