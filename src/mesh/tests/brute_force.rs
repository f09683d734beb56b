//! The earliest start, found by trying every time, shape and position. It shares no code with the
//! scheduler.

// Through `super`, because the benchmark includes this file too.
use super::{Demand, Job, Millis, Outage, Rect};

/// An area that is taken from `start` until just before `end`.
#[derive(Clone, Copy, Debug)]
pub struct Taken {
    pub area: Rect,
    pub start: Millis,
    pub end: Millis,
}

impl From<&Job> for Taken {
    fn from(job: &Job) -> Self {
        Self { area: job.area, start: job.start, end: job.end }
    }
}

impl From<&Outage> for Taken {
    fn from(outage: &Outage) -> Self {
        Self { area: outage.area, start: outage.start, end: outage.end.unwrap_or(Millis::MAX) }
    }
}

impl Taken {
    pub fn clashes(&self, other: &Taken) -> bool {
        let (a, b) = (self.area, other.area);
        let meet = |axis: usize| {
            a.position[axis] < b.position[axis] + b.size[axis]
                && b.position[axis] < a.position[axis] + a.size[axis]
        };
        meet(0) && meet(1) && self.start.max(other.start) < self.end.min(other.end)
    }
}

pub fn allowed_shapes(demand: Demand, mesh: [u32; 2]) -> Vec<[u32; 2]> {
    let all = (1..=mesh[0]).flat_map(|width| (1..=mesh[1]).map(move |height| [width, height]));
    match demand {
        Demand::Size { size, rotate } => {
            all.filter(|&[w, h]| [w, h] == size || (rotate && [h, w] == size)).collect()
        }
        Demand::Processors(count) => {
            let holding = all.filter(|[w, h]| w * h >= count);
            let smallest = holding.clone().map(|[w, h]| w * h).min();
            holding.filter(|[w, h]| w * h * 100 <= count * 115 || Some(w * h) == smallest).collect()
        }
        #[allow(unreachable_patterns, reason = "the benchmark sees `Demand` from outside")]
        _ => Vec::new(),
    }
}

pub fn earliest_start(
    mesh: [u32; 2],
    taken: &[Taken],
    demand: Demand,
    duration: Millis,
    from: Millis,
) -> Option<Millis> {
    let shapes = allowed_shapes(demand, mesh);
    let ends = taken.iter().map(|taken| taken.end).filter(|&end| from < end && end < Millis::MAX);
    let mut starts: Vec<_> = ends.chain([from]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts.into_iter().find(|&start| {
        let end = start + duration;
        let near: Vec<_> =
            taken.iter().filter(|taken| taken.start < end && start < taken.end).collect();
        let is_free = |area| !near.iter().any(|taken| taken.clashes(&Taken { area, start, end }));
        shapes.iter().any(|&size| {
            (0..=mesh[0] - size[0])
                .any(|x| (0..=mesh[1] - size[1]).any(|y| is_free(Rect { position: [x, y], size })))
        })
    })
}
