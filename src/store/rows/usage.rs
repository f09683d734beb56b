//! The rows that say what owners may use and have used.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_core::scheduling::{JobIndex, Millis, Owner, RecentUse, Shares, SpanKind};
use packline_session::{SessionKey, SpanRecord};

use super::json::{parse_json, to_json};
use crate::store::error::Result;
use crate::store::table::row;

/// The values of the columns `kind`.
pub const LAST_RUN: u32 = 0;
pub const LOST_RUN: u32 = 1;
pub const LOAN: u32 = 2;

row!(ShareListRow in "share_lists", key 1, upsert true {
    session: SessionKey,
    shares: Arc<str>,
});

row!(SpanRow in "spans", key 4, upsert false {
    session: SessionKey,
    job: JobIndex,
    start_ms: Millis,
    kind: u32,
    end_ms: Millis,
    owner: Arc<str>,
    processors: u64,
});

row!(UsageHourRow in "usage_hours", key 4, upsert false {
    session: SessionKey,
    hour: u64,
    owner: Arc<str>,
    kind: u32,
    processors: i64,
    offset_ms: f64,
    starts: u64,
    ends: u64,
    start_waits_ms: f64,
    end_waits_ms: f64,
});

row!(RecentUseRow in "recent_use", key 2, upsert true {
    session: SessionKey,
    owner: Arc<str>,
    day: u64,
    amount: u64,
});

/// Reads a column in which an empty text stands for no owner.
pub fn owner_of(text: Arc<str>) -> Owner {
    Some(text).filter(|text| !text.is_empty())
}

impl ShareListRow {
    pub fn new(session: SessionKey, shares: &Shares) -> Self {
        Self { session, shares: to_json(&BTreeMap::from_iter(shares.iter())) }
    }

    pub fn into_shares(self) -> Result<Shares> {
        parse_json::<BTreeMap<_, _>>(&self.shares, "share_lists.shares").map(Shares::new)
    }
}

impl SpanRow {
    pub fn new(session: SessionKey, span: &SpanRecord) -> Self {
        Self {
            session,
            job: span.job,
            start_ms: span.time.start,
            kind: if span.kind == SpanKind::Borrowed { LOAN } else { LOST_RUN },
            end_ms: span.time.end,
            owner: span.owner.clone().unwrap_or_default(),
            processors: span.processors,
        }
    }
}

impl RecentUseRow {
    pub fn new(session: SessionKey, owner: &Owner, RecentUse { day, amount }: RecentUse) -> Self {
        Self { session, owner: owner.clone().unwrap_or_default(), day, amount }
    }

    pub fn into_entry(self) -> (Owner, RecentUse) {
        (owner_of(self.owner), RecentUse { day: self.day, amount: self.amount })
    }
}
