//! The grid on which a decimal becomes a whole number of steps.

use super::Decimal;

/// A number is treated as the nearest grid value if they differ by at most one part in this many.
/// So small a difference is taken to be a float's rounding error.
const FLOAT_NOISE_DIVISOR: u128 = 10u128.pow(14);

/// The multiples of `10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    /// A step of the grid is ten to this power.
    pub exponent: i32,
    /// What happens to a number between two grid values.
    pub rounding: Rounding,
}

/// What happens to a number between two grid values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// The number is refused.
    Refuse,
    /// The number is rounded down.
    Down,
    /// The number is rounded up.
    Up,
}

/// Why a number cannot be counted in steps of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GridError {
    /// The number is negative.
    Negative,
    /// The number lies between two grid values.
    OffGrid,
    /// The number has more steps than a database's signed 64 bits hold.
    TooLarge,
}

impl Grid {
    /// The grid of whole numbers.
    pub const WHOLE: Self = Self { exponent: 0, rounding: Rounding::Refuse };
    /// The grid of millionths.
    pub const MILLIONTHS: Self = Self { exponent: -6, rounding: Rounding::Refuse };
    /// The grid of a mesh's clock.
    pub const MILLISECONDS: Self = Self { exponent: -3, rounding: Rounding::Up };

    /// Returns the grid with this step, or `None` if the step is not a power of ten. The grid
    /// refuses numbers between its values.
    pub fn with_step(step: Decimal) -> Option<Self> {
        let (digits, exponent) = step.parts();
        (digits == 1 && !step.is_negative()).then_some(Self { exponent, ..Self::WHOLE })
    }

    /// Returns the finest grid on which none of the `numbers` has more than `max_steps` steps.
    /// `max_steps` must be a power of ten.
    pub fn finest_for(numbers: &[Decimal], max_steps: u64) -> Self {
        let magnitude = numbers.iter().map(|number| number.magnitude()).max().unwrap_or(0);
        let exponent = magnitude - max_steps.ilog10().cast_signed();
        let grid = Self { exponent, rounding: Rounding::Down };
        let fits = |number: &Decimal| grid.steps(*number).is_ok_and(|steps| steps <= max_steps);
        if numbers.iter().all(fits) { grid } else { Self { exponent: exponent + 1, ..grid } }
    }

    /// Returns the coarsest grid that holds all these values, which are given in steps of `self`.
    pub fn coarsest_for(self, steps: &[u64]) -> Self {
        let zeros =
            steps.iter().filter(|&&steps| steps > 0).map(|&steps| Decimal::from(steps).parts().1);
        Self { exponent: self.exponent + zeros.min().unwrap_or(0), ..self }
    }

    /// Returns the distance between two neighbouring grid values.
    pub fn step(self) -> Decimal {
        self.number(1u64)
    }

    /// Converts a count of steps to a number.
    pub fn number(self, steps: impl Into<u128>) -> Decimal {
        Decimal::new(steps.into(), self.exponent)
    }

    /// Converts counts of steps to numbers.
    pub fn numbers(self, steps: &[u64]) -> Vec<Decimal> {
        steps.iter().map(|&steps| self.number(steps)).collect()
    }

    /// Converts a number to a count of steps.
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
        let (below, remainder) = (digits / step, digits % step);
        let (nearest, distance) =
            if remainder <= step / 2 { (below, remainder) } else { (below + 1, step - remainder) };
        match self.rounding {
            _ if distance <= digits / FLOAT_NOISE_DIVISOR => Ok(nearest),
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
