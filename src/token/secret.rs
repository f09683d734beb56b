//! A token's secret, and the hash of it that is stored.

use std::sync::Arc;

use sha2::{Digest as _, Sha256};

/// The prefix lets people and secret scanners recognise a token.
const PREFIX: &str = "pkl_";
const RANDOM_BYTES: usize = 32;

/// A token's secret. It has no `Display` or `Debug`, so that it cannot reach a log.
pub struct Secret(String);

/// The SHA-256 of a secret, in hex. A secret is too random to guess, so a slow hash would add
/// nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Digest(pub Arc<str>);

/// Returns as many random bytes as a secret has, in hex.
pub fn random_hex() -> Result<String, getrandom::Error> {
    let mut bytes = [0; RANDOM_BYTES];
    getrandom::fill(&mut bytes)?;
    Ok(hex(&bytes))
}

impl Secret {
    /// Derives a secret from a salt, which is stored, and a key, which is not. So neither the
    /// database alone nor a guessed key alone reveals the secret.
    pub fn derive(salt: &str, key: &str) -> Self {
        Self(format!(
            "{PREFIX}{}",
            hex(&Sha256::new_with_prefix(salt).chain_update(key).finalize())
        ))
    }

    /// Returns `None` if the text does not have the form of a secret.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(PREFIX)?;
        (digits.len() == 2 * RANDOM_BYTES).then(|| Self(text.to_owned()))
    }

    pub fn digest(&self) -> Digest {
        Digest(hex(&Sha256::digest(&self.0)).into())
    }

    pub fn reveal(self) -> String {
        self.0
    }
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stored tokens depend on this hash. The expected value comes from `printf pkl_000… |
    /// sha256sum`.
    #[test]
    fn the_digest_is_the_sha_256_of_the_whole_secret() {
        let secret = Secret::parse(&format!("pkl_{}", "0".repeat(64))).unwrap();
        assert_eq!(
            &*secret.digest().0,
            "943e0aeff884bdf2a2e7f6efcc85ff284036cad5b0f83a6a9bbf8b4ed880bda5"
        );
    }
}
