//! The columns that leave a row out, or restrict how its items turn.

use packline_api::{ItemRequest, Rotate};

use super::advice::flag;
use super::record::Record;
use super::role::Role;
use super::vocabulary::{NOT_CUT, TICKS, Words, word, yes_or_no};
use super::{Axis, Fault, Reading};

const NO_GRAIN: Words = Words("none any free either na ohne keine egal aucun sans");
const ALONG: Words = Words("along with lengthwise lengthways long parallel langs laengs");
const ACROSS: Words = Words("across cross crosswise widthwise short quer travers");
const HORIZONTAL: Words = Words("horizontal horiz h horizontale waagerecht");
const VERTICAL: Words = Words("vertical vert v verticale vertikal senkrecht");
/// MaxCut's third choice, which leaves rotation to the material.
const AS_MATERIAL: Words = Words("2 sameasmaterial sameassheet default auto");

#[derive(Default)]
pub struct Rules {
    /// The roles of the columns in which an empty cell means no.
    ticked: Vec<Role>,
    /// The first grain that was given as horizontal or vertical.
    first_direction: Option<Axis>,
}

/// Why a row is not packed, though nothing is wrong with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LeftOut {
    NotEnabled,
    NotCut,
}

impl LeftOut {
    pub fn describe(self, rows: u64) -> String {
        let rows = if rows == 1 { "1 row".to_owned() } else { format!("{rows} rows") };
        match self {
            Self::NotEnabled => format!("{rows}, not enabled"),
            Self::NotCut => format!("{rows} of hardware or edge banding"),
        }
    }
}

impl Rules {
    /// Notes a row from the start of the file, before any is read.
    pub fn observe(&mut self, record: &Record) {
        for &(role, column) in &record.layout.rules {
            if TICKS.contains(&record.cell(column)) && !self.ticked.contains(&role) {
                self.ticked.push(role);
            }
        }
    }

    /// What a column of yes and no says. An empty cell may say nothing.
    pub fn answer(
        &self,
        record: &Record,
        role: Role,
        column: usize,
    ) -> Result<Option<bool>, Fault> {
        match record.cell(column) {
            "" => Ok(self.ticked.contains(&role).then_some(false)),
            cell => yes_or_no(cell).map(Some).ok_or_else(|| record.bad_rule(column, "yes or no")),
        }
    }

    pub fn left_out(&self, record: &Record) -> Result<Option<LeftOut>, Fault> {
        for &(role, column) in &record.layout.rules {
            if matches!(role, Role::Enabled | Role::Disabled)
                && self.answer(record, role, column)? == Some(role == Role::Disabled)
            {
                return Ok(Some(LeftOut::NotEnabled));
            }
        }
        let row_type = record.filled(record.layout.row_type);
        Ok(row_type.filter(|(_, cell)| NOT_CUT.has(&word(cell))).map(|_| LeftOut::NotCut))
    }

    /// Sets how the item may rotate, by the strictest of its columns. A part whose grain would run
    /// across the sheet's is turned here, once and for all.
    pub fn turn(
        &mut self,
        record: &Record,
        item: &mut ItemRequest,
        reading: &Reading,
    ) -> Result<(), Fault> {
        if let Some((column, cell)) = record.filled(record.layout.rotate) {
            let rotate =
                rotation(cell).ok_or_else(|| record.bad_cell(column, "give none, upright or any"));
            item.rotate = Some(rotate?);
        }
        let mut limits = Vec::new();
        for &(role, column) in &record.layout.rules {
            let cell = record.cell(column);
            let says = |answer| Ok::<_, Fault>(self.answer(record, role, column)? == Some(answer));
            match role {
                Role::CanRotate if cell.is_empty() => {
                    limits.extend(says(false)?.then_some(Rotate::None))
                }
                Role::CanRotate if AS_MATERIAL.has(&word(cell)) => {}
                Role::CanRotate => {
                    let permitted = rotation(cell)
                        .ok_or_else(|| record.bad_rule(column, "yes, no or upright"))?;
                    item.rotate.get_or_insert(reading.rotate.unwrap_or(Rotate::Any));
                    limits.push(permitted);
                }
                Role::Fixed if says(true)? => limits.push(Rotate::None),
                Role::Upright if says(true)? => limits.push(Rotate::Upright),
                Role::CanTip if says(false)? => limits.push(Rotate::Upright),
                Role::Grain => {
                    if let Some(is_across) = self.grain_is_across(record, column, reading)? {
                        limits.push(Rotate::None);
                        item.size.rotate_left(usize::from(is_across));
                    }
                }
                _ => {}
            }
        }
        if !limits.is_empty() {
            limits.push(item.rotate.or(reading.rotate).unwrap_or(Rotate::None));
            item.rotate =
                limits.into_iter().min_by_key(|&limit| packline_core::packing::Rotate::from(limit));
        }
        Ok(())
    }

    /// Whether the part, as listed, has its grain across the sheet's. `None` if it has no grain.
    fn grain_is_across(
        &mut self,
        record: &Record,
        column: usize,
        reading: &Reading,
    ) -> Result<Option<bool>, Fault> {
        let (cell, layout) = (record.cell(column), &record.layout);
        let word = word(cell);
        if word.is_empty() && !TICKS.contains(&cell) || NO_GRAIN.has(&word) {
            return Ok(None);
        }
        if HORIZONTAL.has(&word) || VERTICAL.has(&word) {
            let direction = if VERTICAL.has(&word) { Axis::Y } else { Axis::X };
            return match reading.sheet_grain {
                Some(sheet) => Ok(Some(direction != sheet)),
                None if *self.first_direction.get_or_insert(direction) == direction => {
                    Ok(Some(false))
                }
                None => Err(Fault::file_at(
                    record.line,
                    format!(
                        "{} has both horizontal and vertical parts: say which way the sheet's grain runs, with {} if the horizontal ones lie as listed, or {} if the vertical ones do",
                        layout.headings[column].shown,
                        flag("--sheet-grain", "x"),
                        flag("--sheet-grain", "y"),
                    ),
                )),
            };
        }
        if let Some(has_grain) = yes_or_no(cell) {
            return Ok(has_grain.then_some(false));
        }
        let side = super::vocabulary::role_named(word.trim_start_matches("along"));
        let named =
            layout.sides.iter().position(|&at| side.is_some() && layout.headings[at].role == side);
        let axis = match (named, side) {
            (Some(0), _) => Axis::X,
            (Some(_), _) | (_, Some(Role::Width)) => Axis::Y,
            _ if ACROSS.has(&word) => Axis::Y,
            // Beside a width and a height, it does not say which is the length.
            (_, Some(Role::Length)) => return Ok(Some(false)),
            _ if ALONG.has(&word) => return Ok(Some(false)),
            _ => return Err(record.bad_rule(column, "length, width or none")),
        };
        Ok(Some(axis != reading.sheet_grain.unwrap_or(Axis::X)))
    }
}

fn rotation(cell: &str) -> Option<Rotate> {
    match word(cell).as_str() {
        "none" | "fixed" | "locked" => Some(Rotate::None),
        "upright" | "uprightonly" | "thissideup" => Some(Rotate::Upright),
        "any" | "all" | "free" | "allowed" => Some(Rotate::Any),
        _ => yes_or_no(cell).map(|may| if may { Rotate::Any } else { Rotate::None }),
    }
}
