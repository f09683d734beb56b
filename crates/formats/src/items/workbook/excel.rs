//! The cells of an xlsx file.

use std::io::Cursor;

use calamine::{Data, Reader, Style, Xlsx, XlsxFormulaMetadata};

use super::cells::Value;
use super::limits::ExcelFeatures;
use super::sheet::SheetWriter;
use super::{Workbook, damaged_error};
use crate::{ReadError, ReadOptions, Unit};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(
    file: &[u8],
    features: ExcelFeatures,
    options: &ReadOptions,
) -> Result<Workbook, ReadError> {
    let mut book = Xlsx::new(Cursor::new(file)).map_err(damaged_error)?;
    let sheets = book.sheets_metadata().to_vec();
    Workbook::from_sheets(&sheets, options, |name, sheet| {
        read_values(&mut book, name, features, sheet)?;
        read_units(&mut book, name, sheet)?;
        if features.has_merged_cells {
            options.limits.check_time()?;
            for range in book.merge_cells_by_sheet_name(name).map_err(damaged_error)? {
                sheet.merge_down(range.start, range.end.0);
            }
        }
        Ok(())
    })
}

/// Reads cell by cell, because a range would allocate every cell between two distant ones.
fn read_values(
    book: &mut Book,
    name: &str,
    features: ExcelFeatures,
    sheet: &mut SheetWriter,
) -> Result<(), ReadError> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged_error)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged_error)? {
        let data = Data::from(cell.value);
        // A library that writes a workbook cannot calculate, and saves 0 or nothing for a formula.
        let has_no_value =
            data == Data::Empty || (features.asks_for_calculation && data == Data::Float(0.0));
        let value = match cell.formula.filter(|_| has_no_value) {
            Some(XlsxFormulaMetadata::Normal { formula }) => Value::Formula(formula),
            Some(_) => Value::Formula(String::new()),
            None => Value::of(&data),
        };
        sheet.add(cell.pos, value)?;
    }
    Ok(())
}

fn read_units(book: &mut Book, name: &str, sheet: &mut SheetWriter) -> Result<(), ReadError> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged_error)?;
    let unit_of = |style: &Style| unit_in_format(&style.number_format.as_ref()?.format_code);
    let units: Vec<_> = cells.styles().iter().map(unit_of).collect();
    if units.iter().any(Option::is_some) {
        while let Some((row, column, style)) = cells.next_style_id().map_err(damaged_error)? {
            if let Some(&Some(unit)) = units.get(style) {
                sheet.set_unit((row, column), unit);
            }
        }
    }
    Ok(())
}

/// The unit that a format such as `0.0" cm"` or `0\ \m\m` shows after a number.
fn unit_in_format(code: &str) -> Option<Unit> {
    let code = code.split(';').next()?;
    let digits_end = code.rfind(['0', '#', '?']).map(|at| at + 1);
    let after_digits = &code[digits_end.or_else(|| code.find("General").map(|at| at + 7))?..];
    let (mut text, mut characters) = (String::new(), after_digits.chars());
    while let Some(c) = characters.next() {
        match c {
            '\\' => text.extend(characters.next()),
            '"' => text.extend(characters.by_ref().take_while(|&c| c != '"')),
            // A unit may be given as a currency, as in `[$cm]`.
            '[' => text.extend(characters.by_ref().take_while(|&c| c != ']').skip(1)),
            // These two make padding of the next character.
            '_' | '*' => drop(characters.next()),
            // A comma here divides the number by 1,000, so the unit is not that of the saved value.
            _ => text.push(c),
        }
    }
    Unit::named(text.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_format_shows_a_unit_only_after_the_unscaled_number() {
        for code in [r#"0.0" cm""#, r"#,##0\ \c\m", r"0\ [$cm]", r#"[Blue]General" cm";-0"#] {
            assert_eq!(unit_in_format(code), Unit::named("cm"), "{code}");
        }
        for code in ["General", "0.00", r#"0," m""#, "h:mm", r#"0" pcs""#] {
            assert_eq!(unit_in_format(code), None, "{code}");
        }
    }
}
