//! Tells the server how a job has ended.

use packline_api::ReportRequest;

use super::mesh::{Job, Mesh};
use crate::cli::client::Error;

/// The most characters that the server takes.
const MAX_MESSAGE: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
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
    /// A message that is too long is cut, so that the report is not refused for it.
    #[cfg_attr(not(unix), expect(dead_code, reason = "only `run` and `launch` use it"))]
    pub fn new(verdict: Verdict, message: impl Into<String>) -> Self {
        let message = message.into().chars().take(MAX_MESSAGE).collect();
        Self { verdict, exit_code: None, message: Some(message) }
    }

    /// Gives the job as it ended, which is not as reported if it was over already.
    pub fn send(&self, mesh: &Mesh, index: u64) -> Result<Job, Error> {
        let request = ReportRequest {
            exit_code: self.exit_code.map(|code| u64::from(code).into()),
            message: self.message.as_deref().map(Into::into),
            _non_exhaustive: (),
        };
        mesh.client.post(&format!("{}/{}", mesh.job_path(index), self.verdict), &request)
    }
}
