//! One row of the mesh as a set of bits, bit x for the processor at x.

/// Meshes up to 64 wide use one word a row, which makes a search several times faster.
pub trait Row: Copy + Eq {
    const EMPTY: Self;

    /// The `length` bits from `x` on. The length is at least 1.
    fn span(x: u32, length: u32) -> Self;
    fn and(self, other: Self) -> Self;
    fn without(self, other: Self) -> Self;
    /// Moves every bit down by `count`, which is from 1 to half the bits there are.
    fn lowered(self, count: u32) -> Self;
    /// Moves every bit up by one.
    fn raised(self) -> Self;
    fn lowest(self) -> Option<u32>;

    /// The bits at which a run of `length` set bits starts.
    fn runs(self, length: u32) -> Self {
        doublings(length).fold(self, |starts, step| starts.and(starts.lowered(step)))
    }

    fn bits(mut self) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let x = self.lowest()?;
            self = self.without(Self::span(x, 1));
            Some(x)
        })
    }
}

/// The steps that grow a length of 1 to `length`, each at most doubling it.
pub fn doublings(length: u32) -> impl Iterator<Item = u32> {
    let mut reached = 1;
    std::iter::from_fn(move || {
        let step = reached.min(length - reached);
        reached += step;
        (step > 0).then_some(step)
    })
}

impl Row for u64 {
    const EMPTY: Self = 0;

    fn span(x: u32, length: u32) -> Self {
        (u64::MAX >> (u64::BITS - length)) << x
    }

    fn and(self, other: Self) -> Self {
        self & other
    }

    fn without(self, other: Self) -> Self {
        self & !other
    }

    fn lowered(self, count: u32) -> Self {
        self >> count
    }

    fn raised(self) -> Self {
        self << 1
    }

    fn lowest(self) -> Option<u32> {
        (self != 0).then(|| self.trailing_zeros())
    }
}

/// A row of 256 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Wide {
    low: u128,
    high: u128,
}

impl Wide {
    /// The bits from `x` on.
    fn tail(x: u32) -> Self {
        Wide {
            low: u128::MAX.unbounded_shl(x),
            high: u128::MAX.unbounded_shl(x.saturating_sub(128)),
        }
    }
}

impl Row for Wide {
    const EMPTY: Self = Wide { low: 0, high: 0 };

    fn span(x: u32, length: u32) -> Self {
        Self::tail(x).without(Self::tail(x + length))
    }

    fn and(self, other: Self) -> Self {
        Wide { low: self.low & other.low, high: self.high & other.high }
    }

    fn without(self, other: Self) -> Self {
        Wide { low: self.low & !other.low, high: self.high & !other.high }
    }

    fn lowered(self, count: u32) -> Self {
        let low = self.low.unbounded_shr(count) | self.high << (128 - count);
        Wide { low, high: self.high.unbounded_shr(count) }
    }

    fn raised(self) -> Self {
        Wide { low: self.low << 1, high: self.high << 1 | self.low >> 127 }
    }

    fn lowest(self) -> Option<u32> {
        match self {
            Self::EMPTY => None,
            Wide { low: 0, high } => Some(128 + high.trailing_zeros()),
            Wide { low, .. } => Some(low.trailing_zeros()),
        }
    }
}
