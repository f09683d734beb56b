//! What a launcher needs to start a job's work: the job's command, and a claim.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use packline_api::{ClaimAnswer, ClaimRequest, JobCommand, JobRef};
use packline_core::scheduling::JobIndex;
use packline_session::{Cause, RequestRefusal, fields};
use utoipa_axum::routes;

use crate::fairness::Holder;
use crate::http::body::Body;
use crate::http::pages::JsonText;
use crate::http::params::{NoParams, Path, Query};
use crate::http::{Action, AppState, Caller, Result, Routes};
use crate::token::JobToken;

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Read, routes!(get_job_command))
        .allow(Action::FinishJobs, routes!(claim_job))
}

/// Get a job's command
///
/// Only the job's owner, launchers and admins may read it. All tasks of an array have the same.
#[utoipa::path(get, path = "/v1/sessions/{id}/jobs/{index}/command", tag = "Jobs",
    responses((status = 200, body = JobCommand, description = "The command as it was submitted")))]
async fn get_job_command(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path((id, index)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<impl IntoResponse> {
    let (intent, index) = (caller.read_intent().with_jobs([JobRef::Index(index)]), JobIndex(index));
    let found = app.engine.run(&id, intent, move |session| {
        let record = session.mesh()?.job(index)?;
        caller.check_may_read_command(&record.job)?;
        if record.command_digest.is_none() {
            return Err(
                Cause::NotFound.with_detail(format!("job {index} was submitted without a command"))
            );
        }
        Ok((record.job.first_task(), session.key()))
    });
    let (holder_of_command, key) = found.await?;
    let command = app.engine.read_stored(holder, async |mut store| {
        let command = store.command(key, holder_of_command).await?;
        JsonText::of(&command.ok_or_else(|| RequestRefusal::pruned("job", index.0))?)
    });
    Ok(([(header::CACHE_CONTROL, "no-store")], command.await?))
}

/// Claim one part of a running job
///
/// Only one claim on a part succeeds in each attempt, and it is safe to repeat. The job has `begun`
/// once every part that has a launcher is claimed. No command may start before that, because the job
/// is booked again if it does not begin in time.
///
/// A job must begin within a twentieth of its duration: at least 2 s, and at most `host_timeout`.
/// Otherwise it keeps its `attempt` and is booked again. No launcher takes a job with the label
/// `packline.run`. The events that the claim's `token` causes have a `by` such as `job 7`. Under a
/// manual clock, neither claims nor reports are waited for.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/claims", tag = "Jobs",
    request_body = ClaimRequest,
    responses((status = 200, body = ClaimAnswer, description = "The part is the claimer's")))]
async fn claim_job(
    State(app): AppState,
    caller: Caller,
    Path((id, index)): Path<(String, u64)>,
    _: Query<NoParams>,
    Body(request, _permit): Body<ClaimRequest>,
) -> Result<Json<ClaimAnswer>> {
    let (intent, index) =
        (caller.write_intent().with_jobs([JobRef::Index(index)]), JobIndex(index));
    let part = fields::part(request.part)?;
    let claimed = app.engine.run(&id, intent, move |session| {
        let token = JobToken::of_claim(&request.key, session.key(), index, part);
        let mesh = session.mesh()?;
        caller.check_may_change(&mesh.job(index)?.job)?;
        let job = mesh.claim(index, &request, token.digest().0)?;
        Ok(ClaimAnswer { job, token: token.reveal(), _non_exhaustive: () })
    });
    Ok(Json(claimed.await?))
}
