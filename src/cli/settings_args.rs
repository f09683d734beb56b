//! The flags of `pack` and `compare` that are a session's settings.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use packline_api::exact::Decimal;
use packline_api::{Kind, Rotate, SessionRequest};
use packline_formats::{Length, Unit};
use packline_lists::{Lengths, StockSource, SupplyRequest};
use strum::VariantNames;

use super::value_parsers::one_of;

// These flags have the same meaning and the same checks as the settings in the API.
#[derive(Args)]
pub struct SettingsArgs {
    /// The sides of a bin (6000, 512x512, 120x80x160) or of a strip's base; the third is vertical
    #[arg(long, value_name = "SIDES")]
    container: Option<Lengths>,
    /// In place of --container: a size of bin (1200x600:2:15.50), or a file of them; may be repeated
    #[arg(long, conflicts_with = "container", value_name = "SIZE[:COUNT[:COST]]|FILE")]
    stock: Vec<StockArg>,
    /// Bins are opened as needed; a strip grows upwards, or is a roll if --container is one side [default: bins]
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
    max_height: Option<Length>,

    /// How items may rotate; upright lets only x and y swap [default: none]
    #[arg(long, help_heading = RULES, value_name = "HOW")]
    #[arg(value_parser = one_of::<Rotate>(Rotate::VARIANTS))]
    rotate: Option<Rotate>,
    /// The least distance between two items, such as a saw's width (3, 1/8)
    #[arg(long, help_heading = RULES, value_name = "LENGTH", allow_negative_numbers = true)]
    gap: Option<Length>,
    /// The length at each end of x and y that is not used, such as a sheet's rough edge
    #[arg(long, help_heading = RULES, value_name = "LENGTH", allow_negative_numbers = true)]
    trim: Option<Length>,
    /// The most that a bin's items may weigh; the file then needs a weight column
    #[arg(long, help_heading = RULES, value_name = "WEIGHT", allow_negative_numbers = true)]
    max_weight: Option<Decimal>,
    /// The most bins to open; an item with no room is reported
    #[arg(long, help_heading = RULES, value_name = "COUNT")]
    max_bins: Option<Decimal>,
    /// The most bins that take items at a time; one is closed when another is needed
    #[arg(long, help_heading = RULES, value_name = "COUNT")]
    max_open_bins: Option<Decimal>,
    /// The share of a box's base, 0 to 1, that must rest on something
    #[arg(long, help_heading = RULES, value_name = "SHARE")]
    support: Option<Decimal>,
    /// Lays out sheets so that a panel saw can take them apart, with cuts from edge to edge
    #[arg(long, help_heading = RULES)]
    guillotine: bool,
}

const RULES: &str = "Rules (adaptive only)";

impl SettingsArgs {
    pub fn supply_request(
        &self,
        algorithm: Option<String>,
        unit: Option<Unit>,
    ) -> SupplyRequest<PathBuf> {
        SupplyRequest {
            settings: SessionRequest { algorithm, ..self.without_lengths() },
            container: self.container.clone().map(|sides| sides.0).unwrap_or_default(),
            stock: self.stock.iter().map(|stock| stock.0.clone()).collect(),
            gap: self.gap,
            trim: self.trim,
            max_height: self.max_height,
            unit,
        }
    }

    pub fn stock_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.stock.iter().filter_map(|StockArg(source)| match source {
            StockSource::File(path) => Some(path),
            StockSource::Size { .. } => None,
        })
    }

    /// The settings that do not depend on the unit of length.
    fn without_lengths(&self) -> SessionRequest {
        SessionRequest {
            hosts: None,
            host_timeout: None,
            kind: self.kind,
            resolution: self.resolution,
            m: self.m,
            p: self.p,
            classes: self.classes,
            rotate: self.rotate,
            max_weight: self.max_weight,
            max_bins: self.max_bins,
            max_open_bins: self.max_open_bins,
            support: self.support,
            guillotine: self.guillotine.then_some(true),
            // Every field is listed, so that a new setting does not compile until someone decides
            // on its flag.
            container: Vec::new(),
            stock: None,
            max_height: None,
            gap: None,
            trim: None,
            id: None,
            algorithm: None,
            clock: None,
            movable: None,
            scattered: None,
            wrap: None,
            slack: None,
            on_expiry: None,
            limits: None,
            keep_for: None,
            shares: None,
            eviction_notice: None,
            preemptible: None,
            _non_exhaustive: (),
        }
    }
}

/// The value of one `--stock`: `SIZE[:COUNT[:COST]]`, or else a file's path.
#[derive(Clone)]
struct StockArg(StockSource<PathBuf>);

impl FromStr for StockArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parts = text.splitn(3, ':');
        let Some(Ok(Lengths(sides))) = parts.next().map(Lengths::from_str) else {
            return Ok(Self(StockSource::File(text.into())));
        };
        if sides.len() > 3 {
            return Err("give 1, 2 or 3 sides");
        }
        let mut next_part = || parts.next().map(str::trim).filter(|part| !part.is_empty());
        let count = next_part().map(str::parse).transpose();
        let count = count.map_err(
            |_| "give the count as a whole number from 0, or leave it empty for no limit",
        )?;
        let parse_cost = |text: &str| {
            let cost = text.parse().ok().filter(|cost: &Decimal| !cost.is_negative());
            cost.ok_or("give the cost as a number from 0, such as 15.50")
        };
        let cost = next_part().map(parse_cost).transpose()?;
        Ok(Self(StockSource::Size { sides, count, cost }))
    }
}
