//! The layout of a table: which column gives which part of an item.

mod stages;
mod suspects;

use crate::columns::{Heading, SizeStage, find_by_name_or_number};
use crate::{Column, ColumnChoice, ColumnsProblem, Note, Purpose, ReadOptions, Role, Unit};
pub use stages::keep_one_size_stage;
pub use suspects::Suspicion;

// The three ways to name sides: `size_x`, `length` and `x`.
pub const AXIS_SIZES: [Role; 3] = [Role::Along(0), Role::Along(1), Role::Along(2)];
const SIDE_WORDS: [Role; 4] = [Role::Length, Role::Width, Role::Depth, Role::Height];
pub const AXIS_LETTERS: [Role; 3] = [Role::X, Role::Y, Role::Z];

/// The columns that give each part of an item. A column is given as its position in `headings`.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub headings: Vec<Heading>,
    /// One column for each axis, or a single column that holds all the sides.
    pub sides: Vec<usize>,
    /// The further columns that the user chose as the size. Together they are read as one cell.
    pub rest_of_size: Vec<usize>,
    /// Each side that is in whole feet, with the column that has its inches.
    pub inches: Vec<(usize, usize)>,
    pub unit: Option<usize>,
    pub id: Option<usize>,
    pub quantity: Option<usize>,
    pub weight: Option<usize>,
    pub rotate: Option<usize>,
    pub cost: Option<usize>,
    pub max_weight: Option<usize>,
    pub tare: Option<usize>,
    pub trim: Option<usize>,
    pub group: Option<usize>,
    /// The columns that together name the material.
    pub material: Vec<usize>,
    pub thickness: Option<usize>,
    /// The column that says which rows are hardware or edge banding.
    pub row_type: Option<usize>,
    /// The columns that restrict an item or leave it out.
    pub rules: Vec<(Role, usize)>,
    /// The columns whose cells may show that this layout is wrong.
    pub suspects: Vec<(Suspicion, usize)>,
}

impl Layout {
    /// The layout that these column names give, after the user's choices by name.
    pub fn from_names(names: &[String], options: &ReadOptions) -> Result<Self, ColumnsProblem> {
        let mut headings = chosen_headings(names, options)?;
        let inches = find_inches(&mut headings);
        keep_one_size_stage(&mut headings, options);
        stages::drop_unusable_stage(&mut headings, options);
        find_thickness(&mut headings, options);
        let mut layout = Self::new(headings, options)?;
        layout.inches =
            inches.into_iter().filter(|(feet, _)| layout.sides.contains(feet)).collect();
        layout.suspects = suspects::find(&layout, options);
        Ok(layout)
    }

    pub fn new(headings: Vec<Heading>, options: &ReadOptions) -> Result<Self, ColumnsProblem> {
        let with_roles = |roles: &[Role]| with_roles(&headings, roles);
        let first_with_role = |roles: &[Role]| with_roles(roles).first().copied();
        let mut sides = find_sides(&headings, options)?;
        if options.is_for_roll() && headings[sides[0]].role == Some(Role::Length) {
            sides.reverse();
        }
        let is_stock = options.purpose == Purpose::Stock;
        let cost = first_with_role(&[Role::Cost]);
        let amount = first_with_role(&[Role::Amount])
            .filter(|&column| cost.is_none() || headings[column].is_chosen);
        // Raw sizes show that OpenCutList exported the file. Its types, such as "Sheet Goods", are
        // not part of the material.
        let has_raw_sizes = headings[sides[0]].stage == SizeStage::Raw;
        let row_type = first_with_role(&[Role::MaterialType, Role::Type]).filter(|_| has_raw_sizes);
        let mut material = with_roles(&[Role::Material, Role::MaterialType]);
        material.retain(|&column| options.keeps_materials_apart() && Some(column) != row_type);
        let as_rule = |(column, heading): (usize, &Heading)| {
            Some((heading.role.filter(|role| is_rule(*role, options))?, column))
        };
        // A column of names may be chosen for something that the names include.
        let holds_names = |heading: &Heading| {
            matches!(heading.role, Some(Role::Quantity | Role::Material))
                && heading.is_chosen
                && Heading::new(&heading.text).role.is_some_and(|role| role.kind() == Role::Id)
        };
        let mut rest_of_size = with_roles(&[Role::Size]);
        rest_of_size.retain(|&column| {
            headings[column].is_chosen
                && column != sides[0]
                && headings[sides[0]].role == Some(Role::Size)
        });
        let layout = Self {
            rest_of_size,
            id: first_with_role(&[Role::Id, Role::Name, Role::Label, Role::Reference])
                .or_else(|| headings.iter().position(holds_names)),
            quantity: first_with_role(&[Role::Quantity, Role::Count, Role::OtherQuantity])
                .or(amount),
            inches: Vec::new(),
            unit: first_with_role(&[Role::Unit]),
            weight: first_with_role(&[Role::Weight, Role::OtherWeight]).filter(|_| !is_stock),
            rotate: first_with_role(&[Role::Rotate]).filter(|_| !is_stock),
            cost: cost.filter(|_| is_stock),
            max_weight: first_with_role(&[Role::MaxWeight]).filter(|_| is_stock),
            tare: first_with_role(&[Role::Tare]).filter(|_| is_stock),
            trim: first_with_role(&[Role::Trim]).filter(|_| is_stock),
            group: first_with_role(&[Role::Group]).filter(|_| !is_stock),
            thickness: first_with_role(&[Role::Thickness])
                .filter(|column| options.keeps_materials_apart() && !sides.contains(column)),
            rules: headings.iter().enumerate().filter_map(as_rule).collect(),
            suspects: Vec::new(),
            material,
            row_type,
            sides,
            headings,
        };
        layout.check_no_duplicates().map(|()| layout)
    }

