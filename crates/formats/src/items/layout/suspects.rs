//! Finds the suspect columns: those whose names suggest that the layout uses them wrongly, or
//! wrongly leaves them out. A suspect becomes a doubt only when one of its cells would matter.

use packline_api::Rotate;

use super::Layout;
use crate::columns::Heading;
use crate::columns::vocabulary::{ABOUT_SOMETHING_ELSE, Words};
use crate::{Purpose, ReadOptions, Role};

const QUANTITY: Words =
    Words("qty quantity count pcs pieces copies anzahl menge stuck quantite qte");
const MULTIPLIER: Words = Words("sets multiplier repeat repeats");
const MATERIAL: Words = Words("material thickness matiere dicke epaisseur grade diameter section");
const APPEARANCE: Words = Words("color colour finish veneer laminate farbe couleur finition");
const ROTATION: Words = Words("rotate rotation rotations orientation orientations grain upright");
const LOAD: Words = Words("stack stacking stackability crush fragility bearing payload");

/// What a suspect column may really be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    Quantity,
    /// A part of the material.
    Material,
    /// A rule that forbids a rotation.
    Rotation,
    /// A limit on what a box bears, or on what a size of stock holds.
    LoadLimit,
    /// A side. The column is a height or a depth that the layout takes for the thickness.
    Side,
}

/// Returns the position of each suspect column, with its suspicion.
pub fn find(layout: &Layout, options: &ReadOptions) -> Vec<(Suspicion, usize)> {
    let unused = layout.unused(options.axes).filter(|(_, heading)| !heading.is_chosen);
    let mut suspects: Vec<_> = unused
        .filter_map(|(column, heading)| Some((suspicion_of(heading, layout, options)?, column)))
        .collect();
    let is_assumed_thickness = |heading: &Heading| {
        let role_by_name = Heading::new(&heading.words.join(" ")).role;
        heading.role == Some(Role::Thickness)
            && !heading.is_chosen
            && matches!(role_by_name, Some(Role::Height | Role::Depth))
    };
    let thickness = layout.headings.iter().position(is_assumed_thickness);
    suspects.extend(thickness.map(|column| (Suspicion::Side, column)));
    suspects
}

fn suspicion_of(unused: &Heading, layout: &Layout, options: &ReadOptions) -> Option<Suspicion> {
    let is_stock = options.purpose == Purpose::Stock;
    let mentions = |words| unused.has_any_word(words);
    match unused.role {
        Some(Role::Amount) => return layout.quantity.is_none().then_some(Suspicion::Quantity),
        Some(Role::MaxLoad) if is_stock => return Some(Suspicion::LoadLimit),
        Some(role) => return (role.kind() == Role::Quantity).then_some(Suspicion::Quantity),
        None if mentions(ABOUT_SOMETHING_ELSE) => return None,
        None => {}
    }
    // Beside an `Amount` of boxes, a count is more likely to be what each box holds.
    let is_vague =
        |column: usize| layout.headings[column].role == Some(Role::Amount) && options.axes < 3;
    let may_be_quantity = layout.quantity.is_none_or(is_vague) && mentions(QUANTITY);
    let may_be_material = mentions(MATERIAL) || (mentions(APPEARANCE) && layout.has_materials());
    let items_may_rotate = options.rotate.is_some_and(|rotate| rotate != Rotate::None) && !is_stock;
    let limits_weight = mentions(Words("max maximum limit")) && mentions(Words("weight load"));
    [
        (may_be_quantity || mentions(MULTIPLIER), Suspicion::Quantity),
        (may_be_material && options.keeps_materials_apart(), Suspicion::Material),
        (items_may_rotate && mentions(ROTATION), Suspicion::Rotation),
        (options.axes == 3 && (limits_weight || mentions(LOAD)), Suspicion::LoadLimit),
    ]
    .into_iter()
    .find_map(|(applies, suspicion)| applies.then_some(suspicion))
}
