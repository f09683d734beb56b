//! The command line: one file a command.

mod backup;
mod compare;
mod completions;
mod connection;
mod console;
mod copy;
mod demo;
mod failure;
mod file_args;
mod healthcheck;
mod input_file;
mod items;
mod jobs;
mod list;
mod list_messages;
mod logging;
mod pack;
mod past_time;
mod postgres_environment;
mod prune;
mod replay;
mod serve;
mod server_settings;
mod settings_args;
mod token;
mod value_parsers;
mod verify;

use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, Parser, Subcommand};
use packline_remote::Verdict;
use tokio::runtime::Builder;

use failure::Failure;

#[derive(Parser)]
#[command(name = "packline", version, about = "On-line packing and job scheduling")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Args),
    Pack(Box<pack::Args>),
    Compare(Box<compare::Args>),
    Remove(items::RemoveArgs),
    CloseBin(items::CloseBinArgs),
    Session(jobs::session::Args),
    Submit(Box<jobs::submit::Args>),
    #[cfg(unix)]
    Run(Box<jobs::run::Args>),
    Queue(jobs::queue::Args),
    Wait(jobs::wait::Args),
    Logs(jobs::logs::Args),
    Cancel(jobs::end::CancelArgs),
    /// End running jobs now, as finished
    ///
    /// The exit code is 1 if a job has ended in another way.
    #[command(after_help = "Example:\n  packline finish train")]
    Finish(jobs::end::ReportArgs),
    /// End running jobs now, as failed, and cancel those that need them to finish
    #[command(
        after_help = "Example:\n  packline fail train --exit-code 1 --reason 'out of memory'"
    )]
    Fail(jobs::end::ReportArgs),
    Extend(jobs::extend::Args),
    Retry(jobs::retry::Args),
    #[cfg(unix)]
    Launch(jobs::launch::Args),
    #[cfg(unix)]
    #[command(hide = true)]
    Supervise(jobs::supervise::Args),
    Hosts(jobs::hosts::Args),
    Usage(jobs::usage::Args),
    Drain(Box<jobs::drain::DrainArgs>),
    Reserve(Box<jobs::drain::ReserveArgs>),
    Resume(jobs::resume::Args),
    Prune(prune::Args),
    Replay(replay::Args),
    Token(token::Args),
    Verify(verify::Args),
    Backup(backup::Args),
    Copy(copy::Args),
    Healthcheck(healthcheck::Args),
    Completions(completions::Args),
}

/// Runs the `packline` program.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Serve(args) => serve::run(&args),
        Command::Pack(args) => pack::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Remove(args) => items::remove(&args),
        Command::CloseBin(args) => items::close_bins(&args),
        Command::Session(args) => jobs::session::run(&args),
        Command::Submit(args) => jobs::submit::run(&args),
        #[cfg(unix)]
        Command::Run(args) => jobs::run::run(&args),
        Command::Queue(args) => jobs::queue::run(&args),
        Command::Wait(args) => jobs::wait::run(&args),
        Command::Logs(args) => jobs::logs::run(&args),
        Command::Cancel(args) => jobs::end::cancel(&args),
        Command::Finish(args) => jobs::end::report(&args, Verdict::Finish),
        Command::Fail(args) => jobs::end::report(&args, Verdict::Fail),
        Command::Extend(args) => jobs::extend::run(&args),
        Command::Retry(args) => jobs::retry::run(&args),
        #[cfg(unix)]
        Command::Launch(args) => jobs::launch::run(&args),
        #[cfg(unix)]
        Command::Supervise(args) => jobs::supervise::run(&args),
        Command::Hosts(args) => jobs::hosts::run(&args),
        Command::Usage(args) => jobs::usage::run(&args),
        Command::Drain(args) => jobs::drain::drain(&args),
        Command::Reserve(args) => jobs::drain::reserve(&args),
        Command::Resume(args) => jobs::resume::run(&args),
        Command::Prune(args) => prune::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Token(args) => token::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Backup(args) => backup::run(&args),
        Command::Copy(args) => copy::run(&args),
        Command::Healthcheck(args) => healthcheck::run(&args),
        Command::Completions(args) => completions::run(&args, Cli::command()),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// Runs a command's asynchronous part, and does not wait for work that it has given up on.
fn block_on(command: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    // One core is left to the database, whose commits every answer waits for.
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let runtime = Builder::new_multi_thread()
        .worker_threads(cores.max(2) - 1)
        // A task that SQLite's thread wakes is put in the global queue. A commit is several calls,
        // and each would wait there behind many requests.
        .global_queue_interval(1)
        // What an idle thread has allocated is not used again until the thread runs or exits.
        .thread_keep_alive(Duration::from_millis(500))
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(command);
    runtime.shutdown_background();
    outcome
}
