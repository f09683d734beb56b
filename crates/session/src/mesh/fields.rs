//! Converts and checks the fields of jobs, outages and a mesh's settings. Each refusal names the
//! field at fault.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use packline_api::exact::Decimal;
use packline_api::{Duration, Time};
use packline_core::scheduling::{MAX_PRIORITY, Millis};

use crate::numbers::{check_text, millis, positive, whole};
use crate::{Cause, RequestRefusal};

pub const MAX_OWNER_CHARS: usize = 64;
const MAX_KEY_CHARS: usize = 64;
const MAX_VALUE_CHARS: usize = 255;
const MAX_REMARK_CHARS: usize = 1000;
const MAX_PROCESS_CHARS: usize = 200;
/// This is the limit of a name in the DNS, and so of a node's name in Kubernetes.
const MAX_NAME_LENGTH: usize = 253;
/// A job's `only_hosts` is in memory while the job lives, and in each of its events.
const MAX_ONLY_HOSTS_BYTES: usize = 64 * 1024;

/// Converts a size or a position to whole processors.
pub fn coordinates(field: &str, numbers: &[Decimal]) -> Result<Vec<u32>, RequestRefusal> {
    let indexed = numbers.iter().enumerate();
    indexed.map(|(axis, &number)| whole(format_args!("{field}[{axis}]"), number)).collect()
}

pub fn duration(field: &str, Duration(seconds): Duration) -> Result<Millis, RequestRefusal> {
    millis(field, positive(field, seconds)?)
}

pub fn time(
    field: &str,
    time: Option<Time>,
    now: Millis,
) -> Result<Option<Millis>, RequestRefusal> {
    let read = |time| match time {
        Time::At(seconds) => millis(field, seconds),
        Time::FromNow(seconds) => Ok(now.saturating_add(millis(field, seconds)?)),
    };
    time.map(read).transpose()
}

pub fn priority(field: &str, number: Decimal) -> Result<i8, RequestRefusal> {
    integer(field, number, -MAX_PRIORITY, MAX_PRIORITY)
}

pub fn integer<T>(field: &str, number: Decimal, min: T, max: T) -> Result<T, RequestRefusal>
where
    T: std::str::FromStr + std::fmt::Display + PartialOrd,
{
    let value = number.to_string().parse().ok().filter(|value| (&min..=&max).contains(&value));
    value.ok_or_else(|| {
        Cause::Invalid
            .of_field(field, format_args!("is {number}: give a whole number from {min} to {max}"))
    })
}

pub fn owner(owner: &Option<Arc<str>>) -> Result<Option<Arc<str>>, RequestRefusal> {
    owner.as_deref().map_or(Ok(()), |owner| check_text("owner", owner, 1..=MAX_OWNER_CHARS))?;
    Ok(owner.clone())
}

/// Checks one of the owners' names in `field`, in which `*` stands for any characters.
pub fn owner_pattern(field: &str, name: &str) -> Result<(), RequestRefusal> {
    check_text(&format!("a name in {field}"), name, 1..=MAX_OWNER_CHARS)
        .map_err(|refusal| refusal.with_field(field))
}

/// Returns the `owners` of a reservation sorted and without repeats, so that a retry compares equal.
pub fn owners(names: &Option<Vec<Arc<str>>>) -> Result<Vec<Arc<str>>, RequestRefusal> {
    let Some(names) = names else { return Ok(Vec::new()) };
    if names.is_empty() {
        let complaint = "is empty: name an owner, or leave it out to keep all jobs away";
        return Err(Cause::Invalid.of_field("owners", complaint));
    }
    names.iter().try_for_each(|name| owner_pattern("owners", name))?;
    Ok(BTreeSet::from_iter(names).into_iter().cloned().collect())
}

/// Checks a job's `message`, or an outage's `reason`.
pub fn remark(field: &str, text: &Option<Arc<str>>) -> Result<Option<Arc<str>>, RequestRefusal> {
    text.as_deref().map_or(Ok(()), |text| check_text(field, text, 0..=MAX_REMARK_CHARS))?;
    Ok(text.clone())
}

/// Checks the name of a host or of a resource. It may also hold the characters in `also_allowed`.
pub fn name(field: &str, name: &str, also_allowed: &str) -> Result<(), RequestRefusal> {
    let is_allowed =
        |c: char| c.is_ascii_alphanumeric() || "._-".contains(c) || also_allowed.contains(c);
    if (1..=MAX_NAME_LENGTH).contains(&name.len()) && name.chars().all(is_allowed) {
        return Ok(());
    }
    let complaint = format_args!(
        "is {name:?}: give 1 to {MAX_NAME_LENGTH} letters, digits or characters of ._-{also_allowed}"
    );
    Err(Cause::Invalid.of_field(field, complaint))
}

pub fn only_hosts(names: &Option<Vec<Arc<str>>>) -> Result<Vec<Arc<str>>, RequestRefusal> {
    let names = names.as_deref().unwrap_or_default();
    if names.iter().map(|name| name.len()).sum::<usize>() > MAX_ONLY_HOSTS_BYTES {
        return Err(Cause::Invalid.of_field("only_hosts", "has over 64 KiB: use patterns with *"));
    }
    for (position, pattern) in names.iter().enumerate() {
        name(&format!("only_hosts[{position}]"), pattern, "*")?;
    }
    Ok(names.into())
}

pub fn part(number: Decimal) -> Result<u32, RequestRefusal> {
    whole("part", number)
}

pub fn attempt(number: Decimal) -> Result<u32, RequestRefusal> {
    integer("attempt", number, 1, u32::MAX)
}

/// Checks the text with which a launcher names its machine and process.
pub fn process(text: &str) -> Result<(), RequestRefusal> {
    check_text("process", text, 1..=MAX_PROCESS_CHARS)
}

/// Checks a key from which a secret is derived. The refusal never quotes the key.
pub fn secret_key(field: &str, key: &str) -> Result<(), RequestRefusal> {
    match key.chars().count() {
        16..=255 => Ok(()),
        count => Err(Cause::Invalid
            .of_field(field, format_args!("has {count} characters: give 16 to 255 random ones"))),
    }
}

pub fn labels(
    labels: &Option<BTreeMap<String, String>>,
) -> Result<BTreeMap<String, String>, RequestRefusal> {
    let check = |(key, value): (&String, &String)| {
        check_text("a key of labels", key, 1..=MAX_KEY_CHARS)?;
        check_text(&format!("the label {key:?}"), value, 0..=MAX_VALUE_CHARS)?;
        if key.contains('=') {
            return Err(Cause::Invalid.with_detail(format!(
                "the key {key:?} of labels holds =, which ends a key in a filter: remove it"
            )));
        }
        Ok(())
    };
    labels
        .iter()
        .flatten()
        .try_for_each(check)
        .map_err(|refusal| refusal.with_mentioned_field("labels"))?;
    Ok(labels.clone().unwrap_or_default())
}
