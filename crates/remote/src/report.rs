//! The report that tells the server how a job has ended.

use packline_api::ReportRequest;

use crate::Job;
use crate::error::Result;
use crate::mesh::Mesh;

/// The longest message that the server takes.
const MAX_MESSAGE_CHARS: usize = 1_000;

/// How a job is to end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Finish,
    Fail,
    Cancel,
}

#[derive(Clone)]
pub struct Report {
    pub verdict: Verdict,
    pub exit_code: Option<u8>,
    pub message: Option<String>,
}

impl Report {
    /// Creates a report. A message that is too long is truncated, so that the server does not
    /// refuse it.
    pub fn new(verdict: Verdict, message: impl Into<String>) -> Self {
        let message = message.into().chars().take(MAX_MESSAGE_CHARS).collect();
        Self { verdict, exit_code: None, message: Some(message) }
    }

    /// Sends the report and returns the ended job. A job that was already over stays as it ended.
    pub fn send(&self, mesh: &Mesh, index: u64) -> Result<Job> {
        let request = ReportRequest {
            exit_code: self.exit_code.map(|code| u64::from(code).into()),
            message: self.message.as_deref().map(Into::into),
            ..ReportRequest::default()
        };
        Ok(match self.verdict {
            Verdict::Finish => mesh.client().finish_job(index, &request),
            Verdict::Fail => mesh.client().fail_job(index, &request),
            Verdict::Cancel => mesh.client().cancel_job(index, &request),
        }?)
    }
}
