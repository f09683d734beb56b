//! Pictures of bins, meshes and schedules.

mod booked;

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use jiff::tz::{TimeZone, TimeZoneDatabase};
use packline_api::Time;
use packline_api::exact::{Grid, GridError, Rounding};
use packline_core::scheduling::Millis;
use packline_picture::{self as picture, DEFAULT_WIDTH, View, WIDTHS};
use packline_session::{
    Cause, ListOrder, PackingSession, PackingSettings, PlacedItem, RequestRefusal, StockIndex,
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::closed_bin::{ClosedBin, FoundBin};
use super::current_mesh::CurrentMesh;
use super::params::{Path, Query, time};
use super::plain_text::PlainText;
use super::{Action, AppState, Caller, Problem, Result, Routes};
use crate::fairness::Holder;
use crate::store::Executor;

const MAX_ITEMS_READ: usize = 100_000;
/// An item from the store takes several times as much memory while it is read.
const MAX_STORED_ITEMS_READ: usize = 20_000;
/// Even if a browser opens a picture as a page of its own, the picture may load and run nothing.
const CONTENT_POLICY: &str = "default-src 'none'; sandbox";

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Read, routes!(draw_bin))
        .allow(Action::Read, routes!(draw_mesh))
        .allow(Action::Read, routes!(draw_schedule))
}

#[derive(Clone, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct BinQuery {
    /// Draws only this many of the bin's items, in arrival order.
    first: Option<usize>,
    /// Draws only the boxes that start below this height.
    #[param(value_type = Option<f64>, minimum = 0)]
    below: Option<String>,
    /// The index of an item to stand out from the rest.
    highlight: Option<u64>,
    /// In pixels; 640 unless set.
    #[param(minimum = 160, maximum = 1600)]
    width: Option<u32>,
}

/// Draw a bin or a strip
///
/// Each item has its id as its `<title>`. The caption says what was left out.
#[utoipa::path(get, path = "/v1/sessions/{id}/bins/{n}/picture.svg", tag = "Pictures", params(BinQuery),
    responses((status = 200, content((String = "image/svg+xml"), (String = "text/plain")), description = "The picture, as SVG")))]
async fn draw_bin(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path((id, n)): Path<(String, u64)>,
    Query(query): Query<BinQuery>,
    plain_text: PlainText,
) -> Result<Response> {
    let (width, highlight) = (parse_width(query.width)?, query.highlight);
    // The items are counted before a turn is taken, because this request may have to load the
    // session, and would hold the turn too long.
    let count = app.engine.run(&id, caller.read_intent(), move |session| {
        Ok(session.packing()?.open_bin(n)?.map_or(0, <[_]>::len))
    });
    let (intent, lanes) = (caller.read_intent().with_entries(count.await?), app.engine.lanes());
    let _copy_turn = lanes.bin_copies.take(holder).await;
    let open_query = query.clone();
    let found = app.engine.run(&id, intent, move |session| {
        let packing = session.packing()?;
        let copy = |indexes| copy_open_bin(packing, (n, indexes), &open_query);
        FoundBin::new(session, n, packing.open_bin(n)?.map(copy).transpose()?)
    });
    let BinCopy { settings, stock, count_in_bin, placed } = match found.await? {
        FoundBin::Open(copy) => copy,
        FoundBin::Closed(bin) => {
            let copy =
                async |mut store: Executor<'_>| copy_closed_bin(&mut store, bin, &query).await;
            app.engine.read_stored(holder, copy).await?
        }
    };
    let left_out = count_in_bin.saturating_sub(placed.len() as u64);
    let view = View { width, highlight, left_out, ..View::new(settings.lengths.exponent) };
    let _turn = lanes.reads.take(holder).await;
    Ok(svg_response(
        plain_text,
        tokio::task::block_in_place(move || {
            picture::placed::draw(&settings, stock, &placed, &view)
        }),
    ))
}

/// The data that is needed to draw a bin.
struct BinCopy {
    settings: PackingSettings,
    stock: Option<StockIndex>,
    count_in_bin: u64,
    /// The items to draw, with their indexes.
    placed: Vec<(u64, PlacedItem)>,
}

