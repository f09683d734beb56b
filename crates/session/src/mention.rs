//! The fields, times, jobs and outages that the words of a refusal name.

use packline_api::DetailPart;
use packline_core::scheduling::{JobIndex, Millis, OutageIndex};

use super::numbers::seconds;

#[derive(Clone, Copy, Debug)]
pub enum Mention<'a> {
    Field(&'a str),
    /// A setting that is written without the name of the object that holds it.
    Limit(&'a str),
    Time(Millis),
    Duration(Millis),
    Job(JobIndex),
    Outage(OutageIndex),
}

impl Mention<'_> {
    /// With the words that every refusal has for it.
    fn part(self) -> DetailPart {
        let in_seconds = |millis| plain(&format!("{} s", seconds(millis)));
        match self {
            Self::Field(name) => DetailPart { field: Some(name.into()), ..plain(name) },
            Self::Limit(name) => {
                DetailPart { field: Some(format!("limits.{name}")), ..plain(name) }
            }
            Self::Time(time) => DetailPart { time: Some(seconds(time)), ..in_seconds(time) },
            Self::Duration(span) => {
                DetailPart { duration: Some(seconds(span)), ..in_seconds(span) }
            }
            Self::Job(job) => DetailPart { job: Some(job.0), ..plain(&format!("job {job}")) },
            Self::Outage(outage) => {
                DetailPart { outage: Some(outage.0), ..plain(&format!("outage {outage}")) }
            }
        }
    }
}

fn plain(text: &str) -> DetailPart {
    DetailPart { text: text.to_owned(), ..DetailPart::default() }
}

/// Splits `detail` at the mentions, which must come in its order. One that it lacks is skipped, as
/// when it names only the first few of many jobs. There are no parts if it has none of them.
pub fn split<'a>(detail: &str, mentions: impl IntoIterator<Item = Mention<'a>>) -> Vec<DetailPart> {
    let (mut parts, mut rest) = (Vec::new(), detail);
    for part in mentions.into_iter().map(Mention::part) {
        let Some((before, after)) = split_at_words(rest, &part.text) else { continue };
        parts.extend([plain(before), part]);
        rest = after;
    }
    if !parts.is_empty() {
        parts.push(plain(rest));
    }
    parts.retain(|part| !part.text.is_empty());
    parts
}

/// Only whole words count, so that `job 1` is not found in `job 12`.
fn split_at_words<'a>(text: &'a str, words: &str) -> Option<(&'a str, &'a str)> {
    let is_in_a_word = |character: char| character.is_alphanumeric() || character == '_';
    text.match_indices(words)
        .map(|(at, _)| (&text[..at], &text[at + words.len()..]))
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
