//! What a packer remembers of its closed bins, in a form that can be stored.

use std::fmt;
use std::str::FromStr;

use super::Mismatch;

/// No sum of a real packing comes near this, and adding to it cannot overflow.
const MAX_NUMBER: u128 = u128::MAX >> 1;

/// The totals of a packer's closed bins and of their items. With these, a
/// [`Reopening`](super::Reopening) needs only the open bins.
///
/// Store it as the text that [`Display`](fmt::Display) writes, which is at most a few kilobytes
/// long. Later versions read that text too. The default stands for no closed bin.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClosedTotals {
    /// How many bins of each size are closed.
    pub(super) bins: Vec<u128>,
    /// The sums behind every stat but the lower bound.
    pub(super) counts: Vec<u128>,
    /// The sums behind the lower bound.
    pub(super) bound: Vec<u128>,
}

impl fmt::Display for ClosedTotals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (separator, numbers) in [("", &self.bins), (";", &self.counts), (";", &self.bound)] {
            f.write_str(separator)?;
            for (position, number) in numbers.iter().enumerate() {
                write!(f, "{}{number:x}", if position == 0 { "" } else { " " })?;
            }
        }
        Ok(())
    }
}

impl FromStr for ClosedTotals {
    type Err = Mismatch;

    fn from_str(text: &str) -> Result<Self, Mismatch> {
        let number = |word| u128::from_str_radix(word, 16).ok().filter(|&n| n <= MAX_NUMBER);
        let lists: Option<Vec<Vec<u128>>> =
            text.split(';').map(|list| list.split_whitespace().map(number).collect()).collect();
        match lists.map(<[_; 3]>::try_from) {
            Some(Ok([bins, counts, bound])) => Ok(Self { bins, counts, bound }),
            _ => Err(Mismatch::new("the totals of the closed bins cannot be read")),
        }
    }
}
