//! `packline verify`

use std::io::{self, Write};

use indicatif::ProgressBar;

use super::postgres_environment::restart_with_clean_environment;
use super::server_settings::{DatabaseOnly, Flags};
use super::{Failure, block_on};
use crate::store::{self, OpenMode, Store};
use crate::verify;

/// Check a database, also while the server runs: integrity, gapless order, no overlap, every rule
///
/// The amounts of hosts are checked from the last change of settings on, or from now on if history
/// was deleted. A file of an older version is read through a temporary copy, for which TMPDIR needs
/// room.
#[derive(clap::Args)]
#[command(after_help = "\
Prints each fault on standard output, and exits with 3 if there is one.

Example:
  packline verify --database /data/packline.db")]
pub struct Args {
    #[command(flatten)]
    settings: Flags<DatabaseOnly>,
}

#[derive(Default)]
struct Findings {
    sessions: usize,
    entries: u64,
    faults: Vec<String>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let database = args.settings.resolve()?.database;
    restart_with_clean_environment(&[&database], args.settings.file())?;
    block_on(async {
        let to_failure = |error| match error {
            store::Error::Damaged(_) => Failure::Data(format!("database {database}: {error}")),
            _ => Failure::of_database(&database, &error),
        };
        let store = Store::open(&database, OpenMode::Read).await.map_err(to_failure)?;
        let findings = check_database(&store).await;
        store.close().await;
        let Findings { sessions, entries, faults } = findings.map_err(to_failure)?;
        if faults.is_empty() {
            let totals = format!("{sessions} sessions, {entries} items and jobs");
            return Ok(writeln!(io::stderr(), "{database} is sound: {totals}.")?);
        }
        // A failed write is ignored, because the exit code must report the faults even if nobody
        // reads them.
        drop(writeln!(io::stdout(), "{}", faults.join("\n")));
        Err(Failure::Data(format!("database {database} is not sound: restore a backup")))
    })
}

async fn check_database(store: &Store) -> store::Result<Findings> {
    let mut findings = Findings { faults: store.check_integrity().await?, ..Findings::default() };
    if !findings.faults.is_empty() {
        return Ok(findings);
    }
    // The tokens are read too, because one unreadable token would stop all named tokens from
    // working.
    store.reader().tokens_with_checksum().await?;
    let ids = store.reader().session_ids().await?;
    findings.sessions = ids.len();
    let progress = ProgressBar::new(ids.len() as u64);
    for id in ids {
        match verify::session(store, &id).await {
            Ok(entries) => findings.entries += entries,
            Err(verify::Error::Fault(fault)) => {
                findings.faults.push(format!("session {id}: {fault}"))
            }
            Err(verify::Error::Store(error)) => return Err(error),
        }
        progress.inc(1);
    }
    progress.finish_and_clear();
    Ok(findings)
}
