//! Named tokens: who someone is, in which sessions, and with which role.

mod job;
mod secret;
mod sessions;

use std::sync::Arc;

use packline_api::exact::Decimal;
use packline_api::{Role, TokenRequest, TokenView};
use packline_core::scheduling::Millis;
use packline_session::{Cause, RequestRefusal, fields};

pub use job::JobToken;
pub use secret::{Digest, Secret, random_hex};
pub use sessions::SessionList;

/// The number is limited because every replica holds all tokens in memory.
pub const MAX_TOKENS: u64 = 10_000;
pub const MAX_PRIORITY: i32 = packline_core::scheduling::MAX_PRIORITY as i32;
/// A token's name becomes the owner of its jobs, so it has the same limit as an owner.
const MAX_NAME_LENGTH: usize = fields::MAX_OWNER_CHARS;

/// A token never changes. It can only be deleted, and created again under the same name.
#[derive(Clone, Debug)]
pub struct Token {
    pub name: Arc<str>,
    pub digest: Digest,
    /// The secret was derived from this salt and a key. Tokens from before schema 3 have no salt.
    pub salt: Option<Arc<str>>,
    pub role: Role,
    pub sessions: SessionList,
    pub max_priority: i32,
    pub created_at: Millis,
}

impl Token {
    /// `key` is the request's `retry_key`, or random text if the request has none. `salt` is
    /// random.
    pub fn new(
        request: &TokenRequest,
        salt: &str,
        key: &str,
        now: Millis,
    ) -> Result<Self, RequestRefusal> {
        let TokenRequest { name, role, sessions, max_priority, retry_key: _, _non_exhaustive: () } =
            request;
        check_name(name)?;
        fields::secret_key("retry_key", key)?;
        let sessions = sessions.as_deref().map(SessionList::new).transpose()?;
        let default_priority = if *role == Role::Admin { MAX_PRIORITY } else { 0 };
        Ok(Self {
            name: name.as_str().into(),
            digest: Secret::derive(salt, key).digest(),
            salt: Some(salt.into()),
            role: *role,
            sessions: sessions.unwrap_or_else(SessionList::all),
            max_priority: max_priority.map_or(Ok(default_priority), parse_max_priority)?,
            created_at: now,
        })
    }

    /// Returns the token's secret, if the token was created with this key.
    pub fn secret(&self, key: &str) -> Option<Secret> {
        let secret = Secret::derive(self.salt.as_deref()?, key);
        (secret.digest() == self.digest).then_some(secret)
    }

    pub fn has_same_rights_as(&self, other: &Self) -> bool {
        (self.role, self.max_priority) == (other.role, other.max_priority)
            && self.sessions.patterns().eq(other.sessions.patterns())
    }

    pub fn view(&self) -> TokenView {
        let created_at = jiff::Timestamp::from_millisecond(self.created_at.cast_signed());
        TokenView {
            name: self.name.clone(),
            role: self.role.into(),
            sessions: self.sessions.patterns().map(str::to_owned).collect(),
            max_priority: self.max_priority,
            created_at: created_at.unwrap_or_default().to_string(),
            _non_exhaustive: (),
        }
    }
}

/// Allows only names that need no escaping in a path or in the log, and that cannot be confused.
fn check_name(name: &str) -> Result<(), RequestRefusal> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._@-".contains(c);
    let starts_with_letter_or_digit = name.starts_with(|c: char| c.is_ascii_alphanumeric());
    if starts_with_letter_or_digit && name.len() <= MAX_NAME_LENGTH && name.chars().all(is_allowed)
    {
        return Ok(());
    }
    Err(Cause::Invalid.with_detail(format!(
        "name is {name:?}: give 1 to {MAX_NAME_LENGTH} letters, digits, '.', '_', '@' or '-', \
         starting with a letter or digit"
    )))
}

fn parse_max_priority(given: Decimal) -> Result<i32, RequestRefusal> {
    fields::priority("max_priority", given).map(i32::from)
}
