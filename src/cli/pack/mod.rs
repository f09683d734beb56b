//! `packline pack`: places a file's items, in this process or on a server.

mod offcuts;
mod pictures;
mod printer;
mod remote;
mod server;
mod summary;

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use packline_api::{Decimal, Duration, Kind, SessionRequest};
use packline_core::packing::Algorithm;
use packline_formats::OutputFormat;
use packline_lists::{Lengths, List, LocalPlacer, Offcuts, Order, Supply, pack_list, short_name};
use packline_picture::plan::MAX_DRAWN_BINS;
use packline_remote::Connection;

use self::offcuts::OffcutFile;
use self::pictures::{Pictures, write_plan};
use self::printer::Printer;
use self::server::Server;
use self::summary::{Part, summary_text};
use super::Failure;
use super::connection::{HEADING as SERVER, RetryArgs};
use super::console::tell;
use super::file_args::FileArgs;
use super::list::{open_list, open_supply};
use super::list_messages::reading_facts;
use super::settings_args::SettingsArgs;
use super::value_parsers::Choices;

const OUTPUT_FORMATS: Choices<OutputFormat> = Choices(&[
    ("csv", OutputFormat::Csv, Some("A header, then a row for each item")),
    ("jsonl", OutputFormat::Jsonl, Some("A line for each item, as the server would answer")),
]);

const EXAMPLES: &str = "\
Examples:
  packline pack parts.csv --container 2440x1220 --rotate any --gap 3 --reorder --svg sheets
  packline pack parts.xlsx --stock 2440x1220 --stock 1200x600:2:0 --gap 3 --guillotine --plan plan.html
  packline pack parts.csv --stock offcuts.csv --stock 2440x1220 --trim 10 --guillotine --offcuts offcuts.csv
  packline pack parcels.csv --container 120x80x160 --rotate upright --support 0.75 --reorder
  packline pack banners.csv --kind strip --container 1500 --gap 5 --trim 10 --reorder --plan plan.html
  tail -f orders.jsonl | packline pack - --container 6000 --output jsonl
  packline pack parts.csv --container 2440x1220 --server http://127.0.0.1:8080 --session kitchen";

/// Place the items of a file, and print where each goes
///
/// Items from a pipe are answered as they arrive. In CSV, an id that starts with =, +, - or @ gets
/// a ' before it, so that a spreadsheet does not run it. So does such a character after a
/// semicolon, a tab or a line break. JSON lines leave ids as they are.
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
    #[arg(long, value_name = "FORMAT", default_value = "csv", value_parser = OUTPUT_FORMATS.parser())]
    output: OutputFormat,
    /// Draws each bin into this folder
    ///
    /// The first 1,000 bins become bin-0.svg and so on, and a strip strip.svg or roll.svg. Files of
    /// those names are replaced. A material's name goes in front, as in birch-18-bin-0.svg, with a
    /// short hash if it is long or has unusual characters.
    #[arg(long, value_name = "DIR", conflicts_with = "server")]
    svg: Option<PathBuf>,
    /// Writes a plan to print, as HTML: the stock to fetch, and each bin with its cuts or its order of loading
    #[arg(long, value_name = "FILE", conflicts_with = "server")]
    plan: Option<PathBuf>,
    /// Writes the offcuts as a file for --stock, together with the unused stock that has a count and costs 0
    #[arg(long, value_name = "FILE", conflicts_with = "server")]
    offcuts: Option<PathBuf>,
    /// The least size of an offcut, for --plan and --offcuts [default: a tenth of the bin's shorter side]
    #[arg(long, value_name = "SIDES", conflicts_with = "server")]
    min_offcut: Option<Lengths>,

    /// Sends the items to this server; running it again places nothing twice
    ///
    /// A row is sent as a retry if the session has an item with its name, size, weight and group.
    /// Any other row gets an unused id, such as shelf#2, or parts.csv:764x540 if it has no name. An
    /// item that was removed or pruned is placed again.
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
    /// How long a session that is created keeps removed items and closed bins [default: for ever]
    #[arg(long, help_heading = SERVER, value_name = "DURATION", requires = "server")]
    keep_for: Option<Duration>,
}

impl Args {
    fn order(&self) -> Order {
        if self.reorder { Order::Reordered } else { Order::AsListed }
    }

