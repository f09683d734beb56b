//! Describes the packing algorithms. The packer itself says which settings each algorithm takes.

use packline_api::exact::Grid;
use packline_api::{AlgorithmUse, AlgorithmView};
use packline_core::packing::{Algorithm, Config, Container, Guarantee, Item, Packer, Sides};

use super::container;
use super::totals::guarantee_view;
use crate::{Cause, RequestRefusal};

/// The side of the sample containers. It is large enough for any `m`, and the guarantees do not
/// depend on it.
const SIDE: u64 = 1_000_000;

/// Describes every algorithm, with the guarantees that hold if no side of an item is over 1/`m` of
/// the container's.
pub fn algorithms(m: u32) -> Result<Vec<AlgorithmView>, RequestRefusal> {
    let containers = [
        Container::Bins([SIDE].into()),
        Container::Bins([SIDE; 2].into()),
        Container::Bins([SIDE; 3].into()),
        Container::Strip { base: [SIDE; 2], max_height: 1 },
        Container::Roll { width: SIDE, max_length: 1 },
    ];
    let view = |&algorithm: &Algorithm| {
        let suited = containers.iter().filter(|container| algorithm.suits(container)).copied();
        let uses = suited
            .map(|container| describe(Config::new(container).with_algorithm(algorithm).with_m(m)));
        let sessions = uses.collect::<Result<_, _>>()?;
        Ok(AlgorithmView {
            name: algorithm.name().into(),
            summary: algorithm.summary().into(),
            sessions,
            _non_exhaustive: (),
        })
    };
    Algorithm::ALL.iter().map(view).collect()
}

fn describe(config: Config) -> Result<AlgorithmUse, RequestRefusal> {
    let mut packer = Packer::new(config)?;
    let guarantee = listed_guarantee(&mut packer)?;
    let Config { container, algorithm, p, classes, .. } = packer.config();
    let general_settings = [
        ("m", true),
        ("resolution", true),
        ("p", p.is_some()),
        ("classes", classes.is_some()),
        ("max_height", container.max_height().is_some()),
    ];
    let general_settings =
        general_settings.into_iter().filter_map(|(name, is_accepted)| is_accepted.then_some(name));
    Ok(AlgorithmUse {
        kind: container::kind(container).into(),
        sides: container.bounded_sides().len(),
        default: *algorithm == Algorithm::default(),
        settings: general_settings
            .chain(algorithm.rule_names(container))
            .map(String::from)
            .collect(),
        guarantee: guarantee.map(|guarantee| guarantee_view(guarantee, Grid::WHOLE)),
        _non_exhaustive: (),
    })
}

/// The guarantee of an empty packer. A strip's additive term is given per unit of its tallest item.
fn listed_guarantee(packer: &mut Packer) -> Result<Option<Guarantee>, RequestRefusal> {
    let settings = packer.settings();
    let Some(p) = settings.p.filter(|_| settings.container.is_strip()) else {
        return Ok(packer.guarantee());
    };
    // The additive term is a multiple of the tallest level in use, so place an item of height 1.
    let size: Sides = if settings.container.axes() == 2 { [1; 2].into() } else { [1; 3].into() };
    let placed = packer.place(&Item::new(size));
    placed.map_err(|refusal| Cause::Invalid.with_detail(refusal.to_string()))?;
    // A level is less than 1/p times as tall as its items, so dividing by p gives the term per unit
    // of item height.
    let divide_by_p = |term: f64| (term * p.denominator() as f64 / p.numerator() as f64).ceil();
    Ok(packer.guarantee().map(|found| Guarantee::new(found.ratio, divide_by_p(found.additive))))
}
