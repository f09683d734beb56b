//! The column `borrowing` of `jobs`. The other columns hold a borrower as clients see it, so that
//! lists and pictures need to know nothing of loans.

use std::sync::Arc;

use packline_core::scheduling::{Loan, Millis};
use packline_session::JobRecord;
use serde::{Deserialize, Serialize};

use super::areas::StoredAreas;
use super::json::{json_unless_empty, parse_json};
use crate::store::error::{Error, Result};

const COLUMN: &str = "jobs.borrowing";

/// The kind, the areas, the start, the end and the time of the eviction.
type StoredLoan = (String, StoredAreas, Millis, Millis, Option<Millis>);
/// The state, the areas, the start and the end.
type StoredReservation = (String, StoredAreas, Millis, Millis);

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Borrowing {
    #[serde(skip_serializing_if = "Option::is_none")]
    loan: Option<(StoredLoan, StoredReservation)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first_loan: Option<StoredLoan>,
    evictions: u32,
    lost_run_time: Millis,
}

pub fn borrowing_json(JobRecord { job, first, .. }: &JobRecord) -> Option<Arc<str>> {
    let reservation = || (job.state.to_string(), StoredAreas::new(&job.areas), job.start, job.end);
    json_unless_empty(&Borrowing {
        loan: job.loan.as_ref().map(|loan| (stored_loan(loan), reservation())),
        first_loan: first.loan.as_deref().map(stored_loan),
        evictions: job.evictions,
        lost_run_time: job.lost_run_time,
    })
}

/// Gives a record that was read from the other columns its loans and its reservation.
pub fn restore_borrowing(record: &mut JobRecord, json: &Option<Arc<str>>) -> Result<()> {
    let Some(json) = json else { return Ok(()) };
    let Borrowing { loan, first_loan, evictions, lost_run_time } = parse_json(json, COLUMN)?;
    let job = &mut record.job;
    (job.evictions, job.lost_run_time) = (evictions, lost_run_time);
    record.first.loan = first_loan.map(parse_loan).transpose()?.map(Box::new);
    if let Some((loan, (state, areas, start, end))) = loan {
        let shown = job.clone();
        job.loan = Some(parse_loan(loan)?);
        job.state = state.parse().map_err(|_| Error::bad_value(COLUMN))?;
        job.areas = areas.into_areas().ok_or_else(|| Error::bad_value(COLUMN))?;
        (job.start, job.end) = (start, end);
        if (job.shown_state(), job.run_areas(), job.run_time())
            != (shown.state, &shown.areas, shown.start..shown.end)
        {
            return Err(Error::bad_value(COLUMN));
        }
    }
    Ok(())
}

#[deny(unused_variables)]
fn stored_loan(
    Loan { kind, areas, start, end, evict_at, _non_exhaustive: () }: &Loan,
) -> StoredLoan {
    (kind.to_string(), StoredAreas::new(areas), *start, *end, *evict_at)
}

fn parse_loan((kind, areas, start, end, evict_at): StoredLoan) -> Result<Loan> {
    let (kind, areas) =
        kind.parse().ok().zip(areas.into_areas()).ok_or_else(|| Error::bad_value(COLUMN))?;
    Ok(Loan { evict_at, ..Loan::new(kind, areas, start, end) })
}
