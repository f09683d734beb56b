//! `launch --as-owner`, with real accounts and groups.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::process::Command;

use nix::unistd::{Group, User};
use serde_json::{Value, json};

use super::Cluster;
use crate::jobs::site::finish;

/// Two accounts, of which only `member` is in the group `team`. All are deleted when this is dropped.
struct Accounts {
    team: String,
    member: String,
    outsider: String,
}

impl Accounts {
    fn create(cluster: &Cluster) -> Self {
        assert!(rustix::process::geteuid().is_root(), "this test needs root");
        let suffix = fastrand::u32(..);
        let [team, member, outsider] =
            ["t", "m", "o"].map(|kind| format!("packline-{kind}{suffix:x}"));
        let accounts = Self { team, member, outsider };
        finish(Command::new("groupadd").arg(&accounts.team), 0);
        for (name, groups) in [(&accounts.member, &*accounts.team), (&accounts.outsider, "")] {
            let mut add = Command::new("useradd");
            add.args([
                "--user-group",
                "--no-log-init",
                "--groups",
                groups,
                "--create-home",
                "--home-dir",
            ]);
            finish(add.arg(cluster.site.path(name)).arg(name), 0);
        }
        accounts
    }
}

impl Drop for Accounts {
    fn drop(&mut self) {
        for name in [&self.member, &self.outsider] {
            drop(Command::new("userdel").args(["--force", name]).status());
        }
        drop(Command::new("groupdel").arg(&self.team).status());
    }
}

#[test]
#[ignore = "needs root, and adds accounts to this machine while it runs"]
fn each_command_has_the_rights_of_its_owner_and_no_others() {
    let cluster = Cluster::new("--hosts a,b --per-host 2");
    let accounts = Accounts::create(&cluster);
    let Accounts { team, member, outsider } = &accounts;
    let (site, user) = (&cluster.site, User::from_name(member).unwrap().unwrap());
    fs::create_dir(site.path("team")).unwrap();
    let team_id = Group::from_name(team).unwrap().unwrap().gid.as_raw();
    chown(site.path("team"), None, Some(team_id)).unwrap();
    fs::set_permissions(site.path("team"), fs::Permissions::from_mode(0o770)).unwrap();
    site.touch("of-root");
    std::os::unix::fs::symlink("of-root", site.path("link")).unwrap();

    let launch = |flags| cluster.command(&cluster.launcher_token, &format!("launch {flags}"));
    finish(&mut launch("--host a"), 2).says("no job's command runs as root");
    let _a = site.spawn(&mut launch("--host a --as-owner"));
    let run = |owner: Option<&str>, host: &str, command: Value| {
        let job = json!({
            "processors": 1, "duration": 3600, "owner": owner, "only_hosts": [host], "command": command,
        });
        cluster.ending(cluster.admin.post("pod/jobs", job).expect(201)["index"].as_u64().unwrap())
    };
    let script = "id -un; id -run; id -Gn; echo $HOME $USER; pwd";
    let in_team =
        json!({"args": ["sh", "-c", script], "directory": site.path("team"), "output": "out"});
    let touch =
        |output| json!({"args": ["touch", "ran"], "directory": site.path(""), "output": output});

    for (owner, command, cause) in [
        (Some(&**outsider), in_team.clone(), "cannot enter its directory: Permission denied"),
        (Some(member), touch("of-root"), "cannot open its output: Permission denied"),
        (Some(member), touch("link"), "cannot open its output: Permission denied"),
        (Some("root"), touch("out"), "no job's command runs as root"),
        (Some("no-such-account"), touch("out"), "there is no account \"no-such-account\""),
        (None, touch("out"), "it has no owner"),
    ] {
        let ending = run(owner, "a", command);
        assert!(ending[0] == "error" && ending[2].as_str().unwrap().contains(cause), "{ending}");
    }
    assert!(!site.path("ran").exists() && !site.path("out").exists());

    assert_eq!(run(Some(member), "a", in_team), json!(["completed", 0, null]));
    let (home, folder) = (user.dir.display(), site.path("team"));
    assert_eq!(
        site.read("team/out"),
        format!("{member}\n{member}\n{member} {team}\n{home} {member}\n{}\n", folder.display())
    );
    let output = fs::metadata(site.path("team/out")).unwrap();
    assert_eq!((output.uid(), output.gid()), (user.uid.as_raw(), user.gid.as_raw()));

    run(Some(member), "a", json!({"args": ["pwd"], "output": "out"}));
    assert_eq!(site.read(&format!("{member}/out")), format!("{home}\n"));

    let _b = site.spawn(&mut launch("--host b --as-owner --output logs -- id -Gn"));
    assert_eq!(run(Some(outsider), "b", Value::Null)[0], "completed");
    assert_eq!(site.read("logs/job-8.out"), format!("{outsider}\n"));
}
