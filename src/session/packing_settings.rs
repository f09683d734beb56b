//! The settings of bins and strips, and items under them.

use super::numbers::{
    check_id, fraction, length, millionths, positive, refuse_unused, steps, whole, wrong_length,
};
use super::{Cause, PlacedItem, Refusal};
use crate::exact::{Decimal, Grid, Rounding};
use crate::packing::{
    self, Algorithm, Config, Container, Guarantee, Item, MAX_SIDE, MAX_WEIGHT, Packer, Rotate,
    Rules, Sides, Stats,
};
use crate::wire::{
    self, GuaranteeView, ItemRequest, ItemView, Kind, PackingStats, SessionRequest, SettingsView,
};

const DEFAULT_MAX_HEIGHT: Decimal = Decimal::new(1, 6);
/// Where no `max_weight` sets the scale, weights are only reported, to the millionth.
const FREE_WEIGHTS: Grid = Grid { exponent: -6, rounding: Rounding::Down };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackingSettings {
    pub config: Config,
    pub lengths: Grid,
    pub weights: Grid,
}

impl PackingSettings {
    pub fn new(request: &SessionRequest) -> Result<Self, Refusal> {
        let kind = request.kind.unwrap_or(Kind::Bins);
        let unused = [
            ("clock", request.clock.is_some()),
            ("movable", request.movable.is_some()),
            ("max_height", request.max_height.is_some() && kind != Kind::Strip),
        ];
        refuse_unused(kind.name(), &unused)?;

        let (container, lengths) = container(request, kind)?;
        let max_weight = request.max_weight.map(|max| positive("max_weight", max)).transpose()?;
        let weights = max_weight.map_or(FREE_WEIGHTS, |max| Grid::finest_for(&[max], MAX_WEIGHT));
        let algorithm = request.algorithm.as_deref().map_or(Ok(Algorithm::Adaptive), str::parse);
        let config = Config {
            container,
            algorithm: algorithm
                .map_err(|unknown| Cause::Invalid.because(format!("algorithm {unknown}")))?,
            m: request.m.map_or(Ok(1), |m| whole("m", m))?,
            p: request.p.map(|p| fraction("p", p)).transpose()?,
            classes: request.classes.map(|classes| whole("classes", classes)).transpose()?,
            rules: Rules {
                rotate: request.rotate.map_or(Rotate::None, Rotate::from),
                gap: request.gap.map_or(Ok(0), |given| gap(given, lengths))?,
                max_weight: max_weight.map(|max| length("max_weight", max, weights)).transpose()?,
                max_bins: request.max_bins.map(|max| whole("max_bins", max)).transpose()?,
                support: request.support.map(|share| fraction("support", share)).transpose()?,
            },
        };
        let settings = Self { config, lengths, weights };
        Ok(Self { config: *settings.packer()?.config(), ..settings })
    }

    /// An empty packer.
    pub fn packer(&self) -> Result<Packer, Refusal> {
        Packer::new(self.config).map_err(|error| Cause::Invalid.because(error.to_string()))
    }

    pub fn kind(&self) -> Kind {
        match self.config.container {
            Container::Bins(_) => Kind::Bins,
            Container::Strip { .. } => Kind::Strip,
        }
    }

    /// The sides of a bin, or of a strip's base.
    pub fn sides(&self) -> Sides {
        match self.config.container {
            Container::Bins(sides) => sides,
            Container::Strip { base, .. } => base.into(),
        }
    }

    pub fn max_height(&self) -> Option<u64> {
        match self.config.container {
            Container::Bins(_) => None,
            Container::Strip { max_height, .. } => Some(max_height),
        }
    }

    /// The item in grid steps.
    pub fn item(&self, request: &ItemRequest) -> Result<Item, Refusal> {
        check_id(request.id.as_deref())?;
        let axes = self.sides().len() + usize::from(self.kind() == Kind::Strip);
        let wrong_sides = || wrong_length("size", &request.size, format!("{axes} in this session"));
        if request.size.len() != axes {
            return Err(wrong_sides());
        }
        let mut size = [0; 3];
        for (axis, &side) in request.size.iter().enumerate() {
            size[axis] = length(format_args!("size[{axis}]"), side, self.lengths)?;
        }
        Ok(Item {
            size: Sides::new(&size[..axes]).ok_or_else(wrong_sides)?,
            weight: request
                .weight
                .map(|weight| steps("weight", weight, self.weights))
                .transpose()?,
            rotate: request.rotate.map(Rotate::from),
        })
    }

    /// Words the packer's refusal of `request` in the user's units.
    pub fn word(&self, request: &ItemRequest, refusal: packing::Refusal) -> Refusal {
        use packing::Refusal::*;

        let side = |axis: usize, limit: u64, bound: &str| {
            let given = request.size.get(axis).copied().unwrap_or_default();
            let limit = self.lengths.number(limit);
            Cause::TooLarge
                .because(format!("size[{axis}] is {given}, {bound}: give at most {limit}"))
        };
        match refusal {
            TooLarge { axis: 2, limit } if self.kind() == Kind::Strip => {
                side(2, limit, "over the strip's max_height")
            }
            TooLarge { axis, limit } => side(axis, limit, "larger than the container"),
            BreaksPromise { axis, limit } => {
                let promise =
                    format!("over the 1/{} of the container that m promised", self.config.m);
                side(axis, limit, &promise)
            }
            FitsInNoTurn { rotate, limit } => Cause::TooLarge.because(format!(
                "size {} is too large in every turn that rotate {rotate} allows: give at most {}",
                times(&request.size),
                times(&self.lengths.numbers(&limit))
            )),
            TooHeavy { limit } => Cause::TooHeavy.because(format!(
                "weight is {}, over the session's max_weight: give at most {}",
                request.weight.unwrap_or_default(),
                self.weights.number(limit)
            )),
            NoRoom => Cause::NoRoom.because(format!(
                "there is no room for size {} and no more may be opened: \
                 a smaller item may still fit",
                times(&request.size)
            )),
            other => Cause::Invalid.because(other.to_string()),
        }
    }

