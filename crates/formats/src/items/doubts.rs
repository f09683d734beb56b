//! Columns that are not used and may change the answer. Each stops the reading at the first row that
//! shows it, with the flags that settle it.

use std::collections::HashMap;

use packline_api::Rotate;

use super::advice::{self, flag, ignore, use_as};
use super::heading::Heading;
use super::layout::Layout;
use super::number::WrittenNumber;
use super::record::Record;
use super::role::Role;
use super::vocabulary::{HARMLESS, Words, yes_or_no};
use super::{ColumnChoice, Fault, Loads, Purpose, Reading, quoted};

/// The largest number in a column of unknown meaning that is taken for a possible quantity.
const MAX_LIKELY_QUANTITY: u64 = 999;
/// Bounds the memory for comparing the rows of each material.
const MAX_REMEMBERED: usize = 10_000;

const QUANTITY: Words =
    Words("qty quantity count pcs pieces copies anzahl menge stuck quantite qte");
const MULTIPLIER: Words = Words("sets multiplier repeat repeats");
const MATERIAL: Words = Words("material thickness matiere dicke epaisseur grade diameter section");
const APPEARANCE: Words = Words("color colour finish veneer laminate farbe couleur finition");
const TURNING: Words = Words("rotate rotation rotations orientation orientations grain upright");
const LOAD: Words = Words("stack stacking stackability crush fragility bearing payload");
/// With one of these, a name is about something other than the item itself.
const ELSEWHERE: Words = Words(
    "price cost note notes comment description url tag photo photos image images edge edges edging \
     edgeband band banding kante chant hole holes groove screw screws hinge hinges frame frames",
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// It may be the quantity, and differs from the one in use.
    Quantity,
    /// It may be part of the material, and differs within one.
    Material,
    /// It may forbid a rotation.
    Turning,
    /// It may limit what a box bears, or what stock holds.
    Load,
    /// It does limit what a box bears, and the settings cannot keep that.
    NoSupport,
    /// It was taken for the thickness, and is larger than a side.
    NotThin,
}

impl Doubt {
    /// The columns whose names raise a doubt.
    pub fn find(layout: &Layout, reading: &Reading) -> Vec<(Self, usize)> {
        let unused = layout.unused(reading.axes).filter(|(_, heading)| !heading.is_settled);
        let mut doubts: Vec<_> = unused
            .filter_map(|(column, heading)| Some((Self::of(heading, layout, reading)?, column)))
            .collect();
        let is_assumed = |heading: &Heading| {
            let by_name = Heading::new(&heading.words.join(" ")).role;
            heading.role == Some(Role::Thickness)
                && !heading.is_settled
                && matches!(by_name, Some(Role::Height | Role::Depth))
        };
        doubts.extend(layout.headings.iter().position(is_assumed).map(|at| (Self::NotThin, at)));
        doubts
    }

    fn of(heading: &Heading, layout: &Layout, reading: &Reading) -> Option<Self> {
        let is_stock = reading.purpose == Purpose::Stock;
        let limits_weight =
            heading.has_any(Words("max maximum limit")) && heading.has_any(Words("weight load"));
        match heading.role {
            Some(Role::Amount) => return layout.quantity.is_none().then_some(Self::Quantity),
            Some(Role::MaxLoad) if is_stock => return Some(Self::Load),
            Some(role) => return (role.kind() == Role::Quantity).then_some(Self::Quantity),
            None if heading.has_any(ELSEWHERE) => return None,
            None => {}
        }
        let may_count = layout.quantity.is_none() && heading.has_any(QUANTITY);
        let may_be_material =
            heading.has_any(MATERIAL) || (heading.has_any(APPEARANCE) && layout.has_materials());
        let may_turn = reading.rotate.is_some_and(|rotate| rotate != Rotate::None) && !is_stock;
        [
            (may_count || heading.has_any(MULTIPLIER), Self::Quantity),
            (may_be_material && reading.keeps_materials_apart(), Self::Material),
            (may_turn && heading.has_any(TURNING), Self::Turning),
            (reading.axes == 3 && (limits_weight || heading.has_any(LOAD)), Self::Load),
        ]
        .into_iter()
        .find_map(|(applies, doubt)| applies.then_some(doubt))
    }

