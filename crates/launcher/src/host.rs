//! Finds out which host of a session this machine is.

use packline_api::HostSettings;
use packline_remote::{Error, Mesh, Result};

use super::process_id::machine_name;

/// Returns the host that `--host` names, or else the host with this machine's name. Returns `None`
/// if the session has no hosts.
pub fn this_host(mesh: &Mesh, named: Option<&str>) -> Result<Option<String>> {
    let session = &mesh.snapshot.id;
    let Some(hosts) = mesh.current_session()?.settings.hosts else {
        let message = format!("session {session:?} has no hosts: leave out --host");
        return named.map_or(Ok(None), |_| Err(Error::Usage(message)));
    };
    let machine = machine_name();
    let host = named.map_or_else(|| host_of_machine(&hosts, &machine), |name| find(&hosts, name));
    host.map(Some).ok_or_else(|| {
        let reason = match named {
            Some(name) => format!("session {session:?} has no host {name:?}"),
            None => format!("this machine's name, {machine:?}, is no host of session {session:?}"),
        };
        Error::Usage(format!("{reason}: give --host with a name that `packline hosts` shows"))
    })
}

/// A host may have the machine's name with or without its domain.
fn host_of_machine(hosts: &[HostSettings], machine: &str) -> Option<String> {
    find(hosts, machine).or_else(|| find(hosts, machine.split_once('.')?.0))
}

fn find(hosts: &[HostSettings], name: &str) -> Option<String> {
    hosts.iter().any(|host| &*host.name == name).then(|| name.into())
}
