//! A database on a disk that is full or read-only. Each command gets a small disk in memory, which
//! only that command sees.

use std::process::Output;

use serde_json::json;
use tempfile::TempDir;

use crate::common::{Database, Server, binary, command_of, stderr};

const FILL: &str = "! cat /dev/zero > filler 2> /dev/null";
const MAKE_READ_ONLY: &str = "mount -o remount,ro,bind .";

/// Copies the database's files to a new disk, runs the shell command `fault` there, and then runs
/// `packline` with `args`.
fn run_after(fault: &str, database: &Database, args: &[&str]) -> Output {
    let disk = TempDir::with_prefix("a disk?#%41").unwrap();
    let script = format!(
        r#"mount -t tmpfs -o size=4m disk "$DISK"; cd "$DISK"; cp "$FILE"* .; {fault}; exec "$@""#
    );
    let mut command =
        command_of("unshare".as_ref(), &["--map-root-user", "--mount", "sh", "-ec", &script, "sh"]);
    command
        .env("DISK", disk.path())
        .env("FILE", database.path())
        .env("PACKLINE_LISTEN", "127.0.0.1:0");
    // A server that starts after all must not hang the test.
    command.args(["timeout", "30"]).arg(binary()).args(args).output().unwrap()
}

fn with_one_item(end: fn(&mut Server)) -> Database {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.create(json!({"id": "s", "container": [10]}));
    server.post("s/items", json!({"size": [3]})).expect(201);
    end(&mut server);
    server.database.clone()
}

#[test]
#[ignore = "needs unshare, and the right to mount in a namespace"]
fn verify_backup_and_copy_work_after_a_stop_or_a_crash() {
    for database in [with_one_item(Server::stop), with_one_item(Server::kill)] {
        for loss in ["true", "rm -f *-shm *.lock"] {
            for fault in [FILL, MAKE_READ_ONLY].map(|fault| format!("{loss}; {fault}")) {
                let said = stderr(&run_after(&fault, &database, &["verify"]));
                assert!(said.contains("is sound: 1 sessions, 1 items"), "{fault}: {said}");
                for command in ["backup", "copy"] {
                    let copy = Database::sqlite();
                    let output = run_after(&fault, &database, &[command, &copy.location]);
                    assert!(output.status.success(), "{fault}: {output:?}");
                    assert_eq!(Server::start_on(&copy, &[]).list("s/items").len(), 1);
                }
            }
        }
    }
}

#[test]
#[ignore = "needs unshare, and the right to mount in a namespace"]
fn a_command_that_has_to_write_names_the_cause() {
    let database = with_one_item(Server::stop);
    for (fault, args, words) in [
        (FILL, &["serve"][..], "is full"),
        (FILL, &["serve", "--database", "new.db"], "is full"),
        (FILL, &["backup", "beside.db"], "has no room for a copy"),
        (MAKE_READ_ONLY, &["serve"], "mounted read-only"),
    ] {
        let output = run_after(fault, &database, args);
        assert!(output.status.code() == Some(1) && stderr(&output).contains(words), "{output:?}");
    }
}
