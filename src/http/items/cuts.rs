//! Lists the cuts and the offcuts of one bin.

use axum::extract::State;
use packline_api::{CutView, Decimal, Page, PieceView};
use packline_core::packing::{MAX_CUT_ITEMS, Placement};
use packline_formats::MULTIPLICATION_SIGNS;
use packline_session::{ListOrder, PackingSettings, RequestRefusal, StockIndex};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::http::closed_bin::FoundBin;
use crate::http::pages::JsonText;
use crate::http::params::{NoParams, Path, Query};
use crate::http::{Action, App, AppState, Caller, Problem, Result, Routes};

pub fn routes() -> Routes {
    Routes::new().allow(Action::Read, routes!(list_cuts)).allow(Action::Read, routes!(list_offcuts))
}

/// What to list of a bin.
#[derive(Clone)]
enum Listing {
    Cuts,
    /// The offcuts of at least this size, or else all.
    Offcuts(Option<Vec<Decimal>>),
}

impl Listing {
    fn check(
        &self,
        settings: &PackingSettings,
        bin: u64,
        items: u64,
    ) -> std::result::Result<(), RequestRefusal> {
        match self {
            Self::Cuts => settings.check_cuts(bin, items),
            Self::Offcuts(_) => settings.check_offcuts(bin, items),
        }
    }

    fn page(
        &self,
        settings: &PackingSettings,
        stock: Option<StockIndex>,
        placements: impl Iterator<Item = Placement>,
    ) -> Result<JsonText> {
        let Self::Offcuts(min) = self else {
            return JsonText::of(&Page::whole(settings.cuts(placements)));
        };
        let any_size = vec![Decimal::default(); settings.model.container.axes()];
        let min = settings.min_offcut("min", Some(min.as_ref().unwrap_or(&any_size)))?;
        JsonText::of(&Page::whole(settings.offcuts(stock, placements, min)))
    }

    async fn answer(self, app: &App, caller: &Caller, id: &str, n: u64) -> Result<JsonText> {
        let (listing, intent) = (self.clone(), caller.read_intent().with_entries(MAX_CUT_ITEMS));
        let found = app.engine.run(id, intent, move |session| {
            let packing = session.packing()?;
            let (settings, indexes) = (packing.settings(), packing.open_bin(n));
            let count = indexes.iter().flatten().map(|indexes| indexes.len() as u64).sum();
            listing.check(settings, n, count)?;
            let placements = packing.placements_in_bin(n).map(|(_, placement)| placement);
            let page = indexes?.map(|_| listing.page(settings, packing.stock_of(n), placements));
            FoundBin::new(session, n, page)
        });
        let bin = match found.await? {
            FoundBin::Open(page) => return page,
            FoundBin::Closed(bin) => bin,
        };
        let page = app.engine.read_stored(caller.holder(Some(id)), async |mut store| {
            let items = bin.items(&mut store, ListOrder::default(), MAX_CUT_ITEMS).await?;
            // The bin is read last, because old history is deleted beginning with the bin.
            let record = bin.record(&mut store).await?;
            self.check(&bin.settings, n, record.items)?;
            self.page(&bin.settings, record.stock, items.iter().map(|item| item.placed.placement))
        });
        page.await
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
    Path((id, n)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<JsonText> {
    Listing::Cuts.answer(&app, &caller, &id, n).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct OffcutQuery {
    /// Only the pieces that are at least so large, such as `300x100`, or `300` for a bar. If the
    /// session lets items rotate, a piece may be so large either way round.
    min: Option<String>,
}

/// List a bin's offcuts
///
/// These are the free pieces of a 1D or 2D bin, or of the used part of a roll. They lie within the
/// `trim`, and keep the `gap` from the items and from each other. Under `guillotine`, the cuts yield
/// them.
#[utoipa::path(get, path = "/v1/sessions/{id}/bins/{n}/offcuts", tag = "Items", params(OffcutQuery),
    responses((status = 200, body = Page<PieceView>, description = "The offcuts, the largest first")))]
async fn list_offcuts(
    State(app): AppState,
    caller: Caller,
    Path((id, n)): Path<(String, u64)>,
    Query(query): Query<OffcutQuery>,
) -> Result<JsonText> {
    let min = query.min.as_deref().map(parse_size).transpose()?;
    Listing::Offcuts(min).answer(&app, &caller, &id, n).await
}

fn parse_size(text: &str) -> Result<Vec<Decimal>> {
    let sides = text.split(MULTIPLICATION_SIGNS).map(|side| side.trim().parse().ok());
    sides.collect::<Option<_>>().ok_or_else(|| {
        let advice = "give numbers with an x between them, as in 300x100";
        Problem::invalid_field("min", format_args!("is {text:?}: {advice}"))
    })
}
