//! Parsers for the values of flags that several commands share.

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use packline_api::exact::Decimal;
use packline_formats::MULTIPLICATION_SIGNS;

/// Numbers with an `x` between them.
#[derive(Clone)]
pub struct Sides(pub Vec<Decimal>);

impl FromStr for Sides {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let sides = text.split(MULTIPLICATION_SIGNS).map(|side| side.trim().parse());
        sides
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|_| "give numbers with an x between them, as in 25x16")
    }
}

/// A parser that accepts only these names, and lists them in the help.
pub fn one_of<T>(names: &[&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

/// The name, the value and the help of each choice of a flag. It is for types that do not implement
/// clap's `ValueEnum`.
#[derive(Clone, Copy)]
pub struct Choices<T: 'static>(pub &'static [(&'static str, T, Option<&'static str>)]);

impl<T: Copy + Send + Sync> Choices<T> {
    pub fn parser(self) -> impl TypedValueParser<Value = T> {
        let names = self.0.iter().map(|&(name, _, help)| PossibleValue::new(name).help(help));
        PossibleValuesParser::new(names).try_map(move |given| {
            let choice = self.0.iter().find(|(name, ..)| *name == given);
            choice.map(|&(_, value, _)| value).ok_or("there is no such choice")
        })
    }
}