    /// The layout of a format whose fields have fixed roles.
    pub fn of_fields(fields: &[(&str, Role)], options: &ReadOptions) -> Result<Self, String> {
        let heading = |&(label, role): &(&str, Role)| Heading {
            label: label.to_owned(),
            ..Heading::unnamed(0, Some(role))
        };
        Self::new(fields.iter().map(heading).collect(), options)
            .map_err(|problem| problem.to_string())
    }

    /// Two columns for one number are ambiguous. Of two columns for the id, the first is used.
    fn check_no_duplicates(&self) -> Result<(), ColumnsProblem> {
        for &column in self.sides.iter().chain(&self.quantity).chain(&self.weight) {
            let heading = &self.headings[column];
            let is_exact = !matches!(heading.role, Some(Role::OtherQuantity | Role::OtherWeight));
            let is_duplicate = |other: &usize| {
                is_exact
                    && self.headings[*other].role == heading.role
                    && !self.rest_of_size.contains(other)
            };
            if let Some(duplicate) = (column + 1..self.headings.len()).find(is_duplicate) {
                return Err(ColumnsProblem::Duplicate(self.column(column), self.column(duplicate)));
            }
        }
        Ok(())
    }

    pub fn column(&self, position: usize) -> Column {
        self.headings[position].column(position)
    }

    pub fn numeric_columns(&self) -> impl Iterator<Item = usize> {
        self.sides.iter().copied().chain(self.quantity).chain(self.weight)
    }

    /// The column that holds all the sides in one cell, if there is one.
    pub fn size_column(&self) -> Option<usize> {
        self.sides.first().copied().filter(|&column| self.headings[column].role == Some(Role::Size))
    }

    /// Whether the row has no digit where the sides would be.
    pub fn lacks_sides(&self, cells: &[String]) -> bool {
        let mut sides = self.sides.iter().filter_map(|&column| cells.get(column));
        !sides.any(|cell| cell.contains(char::is_numeric))
    }

