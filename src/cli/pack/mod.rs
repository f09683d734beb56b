//! `packline pack`: a file's items, placed here or by a server.

mod ids;
mod local;
mod materials;
mod pictures;
mod remote;
mod results;
mod rows;
mod server;
mod summary;

use std::path::PathBuf;
use std::rc::Rc;

use clap::builder::PossibleValuesParser;
use packline_api::{ItemRequest, Kind, SessionRequest};
use packline_core::packing::Algorithm;
use packline_formats::{Columns, OutputFormat};
use packline_remote::Connection;

use self::materials::{Destination, Materials};
use self::results::Results;
use self::rows::{feed, read_all};
use self::server::Server;
use self::summary::Outcome;
use super::Failure;
use super::connection::{HEADING as SERVER, RetryArgs};
use super::file_args::FileArgs;
use super::item_args::SettingsArgs;
use super::list::List;
use super::supply::Supply;

const EXAMPLES: &str = "\
Examples:
  packline pack parts.csv --container 2440x1220 --rotate any --gap 3 --reorder --svg sheets
  packline pack parts.xlsx --stock 2440x1220 --stock 1200x600:2:0 --gap 3 --guillotine --plan plan.html
  packline pack parcels.csv --container 120x80x160 --rotate upright --support 0.75 --reorder
  tail -f orders.jsonl | packline pack - --container 6000 --output jsonl
  packline pack parts.csv --container 2440x1220 --server http://127.0.0.1:8080 --session kitchen";

/// Place the items of a file, and print where each goes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    file: FileArgs,
    /// `packline compare` tries every one that suits [default: adaptive]
    #[arg(long, value_name = "NAME")]
    #[arg(value_parser = PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name())))]
    algorithm: Option<String>,
    /// Reads the whole list first, and chooses the order and the places together to save bins
    #[arg(long)]
    reorder: bool,
    /// How placements are written to standard output
    #[arg(long, value_name = "FORMAT", default_value = "csv")]
    output: OutputFormat,
    /// Draws each bin into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "server")]
    svg: Option<PathBuf>,
    /// Writes a plan to print, as HTML: the stock to fetch, and each bin with its cuts or its order of loading
    #[arg(long, value_name = "FILE", conflicts_with = "server")]
    plan: Option<PathBuf>,

    /// Sends the items to this server; running it again places nothing twice
    #[arg(long, help_heading = SERVER, value_name = "URL", requires = "session")]
    server: Option<String>,
    /// The session that takes them; with --container or --stock it is created if need be
    #[arg(long, help_heading = SERVER, value_name = "ID", requires = "server")]
    session: Option<String>,
    /// A write token, if the server asks for one
    #[arg(long, help_heading = SERVER, env = "PACKLINE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    #[command(flatten)]
    retry: RetryArgs,
    /// Goes before every id, to tell these items from equal ones that the session already has
    #[arg(long, help_heading = SERVER, value_name = "TEXT", requires = "server")]
    id_prefix: Option<String>,
}

/// Where an item is in the file.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Origin {
    /// Counts rows, since one line of JSON may hold many.
    row: u64,
    line: u64,
    /// A position in the file's materials.
    material: usize,
}

/// An item of a whole list. Those of one row share their request.
type Listed = (Origin, Rc<ItemRequest>);

/// What places the items of one material.
trait Placer {
    /// Reports the result to `results`, either now or at the next `flush`.
    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results,
    ) -> Result<(), Failure>;
    /// Places a whole list, and reports it in the order of placing.
    fn reorder(&mut self, list: &[Listed], results: &mut Results) -> Result<(), Failure>;
    fn flush(&mut self, _results: &mut Results) -> Result<(), Failure> {
        Ok(())
    }
    fn finish(&mut self) -> Result<Outcome, Failure>;
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let supply = Supply::of_flags(&args.settings, &args.file, args.algorithm.clone())?;
    if args.plan.is_some() && supply.settings.kind == Some(Kind::Strip) {
        return Err(Failure::usage("--plan is for bins: draw a strip with --svg"));
    }
    // So that a bad folder is known before any work is done.
    if let Some(folder) = &args.svg {
        std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder, &error))?;
    }
    let (destination, supply, without_bins) = destination(args, supply)?;
    let (source, mut list) = List::open(&args.file, supply, without_bins)?;
    // Here a spare column costs nothing, while on a server it would give the session another name.
    list.names_materials |= args.server.is_none() && list.items.may_have_more_materials();
    let mut materials = Materials::open(destination, &list)?;
    let columns = Columns {
        axes: list.supply.axes(),
        weight: list.supply.settings.max_weight.is_some(),
        material: list.names_materials,
        stock: list.supply.has_stock(),
    };
    let mut results = Results::new(source, args.output, columns)?;
    let fed = if args.reorder {
        read_all(&mut list, &mut materials, &mut results)
            .and_then(|lists| materials.reorder(&lists, &mut results))
    } else {
        feed(&mut list, &mut materials, &mut results)
    };
    // Items that were placed before a failure stay placed, so they are written out.
    let flushed = materials.flush(&mut results).and(results.flush());
    fed.and(flushed)?;
    let mut outcomes = materials.finish()?;
    draw(args, &list, &mut outcomes, results.source.bad_rows)?;
    results.finish(&list, outcomes, args.reorder)
}

fn draw(
    args: &Args,
    list: &List,
    outcomes: &mut [Option<Outcome>],
    bad_rows: u64,
) -> Result<(), Failure> {
    for Outcome { pictures, notes, .. } in outcomes.iter_mut().flatten() {
        if let Some((pictures, folder)) = pictures.as_ref().zip(args.svg.as_ref()) {
            notes.push(("pictures", pictures.write(folder, list)?));
        }
    }
    let Some(path) = &args.plan else { return Ok(()) };
    let all: Vec<_> =
        outcomes.iter().flatten().filter_map(|outcome| outcome.pictures.as_ref()).collect();
    pictures::write_plan(path, &args.file.name(), &all, list, bad_rows)
}

/// Where the items go, the bins that they have there, and the failure if no bins turn up.
fn destination(args: &Args, supply: Supply) -> Result<(Destination, Supply, Failure), Failure> {
    let (Some(url), Some(session)) = (&args.server, &args.session) else {
        return Ok((
            Destination::Here { draws: args.svg.is_some() || args.plan.is_some() },
            supply,
            List::needs_a_container(),
        ));
    };
    let (token, retry_for) = (args.token.clone(), args.retry.retry_for);
    let client = Connection { server: url.into(), token, retry_for }.client()?;
    let mut server = Server::new(client, session, args.id_prefix.clone(), args.file.name())?;
    let as_json = |settings: &SessionRequest| serde_json::to_string(settings).ok();
    if supply.has_stock() || as_json(&supply.settings) != as_json(&SessionRequest::default()) {
        return Ok((Destination::Server(Box::new(server)), supply, List::needs_a_container()));
    }
    let (supply, without_bins) = match server.existing_settings()? {
        Ok(settings) => (supply.of_session(settings), List::needs_a_container()),
        Err(missing) => (supply, missing),
    };
    Ok((Destination::Server(Box::new(server)), supply, without_bins))
}
