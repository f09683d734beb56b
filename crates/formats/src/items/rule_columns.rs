//! The rule columns: those that leave a row out, or restrict how its items rotate.

use packline_api::{ItemRequest, Rotate};

use super::record::Record;
use crate::columns::vocabulary::{
    NOT_CUT, TICKS, Words, begins_with_totals, normalize, role_by_name, yes_or_no,
};
use crate::{Axis, Doubt, LeftOutReason, ReadError, ReadOptions, Role};

const NO_GRAIN: Words = Words("none any free either na ohne keine egal aucun sans");
const ALONG: Words = Words("along with lengthwise lengthways long parallel langs laengs");
const ACROSS: Words = Words("across cross crosswise widthwise short quer travers");
const HORIZONTAL: Words = Words("horizontal horiz h horizontale waagerecht");
const VERTICAL: Words = Words("vertical vert v verticale vertikal senkrecht");
/// The words for a third answer besides yes and no, which the program MaxCut offers: the material
/// decides whether the part may rotate.
const AS_MATERIAL: Words = Words("2 sameasmaterial sameassheet default auto");

#[derive(Default)]
pub struct RuleColumns {
    /// The roles of the columns that have ticks, such as `x`. In those columns an empty cell means
    /// no.
    ticked_roles: Vec<Role>,
    /// The first grain that was given as horizontal or vertical.
    first_direction: Option<Axis>,
}

impl RuleColumns {
    /// Looks at one of the first rows, before any row is parsed.
    pub fn observe(&mut self, record: &Record) {
        for &(role, column) in &record.layout.rules {
            if TICKS.contains(&record.cell(column)) && !self.ticked_roles.contains(&role) {
                self.ticked_roles.push(role);
            }
        }
    }

    /// Reads a cell of yes or no. An empty cell gives `None`, unless other cells of its column are
    /// ticked.
    pub fn yes_or_no(
        &self,
        record: &Record,
        role: Role,
        column: usize,
    ) -> Result<Option<bool>, ReadError> {
        match record.cell(column) {
            "" => Ok(self.ticked_roles.contains(&role).then_some(false)),
            cell => {
                yes_or_no(cell).map(Some).ok_or_else(|| record.bad_rule_error(column, "yes or no"))
            }
        }
    }

    pub fn left_out_reason(&self, record: &Record) -> Result<Option<LeftOutReason>, ReadError> {
        if record.layout.lacks_sides(&record.cells) {
            if begins_with_totals(&record.cells) {
                return Ok(Some(LeftOutReason::Totals));
            } else if record.layout.is_unfilled(&record.cells) {
                return Ok(Some(LeftOutReason::Unfilled));
            }
        }
        for &(role, column) in &record.layout.rules {
            if matches!(role, Role::Enabled | Role::Disabled)
                && self.yes_or_no(record, role, column)? == Some(role == Role::Disabled)
            {
                return Ok(Some(LeftOutReason::NotEnabled));
            }
        }
        let row_type = record.nonempty_cell(record.layout.row_type);
        Ok(row_type
            .filter(|(_, cell)| NOT_CUT.contains(&normalize(cell)))
            .map(|_| LeftOutReason::NotCut))
    }

