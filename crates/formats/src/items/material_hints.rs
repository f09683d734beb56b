//! Judges whether a column that is not known as the material may tell materials apart.

use std::collections::HashSet;

use crate::Role;
use crate::columns::Heading;
use crate::columns::vocabulary::{
    ABOUT_SOMETHING_ELSE, BOARDS, EDGES, HARMLESS, MATERIAL_WORDS, PROFILES, RAW_MATERIALS,
    ROW_CATEGORIES, STOCK, SURFACES, VAGUE, Words, split_words, yes_or_no,
};
use crate::numbers::size_cell::{holds_a_size, mentions_a_size};
use crate::numbers::{WrittenNumber, is_inch_notation, is_number};

/// A larger number in a size such as `45x95` is not taken for a side of a bar's cross-section.
const MAX_SECTION_SIDE: u32 = 300;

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
    let is_harmless = |word: &&String| HARMLESS.contains(word) || ROW_CATEGORIES.contains(word);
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
            && (names_stock || names_a_diameter(heading) || (has_few_kinds && may_be_thicknesses))
            && !count_up
            && heading.unit.is_none_or(|unit| !unit.is_weight());
    }
    if kinds.iter().all(|cell| reads_like_a_material(cell)) {
        return has_few_kinds || heading.role.is_none_or(|role| role.kind() != Role::Id);
    }
    if known.material || kinds.iter().all(|cell| yes_or_no(cell).is_some()) {
        return false;
    }
    let describes_a_board =
        |cell: &&String| has_word(cell, MATERIAL_WORDS) || has_word(cell, SURFACES);
    if is_only_vague && has_few_kinds {
        return 2 * kinds.iter().filter(describes_a_board).count() > kinds.len();
    }
    // A cell such as `#c08040` is only a colour for a picture.
    let is_colour = is_named(Words("color colour")) && !cells[0].starts_with('#');
    // Without another column of names, `Board` may name the parts.
    let may_be_names = !known.name && !cells.iter().all(|cell| cell.contains(char::is_numeric));
    (names_stock && !may_be_names) || (has_few_kinds && (is_unknown || names_stock || is_colour))
}

/// Whether a column that [may be the material](may_be_material) can hardly be anything else.
pub fn is_surely_material(heading: &Heading, cells: &[&str], axes: usize) -> bool {
    let all_cells = |test: &dyn Fn(&str) -> bool| cells.iter().all(|cell| test(cell));
    // For a flat part, a cell such as `600x300` is the size of something else.
    if axes > 1 && all_cells(&|cell| holds_a_size(cell, axes)) {
        return false;
    }
    let is_only_vague = heading.words.iter().all(|word| VAGUE.contains(word));
    heading.has_any_word(RAW_MATERIALS)
        || (names_a_diameter(heading) && axes == 1 && all_cells(&is_number))
        || (heading.has_any_word(STOCK) && cells.iter().any(|cell| has_word(cell, BOARDS)))
        || (heading.has_any_word(STOCK) && all_cells(&reads_like_a_material))
        || (is_only_vague && all_cells(&|cell| has_word(cell, MATERIAL_WORDS)))
        || all_cells(&|cell| surely_names_a_material(cell, axes))
}

/// Whether a text names a kind of board, a material with a thickness, or the cross-section of a bar.
/// `Oak` alone may be a colour or a tree, and `600x900` an opening.
fn surely_names_a_material(text: &str, axes: usize) -> bool {
    let has_small_numbers = || {
        let mut numbers = text.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse::<u32>);
        numbers.all(|number| number <= MAX_SECTION_SIDE)
    };
    let has_section = || {
        (mentions_a_size(text) && has_small_numbers())
            || split_words(text).iter().any(|word| is_profile(word))
    };
    has_word(text, BOARDS)
        || (has_word(text, MATERIAL_WORDS) && has_thickness(text))
        || (axes == 1 && has_section())
}

/// Whether the name is such as `Dia` or `Bar dia`.
fn names_a_diameter(heading: &Heading) -> bool {
    heading.words.iter().filter(|word| !STOCK.contains(word)).eq(["dia"])
}

/// What a name or a note says of the material: the cross-section of a bar, as in `Leg, 2x4`, or the
/// kind and thickness of a sheet, as in `Back (6 mm MDF)`.
pub fn material_in_text(text: &str, axes: usize) -> Option<String> {
    let words = split_words(text);
    let is_bar = mentions_a_size(text) || words.iter().any(|word| is_profile(word));
    let is_sheet = words.iter().any(|word| MATERIAL_WORDS.contains(word));
    let is_kept = |word: &&String| {
        MATERIAL_WORDS.contains(word) || is_profile(word) || word.starts_with(char::is_numeric)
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
    mentions_a_size(cell) || has_thickness(cell) || has_word(cell, MATERIAL_WORDS)
}

fn has_thickness(text: &str) -> bool {
    text.split_whitespace().any(|word| {
        WrittenNumber::new(word).is_some_and(|number| {
            number.unit.is_some_and(|unit| !unit.is_weight()) || is_inch_notation(word)
        })
    })
}

fn has_word(text: &str, words: Words) -> bool {
    split_words(text).iter().any(|word| words.contains(word))
}
