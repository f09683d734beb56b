//! Reads what a picture of a mesh shows. A mesh's past is in the store, so the reading is bounded.

use crate::engine::{Engine, Result};
use crate::http::current_mesh::CurrentMesh;
use crate::mesh::Millis;
use crate::mesh::model::Outage;
use crate::picture::{self, Booking, Clock};
use crate::session::{MeshSettings, NamedJob};
use crate::store::JobFilter;
use crate::wire::ClockKind;

/// As many as can run at one time on the largest mesh.
const MAX_JOBS: usize = 256 * 256;
const MAX_OUTAGES: usize = 1000;

/// What holds a mesh's processors during some time.
pub struct Booked {
    settings: MeshSettings,
    jobs: Vec<NamedJob>,
    outages: Vec<Outage>,
    incomplete: bool,
}

impl CurrentMesh {
    /// What ends after `from` and starts before `to`.
    pub async fn booked(&self, engine: &Engine, from: Millis, to: Millis) -> Result<Booked> {
        // The store holds no later time, and takes none in a query.
        let to = to.min(i64::MAX.cast_unsigned());
        let filter = JobFilter { from: Some(from), to: Some(to), ..JobFilter::default() };
        let mut jobs = engine.browse().await.jobs(self.key, &filter, 0, MAX_JOBS + 1).await?;
        let incomplete = jobs.len() > MAX_JOBS;
        jobs.truncate(MAX_JOBS);
        let outages = engine.browse().await.outages_during(self.key, from..to, MAX_OUTAGES).await?;
        Ok(Booked { settings: self.settings, jobs, outages, incomplete })
    }
}

impl Booked {
    pub fn last_end(&self) -> Option<Millis> {
        self.jobs.iter().map(|named| named.job.end).max()
    }

    /// Lends it to `draw` as plain data.
    pub fn draw(
        &self,
        highlight: Option<u64>,
        draw: impl FnOnce(&picture::Mesh) -> String,
    ) -> String {
        let jobs = self.jobs.iter().map(|NamedJob { id, job, .. }| Booking {
            index: job.index.0,
            id: id.as_deref(),
            owner: job.request.owner.as_deref(),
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
            clock: if self.settings.clock == ClockKind::Wall { Clock::Wall } else { Clock::Manual },
            jobs: &jobs.collect::<Vec<_>>(),
            outages: &outages.collect::<Vec<_>>(),
            highlight,
            incomplete: self.incomplete,
        })
    }
}
