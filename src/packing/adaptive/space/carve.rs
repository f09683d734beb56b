//! What is left of a bin's spaces when an item goes in.

use super::{Cuboid, Scale};

/// The spaces that meet one obstacle. It is kept between items only for its buffers.
#[derive(Default)]
pub struct Carving<const D: usize> {
    /// The spaces that the obstacle overlaps, which are gone.
    pub cut: Vec<Cuboid<D>>,
    /// The spaces that it only touches, which stay.
    pub touched: Vec<Cuboid<D>>,
    parts: Vec<Cuboid<D>>,
}

impl<const D: usize> Carving<D> {
    /// Gives `keep` the new spaces, at most `limit` beyond each face of `obstacle`, and clears.
    ///
    /// Each cut space leaves a part beyond each face. A part is no space if something else that is
    /// empty contains it, and that can only be a touched space or a part beyond the same face.
    pub fn finish(
        &mut self,
        obstacle: &Cuboid<D>,
        limit: usize,
        scale: &Scale<D>,
        mut keep: impl FnMut(Cuboid<D>),
    ) {
        let Self { cut, touched, parts } = self;
        touched.truncate(limit.saturating_mul(2 * D));
        for axis in 0..D {
            for above in [false, true] {
                parts.clear();
                for mut part in cut.iter().copied() {
                    if above {
                        part.low[axis] = obstacle.high[axis];
                    } else {
                        part.high[axis] = obstacle.low[axis];
                    }
                    if part.low[axis] < part.high[axis] {
                        add_if_maximal(parts, part, touched);
                    }
                    if parts.len() > limit {
                        let volume = |index: &usize| scale.volume(parts[*index].size());
                        let by_volume = |a: &usize, b: &usize| volume(a).total_cmp(&volume(b));
                        parts.swap_remove((0..parts.len()).min_by(by_volume).unwrap_or(0));
                    }
                }
                parts.iter().copied().for_each(&mut keep);
            }
        }
        cut.clear();
        touched.clear();
    }
}

fn add_if_maximal<const D: usize>(
    parts: &mut Vec<Cuboid<D>>,
    part: Cuboid<D>,
    touched: &[Cuboid<D>],
) {
    let covers = |other: &Cuboid<D>| other.contains(&part);
    if !parts.iter().any(covers) && !touched.iter().any(covers) {
        parts.retain(|other| !part.contains(other));
        parts.push(part);
    }
}