    /// Sets how the item may rotate, by the strictest of its columns. If the part's grain would run
    /// across the sheet's, its sides are swapped here, and the packer may not rotate it.
    pub fn apply_rotation(
        &mut self,
        record: &Record,
        item: &mut ItemRequest,
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        if let Some((column, cell)) = record.nonempty_cell(record.layout.rotate) {
            let rotate = parse_rotation(cell)
                .ok_or_else(|| record.bad_cell_error(column, "give none, upright or any"));
            item.rotate = Some(rotate?);
        }
        let mut rotation_limits = Vec::new();
        for &(role, column) in &record.layout.rules {
            let cell = record.cell(column);
            let cell_is =
                |answer| Ok::<_, ReadError>(self.yes_or_no(record, role, column)? == Some(answer));
            match role {
                Role::CanRotate if cell.is_empty() => {
                    rotation_limits.extend(cell_is(false)?.then_some(Rotate::None))
                }
                Role::CanRotate if AS_MATERIAL.contains(&normalize(cell)) => {}
                Role::CanRotate => {
                    let permitted = parse_rotation(cell)
                        .ok_or_else(|| record.bad_rule_error(column, "yes, no or upright"))?;
                    item.rotate.get_or_insert(options.rotate.unwrap_or(Rotate::Any));
                    rotation_limits.push(permitted);
                }
                Role::Fixed if cell_is(true)? => rotation_limits.push(Rotate::None),
                Role::Upright if cell_is(true)? => rotation_limits.push(Rotate::Upright),
                Role::CanTip if cell_is(false)? => rotation_limits.push(Rotate::Upright),
                Role::Grain => {
                    if let Some(is_across) = self.grain_is_across(record, column, options)? {
                        rotation_limits.push(Rotate::None);
                        item.size.rotate_left(usize::from(is_across));
                    }
                }
                _ => {}
            }
        }
        if !rotation_limits.is_empty() {
            rotation_limits.push(item.rotate.or(options.rotate).unwrap_or(Rotate::None));
            item.rotate = rotation_limits
                .into_iter()
                .min_by_key(|&limit| packline_core::packing::Rotate::from(limit));
        }
        Ok(())
    }

    /// Whether the part, as listed, has its grain across the sheet's. Returns `None` if the part
    /// has no grain.
    fn grain_is_across(
        &mut self,
        record: &Record,
        column: usize,
        options: &ReadOptions,
    ) -> Result<Option<bool>, ReadError> {
        let (cell, layout) = (record.cell(column), &record.layout);
        let word = normalize(cell);
        if word.is_empty() && !TICKS.contains(&cell) || NO_GRAIN.contains(&word) {
            return Ok(None);
        }
        if HORIZONTAL.contains(&word) || VERTICAL.contains(&word) {
            let direction = if VERTICAL.contains(&word) { Axis::Y } else { Axis::X };
            return match options.sheet_grain {
                Some(sheet) => Ok(Some(direction != sheet)),
                None if *self.first_direction.get_or_insert(direction) == direction => {
                    Ok(Some(false))
                }
                None => Err(record.fatal_error(Doubt::MixedGrain(layout.column(column)))),
            };
        }
        if let Some(has_grain) = yes_or_no(cell) {
            return Ok(has_grain.then_some(false));
        }
        let side = role_by_name(word.trim_start_matches("along"));
        let named_axis = layout
            .sides
            .iter()
            .position(|&column| side.is_some() && layout.headings[column].role == side);
        let axis = match (named_axis, side) {
            (Some(0), _) => Axis::X,
            (Some(_), _) | (_, Some(Role::Width)) => Axis::Y,
            _ if ACROSS.contains(&word) => Axis::Y,
            // If the sides are called width and height, "length" names neither, so the part stays
            // as listed.
            (_, Some(Role::Length)) => return Ok(Some(false)),
            _ if ALONG.contains(&word) => return Ok(Some(false)),
            _ => return Err(record.bad_rule_error(column, "length, width or none")),
        };
        let usual_grain = if options.is_for_roll() { Axis::Y } else { Axis::X };
        Ok(Some(axis != options.sheet_grain.unwrap_or(usual_grain)))
    }
}

fn parse_rotation(cell: &str) -> Option<Rotate> {
    match normalize(cell).as_str() {
        "none" | "fixed" | "locked" => Some(Rotate::None),
        "upright" | "uprightonly" | "thissideup" => Some(Rotate::Upright),
        "any" | "all" | "free" | "allowed" => Some(Rotate::Any),
        _ => yes_or_no(cell).map(|may_rotate| if may_rotate { Rotate::Any } else { Rotate::None }),
    }
}
