//! Conversions between the enums of the core and those of the API.

use packline_core::{packing, scheduling};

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
    scheduling::JobState: Waiting, Held, Running, Finished, Cancelled, Failed;
    scheduling::Outcome: Completed, Expired, Error, Cancelled, Dependency, Outage;
    scheduling::WaitReason: Room, NotBefore, Dependency, Limit, Outage, Fixed;
    scheduling::OutageState: Planned, Active, Ended, Removed;
    scheduling::OnExpiry: Finish, Fail;
    packing::Rotate: None, Upright, Any;
}
