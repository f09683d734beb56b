//! A file of items that is being read, together with the bins for those items.

use std::io::Read;

use packline_formats::{
    DetectedFile, Grouping, InputKind, ItemReader, Note, OutputColumns, ReadOptions, Unit,
};

use crate::error::ListError;
use crate::supply::Supply;

pub struct List {
    /// The file's name, for error messages.
    pub(crate) name: String,
    pub reader: ItemReader,
    pub supply: Supply,
    /// Whether the output names each item's material. This must be final before an item is placed.
    pub names_materials: bool,
}

impl List {
    /// Reads the start of the file. If `supply` has no bins, the file's own container is used.
    pub fn open(
        name: String,
        (bytes, input_kind): (impl Read + 'static, InputKind),
        user_options: ReadOptions,
        mut supply: Supply,
    ) -> Result<Self, ListError> {
        let read_error = |error| ListError::Read { file: name.clone(), error };
        let options = supply.read_options(user_options.clone());
        let file = DetectedFile::detect(bytes, input_kind, &options).map_err(read_error)?;
        if options.bin_sizes.is_empty() {
            supply.settings.container = file.container().ok_or(ListError::NoContainer)?.to_vec();
        }
        let reader =
            ItemReader::open(file, supply.read_options(user_options)).map_err(read_error)?;
        if let Some(column) = supply.weight_limit_column().filter(|_| reader.lacks_weights()) {
            // Lists of flat parts and bars seldom have weights, whatever their stock says.
            if supply.axes() == 3 || !options.warns_of_weak_doubts {
                return Err(ListError::NoWeights(column.clone()));
            }
            let doubt = format!("{column} is not applied, because the items have no weights");
            supply.stock_notes.push(Note::Warning { doubt, offers: Vec::new() });
            supply.remove_weight_limits();
        }
        let names_materials =
            reader.materials().len() > 1 || options.materials == Some(Grouping::Apart);
        Ok(Self { name, reader, supply, names_materials })
    }

    /// The columns of the list's placements.
    pub fn output_columns(&self) -> OutputColumns {
        OutputColumns {
            axes: self.supply.axes(),
            weight: self.supply.settings.max_weight.is_some(),
            material: self.names_materials,
            stock: self.supply.has_stock(),
            group: self.reader.has_groups(),
            closed_bins: self.supply.settings.max_open_bins.is_some(),
        }
    }

    /// Whether lengths are shown to people as `23 1/2"`.
    pub fn shows_inches(&self) -> bool {
        (self.reader.has_inch_notation() || self.supply.has_inch_notation)
            && self.reader.unit().is_none_or(|unit| unit == Unit::INCH)
    }
}
