//! A row as a bit set, with bit x for the processor at x. Rows of up to 64 processors are one word,
//! which makes a search several times faster, and wider rows are [`Wide`].

use std::ops::{BitAnd, BitOr, Not, Range};

use super::{Row, doublings, word_at};
use crate::scheduling::MAX_SIDE;

const _: () = assert!(MAX_SIDE <= Wide::BITS, "the widest row of a plane must fit in `Wide`");

/// An unsigned integer. Shifts of any length are allowed, and shift zeros in.
trait Bits: Copy + Eq + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    const ZERO: Self;

    /// Builds the integer from its 64-bit words, the lowest first.
    fn from_words(word: impl Fn(u32) -> u64) -> Self;
    fn shl(self, count: u32) -> Self;
    fn shr(self, count: u32) -> Self;
    fn count_set_bits(self) -> u32;
    fn count_trailing_zeros(self) -> u32;
}

impl<B: Bits> Row for B {
    fn span(range: Range<u32>) -> Self {
        (!B::ZERO).shl(range.start) & !(!B::ZERO).shl(range.end)
    }

    fn from_bits(words: &[u64], range: Range<u32>) -> Self {
        B::from_words(|index| word_at(words, range.start + 64 * index, range.end))
    }

    fn is_empty(&self) -> bool {
        *self == B::ZERO
    }

    fn count(&self) -> u32 {
        self.count_set_bits()
    }

    fn and(&self, other: &Self) -> Self {
        *self & *other
    }

    fn remove(&mut self, other: &Self) {
        *self = *self & !*other;
    }

    fn first_run(&self) -> Option<Range<u32>> {
        let start = self.count_trailing_zeros();
        (*self != B::ZERO).then(|| start..start + (!self.shr(start)).count_trailing_zeros())
    }

    fn run_starts(&self, length: u32, ring: Option<u32>) -> Self {
        doublings(length).fold(*self, |starts, step| match ring {
            None => starts & starts.shr(step),
            Some(side) => starts & (starts.shr(step) | starts.shl(side - step)),
        })
    }

    fn run_ends(&self) -> Self {
        *self & !(self.shl(1) & self.shr(1))
    }
}

impl Bits for u64 {
    const ZERO: Self = 0;

    fn from_words(word: impl Fn(u32) -> u64) -> Self {
        word(0)
    }

    fn shl(self, count: u32) -> Self {
        self.unbounded_shl(count)
    }

    fn shr(self, count: u32) -> Self {
        self.unbounded_shr(count)
    }

    fn count_set_bits(self) -> u32 {
        self.count_ones()
    }

    fn count_trailing_zeros(self) -> u32 {
        self.trailing_zeros()
    }
}

/// An integer of 256 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Wide {
    low: u128,
    high: u128,
}

impl Wide {
    const BITS: u32 = 2 * u128::BITS;
}

impl Bits for Wide {
    const ZERO: Self = Wide { low: 0, high: 0 };

    fn from_words(word: impl Fn(u32) -> u64) -> Self {
        let half = |first| u128::from(word(first)) | u128::from(word(first + 1)) << 64;
        Wide { low: half(0), high: half(2) }
    }

    fn shl(self, count: u32) -> Self {
        let Wide { low, high } = self;
        match count {
            0 => self,
            1..128 => Wide { low: low << count, high: high << count | low >> (128 - count) },
            _ => Wide { low: 0, high: low.unbounded_shl(count - 128) },
        }
    }

    fn shr(self, count: u32) -> Self {
        let Wide { low, high } = self;
        match count {
            0 => self,
            1..128 => Wide { low: low >> count | high << (128 - count), high: high >> count },
            _ => Wide { low: high.unbounded_shr(count - 128), high: 0 },
        }
    }

    fn count_set_bits(self) -> u32 {
        self.low.count_ones() + self.high.count_ones()
    }

    fn count_trailing_zeros(self) -> u32 {
        if self.low == 0 { 128 + self.high.trailing_zeros() } else { self.low.trailing_zeros() }
    }
}

impl BitAnd for Wide {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Wide { low: self.low & other.low, high: self.high & other.high }
    }
}

impl BitOr for Wide {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Wide { low: self.low | other.low, high: self.high | other.high }
    }
}

impl Not for Wide {
    type Output = Self;

    fn not(self) -> Self {
        Wide { low: !self.low, high: !self.high }
    }
}
