//! The error for a name that no algorithm or rotation has.

use std::fmt::Display;

use strum::VariantArray;

/// The message repeats at most this much of the name.
const MAX_CHARS_SHOWN: usize = 64;

/// A name that is none of the choices. Its message lists them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name:?} is not known: use one of {choices}")]
pub struct UnknownName {
    name: String,
    choices: String,
}

impl UnknownName {
    pub(super) fn among<Choice: VariantArray + Display>(name: &str) -> Self {
        let choices: Vec<_> = Choice::VARIANTS.iter().map(Choice::to_string).collect();
        Self { name: name.chars().take(MAX_CHARS_SHOWN).collect(), choices: choices.join(", ") }
    }
}
