//! Reads a list from a file that the client sends, with the readers of `packline pack`.

pub mod answer;
pub mod query;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use axum::extract::State;
use axum::http::Uri;
use packline_api::{ReadQuery, ReadingView};
use packline_formats::{HeldFile, Limits, ReadOptions};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::body::FileBody;
use super::pages::JsonText;
use super::params::parse_query_with_lists;
use super::{Action, App, AppState, Problem, Result, Routes};
use crate::fairness::Holder;

/// How long one file may keep its turn.
const MAX_TIME: Duration = Duration::from_secs(5);

pub fn routes() -> Routes {
    Routes::new().allow(Action::Submit, routes!(read_list))
}

/// The bytes of a file, or pasted cells.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it is only described")]
struct File(Vec<u8>);

/// Read a list from a file
///
/// The body is a table, a workbook, JSON, an atlas or a benchmark file, with any `Content-Type`.
/// Nothing is stored. The answer has the items, up to 10,000 after quantities, or else a doubt with
/// the queries that settle it.
///
/// A file may have 4 MiB of text, 20,000 rows, 128 columns, 256 tables and 8 KiB in a row, and may
/// take 5 s to read. A workbook may unpack to 16 MiB, and an ods workbook may span 262,144 cells.
#[utoipa::path(post, path = "/v1/read", tag = "Items", params(ReadQuery),
    request_body(content = inline(File), content_type = "application/octet-stream"),
    responses((status = 200, body = ReadingView, description = "How the file was read, and what it holds")))]
async fn read_list(
    State(app): AppState,
    holder: Holder,
    uri: Uri,
    FileBody(bytes, _permit): FileBody,
) -> Result<JsonText> {
    let (others, [ignore_column]) = parse_query_with_lists(&uri, ["ignore_column"])?;
    let query = ReadQuery { ignore_column, ..others };
    let options = query::read_options(&query)?;
    let read = |limits| {
        let options = ReadOptions { limits, ..options };
        JsonText::of(&answer::read(&HeldFile::whole(bytes), options, &query)?)
    };
    let answer = with_turn_to_read(&app, holder, read).await?;
    // Nothing was stored, so an answer for which there is no room can be refused.
    app.large_bodies.check_answers(holder, answer.as_ref().len())?;
    Ok(answer)
}

/// Waits for a turn, and calls `read` off the threads that serve HTTP, with the limits to keep.
pub async fn with_turn_to_read<T>(
    app: &App,
    holder: Holder,
    read: impl FnOnce(Limits) -> Result<T>,
) -> Result<T> {
    let _turn = app.engine.lanes().files.take(holder).await;
    let read = || read(Limits::for_a_server(MAX_TIME));
    tokio::task::block_in_place(|| catch_unwind(AssertUnwindSafe(read)))
        .unwrap_or_else(|_| Err(Problem::internal("a reader of files failed")))
}
