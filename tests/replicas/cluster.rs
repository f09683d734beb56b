//! A PostgreSQL server that belongs to one test, so the test may stop it. It always asks for a
//! password, and accepts only TLS or its Unix socket.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::common::Database;
use crate::{certificates, free_port};

pub const PASSWORD: &str = "open-sesame";
pub const NOBODY: u32 = 65534;

pub struct Cluster {
    folder: TempDir,
    pub port: u16,
}

impl Cluster {
    pub fn start() -> Self {
        let cluster = Self { folder: TempDir::new().unwrap(), port: free_port() };
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(&cluster.folder, Some(NOBODY), None).unwrap();
        }
        cluster.shell(certificates::MAKE);
        cluster.shell(&format!(
            "echo {PASSWORD} > password
             initdb --no-sync --username packline --pwfile password data
             echo 'hostssl all all 127.0.0.1/32 scram-sha-256' > data/pg_hba.conf
             echo 'local all all scram-sha-256' >> data/pg_hba.conf
             cp server.key server.crt data
             printf '%s\\n' port={} ssl=on listen_addresses=\\'127.0.0.1\\' \
                 unix_socket_directories=\\'$PWD\\' >> data/postgresql.conf",
            cluster.port
        ));
        cluster.resume();
        cluster
    }

    pub fn database(&self) -> Database {
        let url = format!("postgres://packline:{PASSWORD}@127.0.0.1:{}/postgres", self.port);
        let (mut database, root) = (Database::on_postgres(&url), self.folder.path().display());
        database.location += &format!("?sslmode=verify-full&sslrootcert={root}/ours.crt");
        database
    }

    /// The folder with the server's socket and the files of [`certificates::MAKE`].
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Stops the server without a checkpoint, so that the next start is a crash recovery.
    pub fn crash(&self) {
        self.shell("pg_ctl stop --pgdata data --mode immediate");
    }

    pub fn resume(&self) {
        self.shell("pg_ctl start --pgdata data --log log");
    }

    /// Keeps a copy of the server's files as they are now.
    pub fn take_snapshot(&self) {
        self.shell("pg_ctl stop --pgdata data --mode fast; cp -a data snapshot");
        self.resume();
    }

    /// Restores the copy. To PostgreSQL itself, this looks like a restart.
    pub fn restore_snapshot(&self) {
        self.crash();
        self.shell("rm -r data; mv snapshot data");
        self.resume();
    }

    /// Promotes the copy as a standby that had fallen behind.
    pub fn fail_over_to_snapshot(&self) {
        self.shell("touch snapshot/standby.signal");
        self.restore_snapshot();
        self.shell("pg_ctl promote --pgdata data");
    }

    fn command(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(&self.folder);
        if rustix::process::geteuid().is_root() {
            // PostgreSQL refuses to run as root.
            shell.uid(NOBODY).gid(NOBODY);
        }
        shell
    }

    fn shell(&self, script: &str) {
        let output = self.command(script).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        drop(self.command("pg_ctl stop --pgdata data --mode immediate").output());
    }
}
