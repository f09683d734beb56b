//! Reads the jobs and outages for a picture of a mesh. The store holds the mesh's whole history, so
//! the read has limits.

use std::borrow::Cow;

use jiff::tz::TimeZone;
use packline_api::ClockKind;
use packline_core::scheduling::topology::{Areas, Region};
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
        let job_areas: Vec<_> =
            self.jobs.iter().map(|job| self.present_areas(&job.areas)).collect();
        let jobs = self.jobs.iter().zip(&job_areas).map(|(job, areas)| Booking {
            index: job.index.0,
            id: job.id.as_deref(),
            owner: job.owner.as_deref(),
            areas,
            start: job.start,
            end: job.end,
            is_borrowed: job.is_borrowed,
        });
        let outage_areas: Vec<_> = self
            .outages
            .iter()
            .filter_map(|outage| {
                Some((outage, self.present_area(outage)?, outage.owners.join(", ")))
            })
            .collect();
        let outages = outage_areas.iter().map(|(outage, area, owners)| Booking {
            index: outage.index.0,
            id: outage.reason.as_deref(),
            owner: (!owners.is_empty()).then_some(owners),
            areas: std::slice::from_ref(area),
            start: outage.start,
            end: outage.end.unwrap_or(Millis::MAX),
            is_borrowed: false,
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

    /// Returns a job's areas in the rows that its hosts have now. The row of a host that was dropped
    /// may have gone to another host.
    fn present_areas<'a>(&self, areas: &'a Areas) -> Cow<'a, [Region]> {
        let Some(hosts) = self.settings.topology.hosts() else { return Cow::Borrowed(areas) };
        let parts = areas.parts().iter().filter_map(|part| Some((hosts.row_of(&part.host)?, part)));
        let runs = parts.flat_map(|(row, part)| part.processors.iter().map(move |run| (row, run)));
        runs.map(|(row, run)| Region {
            position: [run.start, row, 0],
            size: [run.end - run.start, 1, 1],
        })
        .collect()
    }

    /// Returns `None` for an outage of a host that was dropped.
    fn present_area(&self, outage: &Outage) -> Option<Region> {
        let Some(name) = &outage.host else { return Some(outage.area) };
        let hosts = self.settings.topology.hosts()?;
        let row = hosts.row_of(name)?;
        Some(Region { position: [0, row, 0], size: [hosts.at(row)?.processors, 1, 1] })
    }
}
