//! The tokens in the settings `write_tokens` and `read_tokens`.

use std::str::FromStr;

use subtle::{ConditionallySelectable, ConstantTimeEq};

/// Bearer tokens. They have no `Display` or `Debug`, so that they cannot reach a log.
#[derive(Clone, Default)]
pub struct Tokens(Vec<String>);

impl FromStr for Tokens {
    type Err = &'static str;

    fn from_str(list: &str) -> Result<Self, Self::Err> {
        let tokens = list.split(',').map(str::trim).filter(|token| !token.is_empty());
        let tokens: Vec<String> = tokens.map(str::to_owned).collect();
        if tokens.iter().any(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err(
                "a token holds a space or a character outside ASCII: separate tokens with commas",
            );
        }
        Ok(Self(tokens))
    }
}

impl Tokens {
    pub(in crate::http) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Finds the token in the list. The search takes constant time, so it reveals neither which
    /// token matched nor how much of a token did.
    pub(super) fn position(&self, given: &str) -> Option<usize> {
        let mut matched_number = 0;
        for (number, token) in (1..).zip(&self.0) {
            u64::conditional_assign(
                &mut matched_number,
                &number,
                token.as_bytes().ct_eq(given.as_bytes()),
            );
        }
        (matched_number as usize).checked_sub(1)
    }
}
