//! `packline copy`

use std::io::{self, Write};

use indicatif::ProgressBar;

use super::postgres_environment::restart_with_clean_environment;
use super::server_settings::{DatabaseOnly, Flags};
use super::{Failure, block_on};
use crate::store::{Location, OpenMode, Store};

/// Copy every session and token into a new database, such as from SQLite into PostgreSQL
#[derive(clap::Args)]
#[command(after_help = "\
Stop the server first: what it stored after the copy would be left behind.

Example:
  packline copy postgres://packline@db/packline --database packline.db")]
pub struct Args {
    /// The database to fill, which must never have held a session
    // The target is parsed in `run`, because clap's error would quote a password.
    #[arg(value_name = "URL|PATH")]
    target: String,
    #[command(flatten)]
    settings: Flags<DatabaseOnly>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let source = args.settings.resolve()?.database;
    let target: Location =
        args.target.parse().map_err(|cause| Failure::Usage(format!("the target: {cause}")))?;
    restart_with_clean_environment(&[&source, &target], args.settings.file())?;
    let open = async |location, mode| {
        Store::open(location, mode).await.map_err(|error| Failure::of_database(location, &error))
    };
    block_on(async {
        let from = open(&source, OpenMode::ReadExclusively).await?;
        let to = open(&target, OpenMode::Serve { max_wal_bytes: u64::MAX }).await?;
        let progress = ProgressBar::new_spinner();
        let copied = from.copy_into(&to, |count| progress.inc(count)).await;
        progress.finish_and_clear();
        tokio::join!(from.close(), to.close());
        copied
            .map_err(|error| Failure::Failed(format!("nothing was copied to {target}: {error}")))?;
        Ok(writeln!(
            io::stderr(),
            "Copied {} rows from {source} to {target}.",
            progress.position()
        )?)
    })
}
