//! Reads what a picture of a mesh shows. A mesh's past is in the store, so the reading is bounded.

use jiff::tz::TimeZone;
use packline_api::ClockKind;
use packline_core::scheduling::{Millis, Outage};
use packline_picture::{self as picture, Booking, Clock};
use packline_session::MeshSettings;

use crate::http::current_mesh::CurrentMesh;
use crate::store::{Executor, Extent, Holding, Result};

/// As many as can run at one time on the largest mesh, unless their ids are very long.
const MAX_JOBS: Extent = Extent { rows: 256 * 256, bytes: 32 << 20 };
const MAX_OUTAGES: usize = 1000;

/// What holds a mesh's processors during some time.
pub struct Booked {
    settings: MeshSettings,
    jobs: Vec<Holding>,
    outages: Vec<Outage>,
    incomplete: bool,
}

impl CurrentMesh {
    /// What ends after `from` and starts before `to`.
    pub async fn booked(
        &self,
        stored: &mut Executor<'_>,
        from: Millis,
        to: Millis,
    ) -> Result<Booked> {
        // The store holds no later time, and takes none in a query.
        let to = to.min(i64::MAX.cast_unsigned());
        let jobs = stored.holdings_during(self.key, from..to, MAX_JOBS).await?;
        let outages = stored.outages_during(self.key, from..to, MAX_OUTAGES).await?;
        Ok(Booked {
            settings: self.settings,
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

    /// Lends it to `draw` as plain data.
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
            topology: self.settings.topology,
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
