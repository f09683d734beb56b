//! A job's processors as JSON: its regions on a mesh, or its parts on hosts.

use std::sync::Arc;

use packline_core::scheduling::topology::{Areas, Part, Region};
use serde::{Deserialize, Serialize};

use super::json::{parse_json, to_json};
use crate::store::error::{Error, Result};

/// A position and a size.
type StoredRegion = ([u32; 3], [u32; 3]);
/// A host's name, its row, and the beginning and the end of each run of processors.
type StoredPart = (Arc<str>, u32, Vec<(u32, u32)>);

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum StoredAreas {
    Regions(Vec<StoredRegion>),
    Parts(Vec<StoredPart>),
}

impl StoredAreas {
    pub fn new(areas: &Areas) -> Self {
        let stored_part = |part: &Part| {
            let runs = part.processors.iter().map(|run| (run.start, run.end));
            (part.host.clone(), part.row, runs.collect())
        };
        match areas.parts() {
            [] => Self::of_regions(areas),
            parts => Self::Parts(parts.iter().map(stored_part).collect()),
        }
    }

    fn of_regions(regions: &[Region]) -> Self {
        Self::Regions(regions.iter().map(|region| (region.position, region.size)).collect())
    }

    pub fn into_areas(self) -> Option<Areas> {
        let region = |(position, size)| Region { position, size };
        let part = |(host, row, runs): StoredPart| {
            let processors = runs.into_iter().map(|(start, end)| start..end).collect();
            Part { host, row, processors }
        };
        match self {
            Self::Regions(regions) => Areas::new(&Vec::from_iter(regions.into_iter().map(region))),
            Self::Parts(parts) => Areas::of_parts(parts.into_iter().map(part).collect()),
        }
    }
}

/// Returns what a row needs beside the columns of the first region: the other regions, or all parts.
pub fn more_areas_json(areas: &Areas) -> Option<Arc<str>> {
    match (areas.parts(), &areas[1..]) {
        ([], []) => None,
        ([], others) => Some(to_json(&StoredAreas::of_regions(others))),
        _ => Some(to_json(&StoredAreas::new(areas))),
    }
}

/// The reverse of [`more_areas_json`].
pub fn areas(first: Region, more: &Option<Arc<str>>, column: &str) -> Result<Areas> {
    let Some(json) = more else { return Ok(first.into()) };
    let mut stored = parse_json(json, column)?;
    if let StoredAreas::Regions(regions) = &mut stored {
        regions.insert(0, (first.position, first.size));
    }
    stored.into_areas().ok_or_else(|| Error::bad_value(column))
}

/// Returns a text that the JSON of a job's parts holds just if one of them is on this host.
pub fn text_of_host(name: &str) -> Arc<str> {
    format!("[{},", to_json(&name)).into()
}
