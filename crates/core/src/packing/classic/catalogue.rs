//! Every classic algorithm, composed from its parts as in Miyazawa and Wakabayashi's report.

use std::sync::Arc;

use super::combine::{ByClass, Levels, Swapped};
use super::line::{BestFit, FirstFit, NextFit};
use super::{AnyClassic, LevelHeights, type_of};
use crate::packing::Fraction;
use crate::packing::geometry::{Triple, X, Y, Z};

/// A function that creates empty packers of one kind, which share their level heights.
pub type Factory = Arc<dyn Fn() -> AnyClassic + Send + Sync>;

pub fn next_fit(axis: usize, container: Triple) -> AnyClassic {
    Box::new(NextFit::new(axis, container[axis]))
}

pub fn first_fit(axis: usize, container: Triple) -> AnyClassic {
    Box::new(FirstFit::new(axis, container[axis]))
}

pub fn best_fit(axis: usize, container: Triple) -> AnyClassic {
    Box::new(BestFit::new(axis, container[axis]))
}

/// Lee and Lee's Harmonic along one axis. If `classes` is the setting `m` plus 2, this is the
/// report's Modified Next Fit (MNF).
pub fn harmonic_line(axis: usize, container: Triple, classes: u64) -> AnyClassic {
    let classify = move |size: Triple| type_of(size[axis], container[axis]).min(classes);
    ByClass::boxed(classify, move |_| next_fit(axis, container))
}

/// Harmonic on each of the first `axes` axes, after Li and Cheng, and Csirik and van Vliet. It has
/// the best bounds that the report's introduction cites.
pub fn harmonic(axes: usize, container: Triple, classes: u64, p: Fraction) -> Factory {
    let axis = axes - 1;
    if axis == X {
        return Arc::new(move || harmonic_line(X, container, classes));
    }
    let (side, new_level_packer) = (container[axis], harmonic(axes - 1, container, classes, p));
    let heights = LevelHeights::new(side / classes, p);
    Arc::new(move || {
        let heights = heights.clone();
        let round = move |height| match type_of(height, side) {
            k if k < classes => side / k,
            _ => heights.round_up(height),
        };
        levels(axis, round, &new_level_packer, harmonic_line(axis, container, classes))
    })
}

/// Li and Cheng's FF_p, with its levels along x.
pub fn levels_x(container: Triple, p: Fraction) -> AnyClassic {
    shelves(container, rounding_to(LevelHeights::new(container[Y], p)))
}

/// FF_p with its levels along y.
pub fn levels_y(container: Triple, p: Fraction) -> AnyClassic {
    Swapped::boxed(container, |container| levels_x(container, p))
}

/// The report's O2D_m.
pub fn o2d(container: Triple, m: u64) -> Factory {
    let heights = LevelHeights::new(container[Y], Fraction::of(m * (m + 2), (m + 1) * (m + 1)));
    let rows = |container: Triple, count: u64| shelves(container, move |_| container[Y] / count);
    let columns =
        move |container, count| Swapped::boxed(container, |container| rows(container, count));
    Arc::new(move || {
        let heights = heights.clone();
        let new_packer = move |class| match class {
            1..=3 => rows(container, m),
            4 | 5 => columns(container, m),
            6 => rows(container, m + 1),
            7 => columns(container, m + 1),
            _ => shelves(container, rounding_to(heights.clone())),
        };
        ByClass::boxed(move |size| o2d_class(size, container, m), new_packer)
    })
}

/// Returns which of O2D's sublists L1 to L8 holds `size`.
fn o2d_class(size: Triple, container: Triple, m: u64) -> u64 {
    const LARGE: u64 = 0;
    const MEDIUM: u64 = 1;
    let [x, y] = [X, Y].map(|axis| type_of(size[axis], container[axis]) - m);
    let is_tall = u128::from(size[X]) * u128::from(container[Y])
        < u128::from(size[Y]) * u128::from(container[X]);
    match (x, y) {
        (LARGE, LARGE) => 1,
        (MEDIUM, LARGE) => 2,
        (_, LARGE) => 3,
        (LARGE, MEDIUM) => 4,
        (LARGE, _) => 5,
        (_, MEDIUM) if is_tall => 6,
        (MEDIUM, _) => 7,
        _ => 8,
    }
}

/// A strip of levels with these `heights`, each beyond all earlier levels on `axis`. If [`o2d`] packs each
/// level, this is the report's OTP_m,p.
pub fn strip(axis: usize, heights: &LevelHeights, new_level_packer: &Factory) -> AnyClassic {
    let stack = Box::new(NextFit::new(axis, u64::MAX));
    levels(axis, rounding_to(heights.clone()), new_level_packer, stack)
}

/// The levels of [`strip`], but with each level as a bin of its own. The caller decides at what
/// height each level goes in the strip.
pub fn unstacked_levels(
    axis: usize,
    heights: &LevelHeights,
    new_level_packer: Factory,
) -> AnyClassic {
    let heights = heights.clone();
    ByClass::boxed(move |size: Triple| heights.round_up(size[axis]), move |_| new_level_packer())
}

/// The report's H3D.
pub fn h3d(container: Triple, m: u64, p: Fraction) -> AnyClassic {
    levels(
        Z,
        rounding_to(LevelHeights::new(container[Z], p)),
        &o2d(container, m),
        first_fit(Z, container),
    )
}

/// The report's O3D_m.
pub fn o3d(container: Triple, m: u64) -> AnyClassic {
    let classify = move |size: Triple| match [X, Y, Z].map(|a| type_of(size[a], container[a]) - m) {
        [0, 0, 0] => 1,
        [_, _, 0] => 2,
        [_, _, 1] => 3,
        [_, _, 2] => 4,
        _ => 5,
    };
    let (new_level_packer, bin_height) = (o2d(container, m), container[Z]);
    let heights = LevelHeights::new(bin_height, Fraction::of((m + 1) * (m + 3), (m + 2) * (m + 2)));
    ByClass::boxed(classify, move |class| {
        let heights = heights.clone();
        let round = move |height| match class {
            1 | 2 => bin_height / m,
            3 => bin_height / (m + 1),
            4 => bin_height / (m + 2),
            _ => heights.round_up(height),
        };
        levels(Z, round, &new_level_packer, first_fit(Z, container))
    })
}

trait RoundHeight: Fn(u64) -> u64 + Clone + Send + Sync + 'static {}
impl<F: Fn(u64) -> u64 + Clone + Send + Sync + 'static> RoundHeight for F {}

fn rounding_to(heights: LevelHeights) -> impl RoundHeight {
    move |height| heights.round_up(height)
}

fn levels(
    axis: usize,
    round: impl RoundHeight,
    new_level_packer: &Factory,
    level_placer: AnyClassic,
) -> AnyClassic {
    let new_level_packer = Arc::clone(new_level_packer);
    Levels::boxed(axis, round, move || new_level_packer(), level_placer)
}

/// Levels along y, with first fit both within them and among them.
fn shelves(container: Triple, round: impl RoundHeight) -> AnyClassic {
    Levels::boxed(Y, round, move || first_fit(X, container), first_fit(Y, container))
}
