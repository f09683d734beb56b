//! The sessions that a token sees.

use std::sync::Arc;

use packline_core::scheduling::matches_pattern;
use packline_session::{Cause, RequestRefusal, check_session_id};

const MAX_PATTERNS: usize = 64;

/// Patterns for session ids, in which `*` stands for any run of characters, even an empty one. The
/// patterns are held in their stored form, separated by spaces.
#[derive(Clone, Debug)]
pub struct SessionList(Arc<str>);

impl SessionList {
    pub fn all() -> Self {
        Self("*".into())
    }

    pub fn new(patterns: &[impl AsRef<str>]) -> Result<Self, RequestRefusal> {
        if !(1..=MAX_PATTERNS).contains(&patterns.len()) {
            return Err(Cause::Invalid.with_detail(format!(
                "sessions has {} entries: give 1 to {MAX_PATTERNS}, or leave it out for all",
                patterns.len()
            )));
        }
        let patterns: Vec<&str> = patterns.iter().map(AsRef::as_ref).collect();
        for (index, pattern) in patterns.iter().enumerate() {
            check_session_id(&pattern.replace('*', "x")).map_err(|_| {
                Cause::Invalid.with_detail(format!(
                    "sessions[{index}] is {pattern:?}: give a session's id, with * for any \
                     characters, such as \"team-a-*\""
                ))
            })?;
        }
        Ok(Self(patterns.join(" ").into()))
    }

    pub fn from_text(text: &str) -> Option<Self> {
        Self::new(&text.split(' ').collect::<Vec<_>>()).ok()
    }

    pub fn into_text(self) -> Arc<str> {
        self.0
    }

    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        self.0.split(' ')
    }

    pub fn is_all(&self) -> bool {
        self.patterns().any(|pattern| pattern.bytes().all(|byte| byte == b'*'))
    }

    pub fn contains(&self, id: &str) -> bool {
        self.patterns().any(|pattern| matches_pattern(pattern, id))
    }
}
