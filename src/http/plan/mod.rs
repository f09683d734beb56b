//! Does for the files in a request what `packline pack --reorder --plan --offcuts` does, and stores
//! nothing.

mod answer;
mod request;

use std::time::{Duration, Instant};

use axum::extract::State;
use packline_api::{PlanRequest, PlanView};
use utoipa_axum::routes;

use super::body::Body;
use super::pages::JsonText;
use super::params::{NoParams, Query};
use super::read::with_turn_to_read;
use super::{Action, AppState, Caller, Code, Problem, Result, Routes};
use crate::fairness::Holder;
use request::Outcome;

/// How long all materials together may take. The limit on work holds for each of them alone.
const MAX_PACKING_TIME: Duration = Duration::from_secs(60);
/// The memory that an item takes while its list waits, apart from its texts.
const BYTES_PER_ITEM: usize = 600;

pub fn routes() -> Routes {
    Routes::new().allow(Action::Submit, routes!(plan))
}

/// Pack a file
///
/// Reads the list as `POST /v1/read` does, and packs each material apart. The answer has the
/// pictures, a plan to print, the placements and the offcuts, or else a doubt about the list.
/// Nothing is stored, so the request is safe to repeat, and its work stops if the client disconnects.
///
/// The limits are those of `POST /v1/read`, and 60 s of packing. The files count towards the
/// server's `max_body_bytes` together, and Base64 makes each a third longer.
#[utoipa::path(post, path = "/v1/plan", tag = "Items", request_body = PlanRequest,
    responses((status = 200, body = PlanView, description = "The packing and its files, or a doubt")))]
async fn plan(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    _: Query<NoParams>,
    Body(request, mut permit): Body<PlanRequest>,
) -> Result<JsonText> {
    let read = |limits| request::read(request, limits);
    let answer = match with_turn_to_read(&app, holder, read).await? {
        Outcome::Doubt(reading) => {
            JsonText::of(&PlanView { reading: *reading, ..PlanView::default() })?
        }
        Outcome::Ready(order) => {
            // A short request may unpack to a long list, which may wait long for its turn. It
            // keeps only its share of the bytes meanwhile, and does not count as a large body.
            let items = order.list.item_count();
            let bytes = order.text_bytes + items * BYTES_PER_ITEM;
            app.large_bodies.admit_request(&mut permit, holder, bytes)?;
            let bytes = permit.take().map(|permit| permit.bytes);
            let packing = app.engine.pack_list(caller.id(), items, move |must_stop| {
                let (_bytes, began) = (&bytes, Instant::now());
                let is_late = || began.elapsed() > MAX_PACKING_TIME;
                match answer::pack(&order, &|| must_stop() || is_late()).transpose() {
                    None if is_late() => Some(Err(too_slow())),
                    answer => answer.map(|view| JsonText::of(&view?)),
                }
            });
            packing.await??
        }
    };
    app.large_bodies.check_answers(holder, answer.as_ref().len())?;
    Ok(answer)
}

fn too_slow() -> Problem {
    let detail = "the list takes too long to pack: send fewer materials at a time";
    Problem::new(Code::LimitReached, detail)
}
