//! The flags that give a new session its hosts, and that add and drop hosts.

use std::collections::BTreeSet;
use std::str::FromStr;

use packline_api::{Amounts, HostRequest, HostSettings, SessionPatch};
use packline_client::SessionClient;

use crate::cli::Failure;
use crate::cli::console::count;
use crate::cli::jobs::hosts::{no_such_host, without_hosts};
use crate::cli::jobs::resources::{ResourceArgs, describe_amounts};

const HEADING: &str = "Hosts";

/// A host as it is typed: `d`, or `d:8` with its processors.
#[derive(Clone)]
struct HostArg {
    name: String,
    processors: Option<u32>,
}

impl FromStr for HostArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, count) = text.split_once(':').map_or((text, None), |(name, n)| (name, Some(n)));
        let processors = count.map(str::parse).transpose();
        let processors = processors.map_err(|_| "give a name, or a name and a count, as in d:8")?;
        Ok(Self { name: name.into(), processors })
    }
}

impl HostArg {
    fn is_blank(&self) -> bool {
        self.name.is_empty() && self.processors.is_none()
    }

    fn lacks_count(&self, advice: &str) -> Failure {
        let name = self.name.escape_debug();
        Failure::usage(format!("say how many processors {name} has, as in {name}:8{advice}"))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = HEADING)]
pub struct NewHostsArgs {
    /// The machines, each as NAME or NAME:PROCESSORS, such as a,b,c:4; '' is none yet
    #[arg(long, value_name = "HOSTS", value_delimiter = ',')]
    hosts: Vec<HostArg>,
    /// The processors, such as GPUs or cores, of each host that gives no count
    #[arg(long, value_name = "N")]
    per_host: Option<u32>,
    #[command(flatten)]
    resources: ResourceArgs,
}

impl NewHostsArgs {
    /// Returns the hosts, or `None` if `--hosts` is not given.
    pub fn hosts(&self) -> Result<Option<Vec<HostRequest>>, Failure> {
        let named: Vec<_> = self.hosts.iter().filter(|host| !host.is_blank()).collect();
        if named.is_empty() && (self.per_host.is_some() || !self.resources.is_empty()) {
            return Err(Failure::usage("--per-host, --mem and --resource need names in --hosts"));
        }
        let amounts = self.resources.amounts()?;
        let to_request = |host: &HostArg| {
            let processors = host.processors.or(self.per_host);
            let processors = processors.ok_or_else(|| host.lacks_count(" or with --per-host"))?;
            let resources = Some(amounts.clone());
            Ok(HostRequest { resources, ..HostRequest::new(&host.name, processors) })
        };
        (!self.hosts.is_empty()).then(|| named.into_iter().map(to_request).collect()).transpose()
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = HEADING)]
pub struct HostChangeArgs {
    /// Adds or changes hosts, such as d:8; a new one gets the resources of the others of its size
    #[arg(long, value_name = "HOSTS", value_delimiter = ',')]
    add_host: Vec<HostArg>,
    #[command(flatten)]
    resources: ResourceArgs,
    /// Drops hosts, which must run nothing: drain them first
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    drop_host: Vec<String>,
}

impl HostChangeArgs {
    /// Adds the changes to `patch`, and returns a sentence about each. The patch names only these
    /// hosts, so it cannot undo what another operator does meanwhile.
    pub fn add_to(
        &self,
        patch: &mut SessionPatch,
        session: &SessionClient,
    ) -> Result<Vec<String>, Failure> {
        if self.add_host.is_empty() && !self.resources.is_empty() {
            return Err(Failure::usage("--mem and --resource need the hosts, in --add-host"));
        }
        if self.add_host.is_empty() && self.drop_host.is_empty() {
            return Ok(Vec::new());
        }
        let present = session.get()?.into_inner().settings.hosts;
        let present = present.ok_or_else(|| without_hosts(session.id()))?;
        let is_present = |name: &str| present.iter().any(|host| *host.name == *name);
        if let Some(name) = self.drop_host.iter().find(|name| !is_present(name)) {
            return Err(no_such_host(name));
        }
        let (given, mut sentences) = (self.resources.amounts()?, Vec::new());
        for host in &self.add_host {
            let (processors, amounts) = complete(host, &given, &present)?;
            let verb = if is_present(&host.name) { "host" } else { "added host" };
            let separator = if amounts.is_empty() { "" } else { ", " };
            let (size, resources) =
                (count(processors.into(), "processor"), describe_amounts(&amounts));
            sentences.push(format!("{verb} {}: {size}{separator}{resources}", host.name));
            let request = HostRequest::new(&host.name, processors);
            let request = HostRequest { resources: Some(amounts), ..request };
            patch.add_hosts.get_or_insert_default().push(request);
        }
        if self.add_host.iter().any(|host| !is_present(&host.name)) {
            sentences
                .push("jobs are booked on a new host at once and wait for its launcher, so start that now".into());
        }
        for name in &self.drop_host {
            sentences.push(format!("dropped host {name}"));
            patch.drop_hosts.get_or_insert_default().push(name.as_str().into());
        }
        Ok(sentences)
    }
}

/// Returns the processors and the resources of a host to add. What is not given stays as it is if the
/// host exists, and otherwise is taken from the other hosts if they agree.
fn complete(
    host: &HostArg,
    given: &Amounts,
    present: &[HostSettings],
) -> Result<(u32, Amounts), Failure> {
    if let Some(old) = present.iter().find(|old| *old.name == *host.name) {
        let amounts = old.resources.clone().into_iter().chain(given.clone()).collect();
        return Ok((host.processors.unwrap_or(old.processors), amounts));
    }
    let processors = host.processors.or(common(present.iter().map(|other| other.processors)));
    let processors = processors.ok_or_else(|| host.lacks_count(""))?;
    let names: BTreeSet<_> = present.iter().flat_map(|other| other.resources.keys()).collect();
    let mut amounts = given.clone();
    for name in names.into_iter().filter(|name| !given.contains_key(*name)) {
        // A machine of another size is not likely to have the same memory.
        let alike = present.iter().filter(|other| other.processors == processors);
        let amount = common(alike.map(|other| other.resources.get(name))).ok_or_else(|| {
            Failure::usage(format!(
                "the other hosts do not show how much {name} {:?} has: give --resource {name}=AMOUNT, \
                 which may be 0",
                host.name
            ))
        })?;
        amounts.extend(amount.map(|&amount| (name.clone(), amount)));
    }
    Ok((processors, amounts))
}

/// Returns the value that all of `values` have, unless they differ or there are none.
fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}
