//! Reads the columns of jobs that a picture needs. Labels and messages can be far larger, and are
//! not read.

use std::ops::Range;
use std::sync::Arc;

use packline_core::scheduling::topology::{Areas, Region};
use packline_core::scheduling::{JobIndex, Millis};
use packline_session::SessionKey;

use crate::store::error::Result;
use crate::store::executor::Executor;
use crate::store::part::{Part, ReadLimit};
use crate::store::rows::areas;
use crate::store::sql::Sql;
use crate::store::table::row;

/// The processors that a job holds, and when it holds them.
pub struct Holding {
    pub index: JobIndex,
    pub id: Option<Arc<str>>,
    pub owner: Option<Arc<str>>,
    pub areas: Areas,
    pub start: Millis,
    pub end: Millis,
    pub is_borrowed: bool,
}

row!(HoldingRow in "jobs", key 2, upsert false {
    job: JobIndex,
    id: Option<Arc<str>>,
    owner: Option<Arc<str>>,
    x: u32,
    y: u32,
    z: u32,
    size_x: u32,
    size_y: u32,
    size_z: u32,
    more_areas: Option<Arc<str>>,
    start_ms: Millis,
    end_ms: Millis,
    borrowed_since_ms: Option<Millis>,
});

impl HoldingRow {
    fn into_holding(self) -> Result<Holding> {
        let Self { job, id, owner, x, y, z, size_x, size_y, size_z, .. } = self;
        let first = Region { position: [x, y, z], size: [size_x, size_y, size_z] };
        let areas = areas(first, &self.more_areas, "jobs.more_areas")?;
        Ok(Holding {
            index: job,
            id,
            owner,
            areas,
            start: self.start_ms,
            end: self.end_ms,
            is_borrowed: self.borrowed_since_ms.is_some(),
        })
    }
}

impl Executor<'_> {
    /// The jobs that hold processors at some time in `window`, in the order of their indexes.
    pub async fn holdings_during(
        &mut self,
        session: SessionKey,
        window: Range<Millis>,
        read_limit: ReadLimit,
    ) -> Result<Part<Holding>> {
        let Some(first) = self.first_job_ending_after(session, window.start).await? else {
            return Ok(Part::whole(Vec::new()));
        };
        let sql = Sql::select::<HoldingRow>(session)
            .with("AND job >= ? AND state <> 'held'", first)
            .with("AND end_ms + 0 > ?", window.start)
            .with("AND start_ms < ?", window.end);
        self.part(sql, "job", read_limit, HoldingRow::into_holding).await
    }
}
