//! `packline pack`: a file's items, placed here or by a server.

mod ids;
mod local;
mod pictures;
mod remote;
mod results;

use std::iter::repeat_n;
use std::path::PathBuf;
use std::rc::Rc;

use clap::builder::PossibleValuesParser;

use self::local::Local;
use self::remote::Remote;
use self::results::{Outcome, Results};
use super::Failure;
use super::client::Client;
use super::item_args::{FileArgs, SettingsArgs};
use crate::formats::{Items, OutputFormat, Row};
use crate::packing::Algorithm;
use crate::session::check_session_id;
use crate::wire::{ItemRequest, SessionRequest};

const EXAMPLES: &str = "\
Examples:
  packline pack parts.csv --container 2440x1220 --rotate any --gap 3 --reorder --svg sheets
  packline pack parcels.csv --container 120x80x160 --rotate upright --support 0.75 --reorder
  tail -f orders.jsonl | packline pack - --container 6000 --output jsonl
  packline pack parts.csv --container 2440x1220 --server http://127.0.0.1:8080 --session kitchen";

/// Place the items of a file, and print where each goes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("container", |arg| arg.required_unless_present("server")))]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    file: FileArgs,
    /// `packline compare` tries every one that suits [default: adaptive]
    #[arg(long, requires = "container", value_name = "NAME")]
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

    /// Sends the items to this server; running it again places nothing twice
    #[arg(long, help_heading = SERVER, value_name = "URL", requires = "session")]
    server: Option<String>,
    /// The session that takes them; with --container it is created if need be
    #[arg(long, help_heading = SERVER, value_name = "ID", requires = "server")]
    session: Option<String>,
    /// A write token, if the server asks for one
    #[arg(long, help_heading = SERVER, env = "PACKLINE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// Goes before every id, to tell these items from equal ones that the session already has
    #[arg(long, help_heading = SERVER, value_name = "TEXT", requires = "server")]
    id_prefix: Option<String>,
}

/// The longest list that `--reorder` holds in memory.
const MAX_REORDERED: u64 = 1_000_000;

const SERVER: &str = "Packing on a server";

/// Where an item is in the file.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Origin {
    /// Counts rows, since one line of JSON may hold many.
    row: u64,
    line: u64,
}

/// An item of a whole list. Those of one row share their request.
type Listed = (Origin, Rc<ItemRequest>);

/// What places the items.
trait Placer {
    /// How many sides an item has.
    fn axes(&self) -> usize;
    fn limits_weight(&self) -> bool;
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
    let mut placer = placer(args)?;
    let (source, mut items) = args.file.open(placer.axes())?;
    let mut results = Results::new(source, args.output, placer.axes(), placer.limits_weight())?;
    let fed = if args.reorder {
        read_all(&mut items, &mut results).and_then(|list| placer.reorder(&list, &mut results))
    } else {
        feed(&mut items, &mut *placer, &mut results)
    };
    // Items that were placed before a failure stay placed, so they are written out.
    let flushed = placer.flush(&mut results).and(results.flush());
    fed.and(flushed)?;
    results.finish(items.notes(), placer.finish()?, args.reorder)
}

fn placer(args: &Args) -> Result<Box<dyn Placer>, Failure> {
    let (id, algorithm) = (args.session.clone(), args.algorithm.clone());
    let request =
        args.settings.request().map(|request| SessionRequest { id, algorithm, ..request });
    let (Some(server), Some(session)) = (&args.server, &args.session) else {
        return Ok(Box::new(Local::new(&request.unwrap_or_default(), args.svg.as_deref())?));
    };
    check_session_id(session).map_err(|refusal| Failure::usage(format!("--session: {refusal}")))?;
    let client = Client::new(server, args.token.as_deref())?;
    let naming = (args.id_prefix.clone(), &*args.file.name());
    Ok(Box::new(Remote::open(client, session, request.as_ref(), naming)?))
}

fn feed(items: &mut Items, placer: &mut dyn Placer, results: &mut Results) -> Result<(), Failure> {
    for row in 0.. {
        if items.may_wait() {
            placer.flush(results)?;
            results.flush()?;
        }
        match items.next_row() {
            Ok(Some(Row { line, item, quantity })) => {
                (0..quantity)
                    .try_for_each(|_| placer.place(Origin { row, line }, &item, results))?;
            }
            Ok(None) => break,
            Err(fault) => results.source.report(fault)?,
        }
    }
    Ok(())
}

fn read_all(items: &mut Items, results: &mut Results) -> Result<Vec<Listed>, Failure> {
    let mut list = Vec::new();
    for row in 0.. {
        match items.next_row() {
            Ok(Some(Row { line, item, quantity })) => {
                if quantity > MAX_REORDERED - list.len() as u64 {
                    return Err(Failure::usage(format!(
                        "at line {line} the list passes {MAX_REORDERED} items, the most that \
                         --reorder takes: split it, or leave --reorder out"
                    )));
                }
                list.extend(repeat_n((Origin { row, line }, Rc::new(item)), quantity as usize));
            }
            Ok(None) => break,
            Err(fault) => results.source.report(fault)?,
        }
    }
    Ok(list)
}