/// Copies the items that the query asks for. If there are too many, it keeps the latest items and
/// the highlighted item.
fn copy_open_bin(
    packing: &PackingSession,
    (bin, all_indexes): (u64, &[u64]),
    query: &BinQuery,
) -> std::result::Result<BinCopy, RequestRefusal> {
    let (settings, items) = (packing.settings().clone(), packing.items());
    let below = query.below.as_deref().map(|text| parse_height(&settings, text)).transpose()?;
    let indexes = query.first.and_then(|first| all_indexes.get(..first)).unwrap_or(all_indexes);
    let starts_low_enough = |index: &u64| {
        below.is_none_or(|height| items.placement(*index).is_some_and(|at| at.position[2] < height))
    };
    let latest = indexes.iter().rev().copied().filter(starts_low_enough).take(MAX_ITEMS_READ);
    let mut chosen: Vec<_> = latest.collect();
    chosen.extend(query.highlight.filter(|index| {
        chosen.last() > Some(index)
            && indexes.binary_search(index).is_ok()
            && starts_low_enough(index)
    }));
    let placed = chosen.iter().rev().filter_map(|&index| Some((index, items.get(index)?.placed)));
    let (stock, count_in_bin) = (packing.stock_of(bin), all_indexes.len() as u64);
    Ok(BinCopy { settings, stock, count_in_bin, placed: placed.collect() })
}

/// Reads the items that the query asks for. If there are too many, it keeps the earliest items.
async fn copy_closed_bin(
    store: &mut Executor<'_>,
    bin: ClosedBin,
    query: &BinQuery,
) -> Result<BinCopy> {
    let below = query.below.as_deref().map(|text| parse_height(&bin.settings, text)).transpose()?;
    let limit = query.first.unwrap_or(usize::MAX).min(MAX_STORED_ITEMS_READ);
    let mut items = bin.items(store, ListOrder::default(), limit).await?;
    items.retain(|item| below.is_none_or(|height| item.placed.placement.position[2] < height));
    // The bin is read last, because old history is deleted beginning with the bin.
    let record = bin.record(store).await?;
    let placed = items.into_iter().map(|item| (item.index, item.placed)).collect();
    Ok(BinCopy { settings: *bin.settings, stock: record.stock, count_in_bin: record.items, placed })
}

/// Parses the parameter `below`, and returns it in grid steps.
fn parse_height(
    settings: &PackingSettings,
    text: &str,
) -> std::result::Result<u64, RequestRefusal> {
    let invalid = |complaint: String| Cause::Invalid.of_field("below", complaint);
    if settings.model.container.axes() < 3 {
        return Err(invalid("has no meaning for bins without a height: leave it out".into()));
    }
    let grid = Grid { rounding: Rounding::Up, ..settings.lengths };
    let steps = text.parse().ok().map(|height| grid.steps(height));
    match steps {
        Some(Ok(steps)) => Ok(steps),
        Some(Err(GridError::TooLarge)) => Ok(u64::MAX),
        _ => Err(invalid(format!("is {text:?}: give a height of 0 or more"))),
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct MeshQuery {
    /// A time in the past or the future; now unless set.
    #[param(value_type = Option<Time>)]
    at: Option<String>,
    /// The time zone in which dates are written, such as `Europe/Berlin`. UTC unless set.
    tz: Option<String>,
    /// The index of a job to stand out from the rest.
    highlight: Option<u64>,
    /// In pixels; 640 unless set.
    #[param(minimum = 160, maximum = 1600)]
    width: Option<u32>,
}

/// Draw a mesh at one time
///
/// Each job has its owner's colour, and its id as its `<title>`. Outages are hatched. A mesh of
/// three sides is a grid for each z, and a line is folded into rows.
#[utoipa::path(get, path = "/v1/sessions/{id}/picture.svg", tag = "Pictures", params(MeshQuery),
    responses((status = 200, content((String = "image/svg+xml"), (String = "text/plain")), description = "The picture, as SVG")))]
