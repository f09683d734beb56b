//! The flags of `pack` and `compare` that are a session's settings.

use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use packline_api::exact::Decimal;
use packline_api::{Kind, Rotate, SessionRequest};
use packline_formats::{Length, TIMES};
use strum::VariantNames;

use super::supply::StockArg;

// The settings of a session. They have the same meaning and the same checks as in the API.
#[derive(Args)]
pub struct SettingsArgs {
    /// The sides of a bin (6000, 512x512, 120x80x160) or of a strip's base; the third is vertical
    #[arg(long, value_name = "SIDES")]
    pub container: Option<Lengths>,
    /// In place of --container: a size of bin (1200x600:2:15.50), or a file of them; may be repeated
    #[arg(long, conflicts_with = "container", value_name = "SIZE[:COUNT[:COST]]|FILE")]
    pub stock: Vec<StockArg>,
    /// Bins are opened as needed; a strip grows upwards [default: bins]
    #[arg(long, value_parser = one_of::<Kind>(&["bins", "strip"]))]
    kind: Option<Kind>,
    /// The grid step, a power of ten; a size off it is refused [default: the finest]
    #[arg(long, value_name = "STEP")]
    resolution: Option<Decimal>,
    /// The promise that no side is over 1/M of the container's [default: 1]
    #[arg(long, short)]
    m: Option<Decimal>,
    /// The ratio between one level's height and the next, where there are levels [default: 0.8]
    #[arg(long, short)]
    p: Option<Decimal>,
    /// The number of size classes of harmonic [default: 12]
    #[arg(long, value_name = "COUNT")]
    classes: Option<Decimal>,
    /// The tallest item that a strip takes [default: 1000000]
    #[arg(long, value_name = "LENGTH")]
    pub max_height: Option<Length>,

    /// How items may rotate; upright lets only x and y swap [default: none]
    #[arg(long, help_heading = RULES, value_name = "HOW")]
    #[arg(value_parser = one_of::<Rotate>(Rotate::VARIANTS))]
    rotate: Option<Rotate>,
    /// The least distance between two items, such as a saw's width (3, 1/8)
    #[arg(long, help_heading = RULES, value_name = "LENGTH", allow_negative_numbers = true)]
    pub gap: Option<Length>,
    /// The most that a bin's items may weigh; the file then needs a weight column
    #[arg(long, help_heading = RULES, value_name = "WEIGHT", allow_negative_numbers = true)]
    max_weight: Option<Decimal>,
    /// The most bins to open; an item with no room is reported
    #[arg(long, help_heading = RULES, value_name = "COUNT")]
    max_bins: Option<Decimal>,
    /// The share of a box's base, 0 to 1, that must rest on something
    #[arg(long, help_heading = RULES, value_name = "SHARE")]
    support: Option<Decimal>,
    /// Lays out sheets so that a panel saw can take them apart, with cuts from edge to edge
    #[arg(long, help_heading = RULES)]
    guillotine: bool,
}

const RULES: &str = "Rules (adaptive only)";

impl SettingsArgs {
    /// The settings other than lengths, which depend on the unit.
    pub fn without_lengths(&self) -> SessionRequest {
        SessionRequest {
            kind: self.kind,
            resolution: self.resolution,
            m: self.m,
            p: self.p,
            classes: self.classes,
            rotate: self.rotate,
            max_weight: self.max_weight,
            max_bins: self.max_bins,
            support: self.support,
            guillotine: self.guillotine.then_some(true),
            // No `..` here, so that a new rule cannot be left without a flag.
            container: Vec::new(),
            stock: None,
            max_height: None,
            gap: None,
            id: None,
            algorithm: None,
            clock: None,
            movable: None,
            scattered: None,
            wrap: None,
            slack: None,
            on_expiry: None,
            limits: None,
            _non_exhaustive: (),
        }
    }
}

/// Lengths with an `x` between them. A unit after the last is that of all, as in `96x48in`.
#[derive(Clone)]
pub struct Lengths(pub Vec<Length>);

impl FromStr for Lengths {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let lengths = text.split(TIMES).map(str::parse).collect::<Result<Vec<Length>, _>>();
        let mut lengths =
            lengths.map_err(|_| "give numbers with an x between them, as in 25x16")?;
        let last = lengths.last().and_then(|last| last.unit);
        lengths.iter_mut().for_each(|length| length.unit = length.unit.or(last));
        Ok(Self(lengths))
    }
}

/// Numbers with an `x` between them.
#[derive(Clone)]
pub struct Sides(pub Vec<Decimal>);

impl FromStr for Sides {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let sides = text.split(TIMES).map(|side| side.trim().parse());
        sides
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|_| "give numbers with an x between them, as in 25x16")
    }
}

pub fn one_of<T>(names: &[&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}
