//! Colours. The fills are from Paul Tol's "light" scheme, made to be told apart by the colour-blind
//! and to carry dark labels.

/// Axes and captions: over 4:1 in contrast against both white and a near-black page.
pub const INK: &str = "#747c88";
/// Outlines and labels on top of a fill.
pub const DARK: &str = "#1b2330";
/// The line that marks now, and the outline of a highlighted item.
pub const ACCENT: &str = "#e0492f";
/// Cuts, and the cross on a fragile box. It carries white labels.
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

/// For the owners after the seventh. These are harder to tell from the others.
const MORE_FILLS: [[u8; 3]; 3] = [[0xc5, 0xa3, 0xe0], [0xd2, 0xa6, 0x79], [0xaa, 0xaa, 0x00]];

#[derive(Clone, Copy)]
pub struct Colour([u8; 3]);

impl Colour {
    pub const MUTED: Self = Self([0xb4, 0xba, 0xc4]);

    /// An index keeps its colour in every picture, unless another one is highlighted.
    pub fn of(index: u64, highlight: Option<u64>) -> Self {
        if highlight.is_some_and(|chosen| chosen != index) {
            Self::MUTED
        } else {
            Self(FILLS[(index % FILLS.len() as u64) as usize])
        }
    }

    /// The colour of the owner that is at this place in a legend.
    pub fn of_owner(rank: usize) -> Self {
        let at = rank % (FILLS.len() + MORE_FILLS.len());
        Self(FILLS.get(at).copied().unwrap_or_else(|| MORE_FILLS[at - FILLS.len()]))
    }

    pub fn hex(self) -> String {
        self.lit(1.0)
    }

    /// The colour on a face that gets this share of the light.
    pub fn lit(self, light: f64) -> String {
        let [red, green, blue] = self.0.map(|channel| (f64::from(channel) * light) as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
