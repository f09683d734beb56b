//! The fields of a mesh's events that the checks read. Events of older versions lack some.

use packline_api::exact::{Decimal, Grid};
use packline_core::scheduling::Millis;
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct EventData {
    at: Option<Decimal>,
    pub promise_broken: bool,
    pub lost: bool,
    pub job: Option<JobData>,
    pub outage: Option<OutageData>,
    pub settings: Option<SettingsData>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct JobData {
    pub index: u64,
    pub attempt: u32,
    pub borrowed: bool,
    pub evict_at: Option<Decimal>,
    pub outcome: Option<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct OutageData {
    pub start: Decimal,
    pub force: bool,
}

#[derive(Deserialize)]
pub struct SettingsData {
    pub eviction_notice: Option<Decimal>,
}

impl EventData {
    pub fn time(&self) -> Millis {
        self.at.map_or(0, millis)
    }
}

pub fn millis(seconds: Decimal) -> Millis {
    Grid::MILLISECONDS.steps(seconds).unwrap_or(0)
}
