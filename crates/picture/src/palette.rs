//! The colours of the pictures. The fills are from Paul Tol's "light" scheme, which colour-blind
//! people can tell apart and on which dark labels are legible.

/// Axes and captions: over 4:1 in contrast against both white and a near-black page.
pub const INK: &str = "#747c88";
/// Outlines and labels on top of a fill.
pub const DARK: &str = "#1b2330";
/// The line that marks the current time, and the outline of a highlighted item.
pub const ACCENT: &str = "#e0492f";
/// Cuts, and the cross on a fragile box. White labels are legible on it.
pub const CUT: &str = "#b3261e";

const FILLS: [[u8; 3]; 7] = [
    [0x77, 0xaa, 0xdd],
    [0xee, 0x88, 0x66],
    [0xee, 0xdd, 0x88],
    [0x44, 0xbb, 0x99],
    [0xff, 0xaa, 0xbb],
    [0x99, 0xdd, 0xff],
    [0xbb, 0xcc, 0x33],
];

/// The fills for ranks after the seventh. They are harder to tell from the other fills.
const MORE_FILLS: [[u8; 3]; 3] = [[0xc5, 0xa3, 0xe0], [0xd2, 0xa6, 0x79], [0xaa, 0xaa, 0x00]];

#[derive(Clone, Copy)]
pub struct Colour([u8; 3]);

impl Colour {
    pub const MUTED: Self = Self([0xb4, 0xba, 0xc4]);

    /// Returns the colour of the item or job with this index. It is the same in every picture,
    /// unless another index is highlighted.
    pub fn of(index: u64, highlight: Option<u64>) -> Self {
        if highlight.is_some_and(|chosen| chosen != index) {
            Self::MUTED
        } else {
            Self(FILLS[(index % FILLS.len() as u64) as usize])
        }
    }

    /// Returns the colour of the owner or the part at this place in a list of them.
    pub fn of_rank(rank: usize) -> Self {
        let index = rank % (FILLS.len() + MORE_FILLS.len());
        Self(FILLS.get(index).copied().unwrap_or_else(|| MORE_FILLS[index - FILLS.len()]))
    }

    pub fn hex(self) -> String {
        self.hex_lit_by(1.0)
    }

    /// The colour on a face that gets this share of the light.
    pub fn hex_lit_by(self, light: f64) -> String {
        let [red, green, blue] = self.0.map(|channel| (f64::from(channel) * light) as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
