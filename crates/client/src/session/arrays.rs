//! The requests about a mesh's arrays.

use packline_api::{ArrayQuery, ArrayView, JobQuery, JobView, ReportRequest};

use super::SessionClient;
use crate::error::Result;
use crate::list::List;
use crate::received::Received;

/// Arrays. [`submit_job`](Self::submit_job) books one, and `first` is the index of its task 0.
impl SessionClient {
    /// Returns an array, with the number of its tasks in each state.
    pub fn array(&self, first: u64) -> Result<Received<ArrayView>> {
        self.transport.get(&self.path(format_args!("/arrays/{first}")))
    }

    /// Returns the array with this id, or `None` if there is no such array.
    pub fn array_by_id(&self, id: &str) -> Result<Option<Received<ArrayView>>> {
        self.arrays(&ArrayQuery { array_id: Some(id.into()), ..ArrayQuery::default() })
            .next()
            .transpose()
    }

    /// Lists the arrays that match the query.
    pub fn arrays(&self, query: &ArrayQuery) -> List<ArrayView> {
        self.list("/arrays", query)
    }

    /// Lists those tasks of an array that match the query.
    pub fn tasks(&self, first: u64, query: &JobQuery) -> List<JobView> {
        self.jobs(&JobQuery { array: Some(first.to_string().into()), ..query.clone() })
    }

    /// Cancels, in one step, all tasks of an array that are not over.
    pub fn cancel_array(&self, first: u64, report: &ReportRequest) -> Result<Received<ArrayView>> {
        self.transport.post(&self.path(format_args!("/arrays/{first}/cancel")), report)
    }
}