    /// Whether the row has only zeros, and perhaps its own number in a column before the sides.
    pub fn is_unfilled(&self, cells: &[String]) -> bool {
        let mut filled = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()).peekable();
        let Some(&(first, cell)) = filled.peek() else { return false };
        let is_row_number = cell.parse::<u8>().is_ok()
            && self.sides.iter().all(|&side| side > first)
            && ![self.id, self.quantity].contains(&Some(first));
        filled.skip(is_row_number.into()).all(|(_, cell)| cell.chars().all(|c| "0.,".contains(c)))
    }

    pub fn has_materials(&self) -> bool {
        !self.material.is_empty() || self.thickness.is_some()
    }

    /// What each of `sides` gives.
    pub fn side_roles(&self, axes: usize) -> &'static [Role] {
        if self.sides.len() == axes { &AXIS_LETTERS } else { &[Role::Size] }
    }

    /// Each column that is used, with what it gives.
    pub fn used(&self, axes: usize) -> Vec<(Role, usize)> {
        let side_roles = self.side_roles(axes);
        let mut used: Vec<_> = side_roles.iter().copied().zip(self.sides.iter().copied()).collect();
        let mut add =
            |role, columns: &[usize]| used.extend(columns.iter().map(|&column| (role, column)));
        for &(feet, inches) in &self.inches {
            let axis = self.sides.iter().position(|&side| side == feet);
            add(side_roles[axis.unwrap_or(0)], &[inches]);
        }
        add(Role::Size, &self.rest_of_size);
        add(Role::Unit, self.unit.as_slice());
        add(Role::Id, self.id.as_slice());
        add(Role::Quantity, self.quantity.as_slice());
        add(Role::Weight, self.weight.as_slice());
        add(Role::Rotate, self.rotate.as_slice());
        add(Role::Cost, self.cost.as_slice());
        add(Role::MaxWeight, self.max_weight.as_slice());
        add(Role::Tare, self.tare.as_slice());
        add(Role::Trim, self.trim.as_slice());
        add(Role::Group, self.group.as_slice());
        add(Role::Material, &self.material);
        add(Role::Thickness, self.thickness.as_slice());
        add(Role::Type, self.row_type.as_slice());
        used.extend(&self.rules);
        used
    }

    /// Each column's heading, and what the column gives.
    pub fn roles(&self, axes: usize) -> Vec<(String, Option<Role>)> {
        let mut roles: Vec<_> =
            self.headings.iter().map(|heading| (heading.text.clone(), None)).collect();
        for (role, column) in self.used(axes) {
            // The cell of a bar's size may have its cross-section too, which `x` would not read.
            let is_size = self.size_column() == Some(column);
            roles[column].1 = Some(if is_size { Role::Size } else { role });
        }
        roles
    }

    pub fn unused(&self, axes: usize) -> impl Iterator<Item = (usize, &Heading)> {
        let used = self.used(axes);
        let columns = self.headings.iter().enumerate();
        columns.filter(move |(column, _)| used.iter().all(|(_, other)| other != column))
    }

    pub fn note(&self, axes: usize) -> Note {
        let used = self.used(axes).into_iter().map(|(role, column)| (role, self.column(column)));
        let has_names = self.headings.iter().any(|heading| !heading.words.is_empty());
        let unused = self.unused(axes).filter(|(_, heading)| !has_names || heading.is_named());
        let unused = unused.map(|(column, _)| self.column(column));
        Note::Columns { used: used.collect(), unused: unused.collect() }
    }
}

/// Reads the headings of these names, and applies the roles that the options give or take away.
fn chosen_headings(
    names: &[String],
    options: &ReadOptions,
) -> Result<Vec<Heading>, ColumnsProblem> {
    let mut headings = Heading::from_names(names);
    let choices = || {
        options.columns.iter().filter_map(|choice| match choice {
            ColumnChoice::Named(role, name) => Some((*role, name)),
            ColumnChoice::Next(_) => None,
        })
    };
    // Several columns may make up a material, so choosing one leaves the others in use.
    let is_replaced = |role: Role| {
        role != Role::Material && choices().any(|(chosen, _)| chosen.kind() == role.kind())
    };
    let ignored = options.ignored_columns.iter();
    let ignored: Vec<_> = ignored.filter_map(|name| find_by_name_or_number(names, name)).collect();
    for (column, heading) in headings.iter_mut().enumerate() {
        if ignored.contains(&column) || heading.role.is_some_and(is_replaced) {
            (heading.role, heading.is_chosen) = (None, true);
        }
        heading.role.take_if(|role| role.is_of_a_bin() && options.purpose == Purpose::Items);
    }
    for (role, name) in choices() {
        let column = find_by_name_or_number(names, name)
            .ok_or_else(|| ColumnsProblem::NoSuchColumn(name.trim().to_owned()))?;
        let heading = &mut headings[column];
        (heading.role, heading.stage, heading.is_chosen) = (Some(role), SizeStage::Plain, true);
    }
    Ok(headings)
}

/// Whether a column with this role restricts items or leaves them out.
fn is_rule(role: Role, options: &ReadOptions) -> bool {
    match (role, options.purpose) {
        (Role::Enabled | Role::Disabled, _) => true,
        (_, Purpose::Stock) => false,
        (Role::CanRotate | Role::Fixed, _) => options.axes > 1,
        (Role::Grain, _) => options.axes == 2,
        (Role::Upright | Role::CanTip, _) => options.axes == 3,
        (Role::Fragile | Role::Stackable | Role::MaxLoad, _) => options.axes == 3,
        _ => false,
    }
}

