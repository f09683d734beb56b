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

/// Limits the server's user to `rights`, an octal digit. If the test runs as root, root becomes the
/// file's owner and `rights` apply to everyone else. Otherwise they apply to the owner.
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
fn a_permission_error_names_the_path_and_the_fix() {
    let scratch = TempDir::new().unwrap();
    let root = scratch.path().canonicalize().unwrap();
    give_to_server(&root);
    // Other users may have no access to the build folder.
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
        let (database, restricted_path) = (home.join("data/packline.db"), home.join(name));
        fs::create_dir_all(home.join("data")).unwrap();
        fs::copy(backup, &database).unwrap();
        if !restricted_path.exists() {
            fs::write(&restricted_path, "").unwrap();
        }
        [&home, &home.join("data"), &database].into_iter().for_each(|path| give_to_server(path));
        restrict(&restricted_path, rights);
        let run = |command| {
            let mut command = command_of(&program, &[command]);
            command.env("PACKLINE_LISTEN", "127.0.0.1:0").env("PACKLINE_DATABASE", &database);
            error_of(command)
        };

        let said = run(command).unwrap_or_else(|| panic!("{command} took {name} at {rights}"));
        assert!(
            said.contains(&format!("{}, which belongs to user", restricted_path.display())),
            "{said}"
        );
        assert!(said.contains("chown") && said.lines().count() == 1, "{said}");
        give_to_server(&restricted_path);
        assert_eq!(run("serve"), None);
    }
}
