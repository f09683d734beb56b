//! Launchers on hosts, and the commands that jobs bring along.

mod evictions;
mod faults;
mod leases;
mod link;
mod owners;
mod parts;
mod stored;
mod tutorial;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use super::site::{Background, Site, finish};
use crate::common::{Client, Server, binary, command_of, eventually};
use crate::run::Ran;

const ADMIN: &str = "a-token-for-this-test";
const NOBODY: u32 = 65_534;

/// A server with tokens, whose session `pod` has hosts. All the hosts are this machine.
struct Cluster {
    site: Site,
    admin: Client,
    launcher_token: String,
    /// The token of the user `ana`.
    user_token: String,
}

impl Cluster {
    /// `flags` are those of `session create`.
    fn new(flags: &str) -> Self {
        let site = Site::on(Server::start_with(&[&format!("PACKLINE_WRITE_TOKENS={ADMIN}")]));
        open_to_all(&site);
        let admin = site.server.with_token(ADMIN);
        let token = |name, role| admin.create_token(json!({"name": name, "role": role}));
        let (launcher_token, user_token) = (token("hosts", "launcher"), token("ana", "user"));
        let cluster = Self { site, admin, launcher_token, user_token };
        finish(&mut cluster.command(ADMIN, &format!("session create pod {flags}")), 0);
        cluster
    }

    fn command(&self, token: &str, line: &str) -> Command {
        let args: Vec<_> = line.split_whitespace().collect();
        let mut command = command_of(&self.site.path("bin/packline"), &args);
        self.site.configure(&mut command);
        command.env("PACKLINE_TOKEN", token).env("PATH", search_path(&self.site));
        command
    }

    /// Runs a command as the user.
    #[track_caller]
    fn run(&self, line: &str, code: i32) -> Ran {
        finish(&mut self.command(&self.user_token, line), code)
    }

    /// Submits a job of an hour, whose command is a shell script.
    #[track_caller]
    fn submit(&self, flags: &str, script: &str) {
        let mut submit = self.command(&self.user_token, &format!("submit -t 1h {flags} -- sh -c"));
        finish(submit.arg(script), 0);
    }

    fn launch_command(&self, flags: &str) -> Command {
        let mut launch = self.command(&self.launcher_token, &format!("launch {flags}"));
        leave_root(&mut launch);
        launch
    }

    /// Starts a launcher, and waits until it has its lease.
    #[track_caller]
    fn launch(&self, flags: &str) -> Background {
        let launch = self.site.spawn(&mut self.launch_command(flags));
        launch.says("launching");
        launch
    }

    fn job(&self, index: u64) -> Value {
        self.admin.get(&format!("pod/jobs/{index}")).expect(200)
    }

    /// Waits until a job is over, and returns its outcome, exit code and message.
    #[track_caller]
    fn ending(&self, index: u64) -> Value {
        eventually(&format!("job {index} is over"), || !self.job(index)["outcome"].is_null());
        let job = self.job(index);
        json!([job["outcome"], job["exit_code"], job["message"]])
    }

    fn hosts(&self) -> Vec<Value> {
        self.admin.get("pod/hosts").expect(200)["data"].as_array().unwrap().clone()
    }

    #[track_caller]
    fn await_host(&self, name: &str, state: &str) {
        eventually(&format!("host {name} is {state}"), || {
            self.hosts().iter().any(|host| host["name"] == name && host["state"] == state)
        });
    }

    /// Starts the server again at its old address.
    fn restart_server(&mut self) {
        self.site.restart_server_with(&[&format!("PACKLINE_WRITE_TOKENS={ADMIN}")]);
    }
}

/// Lets every account work in the site's folder, and run the program from `bin` in it.
fn open_to_all(site: &Site) {
    fs::set_permissions(site.path(""), fs::Permissions::from_mode(0o777)).unwrap();
    fs::create_dir(site.path("bin")).unwrap();
    if fs::hard_link(binary(), site.path("bin/packline")).is_err() {
        // If this process wrote the copy, another test's child could inherit the open file, and the
        // copy could then not be run.
        finish(Command::new("cp").arg(binary()).arg(site.path("bin/packline")), 0);
    }
}

fn search_path(site: &Site) -> std::ffi::OsString {
    let inherited = std::env::var_os("PATH").unwrap();
    let folders: Vec<PathBuf> = std::env::split_paths(&inherited).collect();
    std::env::join_paths([site.path("bin")].iter().chain(&folders)).unwrap()
}

/// No stored command runs as root, so tests that run as root give their launchers another account.
fn leave_root(command: &mut Command) {
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
}
