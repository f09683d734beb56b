//! An exact sum of volumes. A plain `u128` would overflow after a few hundred of the largest bins.

/// A sum, kept as whole units and a remainder.
#[derive(Clone, Copy, Debug)]
pub struct ExactSum {
    unit: u128,
    whole: u64,
    remainder: u128,
}

impl ExactSum {
    pub fn new(unit: u128) -> Self {
        Self { unit, whole: 0, remainder: 0 }
    }

    pub fn add(&mut self, amount: u128) {
        self.remainder += amount;
        if self.remainder >= self.unit {
            self.whole += (self.remainder / self.unit) as u64;
            self.remainder %= self.unit;
        }
    }

    /// Subtracts `amount`, but never goes below 0.
    pub fn subtract(&mut self, amount: u128) {
        let borrowed = amount.saturating_sub(self.remainder).div_ceil(self.unit);
        (self.whole, self.remainder) = match u128::from(self.whole).checked_sub(borrowed) {
            Some(whole) => (whole as u64, self.remainder + borrowed * self.unit - amount),
            None => (0, 0),
        };
    }

    /// The whole units and the remainder.
    pub fn to_parts(self) -> [u128; 2] {
        [self.whole.into(), self.remainder]
    }

    /// Reads what [`to_parts`](Self::to_parts) has returned.
    pub fn restore(&mut self, parts: &mut impl Iterator<Item = u128>) -> Option<()> {
        self.whole = i64::try_from(parts.next()?).ok()?.cast_unsigned();
        self.remainder = parts.next().filter(|&remainder| remainder < self.unit)?;
        Some(())
    }

    /// The sum in units, rounded up.
    pub fn ceil(&self) -> u64 {
        self.whole + u64::from(self.remainder > 0)
    }

    /// The sum in units.
    pub fn to_f64(self) -> f64 {
        self.whole as f64 + self.remainder as f64 / self.unit as f64
    }
}
