//! Reads and closes one bin.

use axum::Json;
use axum::extract::State;
use packline_api::{BinView, CutView, Page};
use packline_core::packing::MAX_CUT_ITEMS;
use packline_session::ListOrder;
use utoipa_axum::routes;

use crate::engine::Intent;
use crate::fairness::Holder;
use crate::http::body::NoInput;
use crate::http::closed_bin::FoundBin;
use crate::http::pages::JsonText;
use crate::http::params::{NoParams, Path, Query};
use crate::http::{Action, App, AppState, Caller, Result, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Read, routes!(get_bin))
        .allow(Action::Submit, routes!(close_bin))
        .allow(Action::Read, routes!(list_cuts))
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

/// List a bin's cuts
///
/// This needs a session with `guillotine`. The cuts free every item and trim it to size. They are
/// for the bin as it is now, and another item may change all of them.
#[utoipa::path(get, path = "/v1/sessions/{id}/bins/{n}/cuts", tag = "Items",
    responses((status = 200, body = Page<CutView>, description = "All cuts, in an order that a saw can follow")))]
async fn list_cuts(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path((id, n)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<JsonText> {
    let found =
        app.engine.run(&id, caller.read_intent().with_entries(MAX_CUT_ITEMS), move |session| {
            let packing = session.packing()?;
            let (settings, indexes) = (packing.settings(), packing.open_bin(n));
            let count = indexes.iter().flatten().map(|indexes| indexes.len() as u64).sum();
            settings.check_cuts(n, count)?;
            let placements = packing.placements_in_bin(n).map(|(_, placement)| placement);
            let cuts = indexes?.map(|_| JsonText::of(&Page::whole(settings.cuts(placements))));
            FoundBin::new(session, n, cuts)
        });
    let bin = match found.await? {
        FoundBin::Open(cuts) => return cuts,
        FoundBin::Closed(bin) => bin,
    };
    let cuts = app.engine.read_stored(holder, async |mut store| {
        let items = bin.items(&mut store, ListOrder::default(), MAX_CUT_ITEMS).await?;
        // The bin is read last, because old history is deleted beginning with the bin.
        bin.settings.check_cuts(n, bin.record(&mut store).await?.items)?;
        JsonText::of(&Page::whole(
            bin.settings.cuts(items.iter().map(|item| item.placed.placement)),
        ))
    });
    cuts.await
}
