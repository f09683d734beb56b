//! Turns a material's name into part of a session's id or of a file's name.

use sha2::{Digest, Sha256};

/// The longest short name. It leaves half of a session's id for the part that the user chooses.
const MAX_SHORT_NAME: usize = 31;

/// Shortens `birch 18` to `birch-18`. The result does not depend on the other materials, so it
/// stays the same when the list is edited. If characters are lost, a hash keeps different names
/// apart.
pub fn short_name(material: &str) -> String {
    let material = material.to_lowercase();
    let safe_character = |c: char| match c {
        ' ' => Some('-'),
        '/' => Some('_'),
        _ => (c.is_ascii_alphanumeric() || c == '.').then_some(c),
    };
    let mut name: String = material.chars().filter_map(safe_character).collect();
    if name.len() < material.len() || name.len() > MAX_SHORT_NAME || name.starts_with(['.', '_']) {
        let hash: String =
            Sha256::digest(&material)[..3].iter().map(|byte| format!("{byte:02x}")).collect();
        name.truncate(MAX_SHORT_NAME - hash.len() - 1);
        name = format!("{name}-{hash}");
    }
    name.trim_start_matches(['-', '.', '_']).to_owned()
}

#[cfg(test)]
mod tests {
    use packline_session::check_session_id;

    use super::*;

    #[test]
    fn short_names_are_safe_and_differ() {
        assert_eq!(short_name("Birch 18.5 mm"), "birch-18.5-mm");
        let long = "x".repeat(40);
        let materials =
            ["a b", "a-b", "a/b", "a_b", "ab", "../ab", "дуб", "бук", ".", &long, &long[1..]];
        let names: std::collections::HashSet<_> = materials.map(short_name).into();
        assert_eq!(names.len(), materials.len());
        assert!(
            names.iter().all(|name| name.len() <= MAX_SHORT_NAME && check_session_id(name).is_ok()),
            "{names:?}"
        );
    }
}
