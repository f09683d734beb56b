//! Patterns of names.

/// Whether `text` matches a pattern in which `*` stands for any characters.
#[doc(hidden)]
pub fn matches_pattern(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(first).and_then(|text| text.strip_suffix(last));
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
            assert_eq!(matches_pattern(&pattern, &id), expected, "{pattern} on {id}");
        }
    }
}
