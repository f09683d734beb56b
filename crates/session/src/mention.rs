//! Finds the fields, times, jobs and outages that a refusal's message mentions, so that a client
//! can show them in its own way.

use packline_api::DetailPart;
use packline_api::exact::Grid;
use packline_core::scheduling::{JobIndex, Millis, OutageIndex};

#[derive(Clone, Copy, Debug)]
pub enum Mention<'a> {
    Field(&'a str),
    /// A field of `limits`, which the message writes without that prefix.
    Limit(&'a str),
    Time(Millis),
    Duration(Millis),
    Job(JobIndex),
    Outage(OutageIndex),
}

impl Mention<'_> {
    /// Returns the part of a message for this mention. Its text is the wording that all messages
    /// use, so that it can be searched for.
    fn part(self) -> DetailPart {
        let seconds = |millis: Millis| Grid::MILLISECONDS.number(millis);
        let in_seconds = |millis| plain_part(&format!("{} s", seconds(millis)));
        match self {
            Self::Field(name) => DetailPart { field: Some(name.into()), ..plain_part(name) },
            Self::Limit(name) => {
                DetailPart { field: Some(format!("limits.{name}")), ..plain_part(name) }
            }
            Self::Time(time) => DetailPart { time: Some(seconds(time)), ..in_seconds(time) },
            Self::Duration(span) => {
                DetailPart { duration: Some(seconds(span)), ..in_seconds(span) }
            }
            Self::Job(job) => DetailPart { job: Some(job.0), ..plain_part(&format!("job {job}")) },
            Self::Outage(outage) => {
                DetailPart { outage: Some(outage.0), ..plain_part(&format!("outage {outage}")) }
            }
        }
    }
}

fn plain_part(text: &str) -> DetailPart {
    DetailPart { text: text.to_owned(), ..DetailPart::default() }
}

/// Splits `detail` at the mentions, which must be given in the order of the text. A mention that is
/// not in the text is skipped, as when a message names only the first few of many jobs. Returns no
/// parts if the text has none of the mentions.
pub fn split<'a>(detail: &str, mentions: impl IntoIterator<Item = Mention<'a>>) -> Vec<DetailPart> {
    let (mut parts, mut rest) = (Vec::new(), detail);
    for part in mentions.into_iter().map(Mention::part) {
        let Some((before, after)) = split_at_words(rest, &part.text) else { continue };
        parts.extend([plain_part(before), part]);
        rest = after;
    }
    if !parts.is_empty() {
        parts.push(plain_part(rest));
    }
    parts.retain(|part| !part.text.is_empty());
    parts
}

/// Returns the text before and after the first occurrence of `words`. Only whole words match, so
/// that `job 1` is not found in `job 12`.
fn split_at_words<'a>(text: &'a str, words: &str) -> Option<(&'a str, &'a str)> {
    let is_in_a_word = |character: char| character.is_alphanumeric() || character == '_';
    text.match_indices(words)
        .map(|(start, _)| (&text[..start], &text[start + words.len()..]))
        .find(|(before, after)| !before.ends_with(is_in_a_word) && !after.starts_with(is_in_a_word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_are_split_off_and_nothing_is_lost() {
        let mentions = [
            Mention::Field("m"),
            Mention::Job(JobIndex(1)),
            Mention::Job(JobIndex(7)),
            Mention::Duration(5000),
        ];
        let parts = split("max m: job 12, job 1, 15 s or 5 s", mentions);
        let texts: Vec<_> = parts.iter().map(|part| &part.text).collect();
        assert_eq!(texts, ["max ", "m", ": job 12, ", "job 1", ", 15 s or ", "5 s"]);
        assert_eq!(split("nothing", mentions), []);
    }
}
