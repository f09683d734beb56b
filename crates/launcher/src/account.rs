//! The account that runs a user's command.

use std::ffi::OsString;

use nix::unistd::{Uid, User, setgid, setuid};

/// Changes this process to the account with this name, or keeps its account if there is no name.
/// Returns the account's entry, which the current account may lack. Root is refused either way.
pub fn switch_to(name: Option<&str>) -> Result<Option<User>, String> {
    let user = match name {
        Some(name) => Some(change_to(name)?),
        None => User::from_uid(Uid::current()).unwrap_or_default(),
    };
    if is_root() { Err("no job's command runs as root".into()) } else { Ok(user) }
}

pub fn is_root() -> bool {
    Uid::current().is_root() || Uid::effective().is_root()
}

fn change_to(name: &str) -> Result<User, String> {
    let user = User::from_name(name)
        .map_err(|error| format!("cannot look up the account {name:?}: {}", error.desc()))?
        .ok_or_else(|| format!("there is no account {name:?}"))?;
    join_groups(&user)
        .and_then(|()| setgid(user.gid))
        .and_then(|()| setuid(user.uid))
        .map_err(|error| format!("cannot change to the account {name:?}: {}", error.desc()))?;
    Ok(user)
}

/// Replaces this process's supplementary groups with the account's.
#[cfg(not(target_vendor = "apple"))]
fn join_groups(user: &User) -> nix::Result<()> {
    let name = std::ffi::CString::new(user.name.as_str()).map_err(|_| nix::Error::EINVAL)?;
    nix::unistd::initgroups(&name, user.gid)
}

#[cfg(target_vendor = "apple")]
fn join_groups(_: &User) -> nix::Result<()> {
    Err(nix::Error::ENOTSUP)
}

/// Returns the variables that a login would set.
pub fn variables(user: &User) -> [(&'static str, OsString); 4] {
    [
        ("HOME", user.dir.clone().into()),
        ("USER", user.name.clone().into()),
        ("LOGNAME", user.name.clone().into()),
        ("SHELL", user.shell.clone().into()),
    ]
}
