//! A job's command. It may be large and may hold secrets, so a session keeps only its digest, and no
//! refusal quotes it.

use std::sync::Arc;

use packline_api::{JobCommand, RUN_LABEL};
use packline_core::scheduling::Work;
use sha2::{Digest, Sha256};

use crate::{Cause, RequestRefusal};

/// Checks a command, and returns the digest by which a retry is compared with the first try.
pub(super) fn checked_digest(command: &JobCommand) -> Result<Arc<str>, RequestRefusal> {
    let is_empty = |text: &Option<String>| text.as_deref() == Some("");
    let is_bad_name = |name: &String| name.is_empty() || name.contains('=');
    let (field, complaint) = if command.args.first().is_none_or(String::is_empty) {
        ("command.args", "names no program: give the program and its arguments")
    } else if is_empty(&command.directory) {
        ("command.directory", "is empty: give a path, or leave it out")
    } else if is_empty(&command.output) {
        ("command.output", "is empty: give a path, or leave it out")
    } else if command.environment.keys().any(is_bad_name) {
        ("command.environment", "has a name that is empty or holds =: remove that variable")
    } else if command.texts().any(|text| text.contains('\0')) {
        ("command", "holds the character U+0000, which no program can be given: remove it")
    } else {
        let digest = Sha256::digest(serde_json::json!(command).to_string());
        return Ok(digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into());
    };
    Err(Cause::Invalid.of_field(field, complaint))
}

/// Returns what a job with these labels says about its work.
pub fn work_of<'a>(mut labels: impl Iterator<Item = &'a String>, has_command: bool) -> Work {
    match (labels.any(|key| key == RUN_LABEL), has_command) {
        (true, _) => Work::StartedBySubmitter,
        (false, true) => Work::Command,
        (false, false) => Work::Unspecified,
    }
}
