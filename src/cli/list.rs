//! Opens the files that `pack` and `compare` name: the list of items, and any files of stock.

use std::path::{Path, PathBuf};

use packline_formats::{Purpose, ReadOptions, Unit};
use packline_lists::{List, ListError, StockFile, Supply};

use super::Failure;
use super::file_args::FileArgs;
use super::input_file::InputFile;
use super::list_messages::read_failure;
use super::settings_args::SettingsArgs;

pub fn open_supply(
    settings: &SettingsArgs,
    file: &FileArgs,
    algorithm: Option<String>,
) -> Result<Supply, Failure> {
    let read = |path: &PathBuf, unit| read_stock(path, file, unit);
    Supply::new(settings.supply_request(algorithm, file.unit), read)
}

/// Reads a file of stock, with its lengths in `unit` if that is given.
pub fn read_stock(path: &Path, file: &FileArgs, unit: Option<Unit>) -> Result<StockFile, Failure> {
    let (input, bytes, _) = InputFile::open(path)?;
    let options = ReadOptions { unit, ..file.read_options(Purpose::Stock)? };
    StockFile::read(bytes, &options)
        .map_err(|error| read_failure(&input.name, error, Purpose::Stock))
}

/// Opens the list of items. `missing_session` is the failure to report if neither `supply` nor the
/// file has a container.
pub fn open_list(
    file: &FileArgs,
    supply: Supply,
    missing_session: Option<Failure>,
) -> Result<(InputFile, List), Failure> {
    let options = file.read_options(Purpose::Items)?;
    let (input, bytes, input_kind) = InputFile::open(file.path()?)?;
    let list = List::open(input.name.clone(), (bytes, input_kind), options, supply);
    match (list, missing_session) {
        (Err(ListError::NoContainer), Some(failure)) => Err(failure),
        (list, _) => Ok((input, list?)),
    }
}
