//! The command `packline logs`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use packline_remote::describe::{job_name, status_line};
use packline_remote::{Job, Mesh, output_path};

use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, printable};

/// How often the file is read while it is followed.
const POLL_INTERVAL: Duration = Duration::from_millis(400);

/// Print the output of a job's command, from the file that the hosts share with this machine
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline logs -f \"$(packline submit -n 2 -t 1h -- ./train)\"")]
pub struct Args {
    /// The job's id or index
    job: String,
    /// Goes on printing until the job is over
    #[arg(long, short)]
    follow: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let mut job = mesh.find_job(&args.job)?;
    let status = |job: &Job| status_line(job, &mesh.snapshot.time_format());
    if !job.has_command {
        return Err(Failure::failed(format!(
            "{} has no stored command, so where its output goes is not known",
            job_name(&job)
        )));
    }
    let command = mesh.client().job_command(job.index)?;
    // A relative path is relative to the home directory, and an absolute one replaces it.
    let path = std::env::home_dir().unwrap_or_default().join(output_path(&job, &command));
    let mut output = OutputFile { path, file: None };
    output.print_new()?;
    if args.follow {
        if job.is_queued() {
            note(status(&job));
        }
        job = follow(&mesh.clone().without_retries(), job, &mut output)?;
    }
    match (output.file.is_some(), job.is_over()) {
        (true, _) if args.follow => note(status(&job)),
        (true, _) => {}
        (false, false) => note(format!("there is no output yet: {}", status(&job))),
        (false, true) => {
            let path = output.path.display();
            let message = format!("there is no file {path} on this machine; {}", status(&job));
            return Err(Failure::failed(printable(&message)));
        }
    }
    Ok(())
}

/// Prints the output as it comes, and returns the job once it is over.
fn follow(mesh: &Mesh, mut job: Job, output: &mut OutputFile) -> Result<Job, Failure> {
    while !job.is_over() {
        match mesh.wait_for_next_state(&job, POLL_INTERVAL) {
            // The command goes on writing while the server is away.
            Err(error) if error.is_transient() => std::thread::sleep(POLL_INTERVAL),
            latest => job = latest?,
        }
        output.print_new()?;
    }
    Ok(job)
}

struct OutputFile {
    path: PathBuf,
    /// `None` until the file exists.
    file: Option<File>,
}

impl OutputFile {
    /// Prints what has been written since the last call.
    fn print_new(&mut self) -> Result<(), Failure> {
        if self.file.is_none() {
            self.file = self.open().map_err(|error| {
                Failure::failed(printable(&format!("cannot read {}: {error}", self.path.display())))
            })?;
        }
        let Some(file) = &mut self.file else { return Ok(()) };
        let mut stdout = io::stdout();
        io::copy(file, &mut stdout)?;
        Ok(stdout.flush()?)
    }

    fn open(&self) -> io::Result<Option<File>> {
        match fs::metadata(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            // A pipe or a device could be read for ever.
            Ok(metadata) if !metadata.is_file() => Err(io::Error::other("it is not a plain file")),
            _ => File::open(&self.path).map(Some),
        }
    }
}
