//! The algorithms by name, and what each one packs.

use std::fmt;
use std::str::FromStr;

use super::Container;

/// A packing algorithm. All but [`Adaptive`](Self::Adaptive) are the classic ones of Miyazawa and
/// Wakabayashi, *Parametric On-Line Algorithms for Packing Rectangles and Boxes*.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// A dense heuristic inside a guard that keeps the classic ratio. It alone honours rules.
    #[default]
    Adaptive,
    /// 1D: the newest bin, else a new one.
    NextFit,
    /// 1D: the lowest-numbered bin with room.
    FirstFit,
    /// 1D: the fullest bin with room.
    BestFit,
    /// 1D: the report's MNF, which is `Harmonic` with `m + 2` classes.
    ModifiedNextFit,
    /// Any container: Harmonic, applied on each axis.
    Harmonic,
    /// 2D: Li and Cheng's FF_p, with shelves along x.
    LevelsX,
    /// 2D: FF_p with shelves along y.
    LevelsY,
    /// 2D: the report's O2D_m.
    O2d,
    /// Strip: the report's OTP_m,p.
    Otp,
    /// 3D: the report's H3D.
    H3d,
    /// 3D: the report's O3D_m.
    O3d,
}

impl Algorithm {
    /// Every algorithm, the default first.
    pub const ALL: &'static [Self] = &[
        Self::Adaptive,
        Self::NextFit,
        Self::FirstFit,
        Self::BestFit,
        Self::ModifiedNextFit,
        Self::Harmonic,
        Self::LevelsX,
        Self::LevelsY,
        Self::O2d,
        Self::Otp,
        Self::H3d,
        Self::O3d,
    ];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Adaptive => "adaptive",
            Self::NextFit => "next-fit",
            Self::FirstFit => "first-fit",
            Self::BestFit => "best-fit",
            Self::ModifiedNextFit => "modified-next-fit",
            Self::Harmonic => "harmonic",
            Self::LevelsX => "levels-x",
            Self::LevelsY => "levels-y",
            Self::O2d => "o2d",
            Self::Otp => "otp",
            Self::H3d => "h3d",
            Self::O3d => "o3d",
        }
    }

    /// What it does, in one sentence.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Adaptive => "The densest: a heuristic, guarded so that the classic ratio holds.",
            Self::NextFit => "The newest bin, else a new one.",
            Self::FirstFit => "The lowest-numbered bin with room.",
            Self::BestFit => "The fullest bin with room.",
            Self::ModifiedNextFit => "Next fit within three classes of size.",
            Self::Harmonic => "Next fit within classes of size, on each axis in turn.",
            Self::LevelsX => "First fit on shelves along x, their heights rounded up by p.",
            Self::LevelsY => "First fit on shelves along y, their widths rounded up by p.",
            Self::O2d => "Eight classes of rectangle, each on shelves in bins of its own.",
            Self::Otp => "Stacked levels, their heights rounded up by p, each packed by o2d.",
            Self::H3d => {
                "Levels packed by o2d, their heights rounded up by p, placed by first fit."
            }
            Self::O3d => "Five classes of box, each on levels packed by o2d in bins of its own.",
        }
    }

    /// Whether it packs this kind of container.
    pub fn suits(self, container: &Container) -> bool {
        let bin_axes = match container {
            Container::Bins(sides) => Some(sides.len()),
            Container::Strip { .. } => None,
        };
        match self {
            Self::Adaptive | Self::Harmonic => true,
            Self::NextFit | Self::FirstFit | Self::BestFit | Self::ModifiedNextFit => {
                bin_axes == Some(1)
            }
            Self::LevelsX | Self::LevelsY | Self::O2d => bin_axes == Some(2),
            Self::H3d | Self::O3d => bin_axes == Some(3),
            Self::Otp => bin_axes.is_none(),
        }
    }

    /// Whether it reads [`Config::p`](super::Config::p) for this container.
    pub fn uses_p(self, container: &Container) -> bool {
        match self {
            Self::Adaptive => container.is_strip(),
            Self::Harmonic => container.axes() > 1,
            other => matches!(other, Self::LevelsX | Self::LevelsY | Self::Otp | Self::H3d),
        }
    }

    /// Whether it reads [`Config::classes`](super::Config::classes).
    pub fn uses_classes(self) -> bool {
        self == Self::Harmonic
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        look_up(name, Self::ALL, Self::name)
    }
}

/// A name that is none of the choices. Its message lists them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name:?} is not known: use one of {choices}")]
pub struct UnknownName {
    name: String,
    choices: String,
}

pub(super) fn look_up<T: Copy>(
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, UnknownName> {
    all.iter().copied().find(|&choice| name_of(choice) == name).ok_or_else(|| UnknownName {
        name: name.chars().take(64).collect(),
        choices: all.iter().copied().map(name_of).collect::<Vec<_>>().join(", "),
    })
}
