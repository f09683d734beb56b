//! The grid on which a decimal becomes a whole number of steps.

use super::Decimal;

/// A number this close to a grid value, relative to its size, counts as that value. The
/// difference is taken to be a float's rounding error.
const NOISE: u128 = 10u128.pow(14);

/// The multiples of `10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub exponent: i32,
    pub rounding: Rounding,
}

/// What happens to a number between two grid values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Refuse,
    Down,
    Up,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GridError {
    Negative,
    OffGrid,
    /// More steps than a database's signed 64 bits hold.
    TooLarge,
}

impl Grid {
    pub const WHOLE: Self = Self { exponent: 0, rounding: Rounding::Refuse };
    pub const MILLIONTHS: Self = Self { exponent: -6, rounding: Rounding::Refuse };
    pub const MILLISECONDS: Self = Self { exponent: -3, rounding: Rounding::Up };

    /// The strict grid with this step, which must be a power of ten.
    pub fn with_step(step: Decimal) -> Option<Self> {
        let (digits, exponent) = step.parts();
        (digits == 1 && !step.is_negative()).then_some(Self { exponent, ..Self::WHOLE })
    }

    /// The finest grid on which none of the `numbers` has more than `max_steps`, a power of ten.
    pub fn finest_for(numbers: &[Decimal], max_steps: u64) -> Self {
        let magnitude = numbers.iter().map(|number| number.magnitude()).max().unwrap_or(0);
        let exponent = magnitude - max_steps.ilog10().cast_signed();
        let grid = Self { exponent, rounding: Rounding::Down };
        let fits = |number: &Decimal| grid.steps(*number).is_ok_and(|steps| steps <= max_steps);
        if numbers.iter().all(fits) { grid } else { Self { exponent: exponent + 1, ..grid } }
    }

    /// The coarsest grid that has every one of these `steps` of this one.
    pub fn coarsest_for(self, steps: &[u64]) -> Self {
        let zeros =
            steps.iter().filter(|&&steps| steps > 0).map(|&steps| Decimal::from(steps).parts().1);
        Self { exponent: self.exponent + zeros.min().unwrap_or(0), ..self }
    }

    pub fn step(self) -> Decimal {
        self.number(1u64)
    }

    pub fn number(self, steps: impl Into<u128>) -> Decimal {
        Decimal::new(steps.into(), self.exponent)
    }

    pub fn numbers(self, steps: &[u64]) -> Vec<Decimal> {
        steps.iter().map(|&steps| self.number(steps)).collect()
    }

    pub fn steps(self, number: Decimal) -> Result<u64, GridError> {
        if number.is_negative() {
            return Err(GridError::Negative);
        }
        let (digits, exponent) = number.parts();
        let scale = 10u128.checked_pow(exponent.abs_diff(self.exponent));
        let steps = if digits == 0 {
            0
        } else if exponent >= self.exponent {
            scale.and_then(|scale| digits.checked_mul(scale)).ok_or(GridError::TooLarge)?
        } else {
            self.divide(digits, scale.unwrap_or(u128::MAX))?
        };
        i64::try_from(steps).map(i64::cast_unsigned).map_err(|_| GridError::TooLarge)
    }

    fn divide(self, digits: u128, step: u128) -> Result<u128, GridError> {
        let (below, rest) = (digits / step, digits % step);
        let (nearest, distance) =
            if rest <= step / 2 { (below, rest) } else { (below + 1, step - rest) };
        match self.rounding {
            _ if distance <= digits / NOISE => Ok(nearest),
            Rounding::Refuse => Err(GridError::OffGrid),
            Rounding::Down => Ok(below),
            Rounding::Up => Ok(below + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    fn finest(side: &str) -> Grid {
        Grid::finest_for(&[number(side)], 10u64.pow(12))
    }

    #[test]
    fn float_noise_means_the_grid_value_next_to_it() {
        let tenths = Grid::with_step(number("0.1")).unwrap();
        for noisy in ["0.3", "0.30000000000000004", "0.29999999999999993"] {
            assert_eq!(tenths.steps(number(noisy)), Ok(3));
            assert_eq!(finest("1").steps(number(noisy)), Ok(300_000_000_000));
            assert_eq!(Grid::MILLISECONDS.steps(number(noisy)), Ok(300));
        }
        assert_eq!(tenths.steps(number("0.3000000001")), Err(GridError::OffGrid));
    }

    #[test]
    fn sizes_drop_the_digits_beyond_the_grid_and_times_round_up() {
        assert_eq!(finest("1").steps(number("0.16666666666666666")), Ok(166_666_666_666));
        assert_eq!(finest("1e30").steps(number("1e-40")), Ok(0));
        assert_eq!(Grid::MILLISECONDS.steps(number("1.0001")), Ok(1001));
        assert_eq!(Grid::MILLISECONDS.steps(number("1e-40")), Ok(1));
    }

    #[test]
    fn the_finest_grid_has_at_most_the_allowed_steps() {
        for (side, exponent) in
            [("1", -12), ("1.0000000000000002", -12), ("1.5", -11), ("512", -9), ("1e15", 3)]
        {
            assert_eq!(finest(side).exponent, exponent, "{side}");
        }
    }

    #[test]
    fn numbers_with_no_count_of_steps_are_refused() {
        assert_eq!(Grid::WHOLE.steps(number("-1")), Err(GridError::Negative));
        assert_eq!(Grid::WHOLE.steps(number("1e19")), Err(GridError::TooLarge));
        assert_eq!(finest("1e-40").steps(number("1e40")), Err(GridError::TooLarge));
        assert_eq!(Grid::with_step(number("0.5")), None);
    }
}