    fn server(&self) -> Result<Option<Server>, Failure> {
        let (Some(url), Some(session)) = (&self.server, &self.session) else { return Ok(None) };
        let (token, retry_for) = (self.token.clone(), self.retry.retry_for);
        let client = Connection { server: url.into(), token, retry_for }.client()?;
        Server::new(client, session, self.id_prefix.clone(), self.file.name()).map(Some)
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let offcut_file =
        args.offcuts.as_deref().map(|path| OffcutFile::open(path, &args.settings, &args.file));
    let offcut_file = offcut_file.transpose()?;
    let mut supply = open_supply(&args.settings, &args.file, args.algorithm.clone())?;
    supply.settings.keep_for = args.keep_for;
    if args.plan.is_some() && supply.settings.kind == Some(Kind::Strip) && supply.axes() == 3 {
        return Err(Failure::usage(
            "--plan is for bins and rolls: draw a strip of boxes with --svg",
        ));
    }
    // Create the folder first, so that a bad path is reported before any work is done.
    if let Some(folder) = &args.svg {
        std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder, &error))?;
    }
    let (mut server, mut missing_session) = (args.server()?, None);
    if let Some(server) = server.as_mut().filter(|_| has_no_settings(&supply)) {
        match server.existing_settings()? {
            Ok(settings) => supply = supply.with_session_settings(settings),
            Err(failure) => missing_session = Some(failure),
        }
    }
    let (input, mut list) = open_list(&args.file, supply, missing_session)?;
    // If more materials may follow, a local run names the materials from the start, which at worst
    // adds a needless column. On a server that would change the session's id.
    list.names_materials |= server.is_none() && list.reader.may_have_more_materials();
    let mut printer = Printer::new(input, args.output, list.output_columns())?;
    let is_roll = list.supply.settings.kind == Some(Kind::Strip) && list.supply.axes() == 2;
    let (parts, offcuts) = match &server {
        Some(server) => (pack_on_server(server, &mut list, args.order(), &mut printer)?, None),
        None => pack_locally(args, &mut list, &mut printer)?,
    };
    let mut facts = reading_facts(&list);
    if let Some((file, offcuts)) = offcut_file.zip(offcuts) {
        facts.push(("offcuts", file.write(&offcuts, printer.input.bad_rows > 0)?));
    }
    printer.input.bar.finish_and_clear();
    tell(&printer.input.bar, summary_text(facts, &parts, args.order(), is_roll));
    printer.input.fail_if_bad_rows()
}

fn has_no_settings(supply: &Supply) -> bool {
    let as_json = |settings: &SessionRequest| serde_json::to_string(settings).ok();
    !supply.has_stock() && as_json(&supply.settings) == as_json(&SessionRequest::default())
}

fn pack_locally(
    args: &Args,
    list: &mut List,
    printer: &mut Printer,
) -> Result<(Vec<Part>, Option<Offcuts>), Failure> {
    let drawn_bins = if args.svg.is_some() || args.plan.is_some() { MAX_DRAWN_BINS } else { 0 };
    let bins_to_keep = if args.offcuts.is_some() { u64::MAX } else { drawn_bins };
    let has_groups = list.reader.has_groups();
    let min_offcut = args.min_offcut.as_ref().map(|min| list.supply.convert(&min.0)).transpose()?;
    let min_offcut: Option<&[Decimal]> = min_offcut.as_deref();
    let mut open_placer = |settings, _: Option<&str>| {
        let placer = LocalPlacer::new(&settings, bins_to_keep)?.expecting_groups(has_groups);
        if min_offcut.is_some() || args.offcuts.is_some() {
            let flag = if min_offcut.is_some() { "--min-offcut" } else { "--offcuts" };
            placer.settings().min_offcut(flag, min_offcut).map_err(Failure::usage)?;
        }
        Ok(placer)
    };
    let packed = pack_list(list, args.order(), &mut open_placer, printer)?;
    let (summaries, placers): (Vec<_>, Vec<_>) = packed.into_iter().unzip();
    let (mut parts, mut all_pictures) = (Vec::new(), Vec::new());
    for (summary, placer) in summaries.into_iter().zip(&placers) {
        let pictures = placer.as_ref().map(|placer| Pictures::new(placer, &summary.name, list));
        let to_write = pictures.as_ref().zip(args.svg.as_ref());
        let files = to_write.map(|(pictures, folder)| pictures.write_files(folder)).transpose()?;
        parts.push((summary, files.map(|files| ("pictures", files))));
        all_pictures.extend(pictures);
    }
    if let Some(path) = &args.plan {
        write_plan(path, &args.file.name(), &all_pictures, min_offcut, printer.input.bad_rows)?;
    }
    let offcuts = args.offcuts.is_some().then(|| Offcuts::after(list, &placers, min_offcut));
    Ok((parts, offcuts.transpose()?))
}

fn pack_on_server(
    server: &Server,
    list: &mut List,
    order: Order,
    printer: &mut Printer,
) -> Result<Vec<Part>, Failure> {
    let mut open_placer = |settings, material: Option<&str>| {
        server.open(material.map(short_name).as_deref(), settings)
    };
    let mut parts = Vec::new();
    for (summary, placer) in pack_list(list, order, &mut open_placer, printer)? {
        let packing = placer.zip(summary.totals.as_ref());
        let session = packing.map(|(placer, totals)| ("session", placer.describe_session(totals)));
        parts.push((summary, session));
    }
    Ok(parts)
}
