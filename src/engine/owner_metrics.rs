//! The metrics of each owner in each mesh. They are read from the database, so every replica reports
//! the same values.

use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use crate::store::{self, Executor, OwnerLoad};

/// How many owners get metric series of their own. The other owners are summed.
const MAX_OWNERS: usize = 200;
/// The session and the owner of that sum. No session has this id.
const OTHERS: &str = "*";

type Gauges = Family<[(&'static str, String); 2], Gauge>;

pub struct OwnerMetrics {
    loads: Vec<OwnerLoad>,
    /// The shares of the first loads, which are those that have series of their own.
    shares: Vec<Option<u32>>,
}

impl OwnerMetrics {
    pub async fn read(mut store: Executor<'_>) -> store::Result<Self> {
        let loads = store.owner_loads().await?;
        let shares = store.shares_of(&loads[..loads.len().min(MAX_OWNERS)]).await?;
        Ok(Self { loads, shares })
    }

    pub fn report(&self, registry: &mut Registry) {
        let [held, borrowed, waiting, shares]: [Gauges; 4] = Default::default();
        for (position, load) in self.loads.iter().enumerate() {
            let share = self.shares.get(position);
            let (session, owner) =
                share.map_or((OTHERS, OTHERS), |_| (&load.session_id, &load.owner));
            let labels = [("session", session.to_owned()), ("owner", owner.to_owned())];
            held.get_or_create(&labels).inc_by(load.processors.cast_signed());
            borrowed.get_or_create(&labels).inc_by(load.borrowed.cast_signed());
            waiting.get_or_create(&labels).inc_by(load.waiting.cast_signed());
            if let Some(&Some(share)) = share {
                shares.get_or_create(&labels).set(share.into());
            }
        }
        for (name, help, gauges) in [
            ("owner_processors", "Processors that an owner's running jobs hold", held),
            (
                "owner_borrowed_processors",
                "Processors that an owner's jobs have borrowed",
                borrowed,
            ),
            ("owner_waiting_jobs", "An owner's waiting and held jobs", waiting),
            ("owner_share", "The share of an owner that has live jobs", shares),
        ] {
            registry.register(name, help, gauges);
        }
    }
}
