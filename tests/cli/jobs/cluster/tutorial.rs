//! The tutorials of the manual. Their `sh` blocks are run, and must print their `text` blocks.

use std::net::TcpListener;
use std::path::Path;

use super::{leave_root, open_to_all, search_path};
use crate::common::command_of;
use crate::jobs::site::Site;

#[test]
fn the_commands_of_the_tutorial_run_a_script_on_two_hosts() {
    follow(include_str!("../../../../docs/hosts.md"));
}

#[test]
#[ignore = "needs curl"]
fn the_tutorial_for_teams_shows_what_its_commands_print() {
    follow(include_str!("../../../../docs/teams.md"));
}

#[test]
#[ignore = "needs curl"]
fn the_tutorial_for_packing_shows_what_its_commands_print() {
    follow(include_str!("../../../../docs/first-packing.md"));
}

fn follow(tutorial: &str) {
    let blocks = |language| {
        tutorial
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(move |block| block.strip_prefix(language))
    };
    // Only the folder of the site is used, since the tutorial starts a server of its own.
    let site = Site::new();
    open_to_all(&site);
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let script = blocks("sh\n").collect::<String>();
    let script = format!("exec &> printed; trap 'trap - EXIT; kill 0' TERM ERR\n{script}");
    let mut shell = command_of(Path::new("bash"), &["-c", &script]);
    site.configure(&mut shell);
    shell.env_remove("PACKLINE_SESSION").env("PATH", search_path(&site));
    leave_root(shell.envs([("PACKLINE_LISTEN", &address), ("PACKLINE_SERVER", &address)]));
    site.spawn(&mut shell).exits_with(0);

    let printed = site.read("printed");
    let promised: Vec<_> =
        blocks("text\n").flat_map(str::lines).filter(|line| !line.is_empty()).collect();
    assert!(promised.len() >= 4);
    for line in promised {
        assert!(printed.lines().any(|actual| actual == line), "no {line:?} in:\n{printed}");
    }
}
