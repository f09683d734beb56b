//! What a column's name says: `Width (mm)` is a width, in millimetres.

use super::Unit;

/// Sides are in the order in which they go to x, y and z, so a height is always the last. If a file
/// has several kinds of id or of quantity, the one listed first here is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    X,
    Length,
    Width,
    Y,
    Depth,
    Height,
    Z,
    /// A last side that counts only where one is missing: a thickness, or a job's duration.
    FallbackSide,
    /// `size_x`, `size_y` or `size_z`, as in our own output.
    Along(u8),
    /// All the sides in one cell.
    Size,
    Id,
    Name,
    Label,
    Quantity,
    Count,
    Weight,
    Rotate,
}

const NAMES: [(Role, &[&str]); 19] = [
    (Role::X, &["x"]),
    (Role::Y, &["y"]),
    (Role::Z, &["z"]),
    (Role::Length, &["length", "l", "len", "länge", "longueur"]),
    (Role::Width, &["width", "w", "breadth", "breite", "largeur"]),
    (Role::Depth, &["depth", "d", "tiefe", "profondeur"]),
    (Role::Height, &["height", "h", "höhe", "hauteur"]),
    (Role::FallbackSide, &["thickness", "duration"]),
    (Role::Along(0), &["size x", "dx"]),
    (Role::Along(1), &["size y", "dy"]),
    (Role::Along(2), &["size z", "dz"]),
    (Role::Size, &["size", "dimensions"]),
    (Role::Id, &["id"]),
    (Role::Name, &["name", "nom"]),
    (Role::Label, &["label", "sku", "part", "item", "description", "bezeichnung"]),
    (Role::Quantity, &["quantity", "qty", "anzahl", "menge", "quantité"]),
    (Role::Count, &["count", "pcs", "pieces", "copies"]),
    (Role::Weight, &["weight", "mass", "wt", "gewicht", "poids"]),
    (Role::Rotate, &["rotate"]),
];

/// Words that may come before a name without changing it, as in `Box height`.
const SUBJECTS: [&str; 8] =
    ["item", "part", "piece", "panel", "box", "parcel", "package", "product"];

#[derive(Clone, Debug)]
pub struct Heading {
    /// How messages name the column.
    pub shown: String,
    pub role: Option<Role>,
    pub unit: Option<Unit>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let lower = text.to_lowercase();
        let (name, remark) = lower.split_once(['(', '[', '（']).unwrap_or((&lower, ""));
        let mut words = words(name);
        let mut unit = self::words(remark).into_iter().rev().find_map(Unit::named);
        if let [_, .., last] = words[..]
            && let Some(named) = Unit::named(last)
        {
            unit = Some(named);
            words.pop();
            words.pop_if(|word| *word == "in");
        }
        let name = match words[..] {
            [subject, name] if SUBJECTS.contains(&subject) => name.to_owned(),
            _ => words.join(" "),
        };
        let role =
            NAMES.iter().find(|(_, names)| names.contains(&name.as_str())).map(|&(role, _)| role);
        Self {
            shown: if text.is_empty() { String::new() } else { super::quoted(text) },
            role,
            unit,
        }
    }

    /// A column that is known by its position, counted from 0.
    pub fn unnamed(position: usize, role: Option<Role>) -> Self {
        Self { shown: format!("column {}", position + 1), role, unit: None }
    }
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '"').filter(|word| !word.is_empty()).collect()
}

/// One entry of `--columns`.
#[derive(Clone, Debug)]
pub enum ColumnChoice {
    /// `qty`, or `-` for none: the role of the column in this position.
    Next(Option<Role>),
    /// `qty=Stück`: the role of the column with this name.
    Named(Role, String),
}

impl std::str::FromStr for ColumnChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let role = |name| {
            Heading::new(name)
                .role
                .ok_or("use x, y, z, size, id, qty, weight or rotate, or - to skip a column")
        };
        match text.split_once('=') {
            Some((name, column)) => Ok(Self::Named(role(name)?, column.trim().to_lowercase())),
            None if matches!(text.trim(), "" | "-" | "_") => Ok(Self::Next(None)),
            None => Ok(Self::Next(Some(role(text)?))),
        }
    }
}
