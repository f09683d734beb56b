//! The reads of leases, and the heartbeats that replicas pass to each other.

use std::sync::Arc;

use packline_core::scheduling::Millis;
use packline_session::{Lease, LeaseNumber, SessionKey};

use super::error::Result;
use super::executor::Executor;
use super::rows::LeaseRow;
use super::sql::Sql;
use super::table::{Rows, row};
use super::{Backend, Store};

row!(Heartbeat in "heartbeats", key 2, upsert false {
    session: SessionKey,
    lease: LeaseNumber,
    seen_ms: Millis,
});

row!(LeasedSession in "leases", key 1, upsert false {
    key: SessionKey,
    id: Arc<str>,
    shortest_timeout: Millis,
});

impl Executor<'_> {
    /// Returns a session's leases in the order of their numbers.
    pub async fn leases(&mut self, session: SessionKey) -> Result<Vec<Lease>> {
        let rows = self.rows(Sql::select::<LeaseRow>(session).then("ORDER BY lease")).await?;
        Ok(rows.into_iter().map(LeaseRow::into_lease).collect())
    }

    /// Returns the sessions that have a lease which can lapse.
    pub async fn leased_sessions(&mut self) -> Result<Vec<LeasedSession>> {
        let sql = Sql::new("SELECT session, id, timeout_ms FROM (")
            .then(
                "SELECT session, min(timeout_ms) AS timeout_ms FROM leases WHERE state <> 'ended'",
            )
            .then("GROUP BY session) AS leased JOIN sessions ON incarnation = session");
        self.rows(sql).await
    }
}

impl Store {
    /// Lets the other replicas see these heartbeats, which must be in the order of their sessions
    /// and leases. They are kept in a table that is not logged, and a crash may lose them.
    pub async fn share_heartbeats(&self, heartbeats: Vec<Heartbeat>) -> Result<()> {
        match &self.0 {
            Backend::Postgres(postgres) if !heartbeats.is_empty() => {
                // A replica that was frozen may bring a heartbeat that is long out of date.
                let keep_latest = "ON CONFLICT (session, lease) DO UPDATE \
                    SET seen_ms = greatest(heartbeats.seen_ms, excluded.seen_ms)";
                postgres.insert_alone(Rows::of(heartbeats), keep_latest).await
            }
            _ => Ok(()),
        }
    }

    /// Returns the latest heartbeat of each of the session's leases that any replica has shared.
    pub async fn shared_heartbeats(&self, session: SessionKey) -> Result<Vec<Heartbeat>> {
        if !self.is_shared() {
            return Ok(Vec::new());
        }
        self.reader().rows(Sql::select::<Heartbeat>(session)).await
    }
}