/// The columns with these roles, in the order of the roles.
fn with_roles(headings: &[Heading], roles: &[Role]) -> Vec<usize> {
    let mut columns: Vec<_> = (0..headings.len()).collect();
    columns.retain(|&column| headings[column].role.is_some_and(|role| roles.contains(&role)));
    columns.sort_by_key(|&column| headings[column].role);
    columns
}

/// Finds the sides that take two columns, such as `Length (ft)` and `Length (in)`, or `Feet` and
/// `Inches`. Takes the role away from the second of each.
fn find_inches(headings: &mut [Heading]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for column in 1..headings.len() {
        let [.., feet, inches] = &mut headings[..=column] else { continue };
        // The user may choose both columns for one side.
        let are_one_side = feet.role.is_some() && feet.role == inches.role;
        let is_in_feet = feet.is_only_unit(Unit::FOOT)
            || (feet.unit == Some(Unit::FOOT) && feet.role.is_some())
            || (feet.unit.is_none() && feet.is_chosen && are_one_side);
        let has_inches = inches.is_only_unit(Unit::INCH)
            || (inches.unit == Some(Unit::INCH) && inches.words == feet.words);
        let agrees_with_options = !(feet.is_chosen || inches.is_chosen) || are_one_side;
        if is_in_feet && has_inches && agrees_with_options && feet.role.is_none_or(Role::is_side) {
            (feet.role, feet.unit) = (feet.role.or(Some(Role::Length)), Some(Unit::FOOT));
            inches.role = None;
            pairs.push((column - 1, column));
        }
    }
    pairs
}

/// Finds a thickness under another name: the T of `L, W, T`, or the last of a flat part's three
/// sides in a list with materials. The second case is a [`Suspicion::Side`], which is checked in
/// every row.
fn find_thickness(headings: &mut [Heading], options: &ReadOptions) {
    let has_role = |role| !with_roles(headings, &[role]).is_empty();
    let is_t = |heading: &Heading| heading.words == ["t"] && !heading.is_chosen;
    let column = match with_roles(headings, &SIDE_WORDS)[..] {
        _ if has_role(Role::Thickness) => None,
        [_, _, _]
            if options.axes == 2
                && options.purpose == Purpose::Items
                && has_role(Role::Material) =>
        {
            let last = if has_role(Role::Depth) { Role::Depth } else { Role::Height };
            with_roles(headings, &[last]).pop().filter(|&column| !headings[column].is_chosen)
        }
        _ => headings.iter().position(is_t).filter(|_| has_role(Role::Length)),
    };
    if let Some(column) = column {
        headings[column].role = Some(Role::Thickness);
    }
}

/// Returns the columns of the first family of names that gives as many sides as are needed. Words
/// are preferred to letters, because in a file that has a width and a height, `x` and `y` are a
/// position.
fn find_sides(headings: &[Heading], options: &ReadOptions) -> Result<Vec<usize>, ColumnsProblem> {
    let (axes, with_roles) = (options.axes, |roles: &[Role]| with_roles(headings, roles));
    let named_by_word = with_roles(&SIDE_WORDS);
    if named_by_word.len() > axes && with_roles(&AXIS_SIZES).is_empty() {
        return Err(wrong_sides(headings, &named_by_word, axes));
    }
    let any_name = [&SIDE_WORDS[..], &AXIS_LETTERS, &AXIS_SIZES].concat();
    let user_chose = |kind| options.chooses(kind) && !options.has_columns_by_position();
    let mut with_fallback = [&any_name[..], &[Role::Duration]].concat();
    if options.purpose == Purpose::Items && (!user_chose(Role::Size) || user_chose(Role::Thickness))
    {
        with_fallback.push(Role::Thickness);
    }
    // A thickness does not stand in for a side while one column holds all the sides.
    let has_size = |heading: &Heading| heading.role == Some(Role::Size);
    if headings.iter().any(has_size) && with_roles(&any_name).is_empty() {
        with_fallback.clear();
    }
    let families = [&AXIS_SIZES[..], &SIDE_WORDS, &AXIS_LETTERS, &any_name, &with_fallback];
    let found = families.into_iter().map(with_roles).find(|columns| columns.len() == axes);
    found
        .or_else(|| Some(vec![*with_roles(&[Role::Size]).first()?]))
        .ok_or_else(|| wrong_sides(headings, &with_roles(&any_name), axes))
}

fn wrong_sides(headings: &[Heading], found: &[usize], needed: usize) -> ColumnsProblem {
    let found = found.iter().map(|&column| headings[column].column(column)).collect();
    ColumnsProblem::WrongSides { needed, found }
}
