//! The requests that need to know when launchers were last seen.

use std::ops::ControlFlow;

use packline_api::{HostView, LeaseView};
use packline_core::scheduling::Owner;
use packline_session::{Mode, SessionKey, WantedLease};

use super::{Cost, Engine, Intent, Result};
use crate::fairness::CallerId;

impl Engine {
    /// Takes a lease or, if it is already held, counts a heartbeat. A heartbeat stores nothing.
    pub async fn hold_lease(
        &self,
        id: &str,
        intent: Intent,
        wanted: WantedLease,
    ) -> Result<LeaseView> {
        let (context, held) = (self.context.clone(), wanted.clone());
        let heartbeat =
            self.run(id, Intent { mode: Mode::DryRun, ..intent.clone() }, move |session| {
                let Some((lease, view)) = session.mesh()?.held_lease(&held) else {
                    return Ok(ControlFlow::Continue(session.key()));
                };
                context.heartbeats.note(session.key(), lease, (context.clock)());
                Ok(ControlFlow::Break(view))
            });
        match heartbeat.await? {
            ControlFlow::Break(view) => return Ok(view),
            ControlFlow::Continue(key) => self.fetch_heartbeats(intent.caller, id, key).await?,
        }
        let context = self.context.clone();
        let taken = self.run(id, Intent { cost: Cost::Long, ..intent }, move |session| {
            context.heartbeats.update_last_seen(session.key(), session.mesh()?);
            session.mesh()?.take_lease(&wanted, (context.clock)())
        });
        taken.await
    }

    /// Releases the lease with this key, if it is held. An `owner` can release only its own.
    pub async fn release_lease(
        &self,
        id: &str,
        intent: Intent,
        key: String,
        owner: Owner,
    ) -> Result<()> {
        let context = self.context.clone();
        let released = self.run(id, intent, move |session| {
            session.mesh()?.release_lease(&key, &owner, (context.clock)());
            Ok(())
        });
        released.await
    }

    pub async fn hosts(&self, id: &str, caller: CallerId) -> Result<Vec<HostView>> {
        if self.store().is_shared() {
            let key = self.run(id, Intent::read(caller), |session| Ok(session.key())).await?;
            self.fetch_heartbeats(caller, id, key).await?;
        }
        let context = self.context.clone();
        let read = self.run(id, Intent::read(caller), move |session| {
            context.heartbeats.update_last_seen(session.key(), session.mesh()?);
            session.mesh()?.host_views()
        });
        read.await
    }

    async fn fetch_heartbeats(&self, caller: CallerId, id: &str, key: SessionKey) -> Result<()> {
        let _turn = self.lanes().reads.take(caller.in_session(id)).await;
        Ok(self.context.heartbeats.fetch(self.store(), key).await?)
    }
}
