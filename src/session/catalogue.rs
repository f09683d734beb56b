//! The algorithms that exist, found by asking the core what it accepts.

use super::numbers::whole;
use super::{Cause, MeshSettings, Refusal};
use crate::exact::Decimal;
use crate::packing::{Algorithm, Config, Container, Fraction, Item, Packer, Rotate, Rules};
use crate::wire::{AlgorithmUse, AlgorithmView, GuaranteeView, Kind};

/// Large enough for any `m`. The guarantees do not depend on it.
const SIDE: u64 = 1_000_000;

pub fn algorithms(m: Decimal) -> Result<Vec<AlgorithmView>, Refusal> {
    let m = whole("m", m)?;
    let containers = [
        Container::Bins([SIDE].into()),
        Container::Bins([SIDE; 2].into()),
        Container::Bins([SIDE; 3].into()),
        Container::Strip { base: [SIDE; 2], max_height: 1 },
    ];
    let mut views = Vec::new();
    for &algorithm in Algorithm::ALL {
        let suited = containers.into_iter().filter(|container| algorithm.suits(container));
        let uses = suited.map(|container| usage(Config { algorithm, m, ..Config::new(container) }));
        let sessions = uses.collect::<Result<_, _>>()?;
        views.push(AlgorithmView {
            name: algorithm.name(),
            summary: algorithm.summary(),
            sessions,
        });
    }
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

fn usage(config: Config) -> Result<AlgorithmUse, Refusal> {
    let invalid = |error: &dyn std::error::Error| Cause::Invalid.because(error.to_string());
    let mut packer = Packer::new(config).map_err(|error| invalid(&error))?;
    let (kind, sides) = match config.container {
        Container::Bins(sides) => (Kind::Bins, sides.len()),
        Container::Strip { .. } => {
            // A strip's additive term is a multiple of the highest rung in use. Make that 1.
            packer.place(&Item::new([1, 1, 1])).map_err(|error| invalid(&error))?;
            (Kind::Strip, 2)
        }
    };
    // An item is more than `p` of its rung, so for each unit of the tallest item it is 1/p more.
    let p = packer.config().p.filter(|_| kind == Kind::Strip);
    let per_tallest_item = |additive: f64| {
        p.map_or(additive, |p| (additive * p.denominator() as f64 / p.numerator() as f64).ceil())
    };
    let (honours, none) = (|rules| Packer::new(Config { rules, ..config }).is_ok(), config.rules);
    let settings = [
        ("m", true),
        ("resolution", true),
        ("p", packer.config().p.is_some()),
        ("classes", packer.config().classes.is_some()),
        ("max_height", kind == Kind::Strip),
        ("rotate", honours(Rules { rotate: Rotate::Any, ..none })),
        ("gap", honours(Rules { gap: 1, ..none })),
        ("max_weight", honours(Rules { max_weight: Some(1), ..none })),
        ("max_bins", honours(Rules { max_bins: Some(1), ..none })),
        ("support", honours(Rules { support: Fraction::new(1, 1), ..none })),
    ];
    Ok(AlgorithmUse {
        kind,
        sides,
        default: config.algorithm == Algorithm::default(),
        settings: settings.into_iter().filter_map(|(name, used)| used.then_some(name)).collect(),
        guarantee: packer.guarantee().map(|guarantee| GuaranteeView {
            ratio: Decimal::from_float(guarantee.ratio),
            additive: Decimal::from_float(per_tallest_item(guarantee.additive)),
        }),
    })
}
