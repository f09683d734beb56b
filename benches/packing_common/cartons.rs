//! The twelve cartons of a web shop.

/// Each carton's sides in centimetres, its cost in cents and its weight limit in kilograms.
pub type Carton = ([u64; 3], u64, u64);

#[rustfmt::skip]
pub const CARTONS: [Carton; 12] = [
    ([16, 12, 6], 25, 2), ([20, 15, 10], 30, 3), ([25, 18, 10], 35, 5), ([30, 20, 10], 42, 5),
    ([30, 20, 20], 52, 10), ([35, 25, 20], 60, 10), ([40, 30, 15], 68, 10), ([40, 30, 30], 88, 20),
    ([45, 35, 25], 95, 20), ([60, 30, 20], 105, 20), ([50, 40, 40], 150, 30), ([60, 40, 40], 170, 30),
];
