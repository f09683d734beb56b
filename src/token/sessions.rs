//! The sessions that a token sees.

use std::sync::Arc;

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
        self.patterns().any(|pattern| matches(pattern, id))
    }
}

fn matches(pattern: &str, id: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == id };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = id.strip_prefix(first).and_then(|id| id.strip_suffix(last));
    // Matching each part as early as possible leaves the most room for the later parts.
    let end_of_match = |inner: &'_ str, part: &str| Some(inner.find(part)? + part.len());
    inner.is_some_and(|inner| {
        let mut parts = middle.split('*');
        parts.try_fold(0, |at, part| Some(at + end_of_match(&inner[at..], part)?)).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches_by_trying_all(pattern: &[u8], id: &[u8]) -> bool {
        match pattern {
            [] => id.is_empty(),
            [b'*', rest @ ..] => {
                (0..=id.len()).any(|skip| matches_by_trying_all(rest, &id[skip..]))
            }
            [first, rest @ ..] => {
                id.first() == Some(first) && matches_by_trying_all(rest, &id[1..])
            }
        }
    }

    #[test]
    fn a_star_stands_for_any_run_of_characters() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = |letters: &[char]| -> String {
            (0..random.usize(..7)).map(|_| letters[random.usize(..letters.len())]).collect()
        };
        for _ in 0..20_000 {
            let (pattern, id) = (text(&['a', 'b', '*']), text(&['a', 'b']));
            let expected = matches_by_trying_all(pattern.as_bytes(), id.as_bytes());
            assert_eq!(matches(&pattern, &id), expected, "{pattern} on {id}");
        }
    }
}
