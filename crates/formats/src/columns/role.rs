//! The roles that a column can have.

/// What a column gives to an item.
///
/// The order of the variants matters. Sides go to x, y and z in this order, so a height is always
/// the last. If a file has several kinds of id or of quantity, the kind listed first is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    X,
    Length,
    Width,
    Y,
    Depth,
    Height,
    Z,
    /// Gives the last side if the other columns give too few. Otherwise it is part of the material.
    Thickness,
    /// Gives the last side if the other columns give too few.
    Duration,
    /// `size_x`, `size_y` or `size_z`, as in our own output.
    Along(u8),
    /// All the sides in one cell.
    Size,

    Id,
    Name,
    Label,
    Reference,

    Quantity,
    Count,
    /// A longer or rarer name, such as `Total Quantity`.
    OtherQuantity,
    /// A quantity, unless the file has prices: then it may be a sum of money.
    Amount,

    Weight,
    OtherWeight,

    /// Overrides the packing's rule for rotation.
    Rotate,
    /// Permits rotation, but no more than the packing's rule does if the user gave one.
    CanRotate,
    Fixed,
    Upright,
    CanTip,
    Grain,

    Material,
    MaterialType,
    /// In OpenCutList's exports, whether a row is a panel, hardware or edge banding.
    Type,
    Enabled,
    Disabled,
    Fragile,
    Stackable,
    MaxLoad,
    /// No name in a table has this role by itself, because a `Group` column may mean anything.
    Group,
    /// The unit of the row's sides. No name has it either, because a `Unit` is often a cabinet.
    Unit,
    Cost,
    /// The most that a bin weighs with its items.
    MaxWeight,
    Tare,
    Trim,
}

impl Role {
    pub fn is_side(self) -> bool {
        self <= Self::Size
    }

    /// Whether only a column of a stock can have this role.
    pub fn is_of_a_bin(self) -> bool {
        self >= Self::MaxWeight
    }

    /// Groups the roles that compete for the same part of an item, and returns one role that stands
    /// for the group. For example, `Name` and `Label` both give `Id`.
    pub fn kind(self) -> Self {
        match self {
            Self::Id | Self::Name | Self::Label | Self::Reference => Self::Id,
            Self::Quantity | Self::Count | Self::OtherQuantity | Self::Amount => Self::Quantity,
            Self::Weight | Self::OtherWeight => Self::Weight,
            Self::Rotate | Self::CanRotate => Self::Rotate,
            _ if self.is_side() && self != Self::Thickness => Self::Size,
            _ => self,
        }
    }

    /// The role's name as the user writes it in a [`ColumnChoice`](super::ColumnChoice).
    pub fn name(self) -> &'static str {
        match self {
            Self::X | Self::Along(0) => "x",
            Self::Y | Self::Along(1) => "y",
            Self::Z | Self::Along(_) => "z",
            Self::Length => "length",
            Self::Width => "width",
            Self::Depth => "depth",
            Self::Height => "height",
            Self::Thickness => "thickness",
            Self::Duration => "duration",
            Self::Size => "size",
            Self::Id | Self::Name | Self::Label | Self::Reference => "id",
            Self::Quantity | Self::Count | Self::OtherQuantity | Self::Amount => "qty",
            Self::Weight | Self::OtherWeight => "weight",
            Self::Rotate => "rotate",
            Self::CanRotate => "can-rotate",
            Self::Fixed => "fixed",
            Self::Upright => "upright",
            Self::CanTip => "can-tip",
            Self::Grain => "grain",
            Self::Material | Self::MaterialType => "material",
            Self::Type => "type",
            Self::Enabled => "enabled",
            Self::Disabled => "disabled",
            Self::Fragile => "fragile",
            Self::Stackable => "stackable",
            Self::MaxLoad => "max-load",
            Self::Group => "group",
            Self::Unit => "unit",
            Self::Cost => "cost",
            Self::MaxWeight => "max-weight",
            Self::Tare => "tare",
            Self::Trim => "trim",
        }
    }

    /// What a column with this role is, in the words of a sentence.
    pub(crate) fn description(self) -> String {
        match self.name() {
            name @ ("x" | "y" | "z") => name.to_owned(),
            "qty" => "the quantity".to_owned(),
            "id" => "the name".to_owned(),
            "can-rotate" => "a yes that permits rotation".to_owned(),
            "fixed" => "a yes that forbids rotation".to_owned(),
            name => format!("the {}", name.replace('-', " ")),
        }
    }
}
