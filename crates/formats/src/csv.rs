//! Splits a row of a table into cells.
//!
//! The CSV reader is our own because a library would lose users' rows. A library must know the
//! separator beforehand, reads a quote after a space as text, and after one stray quote reads the
//! rest of the file as one cell.

/// The separators that a table may have. A space stands for any run of white space.
pub const SEPARATORS: [char; 5] = ['\t', ';', ',', '|', ' '];

#[derive(Debug, PartialEq, Eq)]
pub enum BadQuote {
    /// The quote is still open, and a later line may close it.
    Unclosed,
    /// The quote was still open at a line's end, and the next quote belongs to another cell.
    Stray,
}

/// Returns the cells, without their quotes and the spaces around them.
pub fn split(mut row: &str, separator: char) -> Result<Vec<String>, BadQuote> {
    if matches!(separator, ',' | ';' | '\t') && !row.bytes().any(|byte| byte == b'"') {
        return Ok(split_unquoted(row, separator as u8));
    }
    let is_padding = |c: char| c.is_whitespace() && (c != separator || separator == ' ');
    let mut cells = Vec::new();
    loop {
        row = row.trim_start_matches(is_padding);
        let (in_quotes, unquoted) = match row.strip_prefix('"') {
            Some(quoted) => quoted.split_at(closing_quote(quoted).ok_or(BadQuote::Unclosed)?),
            None => ("", row),
        };
        let (tail, rest) = split_once(unquoted, separator)
            .map_or((unquoted, None), |(tail, rest)| (tail, Some(rest)));
        cells.push(match tail.trim() {
            "\"" => in_quotes.trim().replace("\"\"", "\""),
            _ if in_quotes.contains('\n') => return Err(BadQuote::Stray),
            _ => row[..row.len() - unquoted.len() + tail.len()].trim().to_owned(),
        });
        match rest {
            Some(rest) => row = rest,
            None => return Ok(cells),
        }
    }
}

/// The fast path for the common row.
fn split_unquoted(mut row: &str, separator: u8) -> Vec<String> {
    let mut cells = Vec::with_capacity(row.bytes().filter(|&byte| byte == separator).count() + 1);
    while let Some(end) = row.bytes().position(|byte| byte == separator) {
        cells.push(trim(&row[..end]).to_owned());
        row = &row[end + 1..];
    }
    cells.push(trim(row).to_owned());
    cells
}

/// Does what `str::trim` does, and is faster where there is nothing to trim.
pub fn trim(text: &str) -> &str {
    let ends = [text.as_bytes().first(), text.as_bytes().last()];
    if ends.into_iter().flatten().all(u8::is_ascii_graphic) { text } else { text.trim() }
}

/// Markdown writes a `|` within a cell as `\|`.
fn split_once(text: &str, separator: char) -> Option<(&str, &str)> {
    if separator != '|' {
        return text.split_once(separator);
    }
    let (at, _) = text.match_indices('|').find(|&(at, _)| !text[..at].ends_with(" \\"))?;
    Some((&text[..at], &text[at + 1..]))
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut offset = 0;
    loop {
        offset += text[offset..].find('"')?;
        if !text[offset + 1..].starts_with('"') {
            return Some(offset);
        }
        offset += 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_are_read_as_spreadsheets_and_people_write_them() {
        let row = r#" a , "b, ""c""" ,,12", "5" nail,"""#;
        assert_eq!(split(row, ',').unwrap(), ["a", "b, \"c\"", "", "12\"", "\"5\" nail", ""]);
        assert_eq!(split("\t\"a\nb\"\t", '\t').unwrap(), ["", "a\nb", ""]);
        assert_eq!(split(r"a \| b|c:\|1", '|').unwrap(), [r"a \| b", r"c:\", "1"]);
        assert_eq!(split("  1   2", ' ').unwrap(), ["1", "2"]);
        assert_eq!(split("\"a,1", ','), Err(BadQuote::Unclosed));
        assert_eq!(split("\"a,1\n\"b\",2", ','), Err(BadQuote::Stray));
    }
}
