//! Reads and closes one bin.

use axum::Json;
use axum::extract::State;
use packline_api::BinView;
use utoipa_axum::routes;

use crate::engine::Intent;
use crate::fairness::Holder;
use crate::http::body::NoInput;
use crate::http::closed_bin::FoundBin;
use crate::http::params::{NoParams, Path, Query};
use crate::http::{Action, App, AppState, Caller, Result, Routes};

pub fn routes() -> Routes {
    Routes::new().allow(Action::Read, routes!(get_bin)).allow(Action::Submit, routes!(close_bin))
}

/// Get a bin
#[utoipa::path(get, path = "/v1/sessions/{id}/bins/{n}", tag = "Items",
    responses((status = 200, body = BinView, description = "The bin")))]
async fn get_bin(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path((id, n)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<Json<BinView>> {
    let found = app.engine.run(&id, caller.read_intent(), move |session| {
        FoundBin::new(session, n, session.packing()?.bin(n)?)
    });
    bin_view(&app, holder, found.await?).await
}

/// Close a bin
///
/// The bin takes no more items. It and its items can still be read, and its items can still be
/// removed. This needs the algorithm `adaptive`.
///
/// A bin of over 100,000 items cannot be closed, nor can a strip.
#[utoipa::path(post, path = "/v1/sessions/{id}/bins/{n}/close", tag = "Items",
    responses((status = 200, body = BinView, description = "The bin, closed by this request or an earlier one")))]
async fn close_bin(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path((id, n)): Path<(String, u64)>,
    _: NoInput,
) -> Result<Json<BinView>> {
    let intent = Intent { needs_dynamic_packer: true, ..caller.write_intent() };
    let found = app.engine.run(&id, intent, move |session| {
        let newly_closed = session.packing_mut()?.close_bin(n)?;
        FoundBin::new(session, n, newly_closed)
    });
    bin_view(&app, holder, found.await?).await
}

async fn bin_view(app: &App, holder: Holder, found: FoundBin<BinView>) -> Result<Json<BinView>> {
    match found {
        FoundBin::Open(view) => Ok(Json(view)),
        FoundBin::Closed(bin) => {
            let record =
                app.engine.read_stored(holder, async |mut store| bin.record(&mut store).await);
            Ok(Json(bin.settings.bin_view(&record.await?, true)))
        }
    }
}
