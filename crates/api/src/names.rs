//! The macro that defines the API's enums.

/// Defines an enum whose variants have one name each, in JSON, on the command line and in the
/// database.
macro_rules! named {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:tt),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[derive(strum::Display, strum::EnumString, strum::IntoStaticStr, strum::VariantNames)]
        #[serde(try_from = "String")]
        #[strum(parse_err_ty = String, parse_err_fn = crate::names::unknown_name::<$name>)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* #[serde(rename = $text)] #[strum(serialize = $text)] $variant),+
        }

        impl $name {
            /// Returns the value's name in JSON.
            pub fn name(self) -> &'static str {
                self.into()
            }
        }

        // This gives JSON the same error message for an unknown name as the command line.
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    };
}
pub(crate) use named;

pub fn unknown_name<Enum: strum::VariantNames>(text: &str) -> String {
    format!("{text:?} is not one of {}", Enum::VARIANTS.join(", "))
}
