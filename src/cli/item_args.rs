//! The flags that `pack` and `compare` share.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use strum::VariantNames;

use super::Failure;
use super::source::Source;
use crate::exact::Decimal;
use crate::formats::{ColumnChoice, DecimalMark, Items, Reading, Unit};
use crate::wire::{Kind, Rotate, SessionRequest};

#[derive(Args)]
pub struct FileArgs {
    /// The items, as CSV, TSV, JSON or JSON Lines; standard input if it is - or left out
    file: Option<PathBuf>,
    /// What each column is, by position (id,x,y,-,qty) or by name (x=Breedte,y=Hoogte)
    #[arg(long, help_heading = READING, value_name = "ROLES", value_delimiter = ',', allow_hyphen_values = true)]
    columns: Vec<ColumnChoice>,
    /// How decimals are written, which settles a number such as 1,234
    #[arg(long, help_heading = READING, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The unit of --container and --gap; lengths that name another are converted
    #[arg(long, help_heading = READING, value_parser = Unit::of_length)]
    unit: Option<Unit>,
    /// The unit of --max-weight; weights that name another are converted
    #[arg(long, help_heading = READING, value_name = "UNIT", value_parser = Unit::of_weight)]
    weight_unit: Option<Unit>,
    /// The character between cells, or "tab"
    #[arg(long, help_heading = READING, value_name = "CHARACTER", value_parser = separator)]
    separator: Option<char>,
    /// The encoding of a file that is not UTF-8, UTF-16 or Windows-1252, such as gbk or cp1251
    #[arg(long, help_heading = READING, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

const READING: &str = "Reading the file (only where it is ambiguous)";

impl FileArgs {
    /// The file's name without its folder.
    pub fn name(&self) -> String {
        let name =
            self.file.as_deref().filter(|path| *path != "-").and_then(|path| path.file_name());
        name.map_or("stdin".into(), |name| name.to_string_lossy().into_owned())
    }

    pub fn open(&self, axes: usize) -> Result<(Source, Items), Failure> {
        if self.file.is_none() && std::io::stdin().is_terminal() {
            return Err(Failure::usage("give a file of items, or - to type them"));
        }
        let by_name = |choice: &ColumnChoice| matches!(choice, ColumnChoice::Named(..));
        if self.columns.iter().any(by_name) && !self.columns.iter().all(by_name) {
            return Err(Failure::usage(
                "--columns goes by position or by name: use = in every entry, or in none",
            ));
        }
        let (source, text) =
            Source::open(self.file.as_deref().unwrap_or("-".as_ref()), self.encoding)?;
        let &Self { separator, decimal, unit, weight_unit, .. } = self;
        let reading =
            Reading { axes, columns: self.columns.clone(), separator, decimal, unit, weight_unit };
        let items = Items::open(text, reading).map_err(|fault| source.failure(fault))?;
        Ok((source, items))
    }
}

// The settings of a session. They have the same meaning and the same checks as in the API.
#[derive(Args)]
pub struct SettingsArgs {
    /// The sides of a bin (6000, 512x512, 120x80x160) or of a strip's base; the third is vertical
    #[arg(long, value_name = "SIDES")]
    pub container: Option<Sides>,
    /// Bins are opened as needed; a strip grows upwards [default: bins]
    #[arg(long, requires = "container", value_parser = one_of::<Kind>(&["bins", "strip"]))]
    kind: Option<Kind>,
    /// The grid step, a power of ten; a size off it is refused [default: the finest]
    #[arg(long, requires = "container", value_name = "STEP")]
    resolution: Option<Decimal>,
    /// The promise that no side is over 1/M of the container's [default: 1]
    #[arg(long, short, requires = "container")]
    m: Option<Decimal>,
    /// The ratio between one level's height and the next, where there are levels [default: 0.8]
    #[arg(long, short, requires = "container")]
    p: Option<Decimal>,
    /// The number of size classes of harmonic [default: 12]
    #[arg(long, requires = "container", value_name = "COUNT")]
    classes: Option<Decimal>,
    /// The tallest item that a strip takes [default: 1000000]
    #[arg(long, requires = "container", value_name = "LENGTH")]
    max_height: Option<Decimal>,

    /// How items may rotate; upright lets only x and y swap [default: none]
    #[arg(long, requires = "container", help_heading = RULES, value_name = "HOW")]
    #[arg(value_parser = one_of::<Rotate>(Rotate::VARIANTS))]
    rotate: Option<Rotate>,
    /// The least distance between two items, such as a saw's width
    #[arg(long, requires = "container", help_heading = RULES, value_name = "LENGTH", allow_negative_numbers = true)]
    gap: Option<Decimal>,
    /// The most that a bin's items may weigh; the file then needs a weight column
    #[arg(long, requires = "container", help_heading = RULES, value_name = "WEIGHT", allow_negative_numbers = true)]
    max_weight: Option<Decimal>,
    /// The most bins to open; an item with no room is reported
    #[arg(long, requires = "container", help_heading = RULES, value_name = "COUNT")]
    max_bins: Option<Decimal>,
    /// The share of a box's base, 0 to 1, that must rest on something
    #[arg(long, requires = "container", help_heading = RULES, value_name = "SHARE")]
    support: Option<Decimal>,
}

const RULES: &str = "Rules (adaptive only)";

impl SettingsArgs {
    pub fn request(&self) -> Option<SessionRequest> {
        Some(SessionRequest {
            container: self.container.clone()?.0,
            kind: self.kind,
            resolution: self.resolution,
            m: self.m,
            p: self.p,
            classes: self.classes,
            max_height: self.max_height,
            rotate: self.rotate,
            gap: self.gap,
            max_weight: self.max_weight,
            max_bins: self.max_bins,
            support: self.support,
            guillotine: None,
            stock: None,
            // No `..` here, so that a new rule cannot be left without a flag.
            id: None,
            algorithm: None,
            clock: None,
            movable: None,
            scattered: None,
            wrap: None,
            slack: None,
            on_expiry: None,
            limits: None,
        })
    }
}

/// Numbers with an `x` between them.
#[derive(Clone)]
pub struct Sides(pub Vec<Decimal>);

impl FromStr for Sides {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let sides = text.split(['x', 'X', '×', '*']).map(|side| side.trim().parse());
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

fn separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text
            .parse()
            .ok()
            .filter(|&c| c != '"')
            .ok_or("give one character other than a quote, or \"tab\""),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let label = match name.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("give a name such as cp1251, gbk, shift_jis or macintosh")
}
