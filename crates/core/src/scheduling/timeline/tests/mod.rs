//! The search for room, on every kind of mesh.

pub mod brute_force;
mod cases;
mod random;

use super::{Block, Holder};
use crate::scheduling::topology::{Areas, Demand, Region, Topology};
use crate::scheduling::{JobIndex, Millis, OutageIndex};

fn job(index: usize, areas: Areas, start: Millis, end: Millis) -> Block {
    Block {
        holder: Holder::Job(JobIndex(index as u64)),
        areas,
        resources: Default::default(),
        start,
        end,
    }
}

fn outage(index: usize, area: Region, start: Millis, end: Millis) -> Block {
    Block {
        holder: Holder::Outage(OutageIndex(index as u64)),
        areas: area.into(),
        resources: Default::default(),
        start,
        end,
    }
}
