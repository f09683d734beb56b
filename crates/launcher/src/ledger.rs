//! The ledger: what a launcher keeps on disk for a server of version 0.2.0, which has no claims, so
//! that after a crash it starts no command twice.
//!
//! Each session has a folder, which its launcher keeps locked. Each running job has a record in
//! that folder, which its supervisor keeps locked. A record is empty until the command is about to
//! start.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use packline_api::JobView;
use packline_remote::{Error, Job, MeshSnapshot, Result};

const LOCK: &str = "lock";

pub struct Ledger {
    folder: PathBuf,
    _lock: File,
}

impl Ledger {
    /// Returns the folder of a session's ledger.
    pub fn folder(state: Option<&Path>, session: &MeshSnapshot) -> Result<PathBuf> {
        let state = state.map(Path::to_owned).or_else(default_folder).ok_or_else(|| {
            Error::Usage("there is no home folder to keep records in: give --state".into())
        })?;
        // The folder's name leaves out the server's URL, since a session is the same on every
        // replica.
        let created: String = session.created_at.chars().filter(char::is_ascii_digit).collect();
        Ok(state.join(format!("{}-{created}", session.id)))
    }

    pub fn open(folder: PathBuf, session: &MeshSnapshot) -> Result<Self> {
        let locked = fs::create_dir_all(&folder).and_then(|()| lock(&folder.join(LOCK)));
        match locked {
            Ok(Some(lock)) => Ok(Self { folder, _lock: lock }),
            Ok(None) => Err(Error::Failed(format!(
                "another launcher serves session {:?}, and holds {}: stop it first",
                session.id,
                folder.display()
            ))),
            Err(error) => Err(Error::Failed(format!(
                "cannot keep records in {}: {error}; give another folder with --state",
                folder.display()
            ))),
        }
    }

    pub fn path_of(&self, job: &JobView) -> PathBuf {
        self.folder.join(format!("{}-{}", job.index, job.submitted))
    }

    pub fn has_started(&self, job: &JobView) -> bool {
        fs::metadata(self.path_of(job)).is_ok_and(|record| record.len() > 0)
    }

    /// Removes the records of jobs that ended while they had no supervisor.
    pub fn remove_stale_records(&self, running: &[Job]) -> io::Result<()> {
        let mut kept: HashSet<_> = running.iter().map(|job| self.path_of(job)).collect();
        kept.insert(self.folder.join(LOCK));
        for entry in fs::read_dir(&self.folder)? {
            let path = entry?.path();
            if !kept.contains(&path)
                && let Some(record) = Record::lock(&path)?
            {
                record.remove();
            }
        }
        Ok(())
    }
}

fn default_folder() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("packline"))
}

/// Creates and locks a file. Returns `None` if another process holds the lock.
fn lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().create(true).append(true).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub struct Record {
    path: PathBuf,
    file: File,
}

impl Record {
    /// Locks a job's record. Returns `None` while another supervisor holds the lock.
    pub fn lock(path: &Path) -> io::Result<Option<Self>> {
        Ok(lock(path)?.map(|file| Self { path: path.to_owned(), file }))
    }

    pub fn was_started(&self) -> io::Result<bool> {
        Ok(self.file.metadata()?.len() > 0)
    }

    /// Records that the command is starting, and flushes that to disk.
    pub fn mark_started(&mut self) -> io::Result<()> {
        self.file.write_all(b"started\n")?;
        self.file.sync_all()?;
        self.path.parent().map_or(Ok(()), |folder| File::open(folder)?.sync_all())
    }

    /// Removes the record of a job that is over, or whose command did not start after all.
    pub fn remove(self) {
        drop(fs::remove_file(self.path));
    }
}
