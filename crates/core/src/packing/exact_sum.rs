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

    /// The sum in units, rounded up.
    pub fn ceil(&self) -> u64 {
        self.whole + u64::from(self.remainder > 0)
    }

    /// The sum in units.
    pub fn to_f64(self) -> f64 {
        self.whole as f64 + self.remainder as f64 / self.unit as f64
    }
}
