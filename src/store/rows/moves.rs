//! The rows of `moves`. Each holds a *run*: consecutive `job.moved` events with one time and one
//! sender.
//!
//! The column `moves` is a JSON array with an array of numbers for each move:
//! `[job, start, with_next, delay, extension, requeues, x, y, z, size_x, size_y, size_z, ...]`. The
//! job and the start are differences from the move before, and zeros at the end are left out. A move
//! to other processors of hosts is a pair instead: the numbers before `x`, and the job's parts.
//!
//! The rest of each event comes from the job's row, which makes a stream of moves several times
//! slower to replay than one of whole events. A run has no index by job, since that would take more
//! room than the moves. A job's history therefore scans the runs of the time in which the job
//! waited.

use std::sync::Arc;

use packline_api::Actor;
use packline_core::scheduling::JobIndex;
use packline_core::scheduling::topology::{Areas, Region};
use packline_session::{EventNumber, Move, SessionKey};
use serde::{Deserialize, Serialize};

use super::areas::StoredAreas;
use super::json::to_json;
use crate::store::error::{Error, Result};
use crate::store::table::row;

/// SQLite gives a row of over 1,000 bytes a page of its own, which would stay mostly empty.
const FULL_RUN_BYTES: usize = 700;
const NUMBERS_BEFORE_AREAS: usize = 6;

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredMove {
    Numbers(Vec<i64>),
    OnHosts(Vec<i64>, StoredAreas),
}

row!(MoveRow in "moves", key 2, upsert false {
    session: SessionKey,
    last_event: EventNumber,
    first_event: EventNumber,
    lowest_job: JobIndex,
    highest_job: JobIndex,
    at_ms: u64,
    moved_by: Actor,
    moves: Arc<str>,
});

impl MoveRow {
    pub fn all_of(session: SessionKey, moves: &[(EventNumber, Move)]) -> Vec<Self> {
        let mut rows = Vec::new();
        let runs = moves.chunk_by(|(number, a), (next_number, b)| {
            *number + 1 == *next_number && (a.at, &a.by) == (b.at, &b.by)
        });
        for mut run in runs {
            while let Some(row) = Self::of_first_moves(session, run) {
                run = &run[(row.last_event - row.first_event) as usize + 1..];
                rows.push(row);
            }
        }
        rows
    }

    /// Makes a row of as many moves from the beginning of `run` as fit.
    fn of_first_moves(session: SessionKey, run: &[(EventNumber, Move)]) -> Option<Self> {
        let (first_event, first) = run.first()?;
        let (mut texts, mut bytes, mut previous) = (Vec::new(), 0, (0, first.at));
        for (_, step) in run {
            let text = to_json(&encode(step, previous));
            (bytes, previous) = (bytes + text.len() + 1, (step.job.0, step.start));
            texts.push(text);
            if bytes >= FULL_RUN_BYTES {
                break;
            }
        }
        let jobs = || run[..texts.len()].iter().map(|(_, step)| step.job);
        Some(Self {
            session,
            last_event: run[texts.len() - 1].0,
            first_event: *first_event,
            lowest_job: jobs().min()?,
            highest_job: jobs().max()?,
            at_ms: first.at,
            moved_by: first.by.clone(),
            moves: format!("[{}]", texts.join(",")).into(),
        })
    }

    pub fn into_moves(self) -> Result<Vec<(EventNumber, Move)>> {
        self.decode().ok_or_else(|| Error::bad_value("moves.moves"))
    }

