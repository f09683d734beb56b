//! The environment variables that tell a command about its job.

use std::process::Command;

use packline_remote::text::joined;

use super::assignment::{ASSIGNMENT_VARIABLE, Assignment};
use super::follow::JobStatus;

const LABEL_PREFIX: &str = "JOB_LABEL_";
const HOST_VARIABLES: [&str; 4] = ["JOB_HOST", "JOB_HOSTS", "JOB_PART", "JOB_PROCESSORS"];
const TASK: &str = "JOB_TASK";
const TOKEN: &str = "PACKLINE_TOKEN";
/// Linux starts no program with a variable of 128 KiB, its name included.
const MAX_VALUE_BYTES: usize = 128 * 1024 - 16;

/// Keeps a command from inheriting what describes another job, in case this process itself runs
/// inside a job.
pub fn remove_job_variables(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(LABEL_PREFIX.as_bytes()) {
            command.env_remove(name);
        }
    }
    for name in HOST_VARIABLES.into_iter().chain([TASK, ASSIGNMENT_VARIABLE]) {
        command.env_remove(name);
    }
}

pub fn job_variables(status: &JobStatus, assignment: &Assignment) -> Vec<(String, String)> {
    let (JobStatus { job, claim, .. }, mut variables) = (status, Vec::new());
    let mut set =
        |name: &str, value: &dyn ToString| variables.push((name.into(), value.to_string()));
    set("PACKLINE_SERVER", &assignment.connection.server);
    set("PACKLINE_SESSION", &assignment.session.id);
    set("JOB_INDEX", &job.index);
    set("JOB_ID", &job.id.as_deref().unwrap_or_default());
    set("JOB_OWNER", &job.owner.as_deref().unwrap_or_default());
    set("JOB_END", &job.end.unwrap_or_default().to_float().floor());
    set("JOB_ATTEMPT", &job.attempt);
    job.task.inspect(|task| set(TASK, task));
    // Only `JOB` lists the blocks of a scattered job, so on a mesh no command may start without it.
    if job.hosts.is_none() || job.json().len() <= MAX_VALUE_BYTES {
        set("JOB", &job.json());
    }
    let position = job.position.as_deref().unwrap_or_default();
    let axes = [("JOB_X", "JOB_WIDTH"), ("JOB_Y", "JOB_HEIGHT"), ("JOB_Z", "JOB_DEPTH")];
    for (axis, (position_variable, size_variable)) in axes.into_iter().enumerate() {
        set(position_variable, position.get(axis).unwrap_or(&0));
        set(size_variable, job.size.get(axis).unwrap_or(&1));
    }
    for (key, value) in &job.labels {
        if key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            set(&format!("{LABEL_PREFIX}{key}"), value);
        }
    }
    let part = status.part_number();
    if let Some(host) = job.hosts().get(part as usize) {
        let names: Vec<_> = job.hosts().iter().map(|host| &host.name).collect();
        let processors = joined(&host.processors, ",");
        let values =
            [host.name.to_string(), joined(&names, ","), part.to_string(), processors.clone()];
        HOST_VARIABLES.into_iter().zip(values).for_each(|(name, value)| set(name, &value));
        if let Some(name) = assignment.starter.launch().and_then(|launch| launch.devices.as_ref()) {
            set(name, &processors);
        }
    }
    // The job's token must take no rights away: neither those of the user of `packline run`, nor
    // those that a server without tokens gives to everyone.
    let needs_token = assignment.connection.token.is_some() && std::env::var_os(TOKEN).is_none();
    if let Some(claim) = claim.as_ref().filter(|_| needs_token) {
        set(TOKEN, &claim.token);
    }
    variables
}
