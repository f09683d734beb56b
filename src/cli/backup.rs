//! `packline backup`

use std::io::{self, Write};
use std::path::PathBuf;

use super::server_settings::{DatabaseOnly, Flags};
use super::{Failure, block_on};
use crate::store::{self, Location};

/// Copy a SQLite database to a new file, also while the server runs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline backup monday.db --database /data/packline.db")]
pub struct Args {
    /// The file to make
    #[arg(value_name = "DEST")]
    destination: PathBuf,
    #[command(flatten)]
    settings: Flags<DatabaseOnly>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let database = args.settings.resolve()?.database;
    let Location::Sqlite(source) = &database else {
        let advice = "back it up with pg_dump --format=custom";
        return Err(Failure::Usage(format!("database {database} is PostgreSQL: {advice}")));
    };
    if args.destination.to_string_lossy().contains("://") {
        return Err(Failure::usage("DEST is a URL: give a file, or use packline copy"));
    }
    block_on(async {
        let copied = store::backup(source, &args.destination).await;
        copied.map_err(|error| Failure::of_database(&database, &error))
    })?;
    Ok(writeln!(io::stderr(), "Copied {database} to {}.", args.destination.display())?)
}