    /// Stops the reading because of this cell.
    pub fn fault(self, record: &Record, column: usize, reading: &Reading) -> Fault {
        let heading = &record.layout.headings[column];
        let (ignore, use_as) = (ignore(heading), |role| use_as(role, heading, reading));
        let advice = match self {
            Self::Quantity => {
                format!(
                    "may be the quantity: use it with {}, or give {ignore}",
                    use_as(Role::Quantity)
                )
            }
            Self::Material => format!(
                "differs from an earlier row: pack these apart with {}, or give {ignore}",
                use_as(Role::Material)
            ),
            Self::Turning if yes_or_no(record.cell(column)).is_some() => format!(
                "may restrict rotation: give {} if yes permits it, {} if yes forbids it, or {ignore}",
                use_as(Role::CanRotate),
                use_as(Role::Fixed)
            ),
            Self::Turning => format!(
                "may restrict rotation: call it Grain or Can rotate if it does, or give {ignore}"
            ),
            Self::NoSupport
                if heading.role == Some(Role::MaxLoad) && record.layout.weight.is_none() =>
            {
                format!(
                    "limits what may rest on the box: add a column of weights, or give {ignore}"
                )
            }
            Self::NoSupport if reading.loads == Loads::NeedSupport => format!(
                "limits what may rest on the box: keep that with {}, or give {ignore}",
                flag("--support", "0.75")
            ),
            Self::Load | Self::NoSupport => {
                format!(
                    "may be a limit on loads that cannot be kept here: give {ignore} to pack without it"
                )
            }
            Self::NotThin => {
                let rows = std::slice::from_ref(&record.cells);
                format!(
                    "is too large for the thickness. {}",
                    advice::for_header(&record.layout.names(), rows, reading)
                )
            }
        };
        let cell = quoted(record.cell(column));
        Fault::file_at(record.line, format!("{} is {cell}, which {advice}", heading.shown))
    }
}

impl Layout {
    fn names(&self) -> Vec<String> {
        self.headings.iter().map(|heading| heading.handle.clone()).collect()
    }
}

/// What earlier rows had in the doubtful columns.
#[derive(Default)]
pub struct Doubts {
    /// The first cell, by the column's name and the row's material.
    first: HashMap<(String, usize), String>,
}

impl Doubts {
    pub fn check(
        &mut self,
        record: &Record,
        material: usize,
        reading: &Reading,
    ) -> Result<(), Fault> {
        let number = |cell| WrittenNumber::new(cell)?.either();
        for &(doubt, column) in &record.layout.doubts {
            let Some((_, cell)) = record.filled(Some(column)) else { continue };
            let matters = match doubt {
                Doubt::Quantity => {
                    let used =
                        record.filled(record.layout.quantity).and_then(|(_, used)| number(used));
                    number(cell).is_some_and(|count| {
                        count.whole().is_some_and(|count| count != 1) && Some(count) != used
                    })
                }
                // `#c08040` is a colour for a picture.
                Doubt::Material => !cell.starts_with('#') && self.differs(record, column, material),
                Doubt::Turning | Doubt::Load | Doubt::NoSupport => true,
                Doubt::NotThin => {
                    let size = |cell| number(cell).map(|number| number.to_float());
                    let mut sides = record.sides(reading.axes).filter_map(|(_, side)| size(side));
                    sides.any(|side| size(cell).is_some_and(|thickness| thickness > side))
                }
            };
            if matters {
                return Err(doubt.fault(record, column, reading));
            }
        }
        Ok(())
    }

    fn differs(&mut self, record: &Record, column: usize, material: usize) -> bool {
        let key = (record.layout.headings[column].handle.clone(), material);
        let cell = record.cell(column).to_lowercase();
        match self.first.get(&key) {
            Some(first) => *first != cell,
            None if self.first.len() < MAX_REMEMBERED => self.first.insert(key, cell).is_some(),
            None => false,
        }
    }
}

/// Looks at the columns whose names say nothing. One of small whole numbers may be the quantity, and
/// any of numbers may be the side for which a thickness is standing in.
pub fn check_unknown_columns(rows: &[&Record], reading: &Reading) -> Result<(), Fault> {
    let Some(first) = rows.first() else { return Ok(()) };
    let layout = &first.layout;
    if reading
        .columns
        .iter()
        .any(|choice| matches!(choice, ColumnChoice::Named(role, _) if role.is_side()))
    {
        return Ok(());
    }
    let is_thickness = |&side: &usize| layout.headings[side].role == Some(Role::Thickness);
    let lacks_a_side = reading.axes < 3 && layout.sides.iter().any(is_thickness);
    for (column, heading) in layout.unused(reading.axes) {
        let is_row_number = column == 0 && heading.words.is_empty();
        if heading.role.is_some()
            || heading.is_settled
            || heading.has_any(HARMLESS)
            || heading.has_any(ELSEWHERE)
            || is_row_number
        {
            continue;
        }
        let cells = rows.iter().filter_map(|&row| Some((row, row.filled(Some(column))?.1)));
        let numbers = cells.map(|(row, cell)| Some((row, WrittenNumber::new(cell)?.either()?)));
        let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else { continue };
        if lacks_a_side && !numbers.is_empty() {
            let rows: Vec<_> = rows.iter().take(20).map(|row| row.cells.clone()).collect();
            let advice = advice::for_header(&layout.names(), &rows, reading);
            return Err(Fault::file_at(
                first.line,
                format!("{} may be a side. {advice}", heading.shown),
            ));
        }
        let small = |number: packline_api::exact::Decimal| {
            number.whole().filter(|&count| count <= MAX_LIKELY_QUANTITY)
        };
        let counts = numbers.iter().map(|(_, number)| small(*number)).collect::<Option<Vec<_>>>();
        let Some(counts) = counts.filter(|_| layout.quantity.is_none()) else { continue };
        let counts_rows = counts.len() > 2 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1);
        if let Some(at) = counts.iter().position(|&count| count > 1).filter(|_| !counts_rows) {
            return Err(Doubt::Quantity.fault(numbers[at].0, column, reading));
        }
    }
    Ok(())
}
