//! The environment variables that tell a command about its job.

use std::process::Command;

use packline_remote::Job;

use super::assignment::{self, Assignment, Starter};

const LABEL_PREFIX: &str = "JOB_LABEL_";
/// The variables that are hidden from a launcher's command. The command runs other people's jobs,
/// and those people must not get the launcher's rights.
const SECRETS: [&str; 4] =
    ["PACKLINE_TOKEN", "PACKLINE_WRITE_TOKENS", "PACKLINE_READ_TOKENS", "PACKLINE_DATABASE"];

pub fn set_job_variables(command: &mut Command, job: &Job, assignment: &Assignment) {
    // If this process itself runs inside a job, remove that job's labels, so that they are not
    // mistaken for the new job's.
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(LABEL_PREFIX.as_bytes()) {
            command.env_remove(name);
        }
    }
    command.env_remove(assignment::ASSIGNMENT_VARIABLE);
    if matches!(assignment.starter, Starter::Launch { .. }) {
        for name in SECRETS {
            command.env_remove(name);
        }
    }
    command
        .env("PACKLINE_SERVER", &assignment.connection.server)
        .env("PACKLINE_SESSION", &assignment.session.id)
        .env("JOB", job.json())
        .env("JOB_INDEX", job.index.to_string())
        .env("JOB_ID", job.id.as_deref().unwrap_or_default())
        .env("JOB_OWNER", job.owner.as_deref().unwrap_or_default())
        .env("JOB_END", job.end.unwrap_or_default().to_float().floor().to_string());
    let position = job.position.as_deref().unwrap_or_default();
    let axes = [("JOB_X", "JOB_WIDTH"), ("JOB_Y", "JOB_HEIGHT"), ("JOB_Z", "JOB_DEPTH")];
    for (axis, (position_variable, size_variable)) in axes.into_iter().enumerate() {
        command.env(position_variable, position.get(axis).unwrap_or(&0).to_string());
        command.env(size_variable, job.size.get(axis).unwrap_or(&1).to_string());
    }
    for (key, value) in &job.labels {
        if key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            command.env(format!("{LABEL_PREFIX}{key}"), value);
        }
    }
}
