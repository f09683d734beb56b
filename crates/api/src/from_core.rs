//! Conversions between the enums of the core and the API's enums of the same names.

use packline_core::{packing, scheduling};

use crate::{JobState, OnExpiry, Open, OutageState, Outcome, Rotate, WaitReason};

/// Converts both ways, for an enum of the core that gains no variants.
macro_rules! same_variants {
    ($($module:ident::$name:ident: $($variant:ident),+;)+) => {$(
        impl From<$module::$name> for $name {
            fn from(value: $module::$name) -> Self {
                match value { $($module::$name::$variant => Self::$variant),+ }
            }
        }

        impl From<$module::$name> for Open<$name> {
            fn from(value: $module::$name) -> Self {
                Self::Known(value.into())
            }
        }

        impl From<$name> for $module::$name {
            fn from(value: $name) -> Self {
                match value { $($name::$variant => Self::$variant),+ }
            }
        }
    )+};
}

same_variants! {
    scheduling::JobState: Waiting, Held, Running, Finished, Cancelled, Failed;
    scheduling::Outcome: Completed, Expired, Error, Cancelled, Dependency, Outage;
    scheduling::OutageState: Planned, Active, Ended, Removed;
    packing::Rotate: None, Upright, Any;
}

// The core's enums below are `#[non_exhaustive]`, so they cannot be matched exhaustively here. They
// are converted by name.

fn by_name<T: std::str::FromStr>(name: &str) -> Open<T> {
    name.parse().map_or_else(|_| Open::Unknown(name.into()), Open::Known)
}

impl From<scheduling::WaitReason> for Open<WaitReason> {
    fn from(reason: scheduling::WaitReason) -> Self {
        by_name(reason.into())
    }
}

impl From<scheduling::OnExpiry> for Open<OnExpiry> {
    fn from(on_expiry: scheduling::OnExpiry) -> Self {
        by_name(on_expiry.into())
    }
}

impl From<OnExpiry> for scheduling::OnExpiry {
    fn from(on_expiry: OnExpiry) -> Self {
        match on_expiry {
            OnExpiry::Finish => Self::Finish,
            OnExpiry::Fail => Self::Fail,
        }
    }
}

#[cfg(test)]
mod tests {
    use strum::VariantArray;

    use super::*;

    #[test]
    fn the_api_knows_every_value_of_the_core() {
        for &reason in scheduling::WaitReason::VARIANTS {
            assert!(Open::<WaitReason>::from(reason).known().is_some(), "{reason}");
        }
        for &on_expiry in scheduling::OnExpiry::VARIANTS {
            assert_eq!(Open::<OnExpiry>::from(on_expiry).known().map(Into::into), Some(on_expiry));
        }
    }
}
