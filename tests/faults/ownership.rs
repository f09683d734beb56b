//! A backup that was restored by another user than the server's.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::common::{binary, command_of, stderr};

const NOBODY: u32 = 65534;

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// Gives the server's user only these rights, an octal digit. As root, it gives the file to another
/// user. As any other user, it changes the owner's own rights.
fn restrict(path: &Path, rights: u32) {
    let mode = if is_root() { 0o700 | rights } else { rights << 6 };
    if is_root() {
        chown(path, Some(0), Some(0)).unwrap();
    }
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn give_to_server(path: &Path) {
    if is_root() {
        chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
}

/// Returns the command's error, or `None` if the command succeeds or starts to serve.
fn error_of(mut command: Command) -> Option<String> {
    if is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let is_serving = BufReader::new(process.stdout.take().unwrap()).lines().next().is_some();
    if is_serving {
        process.kill().unwrap();
    }
    let output = process.wait_with_output().unwrap();
    (!is_serving && !output.status.success()).then(|| stderr(&output))
}

#[test]
fn the_error_names_the_file_or_folder_that_the_server_may_not_use_and_the_fix() {
    let scratch = TempDir::new().unwrap();
    let root = scratch.path().canonicalize().unwrap();
    give_to_server(&root);
    // The build folder may be closed to other users.
    let program = root.join("packline");
    assert!(Command::new("cp").arg(binary()).arg(&program).status().unwrap().success());
    let backup = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/schema-1.sqlite");

    for (number, (command, name, rights)) in [
        ("serve", "data/packline.db", 0),
        ("serve", "data/packline.db", 4),
        ("serve", "data/packline.db-wal", 4),
        ("serve", "data/packline.db-shm", 4),
        ("serve", "data/packline.db.lock", 4),
        ("serve", "data", 5),
        ("serve", "data", 0),
        ("verify", "data/packline.db", 0),
        ("verify", "data", 0),
    ]
    .into_iter()
    .enumerate()
    {
        let home = root.join(number.to_string());
        let (database, closed) = (home.join("data/packline.db"), home.join(name));
        fs::create_dir_all(home.join("data")).unwrap();
        fs::copy(backup, &database).unwrap();
        if !closed.exists() {
            fs::write(&closed, "").unwrap();
        }
        [&home, &home.join("data"), &database].into_iter().for_each(|path| give_to_server(path));
        restrict(&closed, rights);
        let run = |command| {
            let mut command = command_of(&program, &[command]);
            command.env("PACKLINE_LISTEN", "127.0.0.1:0").env("PACKLINE_DATABASE", &database);
            error_of(command)
        };

        let said = run(command).unwrap_or_else(|| panic!("{command} took {name} at {rights}"));
        assert!(said.contains(&format!("{}, which belongs to user", closed.display())), "{said}");
        assert!(said.contains("chown") && said.lines().count() == 1, "{said}");
        give_to_server(&closed);
        assert_eq!(run("serve"), None);
    }
}
