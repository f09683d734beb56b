//! Conversions between the enums of the core and those of the API.

use packline_core::mesh::model;
use packline_core::packing;

/// Converts both ways between an enum of the core and the API's enum of the same name.
macro_rules! same_variants {
    ($($module:ident::$name:ident: $($variant:ident),+;)+) => {$(
        impl From<$module::$name> for crate::$name {
            fn from(value: $module::$name) -> Self {
                match value { $($module::$name::$variant => Self::$variant),+ }
            }
        }

        impl From<$module::$name> for crate::Open<crate::$name> {
            fn from(value: $module::$name) -> Self {
                Self::Known(value.into())
            }
        }

        impl From<crate::$name> for $module::$name {
            fn from(value: crate::$name) -> Self {
                match value { $(crate::$name::$variant => Self::$variant),+ }
            }
        }
    )+};
}

same_variants! {
    model::JobState: Waiting, Held, Running, Finished, Cancelled, Failed;
    model::Outcome: Completed, Expired, Error, Cancelled, Dependency, Outage;
    model::WaitReason: Room, NotBefore, Dependency, Limit, Outage, Fixed;
    model::OutageState: Planned, Active, Ended, Removed;
    model::OnExpiry: Finish, Fail;
    packing::Rotate: None, Upright, Any;
}
