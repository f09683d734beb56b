//! Stock: sizes of bins with their counts, costs and materials, given one by one or in a file.

use std::collections::HashSet;
use std::io::Read;

use packline_api::StockRequest;
use packline_api::exact::Decimal;
use packline_formats::{
    DecimalMark, HeldFile, Length, Material, Note, ReadError, ReadOptions, Unit,
};

const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_ROWS: usize = 10_000;

/// One size of bin, or a file of them. `F` is how the caller names a file.
#[derive(Clone)]
pub enum StockSource<F> {
    Size { sides: Vec<Length>, count: Option<u64>, cost: Option<Decimal> },
    File(F),
}

impl<F> StockSource<F> {
    pub(crate) fn sides(&self) -> &[Length] {
        match self {
            Self::Size { sides, .. } => sides,
            Self::File(_) => &[],
        }
    }
}

pub(crate) struct StockSize {
    pub request: StockRequest,
    pub material: Material,
}

impl StockSize {
    /// A size that parts of any material can be cut from.
    pub fn of_any_material(request: StockRequest) -> Self {
        Self { request, material: Material::default() }
    }

    /// Whether the size has a count and costs nothing.
    pub fn is_offcut(&self) -> bool {
        self.request.count.is_some() && self.request.cost.is_some_and(Decimal::is_zero)
    }

    /// The size's id, or else its sides.
    pub fn name(&self) -> String {
        let sides =
            || self.request.size.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x");
        self.request.id.as_deref().map_or_else(sides, str::to_owned)
    }
}

/// The contents of a file of stock.
#[derive(Default)]
pub struct StockFile {
    pub(crate) sizes: Vec<StockSize>,
    pub(crate) unit: Option<Unit>,
    pub(crate) weight_unit: Option<Unit>,
    /// What each column of the file gives.
    pub(crate) notes: Vec<Note>,
    pub(crate) has_inch_notation: bool,
}

impl StockFile {
    pub fn has_only_offcuts(&self) -> bool {
        self.sizes.iter().all(StockSize::is_offcut)
    }

    /// The material of each size.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        self.sizes.iter().map(|size| &size.material)
    }

    /// Reads the file. A bad row is an error and is not skipped, since the list would then be
    /// packed into other stock than the user meant.
    pub fn read(bytes: impl Read, options: &ReadOptions) -> Result<Self, ReadError> {
        let mut content = Vec::new();
        if bytes.take(MAX_FILE_BYTES + 1).read_to_end(&mut content)? as u64 > MAX_FILE_BYTES {
            let mebibytes = MAX_FILE_BYTES >> 20;
            return Err(ReadError::fatal(format!(
                "a file of stock may have at most {mebibytes} MiB"
            )));
        }
        let text = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content).trim_ascii();
        let offcut_axes =
            [1, 2].into_iter().find(|&axes| text.starts_with(offcut_header(axes).as_bytes()));
        if text.is_empty()
            || offcut_axes.is_some() && !text.iter().any(|byte| b"\r\n".contains(byte))
        {
            return Ok(Self::default());
        }
        let file = HeldFile::whole(content);
        let mut reader = file.open(match offcut_axes {
            // Options such as the sheet and the columns are meant for the user's own files.
            Some(axes) => {
                let ReadOptions { purpose, limits, unit, materials, warns_of_weak_doubts, .. } =
                    *options;
                let decimal = Some(DecimalMark::Point);
                ReadOptions {
                    axes,
                    purpose,
                    limits,
                    unit,
                    materials,
                    warns_of_weak_doubts,
                    decimal,
                    ..ReadOptions::default()
                }
            }
            None => ReadOptions { axes: file.count_sides(options)?, ..options.clone() },
        })?;
        let mut sizes = Vec::new();
        while let Some(row) = reader.next_row()? {
            if sizes.len() == MAX_ROWS {
                return Err(ReadError::fatal(format!(
                    "a file of stock may have at most {MAX_ROWS} rows"
                )));
            }
            if let Some(request) = row.stock {
                let material = reader.materials()[row.material].clone();
                sizes.push(StockSize { request: *request, material });
            }
        }
        let is_about_columns =
            |note: &Note| matches!(note, Note::Columns { .. } | Note::Warning { .. });
        Ok(Self {
            sizes,
            unit: reader.unit(),
            weight_unit: reader.weight_unit(),
            notes: reader.notes().into_iter().filter(is_about_columns).collect(),
            has_inch_notation: reader.has_inch_notation(),
        })
    }
}

/// The first columns of a file of [offcuts](crate::Offcuts) with this many sides.
pub(crate) fn offcut_header(axes: usize) -> &'static str {
    if axes == 1 { "id,length,count,cost,trim" } else { "id,length,width,count,cost,trim" }
}

/// Returns the sizes with their ids made unique. If several rows are called `offcut`, the later
/// ones become `offcut#2` and so on.
pub(crate) fn with_unique_ids(sizes: &[&StockSize]) -> Vec<StockRequest> {
    let mut taken = HashSet::new();
    let mut make_unique = |id: &str| {
        let numbered = (2..).map(|number| format!("{id}#{number}"));
        std::iter::once(id.to_owned()).chain(numbered).find(|name| taken.insert(name.clone()))
    };
    let renamed = |StockSize { request, .. }: &StockSize| StockRequest {
        id: request.id.as_deref().and_then(&mut make_unique).map(Into::into),
        ..request.clone()
    };
    sizes.iter().copied().map(renamed).collect()
}
