//! Reads the files and the settings of a request.

use std::fmt::Display;
use std::io::Cursor;
use std::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};
use packline_api::{Decimal, Kind, PlanFile, PlanRequest, ReadQuery, ReadingView, SessionRequest};
use packline_formats::{HeldFile, InputKind, Limits, Purpose, ReadOptions, Unit};
use packline_lists::{
    HeldList, Lengths, List, ListError, StockFile, StockSource, Supply, SupplyRequest,
};
use packline_picture::{DEFAULT_WIDTH, WIDTHS};

use crate::http::pages::JsonText;
use crate::http::read::{answer, query};
use crate::http::{Problem, Result};

const MAX_STOCK_FILES: usize = 8;
const MAX_STOCK_SIZES: usize = 1_000;
const MAX_MATERIALS: usize = 50;
/// The longest name of a list or a material. Each is repeated for every item.
const MAX_NAME_BYTES: usize = 255;

pub enum Outcome {
    Doubt(Box<ReadingView>),
    Ready(Box<Order>),
}

/// A list that is ready to pack, with what the answer should hold.
pub struct Order {
    pub list: HeldList,
    pub reading: ReadingView,
    pub min_offcut: Option<Vec<Decimal>>,
    pub picture_width: u32,
    /// An estimate of the memory that the texts of the list and its stock take.
    pub text_bytes: usize,
}

pub fn read(request: PlanRequest, limits: Limits) -> Result<Outcome> {
    let picture_width = request.picture_width.unwrap_or(DEFAULT_WIDTH);
    if !WIDTHS.contains(&picture_width) {
        let range = format_args!("must be from {} to {}", WIDTHS.start(), WIDTHS.end());
        return Err(Problem::invalid_field("picture_width", range));
    }
    let (bytes, options) = open("list", &request.list, limits)?;
    let supply = read_supply(&request, options.unit, limits)?;
    let min_offcut = parse::<Lengths>("min_offcut", &request.min_offcut)?;
    let min_offcut = min_offcut.map(|min| supply.convert(&min.0)).transpose()?;

    let (file, query) = (HeldFile::whole(bytes.clone()), &request.list.options);
    let reading = answer::read(&file, supply.read_options(options.clone()), query)?;
    if !reading.doubts.is_empty() {
        return Ok(Outcome::Doubt(Box::new(reading)));
    }
    // The reading has shown that the items are few enough to hold.
    let name = query.name.clone().unwrap_or_else(|| "List".to_owned());
    let list = List::open(name, (Cursor::new(bytes), InputKind::File), options, supply)?;
    let list = HeldList::read(list)?;
    check_materials(&list)?;
    let text_bytes = 2 * JsonText::of(&reading)?.as_ref().len() + list.supply.stock_text_bytes();
    Ok(Outcome::Ready(Box::new(Order { list, reading, min_offcut, picture_width, text_bytes })))
}

