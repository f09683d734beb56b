//! Reads the jobs and outages for a picture of a mesh. The store holds the mesh's whole history, so
//! the read has limits.

use jiff::tz::TimeZone;
use packline_api::ClockKind;
use packline_core::scheduling::{Millis, Outage};
use packline_picture::{self as picture, Booking, Clock};
use packline_session::MeshSettings;

use crate::http::current_mesh::CurrentMesh;
use crate::store::{Executor, Holding, ReadLimit, Result};

/// This allows as many jobs as can run at once on the largest mesh, unless their ids are very long.
const JOB_READ_LIMIT: ReadLimit = ReadLimit { rows: 256 * 256, bytes: 32 << 20 };
const MAX_OUTAGES: usize = 1000;

/// The jobs and outages that hold a mesh's processors during some time.
pub struct Booked {
    settings: MeshSettings,
    jobs: Vec<Holding>,
    outages: Vec<Outage>,
    incomplete: bool,
}

impl CurrentMesh {
    /// Reads the jobs and outages that end after `from` and start before `to`.
    pub async fn booked(
        &self,
        store: &mut Executor<'_>,
        from: Millis,
        to: Millis,
    ) -> Result<Booked> {
        // The database's numbers are signed, so no later time can be stored or used in a query.
        let to = to.min(i64::MAX.cast_unsigned());
        let jobs = store.holdings_during(self.key, from..to, JOB_READ_LIMIT).await?;
        let outages = store.outages_during(self.key, from..to, MAX_OUTAGES).await?;
        Ok(Booked {
            settings: self.settings.clone(),
            jobs: jobs.entries,
            outages,
            incomplete: jobs.has_more,
        })
    }
}

impl Booked {
    pub fn last_end(&self) -> Option<Millis> {
        self.jobs.iter().map(|job| job.end).max()
    }

    /// Converts the jobs and outages to the picture crate's types, and calls `draw` with them.
    pub fn draw(
        &self,
        zone: &TimeZone,
        highlight: Option<u64>,
        draw: impl FnOnce(&picture::Mesh) -> String,
    ) -> String {
        let jobs = self.jobs.iter().map(|job| Booking {
            index: job.index.0,
            id: job.id.as_deref(),
            owner: job.owner.as_deref(),
            areas: &job.areas,
            start: job.start,
            end: job.end,
        });
        let outages = self.outages.iter().map(|outage| Booking {
            index: outage.index.0,
            id: outage.reason.as_deref(),
            owner: None,
            areas: std::slice::from_ref(&outage.area),
            start: outage.start,
            end: outage.end.unwrap_or(Millis::MAX),
        });
        draw(&picture::Mesh {
            topology: self.settings.topology.clone(),
            clock: if self.settings.clock == ClockKind::Wall {
                Clock::Wall(zone)
            } else {
                Clock::Manual
            },
            jobs: &jobs.collect::<Vec<_>>(),
            outages: &outages.collect::<Vec<_>>(),
            highlight,
            incomplete: self.incomplete,
        })
    }
}
