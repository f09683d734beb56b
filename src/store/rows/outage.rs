//! Outages, as rows.

use std::sync::Arc;

use packline_core::scheduling::topology::Region;
use packline_core::scheduling::{Outage, OutageIndex, OutageMode};
use packline_session::SessionKey;

use super::json::{from_json, json_unless_empty};
use crate::store::error::Result;
use crate::store::table::row;

row!(OutageRow in "outages", key 2, upsert true {
    session: SessionKey,
    outage: OutageIndex,
    x: u32,
    y: u32,
    z: u32,
    size_x: u32,
    size_y: u32,
    size_z: u32,
    start_ms: u64,
    end_ms: Option<u64>,
    mode: OutageMode,
    reason: Option<Arc<str>>,
    removed: bool,
    host: Option<Arc<str>>,
    owners: Option<Arc<str>>,
});

impl OutageRow {
    pub fn new(session: SessionKey, outage: &Outage) -> Self {
        let Outage {
            index: outage,
            area,
            start: start_ms,
            end: end_ms,
            mode,
            reason,
            removed,
            host,
            owners,
            _non_exhaustive: (),
        } = outage.clone();
        let Region { position: [x, y, z], size: [size_x, size_y, size_z] } = area;
        Self {
            session,
            outage,
            x,
            y,
            z,
            size_x,
            size_y,
            size_z,
            start_ms,
            end_ms,
            mode,
            reason,
            removed,
            host,
            owners: json_unless_empty(&owners),
        }
    }

    pub fn into_outage(self) -> Result<Outage> {
        Ok(Outage {
            index: self.outage,
            area: Region {
                position: [self.x, self.y, self.z],
                size: [self.size_x, self.size_y, self.size_z],
            },
            start: self.start_ms,
            end: self.end_ms,
            mode: self.mode,
            reason: self.reason,
            removed: self.removed,
            host: self.host,
            owners: from_json(&self.owners, "outages.owners")?,
            _non_exhaustive: (),
        })
    }
}
