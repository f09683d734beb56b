//! Judges whether a column that is not known as the material may tell materials apart.

use std::collections::HashSet;

use crate::Role;
use crate::columns::Heading;
use crate::columns::vocabulary::{
    ABOUT_SOMETHING_ELSE, CUT_FROM, EDGES, HARMLESS, PROFILES, SORTS_ROWS, STOCK, VAGUE, Words,
    split_words, yes_or_no,
};
use crate::numbers::size_cell::mentions_a_size;
use crate::numbers::{WrittenNumber, is_inch_notation};

/// What other columns give to the rows.
#[derive(Clone, Copy)]
pub struct Known {
    pub name: bool,
    pub material: bool,
}

/// The cells may tell materials apart if each reads like a material, or if the column is named after
/// a kind of stock. They also may if nothing is known of the column, and it sorts the rows into a few
/// kinds.
pub fn may_be_material(heading: &Heading, cells: &[&str], known: Known) -> bool {
    let kinds: HashSet<_> = cells.iter().map(|cell| cell.to_lowercase()).collect();
    if kinds.len() < 2
        || heading.is_chosen
        || heading.has_any_word(ABOUT_SOMETHING_ELSE)
        || heading.has_any_word(EDGES)
    {
        return false;
    }
    let words: Vec<_> = heading.words.iter().filter(|word| !VAGUE.contains(word)).collect();
    let is_harmless = |word: &&String| HARMLESS.contains(word) || SORTS_ROWS.contains(word);
    let is_only_vague = words.is_empty() && !heading.words.is_empty();
    let is_unknown = heading.role.is_none() && !is_only_vague && !words.iter().any(is_harmless);
    let is_named = |names: Words| matches!(words[..], [word] if names.contains(word));
    let names_stock = heading.role.is_none() && is_named(STOCK) && !known.material;
    let has_few_kinds = 2 * kinds.len() <= cells.len() + 1;
    let numbers: Vec<_> =
        kinds.iter().filter_map(|cell| WrittenNumber::new(cell)?.any_value()).collect();
    if numbers.len() == kinds.len() {
        // Numbers that count up from 0 or 1 are those of cabinets, sheets or steps.
        let count_up = numbers
            .iter()
            .all(|number| number.whole().is_some_and(|whole| whole <= kinds.len() as u64 + 1));
        let may_be_thicknesses = numbers.iter().all(|number| number.to_float() <= 100.0);
        return is_unknown
            && (names_stock || (has_few_kinds && may_be_thicknesses))
            && !count_up
            && heading.unit.is_none_or(|unit| !unit.is_weight());
    }
    if kinds.iter().all(|cell| reads_like_a_material(cell)) {
        return has_few_kinds || heading.role.is_none_or(|role| role.kind() != Role::Id);
    }
    if known.material || kinds.iter().all(|cell| yes_or_no(cell).is_some()) {
        return false;
    }
    // A cell such as `#c08040` is only a colour for a picture.
    let is_colour = is_named(Words("color colour")) && !cells[0].starts_with('#');
    // Without another column of names, `Board` may name the parts.
    let may_be_names = !known.name && !cells.iter().all(|cell| cell.contains(char::is_numeric));
    (names_stock && !may_be_names) || (has_few_kinds && (is_unknown || names_stock || is_colour))
}

/// What a name or a note says of the material: the cross-section of a bar, as in `Leg, 2x4`, or the
/// kind and thickness of a sheet, as in `Back (6 mm MDF)`.
pub fn material_in_text(text: &str, axes: usize) -> Option<String> {
    let words = split_words(text);
    let is_bar = mentions_a_size(text) || words.iter().any(|word| is_profile(word));
    let is_sheet = words.iter().any(|word| CUT_FROM.contains(word));
    let is_kept = |word: &&String| {
        CUT_FROM.contains(word) || is_profile(word) || word.starts_with(char::is_numeric)
    };
    // A number after the last word of the material, as in `MDF shelf 2`, counts the parts.
    let end = words
        .iter()
        .rposition(|word| is_kept(&word) && (axes == 1 || !word.chars().all(char::is_numeric)))?;
    let kept = words[..=end].iter().filter(is_kept).map(String::as_str);
    (is_sheet || (axes == 1 && is_bar)).then(|| kept.collect())
}

fn is_profile(word: &str) -> bool {
    PROFILES.contains(word.trim_end_matches(char::is_numeric))
}

/// Whether a cell has a cross-section, a thickness or the name of a material, as `2x4`, `18mm` and
/// `birch ply` do.
fn reads_like_a_material(cell: &str) -> bool {
    let is_thickness = |word: &str| {
        WrittenNumber::new(word).is_some_and(|number| {
            number.unit.is_some_and(|unit| !unit.is_weight()) || is_inch_notation(word)
        })
    };
    mentions_a_size(cell)
        || cell.split_whitespace().any(is_thickness)
        || split_words(cell).iter().any(|word| CUT_FROM.contains(word))
}