async fn draw_mesh(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(query): Query<MeshQuery>,
    plain_text: PlainText,
) -> Result<Response> {
    let (width, mesh) = (parse_width(query.width)?, CurrentMesh::find(&app, &caller, &id).await?);
    let zone = parse_zone(query.tz.as_deref())?;
    let at = time("at", query.at.as_deref(), mesh.now)?.unwrap_or(mesh.now);
    let svg = app.engine.read_stored(holder, async |mut store| -> Result<_> {
        let booked = mesh.booked(&mut store, at, at + 1).await?;
        Ok(booked.draw(&zone, query.highlight, |drawing| picture::mesh(drawing, at, width)))
    });
    Ok(svg_response(plain_text, svg.await?))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ScheduleQuery {
    /// When the session began, unless set.
    #[param(value_type = Option<Time>)]
    from: Option<String>,
    /// Now or the end of the last job, whichever is later, unless set.
    #[param(value_type = Option<Time>)]
    to: Option<String>,
    /// The time zone in which dates are written, such as `Europe/Berlin`. UTC unless set.
    tz: Option<String>,
    /// The index of a job to stand out from the rest.
    highlight: Option<u64>,
    /// In pixels; 640 unless set.
    #[param(minimum = 160, maximum = 1600)]
    width: Option<u32>,
}

/// Draw a mesh's schedule
///
/// Time runs from left to right. Each job is one bar in its owner's colour, which is taller the more
/// processors it holds.
#[utoipa::path(get, path = "/v1/sessions/{id}/schedule.svg", tag = "Pictures", params(ScheduleQuery),
    responses((status = 200, content((String = "image/svg+xml"), (String = "text/plain")), description = "The picture, as SVG")))]
async fn draw_schedule(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(query): Query<ScheduleQuery>,
    plain_text: PlainText,
) -> Result<Response> {
    let (width, zone) = (parse_width(query.width)?, parse_zone(query.tz.as_deref())?);
    let mesh = CurrentMesh::find(&app, &caller, &id).await?;
    let from = time("from", query.from.as_deref(), mesh.now)?;
    let to = time("to", query.to.as_deref(), mesh.now)?;
    let (from, now) = (from.unwrap_or(mesh.began), mesh.now);
    if let Some(to) = query.to.filter(|_| to <= Some(from)) {
        return Err(Problem::invalid_field("to", format_args!("is {to}: give a time after from")));
    }
    let svg = app.engine.read_stored(holder, async |mut store| -> Result<_> {
        let booked = mesh.booked(&mut store, from, to.unwrap_or(Millis::MAX)).await?;
        let to = to.unwrap_or_else(|| booked.last_end().unwrap_or(from + 1000).max(now));
        Ok(booked.draw(&zone, query.highlight, |drawing| {
            picture::schedule(drawing, from..to, Some(now), width)
        }))
    });
    Ok(svg_response(plain_text, svg.await?))
}

fn parse_width(requested: Option<u32>) -> Result<u32> {
    match requested.unwrap_or(DEFAULT_WIDTH) {
        width if WIDTHS.contains(&width) => Ok(width),
        width => {
            let (least, most) = WIDTHS.into_inner();
            Err(Problem::invalid_field("width", format_args!("is {width}: give {least} to {most}")))
        }
    }
}

/// Looks the zone up in the program's own database of zones, since a container may have none.
fn parse_zone(name: Option<&str>) -> Result<TimeZone> {
    let Some(name) = name else { return Ok(TimeZone::UTC) };
    TimeZoneDatabase::bundled().get(name).map_err(|_| {
        let advice = "give the name of a time zone, such as Europe/Berlin";
        Problem::invalid_field("tz", format_args!("is {name:?}: {advice}"))
    })
}

fn svg_response(plain_text: PlainText, svg: String) -> Response {
    let policy = [(header::CONTENT_SECURITY_POLICY, CONTENT_POLICY)];
    (plain_text.headers("image/svg+xml"), policy, svg).into_response()
}