    pub fn item_view(&self, index: u64, placed: &PlacedItem) -> ItemView {
        ItemView {
            index,
            id: placed.id.clone(),
            size: self.lengths.numbers(&placed.placement.size),
            bin: placed.placement.bin,
            position: self.lengths.numbers(&placed.placement.position),
            weight: placed.item.weight.map(|weight| self.weights.number(weight)),
        }
    }

    /// What `used` is counted in: bins, or steps of a strip's height.
    pub fn usage(&self) -> Grid {
        if self.kind() == Kind::Strip { self.lengths } else { Grid::WHOLE }
    }

    pub fn stats_view(&self, stats: Stats) -> PackingStats {
        PackingStats {
            items: stats.items,
            used: self.usage().number(stats.used),
            lower_bound: self.usage().number(stats.lower_bound),
            fill: Decimal::from_share(stats.fill),
        }
    }

    pub fn guarantee_view(&self, guarantee: Guarantee) -> GuaranteeView {
        GuaranteeView {
            ratio: Decimal::from_float(guarantee.ratio),
            additive: Decimal::from_float(guarantee.additive).times_ten_to(self.usage().exponent),
        }
    }

    pub fn view(&self) -> SettingsView {
        let (Config { algorithm, m, p, classes, rules, .. }, lengths) = (self.config, self.lengths);
        let share = |share| Grid::MILLIONTHS.number(millionths(share));
        SettingsView {
            kind: self.kind(),
            container: lengths.numbers(&self.sides()),
            algorithm: algorithm.name(),
            m: Some(m),
            p: p.map(share),
            classes,
            max_height: self.max_height().map(|max| lengths.number(max)),
            resolution: (lengths.rounding == Rounding::Refuse).then(|| lengths.step()),
            rotate: (rules.rotate != Rotate::None).then(|| rules.rotate.into()),
            gap: (rules.gap > 0).then(|| lengths.number(rules.gap)),
            max_weight: rules.max_weight.map(|max| self.weights.number(max)),
            max_bins: rules.max_bins,
            support: rules.support.map(share),
            clock: None,
            movable: None,
        }
    }
}

/// The container in steps, and the grid of those steps.
fn container(request: &SessionRequest, kind: Kind) -> Result<(Container, Grid), Refusal> {
    let expected = if kind == Kind::Strip { "the 2 sides of the base" } else { "1, 2 or 3 sides" };
    let wrong_sides = || wrong_length("container", &request.container, expected);
    let mut sides = request.container.clone();
    let fields: &[&str] = match (kind, sides.len()) {
        (Kind::Strip, 2) => {
            sides.push(request.max_height.unwrap_or(DEFAULT_MAX_HEIGHT));
            &["container[0]", "container[1]", "max_height"]
        }
        (Kind::Bins, 1..=3) => &["container[0]", "container[1]", "container[2]"],
        _ => return Err(wrong_sides()),
    };

    let finest = Grid::finest_for(&sides, MAX_SIDE);
    let grid = match request.resolution {
        None => finest,
        Some(step) => Grid::with_step(step).ok_or_else(|| {
            Cause::Invalid
                .because(format!("resolution is {step}: give a power of ten, such as 0.1"))
        })?,
    };
    let in_steps = fields.iter().zip(&sides).map(|(field, &side)| {
        if Grid::finest_for(&[positive(field, side)?], MAX_SIDE).exponent > grid.exponent {
            return Err(Cause::Invalid.because(format!(
                "{field} is {side}, over 10^12 steps of the resolution {}: \
                 give a resolution of {} or coarser",
                grid.step(),
                finest.step()
            )));
        }
        length(field, side, grid)
    });
    let container = match in_steps.collect::<Result<Vec<u64>, Refusal>>()?[..] {
        [x, y, max_height] if kind == Kind::Strip => Container::Strip { base: [x, y], max_height },
        ref sides => Container::Bins(Sides::new(sides).ok_or_else(wrong_sides)?),
    };
    Ok((container, grid))
}

fn gap(gap: Decimal, lengths: Grid) -> Result<u64, Refusal> {
    match steps("gap", gap, lengths)? {
        steps @ 0..=MAX_SIDE => Ok(steps),
        _ => Err(Cause::Invalid
            .because(format!("gap is {gap}: give at most {}", lengths.number(MAX_SIDE)))),
    }
}

fn times(sides: &[Decimal]) -> String {
    sides.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x")
}

impl From<wire::Rotate> for Rotate {
    fn from(rotate: wire::Rotate) -> Self {
        match rotate {
            wire::Rotate::None => Self::None,
            wire::Rotate::Upright => Self::Upright,
            wire::Rotate::Any => Self::Any,
        }
    }
}

impl From<Rotate> for wire::Rotate {
    fn from(rotate: Rotate) -> Self {
        match rotate {
            Rotate::None => Self::None,
            Rotate::Upright => Self::Upright,
            Rotate::Any => Self::Any,
        }
    }
}
