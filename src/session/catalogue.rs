//! The algorithms of every kind of session.

use super::numbers::whole;
use super::{MeshSettings, Refusal, packing};
use crate::exact::Decimal;
use crate::wire::{AlgorithmUse, AlgorithmView, Kind};

pub fn algorithms(m: Decimal) -> Result<Vec<AlgorithmView>, Refusal> {
    let mut views = packing::algorithms(whole("m", m)?)?;
    views.push(AlgorithmView {
        name: MeshSettings::ALGORITHM,
        summary: "Books each job at the earliest start at which a rectangle is free, delaying nobody.",
        sessions: vec![AlgorithmUse {
            kind: Kind::Mesh,
            sides: 2,
            default: true,
            settings: vec!["clock", "movable"],
            guarantee: None,
        }],
    });
    Ok(views)
}
