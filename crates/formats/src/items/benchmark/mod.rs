//! Benchmark files: the formats in which researchers publish packing instances. Each includes its
//! container.
//!
//! These files have no header, so a format is recognised only if every count in the file is right.
//! Even then a BPPLIB file looks like a plain list of lengths. It is read as BPPLIB only if its
//! capacity is the user's container, or the user has given none.

mod formats;
mod lines;

use packline_api::exact::Decimal;

use self::formats::{BenchmarkFormat, FORMATS, Instance};
use self::lines::{Lines, Mismatch};
use super::fixed_format::FixedFormatFile;
use crate::columns::find_by_name_or_number;
use crate::{Doubt, FileFormat, ListFormat, ReadError, ReadOptions, TextReader};

const MAX_BYTES: usize = 16 << 20;

/// Reads a benchmark file. Returns `None`, and leaves the text unread, if it is not one.
pub fn read(
    text: &mut TextReader,
    options: &ReadOptions,
) -> Result<Option<FixedFormatFile>, ReadError> {
    if options.format == Some(ListFormat::Bpplib) {
        if !text.buffer_all(MAX_BYTES)? {
            return Err(ReadError::fatal(format!(
                "a benchmark file may have at most {} MiB",
                MAX_BYTES >> 20
            )));
        }
        let instances = formats::BPPLIB
            .read(text.buffered())
            .map_err(|mismatch| mismatch.to_error(formats::BPPLIB.name))?;
        return choose_instance(&formats::BPPLIB, instances, options).map(Some);
    }
    if !may_be_benchmark(text, &options.bin_sizes)? || !text.buffer_all(MAX_BYTES)? {
        return Ok(None);
    }
    let mut damage_error = None;
    for format in FORMATS {
        match format.read(text.buffered()) {
            Ok(instances) if format.looks_like_a_list => {
                return accept_unless_plain_list(format, instances, options);
            }
            Ok(instances) => return choose_instance(format, instances, options).map(Some),
            Err(mismatch) if mismatch.is_recognised => {
                _ = damage_error.get_or_insert(mismatch.to_error(format.name))
            }
            Err(_) => {}
        }
    }
    damage_error.map_or(Ok(None), Err)
}

/// Whether the start of the text could be a benchmark file, so that all of it must be read to find
/// out. Items from a pipe must be answered as they arrive, so a pipe is read to its end only if its
/// start cannot be a plain list.
fn may_be_benchmark(text: &mut TextReader, bin_sizes: &[Vec<Decimal>]) -> Result<bool, ReadError> {
    let must_stream = text.is_open_pipe() && !bin_sizes.is_empty();
    let start = text.fill()?;
    if FORMATS.iter().any(|format| format.read(start).is_ok()) {
        return Ok(true);
    }
    // The last buffered line may be incomplete.
    let start = start.rsplit_once('\n').map_or(start, |(whole_lines, _)| whole_lines);
    let capacity_is_a_bin_size = || {
        let mut lines = Lines::new(start);
        lines
            .take_count()
            .and_then(|_| lines.take_sides::<1>())
            .is_ok_and(|capacity| bin_sizes.contains(&capacity))
    };
    Ok(FORMATS.iter().any(|format| match format.read(start) {
        Ok(_) => true,
        Err(Mismatch { is_recognised: true, .. }) => true,
        Err(Mismatch { line: None, .. }) => !must_stream || capacity_is_a_bin_size(),
        Err(_) => false,
    }))
}

fn accept_unless_plain_list(
    format: &BenchmarkFormat,
    instances: Vec<Instance>,
    options: &ReadOptions,
) -> Result<Option<FixedFormatFile>, ReadError> {
    let bin_sizes = &options.bin_sizes;
    let mut file = choose_instance(format, instances, options)?;

    // A plain list cannot have lines of two numbers under lines of one.
    if file.rows.iter().any(|(_, cells)| cells.len() > 1) {
        return Ok(Some(file));
    }
    if bin_sizes.is_empty()
        || file.format.container.as_ref().is_some_and(|capacity| bin_sizes.contains(capacity))
    {
        file.format.may_be_plain_list = true;
        return Ok(Some(file));
    }
    Err(ReadError::fatal(Doubt::ListOrBpplib))
}

fn choose_instance(
    format: &BenchmarkFormat,
    mut instances: Vec<Instance>,
    options: &ReadOptions,
) -> Result<FixedFormatFile, ReadError> {
    let names: Vec<_> = instances.iter().map(|instance| instance.name.clone()).collect();
    let position = match &options.instance {
        Some(wanted) => find_by_name_or_number(&names, wanted),
        None => (names.len() == 1).then_some(0),
    };
    let Some(position) = position else {
        let (count, first, last) = (names.len(), names[0].clone(), names[names.len() - 1].clone());
        return Err(ReadError::fatal(Doubt::NoInstanceChosen {
            format: format.name,
            count,
            first,
            last,
        }));
    };
    let Instance { name, container, rows, restricted_box_types } = instances.swap_remove(position);
    Ok(FixedFormatFile {
        axes: container.len(),
        fields: format.fields,
        rows,
        format: FileFormat {
            name: format.name,
            instance: (names.len() > 1).then_some((name, names.len())),
            restricted_box_types,
            may_be_plain_list: false,
            container: Some(container),
        },
    })
}
