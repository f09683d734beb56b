//! The command `packline logs`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use packline_remote::{Job, Mesh, output_path};

use super::target::{Target, task_name};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print, printable};

/// How often the file is read while it is followed.
const POLL_INTERVAL: Duration = Duration::from_millis(400);

/// Print the output of a job's command, from the file that the hosts share with this machine
///
/// The file must have the same path here as on the hosts. The exit code does not say how the job
/// ended: use `wait` for that.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline logs -f \"$(packline submit -n 2 -t 1h -- ./train)\"")]
pub struct Args {
    /// The job's id or index, or an array's id for one task after another
    job: String,
    /// Goes on printing until the job is over
    #[arg(long, short)]
    follow: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let target = Target::find(&mesh, &args.job)?;
    let status = |target: &Target| target.status_line(&mesh.snapshot.time_format());
    if !target.job.has_command {
        return Err(Failure::failed(format!(
            "{} has no stored command, so where its output goes is not known",
            target.name()
        )));
    }
    let command = mesh.client().job_command(target.job.index)?;
    // A relative path is relative to the home directory, and an absolute one replaces it.
    let path_of =
        |job: &Job| std::env::home_dir().unwrap_or_default().join(output_path(job, &command));
    if args.follow && !target.is_over() && target.job.is_queued() {
        note(status(&target));
    }
    let mut output = OutputFile { path: path_of(&target.job), heading: None, file: None };
    let mut has_file = false;
    let jobs = target.jobs(&mesh)?;
    // The tasks of an array may all append to the file that their command names.
    let is_one_file = jobs.iter().all(|job| path_of(job) == output.path);
    for job in jobs {
        if !is_one_file {
            let heading = Some(format!("==> {} <==\n", printable(&task_name(&job))));
            output = OutputFile { path: path_of(&job), heading, file: None };
        }
        output.print_new()?;
        if args.follow {
            follow(&mesh.clone().without_retries(), job, &mut output)?;
        }
        has_file |= output.file.is_some();
    }
    // The output is printed by now, so a failure to read the job again is not an error.
    let target = if args.follow { target.reread(&mesh).unwrap_or(target) } else { target };
    match (has_file, target.is_over()) {
        (true, _) if args.follow => note(status(&target)),
        (true, _) => {}
        (false, false) => note(format!("there is no output yet: {}", status(&target))),
        (false, true) => {
            let path = output.path.display();
            let message = format!("there is no file {path} on this machine; {}", status(&target));
            return Err(Failure::failed(printable(&message)));
        }
    }
    Ok(())
}

/// Prints the output as it comes, until the job is over.
fn follow(mesh: &Mesh, mut job: Job, output: &mut OutputFile) -> Result<(), Failure> {
    while !job.is_over() {
        match mesh.wait_for_next_state(&job, POLL_INTERVAL) {
            // The command goes on writing while the server is unavailable.
            Err(error) if error.is_transient() => std::thread::sleep(POLL_INTERVAL),
            Err(error) if error.is_gone() => return output.print_new(),
            latest => job = latest?,
        }
        output.print_new()?;
    }
    Ok(())
}

struct OutputFile {
    path: PathBuf,
    /// What is printed before the file, if the file exists.
    heading: Option<String>,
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
        self.heading.take().map_or(Ok(()), print)?;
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
