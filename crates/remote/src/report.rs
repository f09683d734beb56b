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
        self.send_with(mesh, index, ReportRequest::default())
    }

    /// Sends the report for one part of one attempt, and returns the job. A part `is_lost` if it
    /// failed through no fault of its own. A cancel always concerns the whole job.
    pub fn send_for_part(
        &self,
        mesh: &Mesh,
        index: u64,
        (attempt, part): (u32, u32),
        is_lost: bool,
    ) -> Result<Job> {
        if self.verdict == Verdict::Cancel {
            return self.send(mesh, index);
        }
        let request = ReportRequest {
            attempt: Some(u64::from(attempt).into()),
            part: Some(u64::from(part).into()),
            lost: is_lost.then_some(true),
            ..ReportRequest::default()
        };
        self.send_with(mesh, index, request)
    }

    fn send_with(&self, mesh: &Mesh, index: u64, mut request: ReportRequest) -> Result<Job> {
        request.exit_code = self.exit_code.map(|code| u64::from(code).into());
        request.message = self.message.as_deref().map(Into::into);
        Ok(match self.verdict {
            Verdict::Finish => mesh.client().finish_job(index, &request),
            Verdict::Fail => mesh.client().fail_job(index, &request),
            Verdict::Cancel => mesh.client().cancel_job(index, &request),
        }?)
    }
}
