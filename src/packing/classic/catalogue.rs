//! Every classic algorithm, written as the report composes it.

use std::sync::Arc;

use super::combine::{Classes, Levels, Swapped};
use super::line::{BestFit, FirstFit, NextFit};
use super::{AnyClassic, Ladder, type_of};
use crate::packing::Fraction;
use crate::packing::geometry::{Triple, X, Y, Z};

/// Makes empty packers of one kind, which share their ladders: one for each height of level.
pub type Maker = Arc<dyn Fn() -> AnyClassic + Send + Sync>;

pub fn next_fit(axis: usize, room: Triple) -> AnyClassic {
    Box::new(NextFit::new(axis, room[axis]))
}

pub fn first_fit(axis: usize, room: Triple) -> AnyClassic {
    Box::new(FirstFit::new(axis, room[axis]))
}

pub fn best_fit(axis: usize, room: Triple) -> AnyClassic {
    Box::new(BestFit::new(axis, room[axis]))
}

/// Lee and Lee's Harmonic along one axis. With `m + 2` classes it is the report's MNF.
pub fn harmonic_line(axis: usize, room: Triple, classes: u64) -> AnyClassic {
    let classify = move |size: Triple| type_of(size[axis], room[axis]).min(classes);
    Classes::boxed(classify, move |_| next_fit(axis, room))
}

/// Harmonic on each of the first `axes` axes, after Li and Cheng, and Csirik and van Vliet: the
/// best bounds that the report's introduction cites.
pub fn harmonic(axes: usize, room: Triple, classes: u64, p: Fraction) -> Maker {
    let axis = axes - 1;
    if axis == X {
        return Arc::new(move || harmonic_line(X, room, classes));
    }
    let (side, inner) = (room[axis], harmonic(axes - 1, room, classes, p));
    let ladder = Ladder::new(side / classes, p);
    Arc::new(move || {
        let ladder = ladder.clone();
        let round = move |height| match type_of(height, side) {
            k if k < classes => side / k,
            _ => ladder.round_up(height),
        };
        levels(axis, round, &inner, harmonic_line(axis, room, classes))
    })
}

/// Li and Cheng's FF_p, with its levels along x.
pub fn levels_x(room: Triple, p: Fraction) -> AnyClassic {
    shelves(room, rungs_of(Ladder::new(room[Y], p)))
}

/// FF_p with its levels along y.
pub fn levels_y(room: Triple, p: Fraction) -> AnyClassic {
    Swapped::boxed(room, |room| levels_x(room, p))
}

/// The report's O2D_m.
pub fn o2d(room: Triple, m: u64) -> Maker {
    let ladder = Ladder::new(room[Y], Fraction::of(m * (m + 2), (m + 1) * (m + 1)));
    let rows = |room: Triple, count: u64| shelves(room, move |_| room[Y] / count);
    let columns = move |room, count| Swapped::boxed(room, |room| rows(room, count));
    Arc::new(move || {
        let ladder = ladder.clone();
        let make = move |class| match class {
            1..=3 => rows(room, m),
            4 | 5 => columns(room, m),
            6 => rows(room, m + 1),
            7 => columns(room, m + 1),
            _ => shelves(room, rungs_of(ladder.clone())),
        };
        Classes::boxed(move |size| o2d_class(size, room, m), make)
    })
}

/// Which of O2D's sublists L1 to L8 holds `size`.
fn o2d_class(size: Triple, room: Triple, m: u64) -> u64 {
    const LARGE: u64 = 0;
    const MEDIUM: u64 = 1;
    let [x, y] = [X, Y].map(|axis| type_of(size[axis], room[axis]) - m);
    let tall =
        u128::from(size[X]) * u128::from(room[Y]) < u128::from(size[Y]) * u128::from(room[X]);
    match (x, y) {
        (LARGE, LARGE) => 1,
        (MEDIUM, LARGE) => 2,
        (_, LARGE) => 3,
        (LARGE, MEDIUM) => 4,
        (LARGE, _) => 5,
        (_, MEDIUM) if tall => 6,
        (MEDIUM, _) => 7,
        _ => 8,
    }
}

/// Levels on `ladder`, each on top of all before it. With [`o2d`] as `level` it is the report's
/// OTP_m,p.
pub fn strip(ladder: &Ladder, level: &Maker) -> AnyClassic {
    let stack = Box::new(NextFit::new(Z, u64::MAX));
    levels(Z, rungs_of(ladder.clone()), level, stack)
}

/// The same levels, each a bin of its own, for the guard to stack.
pub fn loose_levels(ladder: &Ladder, level: Maker) -> AnyClassic {
    let ladder = ladder.clone();
    Classes::boxed(move |size: Triple| ladder.round_up(size[Z]), move |_| level())
}

/// The report's H3D.
pub fn h3d(room: Triple, m: u64, p: Fraction) -> AnyClassic {
    levels(Z, rungs_of(Ladder::new(room[Z], p)), &o2d(room, m), first_fit(Z, room))
}

/// The report's O3D_m.
pub fn o3d(room: Triple, m: u64) -> AnyClassic {
    let classify = move |size: Triple| match [X, Y, Z].map(|a| type_of(size[a], room[a]) - m) {
        [0, 0, 0] => 1,
        [_, _, 0] => 2,
        [_, _, 1] => 3,
        [_, _, 2] => 4,
        _ => 5,
    };
    let (level, depth) = (o2d(room, m), room[Z]);
    let ladder = Ladder::new(depth, Fraction::of((m + 1) * (m + 3), (m + 2) * (m + 2)));
    Classes::boxed(classify, move |class| {
        let ladder = ladder.clone();
        let round = move |height| match class {
            1 | 2 => depth / m,
            3 => depth / (m + 1),
            4 => depth / (m + 2),
            _ => ladder.round_up(height),
        };
        levels(Z, round, &level, first_fit(Z, room))
    })
}

trait Round: Fn(u64) -> u64 + Send + Sync + 'static {}
impl<F: Fn(u64) -> u64 + Send + Sync + 'static> Round for F {}

fn rungs_of(ladder: Ladder) -> impl Round {
    move |height| ladder.round_up(height)
}

fn levels(axis: usize, round: impl Round, inner: &Maker, outer: AnyClassic) -> AnyClassic {
    let inner = Arc::clone(inner);
    Levels::boxed(axis, round, move || inner(), outer)
}

/// Levels along y, with first fit both within them and among them.
fn shelves(room: Triple, round: impl Round) -> AnyClassic {
    Levels::boxed(Y, round, move || first_fit(X, room), first_fit(Y, room))
}
