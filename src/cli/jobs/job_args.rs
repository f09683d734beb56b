//! The flags that describe a job, which `submit` and `run` share.

use std::collections::BTreeMap;

use packline_api::{Decimal, Duration, JobQuery, JobRequest};
use packline_remote::Mesh;
use packline_remote::text::random_word;

use super::resources::ResourceArgs;
use super::target::Target;
use super::time_arg::TimeArg;
use crate::cli::Failure;
use crate::cli::value_parsers::Sides;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("extent").required(true).args(["size", "processors"]))]
pub struct JobArgs {
    /// A block of processors, such as 4x2
    #[arg(long, value_name = "SIDES")]
    size: Option<Sides>,
    /// A count of processors; the scheduler picks the shape, or the hosts
    #[arg(long, short = 'n', value_name = "N")]
    processors: Option<u64>,
    /// How long the job may run, such as 90s, 1h30m or 1-12:00:00
    #[arg(long, short = 't', visible_alias = "time")]
    duration: Duration,
    /// Splits --processors into this many equal parts, each inside one host
    #[arg(long, value_name = "N")]
    pub parts: Option<u64>,
    #[command(flatten)]
    resources: ResourceArgs,
    /// Runs only on these hosts, in whose names * stands for any characters
    #[arg(long = "host", value_name = "NAMES", value_delimiter = ',')]
    pub hosts: Vec<String>,
    /// How many times the job is booked again after it loses a host [default: 0]
    #[arg(long, value_name = "N")]
    pub requeue: Option<u64>,
    /// The job's id, which is unique in the session [default: made up]
    #[arg(long)]
    pub id: Option<String>,
    /// Starts after this job or array has finished, and is cancelled if it fails; may be repeated
    #[arg(long, value_name = "JOB")]
    after: Vec<String>,
    /// Starts after this job or array is over, however it ends; may be repeated
    #[arg(long, value_name = "JOB")]
    after_any: Vec<String>,
    /// Starts no earlier than this, such as 18:00, tomorrow, 2027-01-31T09:00 or +2h
    #[arg(long, visible_alias = "begin", value_name = "TIME")]
    not_before: Option<TimeArg>,
    /// The job is refused if it cannot end by then
    #[arg(long, value_name = "TIME")]
    deadline: Option<TimeArg>,
    /// From -100 to 100; a higher one gets freed room first [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i8).range(-100..=100))]
    priority: Option<i8>,
    /// Lets the start and the place change, within the promise [default: the session's]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true)]
    movable: Option<bool>,
    /// While it waits, it may run on idle processors, and be evicted from them [default: the session's]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true)]
    pub preemptible: Option<bool>,
    /// After its end, it may go on while its processors are idle
    #[arg(long)]
    pub overrun: bool,
    /// Takes exactly --processors, in any number of blocks [default: the session's]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true)]
    scattered: Option<bool>,
    /// Lets the sides of --size be taken in any order
    #[arg(long)]
    rotate: bool,
    /// Text for your own purposes, or the launcher's; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = parse_label)]
    labels: Vec<(String, String)>,
    /// For admins: whose job it is [default: the token's name]
    #[arg(long, value_name = "NAME")]
    owner: Option<String>,
    /// For admins: books the job as if no job were waiting
    #[arg(long)]
    force: bool,
    /// Says when and where the job would start, and books nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl JobArgs {
    /// Builds the request. A job without `--id` gets `id_prefix` and a random suffix as its id.
    pub fn request(&self, mesh: &Mesh, id_prefix: &str) -> Result<JobRequest, Failure> {
        let find_references = |names: &[String]| -> Result<_, Failure> {
            let targets = Target::find_all(mesh, names)?;
            Ok(Some(targets.iter().map(Target::reference).collect::<Result<_, _>>()?))
        };
        let resolve_time = |time: &Option<TimeArg>, flag| {
            time.as_ref().map(|time| time.resolve(&mesh.snapshot, flag)).transpose()
        };
        let mut labels = BTreeMap::new();
        for (key, value) in &self.labels {
            if labels.insert(key.clone(), value.clone()).is_some() {
                return Err(Failure::usage(format!("--label {key:?} is given twice: drop one")));
            }
        }
        let id = self.id.clone().unwrap_or_else(|| format!("{id_prefix}-{}", random_word()));
        Ok(JobRequest {
            id: Some(id.into()),
            size: self.size.clone().map(|sides| sides.0),
            processors: self.processors.map(Into::into),
            duration: self.duration,
            rotate: self.rotate.then_some(true),
            scattered: self.scattered,
            not_before: resolve_time(&self.not_before, "--not-before or --begin")?,
            deadline: resolve_time(&self.deadline, "--deadline")?,
            movable: self.movable,
            owner: self.owner.as_deref().map(Into::into),
            labels: Some(labels),
            after: find_references(&self.after)?,
            after_any: find_references(&self.after_any)?,
            priority: self.priority.map(|priority| Decimal::from_signed(priority.into())),
            force: self.force.then_some(true),
            parts: self.parts.map(Into::into),
            resources: Some(self.resources.amounts()?).filter(|amounts| !amounts.is_empty()),
            only_hosts: (!self.hosts.is_empty())
                .then(|| self.hosts.iter().map(|name| name.as_str().into()).collect()),
            command: None,
            requeue: self.requeue.map(Into::into),
            preemptible: self.preemptible,
            overrun: self.overrun.then_some(true),
            array: None,
            _non_exhaustive: (),
        })
    }
}

/// The flag that selects jobs by their labels.
#[derive(clap::Args)]
pub struct LabelFilter {
    /// The jobs with this label; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = parse_label)]
    #[arg(conflicts_with = "jobs")]
    labels: Vec<(String, String)>,
}

impl LabelFilter {
    /// Returns a query for the jobs that have all of the labels.
    pub fn query(&self) -> JobQuery {
        let label = self.labels.iter().map(|(key, value)| format!("{key}={value}")).collect();
        JobQuery { label, ..JobQuery::default() }
    }
}

fn parse_label(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("give a key, = and a value")?;
    Ok((key.into(), value.into()))
}
