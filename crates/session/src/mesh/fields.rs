//! Converts and checks the fields of jobs, outages and a mesh's settings. Each refusal names the
//! field at fault.

use std::collections::BTreeMap;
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

/// Checks a job's `message`, or an outage's `reason`.
pub fn remark(field: &str, text: &Option<Arc<str>>) -> Result<Option<Arc<str>>, RequestRefusal> {
    text.as_deref().map_or(Ok(()), |text| check_text(field, text, 0..=MAX_REMARK_CHARS))?;
    Ok(text.clone())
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
