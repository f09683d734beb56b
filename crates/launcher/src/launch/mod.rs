//! The launcher, which starts a supervisor for every part that starts on its host or mesh.

mod launcher;
mod lease;
mod lost_parts;
mod running_jobs;

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use nix::sys::signal::Signal::{SIGCHLD, SIGINT, SIGTERM};
use nix::unistd::Uid;
use packline_api::{AccessView, Action};
use packline_remote::{Error, Mesh, Result};

use self::launcher::{Event, Launcher};
use self::lease::Lease;
use self::running_jobs::{list_running_jobs, watch_jobs};
use super::assignment::{JobCommand, log};
use super::host::this_host;
use super::label::Scope;
use super::ledger::Ledger;
use super::output::cannot_write;
use super::signals::forward_signals;
use super::{account, handover};

const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub struct LaunchOptions {
    /// The launcher's own command. If it has no arguments, each job's stored command is run.
    pub command: JobCommand,
    /// The folder for the output of the launcher's own command. Without one, that command shares the
    /// launcher's output.
    pub output: Option<PathBuf>,
    /// The folder of the ledger, if not the default.
    pub state: Option<PathBuf>,
    /// The host, if not the one with this machine's name.
    pub host: Option<String>,
    /// One more variable for the numbers of a part's processors.
    pub devices: Option<String>,
    /// Whether each command runs as the account with its owner's name.
    pub as_owner: bool,
    /// Whether a server without tokens may decide what runs, and as whom.
    pub allows_anonymous: bool,
}

impl LaunchOptions {
    fn runs_stored_commands(&self) -> bool {
        self.command.args.is_empty()
    }
}

/// Runs a command for every part that starts, until a signal arrives or the session or the host is
/// gone.
pub fn launch(mesh: &Mesh, options: &LaunchOptions) -> Result<()> {
    handover::hide_secrets();
    let access = mesh.server.access()?;
    check_access(&access, options)?;
    check_account(options)?;
    let owner = access.name.as_deref().filter(|_| access.own_jobs_only).map(String::from);
    let scope = Scope::new(mesh, this_host(mesh, options.host.as_deref())?, owner);
    if options.devices.is_some() && scope.host.is_none() {
        return Err(Error::Usage("--devices needs a session of hosts: leave it out".into()));
    }
    if let Some(folder) = &options.output {
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    }

    let (sender, events) = mpsc::channel();
    forward_signals(&[SIGINT, SIGTERM, SIGCHLD], sender.clone(), Event::Signal)?;
    let lease_sender = sender.clone();
    let on_lost = move |error| drop(lease_sender.send(Event::Failed(error)));
    let lease = Lease::take(mesh, scope.host.as_deref(), options.runs_stored_commands(), on_lost)?;
    let ledger = open_ledger(mesh, options, lease.is_some())?;

    let owner = scope.owner.as_ref().map(|owner| format!(" of {owner}")).unwrap_or_default();
    let host = scope.host.as_ref().map(|host| format!(" on host {host}")).unwrap_or_default();
    log(format!("launching the jobs{owner}{host} in session {}", mesh.snapshot.id));
    let mesh = mesh.clone().without_retries();
    let watched_host = scope.host.clone();
    let mut launcher = Launcher::new(&mesh, options, scope, lease, ledger, sender.clone());
    let watched_mesh = mesh.clone();
    std::thread::spawn(move || {
        let on_update = |update| drop(sender.send(Event::Update(update)));
        drop(sender.send(Event::Failed(watch_jobs(
            &watched_mesh,
            watched_host.as_deref(),
            on_update,
        ))));
    });
    while !launcher.has_stopped() {
        for event in events.recv_timeout(POLL_INTERVAL).into_iter().chain(events.try_iter()) {
            launcher.handle_event(event)?;
        }
        launcher.reap()?;
    }
    Ok(())
}

/// Checks that the token may report how jobs end, and that no stranger can choose what runs.
fn check_access(access: &AccessView, options: &LaunchOptions) -> Result<()> {
    if !access.may.contains(&Action::FinishJobs.into()) {
        return Err(Error::Failed(
            "this token may not report how jobs end: set PACKLINE_TOKEN to one from \
             `packline token create NAME --role launcher`"
                .into(),
        ));
    }
    let trusts_jobs = options.runs_stored_commands() || options.as_owner;
    if access.anonymous && trusts_jobs && !options.allows_anonymous {
        return Err(Error::Usage(
            "the server has no tokens, so anyone who can reach it could run programs here: give it \
             tokens, or accept that with --allow-anonymous"
                .into(),
        ));
    }
    Ok(())
}

fn check_account(options: &LaunchOptions) -> Result<()> {
    let reason = if options.as_owner && !Uid::effective().is_root() {
        "--as-owner needs root: start this as root, or leave the flag out"
    } else if !options.as_owner && options.runs_stored_commands() && account::is_root() {
        "no job's command runs as root: give --as-owner, or start this as another user"
    } else {
        return Ok(());
    };
    Err(Error::Usage(reason.into()))
}

/// With a lease, the ledger is opened only if an earlier launcher left one, as before an upgrade.
fn open_ledger(mesh: &Mesh, options: &LaunchOptions, has_lease: bool) -> Result<Option<Ledger>> {
    if !has_lease && options.runs_stored_commands() {
        return Err(Error::Usage(
            "this server stores no commands: give a command after --, or upgrade the server".into(),
        ));
    }
    let folder = Ledger::folder(options.state.as_deref(), &mesh.snapshot);
    if has_lease && !folder.as_ref().is_ok_and(|folder| folder.is_dir()) {
        return Ok(None);
    }
    let ledger = Ledger::open(folder?, &mesh.snapshot)?;
    ledger.remove_stale_records(&list_running_jobs(mesh, None)?)?;
    Ok(Some(ledger))
}
