//! The algorithms by name, and what each one packs.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{Container, UnknownName};

/// A packing algorithm. All but [`Adaptive`](Self::Adaptive) are the classic ones from the report
/// by Miyazawa and Wakabayashi, *Parametric On-Line Algorithms for Packing Rectangles and Boxes*.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[strum(parse_err_ty = UnknownName, parse_err_fn = UnknownName::among::<Algorithm>)]
#[non_exhaustive]
pub enum Algorithm {
    /// A dense heuristic that falls back on a classic algorithm where it must, and so keeps that
    /// algorithm's ratio. It is the only one that takes rules.
    #[default]
    Adaptive,
    /// 1D: the newest bin, else a new one.
    NextFit,
    /// 1D: the lowest-numbered bin with room.
    FirstFit,
    /// 1D: the fullest bin with room.
    BestFit,
    /// 1D: the report's Modified Next Fit (MNF), which is `Harmonic` with `m + 2` classes.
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
    pub const ALL: &'static [Self] = Self::VARIANTS;

    /// The name that [`FromStr`](std::str::FromStr) reads.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What the algorithm does, in one sentence.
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

    /// Whether the algorithm reads [`PackerSettings::classes`](super::PackerSettings::classes).
    pub fn uses_classes(self) -> bool {
        self == Self::Harmonic
    }

    /// Whether the algorithm packs this kind of container.
    pub fn suits(self, container: &Container) -> bool {
        let bin_axes = (!container.is_strip()).then(|| container.axes());
        match self {
            Self::Adaptive | Self::Harmonic => true,
            Self::NextFit | Self::FirstFit | Self::BestFit | Self::ModifiedNextFit => {
                bin_axes == Some(1)
            }
            Self::LevelsX | Self::LevelsY | Self::O2d => bin_axes == Some(2),
            Self::H3d | Self::O3d => bin_axes == Some(3),
            Self::Otp => matches!(container, Container::Strip { .. }),
        }
    }

    /// Whether the algorithm reads [`PackerSettings::p`](super::PackerSettings::p) for this
    /// container.
    pub fn uses_p(self, container: &Container) -> bool {
        match self {
            Self::Adaptive => container.is_strip(),
            Self::Harmonic => container.axes() > 1,
            other => matches!(other, Self::LevelsX | Self::LevelsY | Self::Otp | Self::H3d),
        }
    }
}
