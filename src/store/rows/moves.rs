//! The rows of `moves`. Each holds a *run*: consecutive `job.moved` events with one time and one
//! sender.
//!
//! The column `moves` is a JSON array with an array of numbers for each move:
//! `[job, start, with_next, delay, extension, x, y, z, size_x, size_y, size_z, ...]`. The job and
//! the start are differences from the move before, and zeros at the end are left out.

use std::sync::Arc;

use packline_api::Actor;
use packline_core::scheduling::JobIndex;
use packline_core::scheduling::topology::{Areas, Region};
use packline_session::{EventNumber, Move, SessionKey};

use crate::store::error::{Error, Result};
use crate::store::table::row;

/// SQLite gives a row of over 1,000 bytes a page of its own, which would stay mostly empty.
const FULL_RUN_BYTES: usize = 700;
const NUMBERS_BEFORE_AREAS: usize = 5;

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
            let text = serde_json::json!(encode(step, previous)).to_string();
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
        let encoded: Vec<Vec<i64>> = serde_json::from_str(&self.moves).ok()?;
        let (mut moves, mut job, mut start) = (Vec::new(), 0_u64, self.at_ms);
        for (offset, numbers) in (0..).zip(encoded) {
            let number = |position: usize| numbers.get(position).copied().unwrap_or(0);
            job = job.checked_add_signed(number(0))?;
            start = start.checked_add_signed(number(1))?;
            let areas = numbers.get(NUMBERS_BEFORE_AREAS..).unwrap_or_default();
            let step = Move {
                job: JobIndex(job),
                at: self.at_ms,
                by: self.moved_by.clone(),
                with_next: number(2) != 0,
                start,
                delay: number(3).try_into().ok()?,
                extension: number(4).try_into().ok()?,
                areas: if areas.is_empty() { None } else { Some(decode_areas(areas)?) },
            };
            moves.push((self.first_event + offset, step));
        }
        (moves.last()?.0 == self.last_event).then_some(moves)
    }
}

fn encode(step: &Move, (previous_job, previous_start): (u64, u64)) -> Vec<i64> {
    let Move { job, at: _, by: _, with_next, start, delay, extension, areas } = step;
    let head: [u64; NUMBERS_BEFORE_AREAS] = [
        job.0.wrapping_sub(previous_job),
        start.wrapping_sub(previous_start),
        u64::from(*with_next),
        *delay,
        *extension,
    ];
    let mut numbers = Vec::from(head.map(u64::cast_signed));
    for region in areas.iter().flat_map(|areas| areas.iter()) {
        numbers.extend(region.position.into_iter().chain(region.size).map(i64::from));
    }
    while numbers.pop_if(|last| *last == 0).is_some() {}
    numbers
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
            let step = Move {
                job: JobIndex(random.u64(..3)),
                at,
                by: (by > 0).then(|| "ana".into()),
                with_next: random.bool(),
                start: at + random.u64(..3),
                delay,
                extension,
                areas: Areas::new(&(0..regions as u32).map(region).collect::<Vec<_>>()),
            };
            moves.push((number, step));
        }
        let rows = MoveRow::all_of(SessionKey(1), &moves);
        assert!(rows.len() < moves.len() / 10);
        let read: Vec<_> = rows.into_iter().flat_map(|row| row.into_moves().unwrap()).collect();
        assert_eq!(read, moves);
    }
}
