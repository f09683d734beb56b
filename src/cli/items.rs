//! The commands `packline remove` and `packline close-bin`.

use packline_api::{BatchResult, ItemQuery, ItemRef};
use packline_client::SessionClient;

use super::Failure;
use super::connection::SessionArgs;
use super::console::{count, note, percent, print_json, printable};

/// The most items that a server removes in one request.
const MAX_BATCH_ITEMS: usize = 10_000;
/// The most items in the way that a refusal names.
const MAX_NAMED_ITEMS: usize = 6;

/// Remove items from a session, and free their room and their ids
///
/// If an item is refused, the others are still removed, and the exit code is 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline remove --session dock carton-17 '#4'")]
pub struct RemoveArgs {
    /// An item's id, or # and its index; they are removed in this order
    #[arg(value_name = "ITEM", required = true)]
    items: Vec<String>,
    #[command(flatten)]
    session: SessionArgs,
}

/// Close bins of a session, so that they take no more items
///
/// If a bin is refused, the others are still closed, and the exit code is 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline close-bin --session dock 0 3")]
pub struct CloseBinArgs {
    /// A bin's number
    #[arg(value_name = "BIN", required = true)]
    bins: Vec<u64>,
    /// Prints the bins as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

/// Removes the items by their indexes. A retry by id could remove a new item that has taken the id.
pub fn remove(args: &RemoveArgs) -> Result<(), Failure> {
    let session = args.session.session_client()?;
    let (mut found, mut removed_count) = (Vec::new(), 0);
    for name in &args.items {
        match find_index(&session, name)? {
            Some(index) => found.push((name, ItemRef::Index(index))),
            None => print_error(format!("there is no item {name:?} in session {:?}", session.id())),
        }
    }
    for batch in found.chunks(MAX_BATCH_ITEMS) {
        let (names, indexes): (Vec<_>, Vec<_>) = batch.iter().cloned().unzip();
        let results = session.remove_items(&indexes)?;
        for (name, BatchResult { problem, .. }) in names.into_iter().zip(results) {
            match problem {
                None => removed_count += 1,
                Some(problem) if problem.items.is_empty() => {
                    print_error(format!("{name}: {}", problem.detail));
                }
                Some(problem) => {
                    let above = name_items(&session, &problem.items);
                    print_error(format!("{name}: first remove what is above it: {above}"));
                }
            }
        }
    }
    if removed_count > 0 {
        note(format!("removed {}", count(removed_count, "item")));
    }
    if removed_count == args.items.len() as u64 { Ok(()) } else { Err(Failure::Exit(1)) }
}

pub fn close_bins(args: &CloseBinArgs) -> Result<(), Failure> {
    let (session, mut closed) = (args.session.session_client()?, Vec::new());
    for &number in &args.bins {
        match session.close_bin(number) {
            Ok(bin) => closed.push(bin),
            Err(error) if error.is_not_found() => print_error(error.to_string()),
            Err(error) => return Err(error.into()),
        }
    }
    if args.json {
        print_json(&closed)?;
    } else {
        for bin in &closed {
            let (items, fill) = (count(bin.items, "item"), percent(bin.fill.to_float()));
            note(format!("closed bin {}, with {items} and {fill} full", bin.bin));
        }
    }
    if closed.len() == args.bins.len() { Ok(()) } else { Err(Failure::Exit(1)) }
}

/// A bare number is only ever an id. If it could also be an index, running the command again would
/// remove another item, because the first run frees the id.
fn find_index(session: &SessionClient, name: &str) -> Result<Option<u64>, Failure> {
    if let Some(index) = name.strip_prefix('#').and_then(|digits| digits.parse().ok()) {
        return Ok(Some(index));
    }
    let query = ItemQuery { item_id: Some(name.into()), ..ItemQuery::default() };
    Ok(session.items(&query).next().transpose()?.map(|item| item.index))
}

/// Lists items as this command takes them: by id, or else by `#` and the index.
fn name_items(session: &SessionClient, indexes: &[u64]) -> String {
    let name_of = |&index: &u64| {
        let id = session.item(index).ok().and_then(|item| item.into_inner().id);
        id.map_or_else(|| format!("#{index}"), |id| id.to_string())
    };
    let names: Vec<_> = indexes.iter().take(MAX_NAMED_ITEMS).map(name_of).collect();
    match indexes.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

/// Prints an error that concerns one item or bin, after which the command goes on with the others.
fn print_error(message: String) {
    Failure::failed(printable(&message)).report();
}
