//! The requests of a launcher: its lease, and its claims on the parts of jobs.

use packline_api::{ClaimAnswer, ClaimRequest, LeaseRequest, LeaseView};

use super::SessionClient;
use crate::error::Result;
use crate::query::escape;
use crate::received::Received;

/// Leases and claims. A server of version 0.2.0 answers these requests with the code `no-route`.
impl SessionClient {
    /// Takes a lease, or keeps it. `key` is the launcher's own random text. Repeat the call as often
    /// as the answer's `heartbeat` says.
    pub fn keep_lease(&self, key: &str, request: &LeaseRequest) -> Result<Received<LeaseView>> {
        self.transport.put(&self.lease_path(key), request)
    }

    /// Releases a lease, so that another launcher can take it at once.
    pub fn release_lease(&self, key: &str) -> Result<()> {
        self.transport.delete(&self.lease_path(key)).map(drop)
    }

    /// Claims a part of a running job. Its work may start once the job has `begun`.
    pub fn claim_part(&self, index: u64, claim: &ClaimRequest) -> Result<Received<ClaimAnswer>> {
        self.transport.post(&self.path(format_args!("/jobs/{index}/claims")), claim)
    }

    fn lease_path(&self, key: &str) -> String {
        self.path(format_args!("/leases/{}", escape(key)))
    }
}