    fn decode(&self) -> Option<Vec<(EventNumber, Move)>> {
        let encoded: Vec<StoredMove> = serde_json::from_str(&self.moves).ok()?;
        let (mut moves, mut job, mut start) = (Vec::new(), 0_u64, self.at_ms);
        for (offset, stored) in (0..).zip(encoded) {
            let (numbers, areas) = match stored {
                StoredMove::OnHosts(numbers, parts) => (numbers, Some(parts.into_areas()?)),
                StoredMove::Numbers(numbers) if numbers.len() <= NUMBERS_BEFORE_AREAS => {
                    (numbers, None)
                }
                StoredMove::Numbers(numbers) => {
                    let areas = decode_areas(&numbers[NUMBERS_BEFORE_AREAS..])?;
                    (numbers, Some(areas))
                }
            };
            let number = |position: usize| numbers.get(position).copied().unwrap_or(0);
            job = job.checked_add_signed(number(0))?;
            start = start.checked_add_signed(number(1))?;
            let step = Move {
                job: JobIndex(job),
                at: self.at_ms,
                by: self.moved_by.clone(),
                with_next: number(2) != 0,
                start,
                delay: number(3).try_into().ok()?,
                extension: number(4).try_into().ok()?,
                requeues: number(5).try_into().ok()?,
                areas,
            };
            moves.push((self.first_event + offset, step));
        }
        (moves.last()?.0 == self.last_event).then_some(moves)
    }
}

fn encode(step: &Move, (previous_job, previous_start): (u64, u64)) -> StoredMove {
    let Move { job, at: _, by: _, with_next, start, delay, extension, requeues, areas } = step;
    let head: [u64; NUMBERS_BEFORE_AREAS] = [
        job.0.wrapping_sub(previous_job),
        start.wrapping_sub(previous_start),
        u64::from(*with_next),
        *delay,
        *extension,
        u64::from(*requeues),
    ];
    let mut numbers = Vec::from(head.map(u64::cast_signed));
    let on_hosts = areas.as_ref().filter(|areas| !areas.parts().is_empty());
    for region in areas.iter().filter(|_| on_hosts.is_none()).flat_map(|areas| areas.iter()) {
        numbers.extend(region.position.into_iter().chain(region.size).map(i64::from));
    }
    while numbers.pop_if(|last| *last == 0).is_some() {}
    match on_hosts {
        Some(areas) => StoredMove::OnHosts(numbers, StoredAreas::new(areas)),
        None => StoredMove::Numbers(numbers),
    }
}

fn decode_areas(numbers: &[i64]) -> Option<Areas> {
    let numbers: Vec<u32> = numbers.iter().map(|&n| n.try_into().ok()).collect::<Option<_>>()?;
    let (regions, []) = numbers.as_chunks() else { return None };
    let region = |&[x, y, z, size_x, size_y, size_z]: &[u32; 6]| Region {
        position: [x, y, z],
        size: [size_x, size_y, size_z],
    };
    Areas::new(&regions.iter().map(region).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use packline_core::scheduling::topology::Part;

    use super::*;

    #[test]
    fn random_moves_read_back_as_they_were() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut moves, mut number, mut at) = (Vec::new(), EventNumber(0), 0);
        for _ in 0..5000 {
            let mut rarely =
                |most: u64| if random.u8(..100) == 0 { random.u64(1..=most) } else { 0 };
            (number, at) = (number + 1 + rarely(3), at + rarely(1 << 40));
            let (by, delay, extension, regions) = (rarely(1), rarely(99), rarely(99), rarely(300));
            let region = |x| Region { position: [x, 0, 2], size: [1, 3, 1] };
            let (requeues, parts) = (rarely(100) as u32, rarely(9) as u32);
            let part =
                |row| Part { host: format!("h{row}").into(), row, processors: vec![0..2, 5..6] };
            let step = Move {
                job: JobIndex(random.u64(..3)),
                at,
                by: (by > 0).then(|| "ana".into()),
                with_next: random.bool(),
                start: at + random.u64(..3),
                delay,
                extension,
                requeues,
                areas: Areas::new(&(0..regions as u32).map(region).collect::<Vec<_>>())
                    .or_else(|| Areas::of_parts((0..parts).map(part).collect())),
            };
            moves.push((number, step));
        }
        let rows = MoveRow::all_of(SessionKey(1), &moves);
        assert!(rows.len() < moves.len() / 10);
        let read: Vec<_> = rows.into_iter().flat_map(|row| row.into_moves().unwrap()).collect();
        assert_eq!(read, moves);
    }
}
