//! Describes the algorithms of every kind of session.

use packline_api::exact::Decimal;
use packline_api::{AlgorithmUse, AlgorithmView, Kind};
use packline_core::scheduling::Algorithm;
use strum::VariantArray;

use super::numbers::whole;
use super::{RequestRefusal, packing};

pub fn algorithms(m: Decimal) -> Result<Vec<AlgorithmView>, RequestRefusal> {
    let mut views = packing::algorithms(whole("m", m)?)?;
    views.extend(Algorithm::VARIANTS.iter().copied().map(describe_mesh_algorithm));
    Ok(views)
}

#[deny(clippy::wildcard_enum_match_arm)]
fn describe_mesh_algorithm(algorithm: Algorithm) -> AlgorithmView {
    let mut settings =
        vec!["clock", "movable", "scattered", "wrap", "on_expiry", "limits", "host_timeout"];
    let summary = match algorithm {
        Algorithm::Backfill => {
            "Books each job at the earliest start at which it has room, delaying nobody."
        }
        Algorithm::Flexible => {
            settings.push("slack");
            "Books as backfill does, and then rearranges waiting jobs within their promises, \
             for shorter waits and for priorities."
        }
        _ => "",
    };
    let with_sides = |sides| AlgorithmUse {
        kind: Kind::Mesh.into(),
        sides,
        default: algorithm == Algorithm::default(),
        // Hosts count as a mesh of two sides.
        settings: settings
            .iter()
            .copied()
            .chain((sides == 2).then_some("hosts"))
            .map(String::from)
            .collect(),
        guarantee: None,
        _non_exhaustive: (),
    };
    // The entry for a mesh of two sides comes first, because some clients read only the first
    // entry.
    AlgorithmView {
        name: <&str>::from(algorithm).into(),
        summary: summary.into(),
        sessions: [2, 1, 3].map(with_sides).into(),
        _non_exhaustive: (),
    }
}