fn read_supply(request: &PlanRequest, unit: Option<Unit>, limits: Limits) -> Result<Supply> {
    let &PlanRequest { kind, rotate, guillotine, max_weight, support, .. } = request;
    let container = parse::<Lengths>("container", &request.container)?.unwrap_or_default().0;
    if kind.is_some_and(|kind| kind != Kind::Bins && (kind, container.len()) != (Kind::Strip, 1)) {
        let complaint = "must be bins, or strip with a roll's width as the container";
        return Err(Problem::invalid_field("kind", complaint));
    }
    if !container.is_empty() && !request.stock.is_empty() {
        return Err(Problem::invalid_field("stock", "replaces container: give only one of them"));
    }
    if request.stock.len() > MAX_STOCK_FILES {
        let complaint = format_args!("has over {MAX_STOCK_FILES} files: join them");
        return Err(Problem::invalid_field("stock", complaint));
    }
    let supply = SupplyRequest {
        settings: SessionRequest {
            kind,
            rotate,
            guillotine,
            max_weight,
            support,
            ..SessionRequest::default()
        },
        container,
        stock: request.stock.iter().enumerate().map(StockSource::File).collect(),
        gap: parse("gap", &request.gap)?,
        trim: parse("trim", &request.trim)?,
        max_height: None,
        unit,
    };
    let mut size_count = 0;
    Supply::new(supply, |&(position, file), unit| {
        let field = format!("stock[{position}]");
        let refuse = |cause: &dyn Display| Problem::invalid_field(&field, cause);
        let (bytes, options) = open(&field, file, limits)?;
        let options =
            ReadOptions { purpose: Purpose::Stock, unit: unit.or(options.unit), ..options };
        let stock = StockFile::read(&bytes[..], &options)
            .map_err(|error| refuse(&format_args!("cannot be read: {error}")))?;
        size_count += stock.materials().count();
        if size_count > MAX_STOCK_SIZES {
            return Err(refuse(&format_args!("brings the stock to over {MAX_STOCK_SIZES} sizes")));
        }
        stock.materials().try_for_each(|material| check_name(&field, &material.to_string()))?;
        Ok(stock)
    })
}

/// Returns a file's bytes, and the user's options for reading them.
fn open(field: &str, file: &PlanFile, limits: Limits) -> Result<(Vec<u8>, ReadOptions)> {
    let bytes = match (&file.text, &file.base64) {
        (Some(text), None) => text.clone().into_bytes(),
        (None, Some(base64)) => BASE64_STANDARD.decode(base64).map_err(|error| {
            Problem::invalid_field(
                &format!("{field}.base64"),
                format_args!("is not Base64: {error}"),
            )
        })?,
        _ => return Err(Problem::invalid_field(field, "needs either text or base64")),
    };
    let ReadQuery { name, contents, sides, container, rotate, support, .. } = &file.options;
    let given = [
        ("contents", contents.is_some()),
        ("sides", sides.is_some()),
        ("container", container.is_some()),
        ("rotate", rotate.is_some()),
        ("support", support.is_some()),
    ];
    if let Some((option, _)) = given.into_iter().find(|&(_, is_given)| is_given) {
        let complaint = "follows from the request: leave it out";
        return Err(Problem::invalid_field(&format!("{field}.options.{option}"), complaint));
    }
    check_name(field, name.as_deref().unwrap_or_default())?;
    Ok((bytes, ReadOptions { limits, ..query::read_options(&file.options)? }))
}

fn check_materials(list: &HeldList) -> Result<()> {
    let count = list.materials.len();
    if count > MAX_MATERIALS {
        let complaint = format_args!("has {count} materials: pack at most {MAX_MATERIALS} at once");
        return Err(Problem::invalid_field("list", complaint));
    }
    list.materials.iter().try_for_each(|material| check_name("list", &material.to_string()))
}

fn check_name(field: &str, name: &str) -> Result<()> {
    if name.len() > MAX_NAME_BYTES {
        let complaint = format_args!("has a name or a material of over {MAX_NAME_BYTES} bytes");
        return Err(Problem::invalid_field(field, complaint));
    }
    Ok(())
}

fn parse<T: FromStr<Err: Display>>(field: &str, text: &Option<String>) -> Result<Option<T>> {
    query::parse(field, text, str::parse)
}

impl From<ListError> for Problem {
    fn from(error: ListError) -> Self {
        let advice = match error {
            ListError::Settings(refusal) => return refusal.into(),
            ListError::NoContainer => {
                return Self::invalid_field("container", "is missing: give the sides of a bin");
            }
            ListError::EmptyStock => ": give a size with a count above 0, or with none",
            ListError::AmbiguousStock(_) => ": give the items a material and a thickness",
            ListError::SharedStock { .. } => ": say which material it is",
            ListError::NoWeights(_) => ": add a column of weights, or leave that column out",
            _ => "",
        };
        Self::invalid(format!("{error}{advice}"))
    }
}
