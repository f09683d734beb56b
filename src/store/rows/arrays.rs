//! The columns `array_facts` and `after_arrays` of `jobs`.

use std::sync::Arc;

use packline_api::TaskCounts;
use packline_core::scheduling::{AfterArray, Array, JobIndex, Millis};
use packline_session::{ArrayRecord, JobRecord};
use serde::{Deserialize, Serialize};

use super::json::{from_json, json_unless_empty, parse_json, to_json};
use crate::store::error::{Error, Result};

const COLUMN: &str = "jobs.array_facts";

#[derive(Serialize, Deserialize)]
struct ArrayFacts {
    count: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_running: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    whole: Option<StoredRecord>,
}

#[derive(Serialize, Deserialize)]
struct StoredRecord {
    states: TaskCounts,
    unfinished: Option<(u64, String)>,
    first_promised_end: Option<Millis>,
}

pub fn array_json(record: &JobRecord) -> Option<Arc<str>> {
    let Array { count, max_running } = record.job.request.array?;
    let whole = record.array.as_deref().cloned().map(
        |ArrayRecord { states, unfinished, first_promised_end }| StoredRecord {
            states,
            unfinished: unfinished.map(|(task, state)| (task.0, state.to_string())),
            first_promised_end,
        },
    );
    Some(to_json(&ArrayFacts { count, max_running, whole }))
}

pub fn parse_array(json: &Option<Arc<str>>) -> Result<(Option<Array>, Option<Box<ArrayRecord>>)> {
    let Some(json) = json else { return Ok((None, None)) };
    let ArrayFacts { count, max_running, whole } = parse_json(json, COLUMN)?;
    let read = |StoredRecord { states, unfinished, first_promised_end }| -> Result<_> {
        let unfinished =
            unfinished.map(|(task, state)| state.parse().map(|state| (JobIndex(task), state)));
        let unfinished = unfinished.transpose().map_err(|_| Error::bad_value(COLUMN))?;
        Ok(Box::new(ArrayRecord { states, unfinished, first_promised_end }))
    };
    Ok((Some(Array { count, max_running }), whole.map(read).transpose()?))
}

pub fn after_arrays_json(arrays: &[AfterArray]) -> Option<Arc<str>> {
    let stored = |&AfterArray { first, count, must_finish }| (first.0, count, must_finish);
    json_unless_empty(&Vec::from_iter(arrays.iter().map(stored)))
}

pub fn parse_after_arrays(json: &Option<Arc<str>>) -> Result<Vec<AfterArray>> {
    let read =
        |(first, count, must_finish)| AfterArray { first: JobIndex(first), count, must_finish };
    Ok(from_json::<Vec<_>>(json, "jobs.after_arrays")?.into_iter().map(read).collect())
}
