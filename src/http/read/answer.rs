//! Reads a whole file, and describes the reading in the API's types.

use packline_api::{
    ItemRequest, ReadColumn, ReadDoubt, ReadLine, ReadMaterial, ReadQuery, ReadRemedy, ReadTable,
    ReadingView,
};
use packline_formats::{
    HeldFile, ItemReader, Offer, Preview, Problem as FileProblem, Purpose, ReadError, ReadOptions,
    quoted,
};

use super::query::with_remedy;
use crate::http::{Problem, Result};

/// The most items after quantities, and the most rows of any kind.
const MAX_ITEMS: u64 = 10_000;
const MAX_ROWS: u64 = 20_000;
const MAX_BAD_ROWS_LISTED: usize = 100;

/// A file is refused only if it has neither a table to show nor a doubt to settle.
pub fn read(file: &HeldFile, mut options: ReadOptions, query: &ReadQuery) -> Result<ReadingView> {
    let refuse = |error: ReadError| {
        let name = query.name.as_deref().map(|name| quoted(name) + ": ").unwrap_or_default();
        Problem::invalid(format!("{name}{error}"))
    };
    if options.axes == 0 {
        options.axes = file.count_sides(&options).map_err(refuse)?;
    }
    let mut view = ReadingView { sides: options.axes as u8, ..ReadingView::default() };
    let read = file.detect(&options).and_then(|detected| {
        view.format = Some(detected.format_name().to_owned());
        view.sheets = detected.sheet_names().to_vec();
        view.container = detected.container().map(<[_]>::to_vec);
        let reader = ItemReader::open(detected, options.clone())?;
        read_rows(reader, options.purpose, query, &mut view)
    });
    let preview = match read.as_ref().err().and_then(ReadError::question) {
        Some(question) => question.preview.clone(),
        None if view.format.is_some() => file.preview(&options),
        None => Preview::default(),
    };
    // A trial or a preview that ran out of time is incomplete.
    options.limits.check_time().map_err(|past| refuse(past.into()))?;
    if let Err(error) = read {
        if error.doubt().is_none() && preview.rows.is_empty() {
            return Err(refuse(error));
        }
        view.materials.clear();
        view.doubts.push(describe_doubt(&error, query));
    }
    view.sheet = preview.sheet.clone();
    Ok(ReadingView { table: describe_table(preview), ..view })
}

fn read_rows(
    mut reader: ItemReader,
    purpose: Purpose,
    query: &ReadQuery,
    view: &mut ReadingView,
) -> std::result::Result<(), ReadError> {
    let (mut item_count, mut row_count) = (0, 0);
    while let Some(row) = reader.next_row().transpose() {
        row_count += 1;
        match row {
            Err(error @ ReadError::Row { .. }) => {
                view.bad_row_count += 1;
                if view.bad_rows.len() < MAX_BAD_ROWS_LISTED {
                    view.bad_rows.push(describe_doubt(&error, query));
                }
            }
            Err(error) => return Err(error),
            Ok(row) if row.quantity == 0 => view.left_out_count += 1,
            Ok(row) => {
                item_count += if purpose == Purpose::Items { row.quantity } else { 1 };
                view.materials
                    .resize(view.materials.len().max(row.material + 1), ReadMaterial::default());
                let (material, quantity) =
                    (&mut view.materials[row.material], Some(row.quantity.into()));
                material.lines.push(row.line);
                match row.stock {
                    Some(size) => material.stock.push(*size),
                    None => material.items.push(ItemRequest { quantity, ..row.item }),
                }
            }
        }
        if item_count > MAX_ITEMS || row_count > MAX_ROWS {
            return Err(ReadError::fatal(format!(
                "the list has over {MAX_ITEMS} items, or over {MAX_ROWS} rows: split it"
            )));
        }
    }
    for (entry, material) in view.materials.iter_mut().zip(reader.materials()) {
        entry.name = Some(material.name().to_owned()).filter(|name| !name.is_empty());
        entry.thickness = material.thickness();
    }
    view.materials.retain(|material| !material.lines.is_empty());
    view.unit = reader.unit().map(|unit| unit.to_string());
    view.weight_unit = reader.weight_unit().map(|unit| unit.to_string());
    Ok(())
}

fn describe_doubt(error: &ReadError, query: &ReadQuery) -> ReadDoubt {
    let (line, detail) = match error {
        ReadError::Row { line, problem } => (Some(*line), describe_problem(problem)),
        ReadError::Fatal { line, problem } => (*line, describe_problem(problem)),
        other => (None, other.to_string()),
    };
    let describe_offer = |offer: &Offer| ReadRemedy {
        detail: offer.to_string(),
        query: offer.remedies.iter().fold(query.clone(), with_remedy),
        _non_exhaustive: (),
    };
    let (doubt, offers) =
        (error.doubt(), error.question().into_iter().flat_map(|question| &question.offers));
    let columns = doubt.into_iter().flat_map(|doubt| doubt.columns());
    ReadDoubt {
        kind: doubt.map_or("invalid", <&str>::from).to_owned(),
        detail,
        line,
        columns: columns.map(|position| position as u32).collect(),
        remedies: offers.map(describe_offer).collect(),
        _non_exhaustive: (),
    }
}

fn describe_problem(problem: &FileProblem) -> String {
    let FileProblem::Doubt(question) = problem else { return problem.to_string() };
    let advice = question.doubt.advice().map(|advice| format!(": {advice}"));
    format!("{problem}{}", advice.unwrap_or_default())
}

fn describe_table(preview: Preview) -> ReadTable {
    let line = |(line, cells)| ReadLine { line, cells, _non_exhaustive: () };
    let columns = preview.columns.into_iter().map(|(heading, role)| ReadColumn {
        heading,
        role: role.map(|role| role.name().to_owned()),
        _non_exhaustive: (),
    });
    ReadTable {
        header: preview.header_line,
        columns: columns.collect(),
        rows: preview.rows.into_iter().map(line).collect(),
        skipped: preview
            .skipped
            .into_iter()
            .map(|(number, text)| line((number, vec![text])))
            .collect(),
        _non_exhaustive: (),
    }
}
