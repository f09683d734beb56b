//! Bitmaps that are kept in 64-bit words.

use std::ops::Range;

/// Sets a range of bits, a word at a time.
#[inline]
pub(super) fn set_bits(words: &mut [u64], bits: Range<u32>) {
    let mut bit = bits.start;
    while bit < bits.end {
        let length = (bits.end - bit).min(64 - bit % 64);
        words[bit as usize / 64] |= u64::MAX >> (64 - length) << (bit % 64);
        bit += length;
    }
}
