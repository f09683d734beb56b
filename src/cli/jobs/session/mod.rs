//! The command `packline session`.

mod hosts;
mod show;

use std::collections::BTreeMap;

use packline_api::exact::Decimal;
use packline_api::{
    ClockKind, Duration, Kind, LimitsRequest, OnExpiry, SessionPatch, SessionRequest, Wrap,
};
use strum::VariantNames;

use self::hosts::{HostChangeArgs, NewHostsArgs};
use self::show::{list, show};
use crate::cli::Failure;
use crate::cli::connection::{ServerArgs, session_id};
use crate::cli::console::{describe_deletion, note, print_json};
use crate::cli::value_parsers::{Sides, one_of};

const EXAMPLES: &str = "\
Examples:
  packline session create pod --mesh 8x8
  packline session create torus --mesh 8x8x8 --wrap --max-duration 2d
  packline session create gpus --hosts a,b,c:4 --per-host 8 --resource memory=384Gi
  packline session set gpus --add-host d:8
  packline session set pod --max-processors-per-owner 32
  packline session set gpus --share vision=16 --share '*=8' --preemptible
  packline session set pod --keep-for 90d
  packline session show pod";

/// Create, show or change a mesh, and list or delete sessions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    /// Prints the server's answer as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Create a mesh, or a session of hosts; running it again changes nothing
    Create(Box<CreateArgs>),
    /// List the sessions that you may see
    List,
    /// Show a session's settings and load, and a mesh's outages
    Show(IdArg),
    /// Change how long a session keeps its history, its hosts, or its settings for the jobs to come
    Set {
        #[command(flatten)]
        id: IdArg,
        #[command(flatten)]
        policy: Box<PolicyArgs>,
        #[command(flatten)]
        hosts: HostChangeArgs,
    },
    /// Delete a session for good, with all its jobs or items; their work is stopped
    Delete {
        /// The session's id; it is never taken from PACKLINE_SESSION
        id: String,
    },
}

#[derive(clap::Args)]
struct IdArg {
    /// The session's id
    #[arg(env = "PACKLINE_SESSION")]
    id: Option<String>,
}

#[derive(clap::Args)]
struct CreateArgs {
    /// Letters, digits, '.', '_' or '-'
    #[arg(env = "PACKLINE_SESSION")]
    id: String,
    /// The 1, 2 or 3 sides, such as 64, 8x8 or 8x8x8
    #[arg(long, value_name = "SIDES", required_unless_present = "hosts", conflicts_with = "hosts")]
    mesh: Option<Sides>,
    /// Wraps every side around, or the sides given as in --wrap=true,false
    #[arg(long, value_name = "BOOLS", value_delimiter = ',', hide_possible_values = true)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    wrap: Vec<bool>,
    /// Under flexible a waiting job may move, within its promise; under backfill only if it asks to
    #[arg(long, default_value = "flexible", value_parser = ["flexible", "backfill"])]
    algorithm: String,
    /// Jobs that give --processors take any that are free, unless they say otherwise
    #[arg(long)]
    scattered: bool,
    /// A manual clock starts at 0, and moves when it is told to [default: wall]
    #[arg(long, value_parser = one_of::<ClockKind>(ClockKind::VARIANTS))]
    clock: Option<ClockKind>,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    hosts: NewHostsArgs,
}

// The settings that `set` can change.
#[derive(clap::Args)]
struct PolicyArgs {
    /// What becomes of a job that reaches its end unreported [default of create: fail]
    #[arg(long, value_name = "WHAT", value_parser = one_of::<OnExpiry>(OnExpiry::VARIANTS))]
    on_expiry: Option<OnExpiry>,
    /// How much later than its booked start a waiting job's promise is, which leaves room for
    /// priorities
    #[arg(long, value_name = "DURATION")]
    slack: Option<Duration>,
    /// How long ended jobs, removed items and closed bins are kept; "none" is for ever
    #[arg(long, value_name = "DURATION")]
    keep_for: Option<Limit<Duration>>,
    /// How long a launcher may go unseen before its host is down [default of create: 1m]
    #[arg(long, value_name = "DURATION")]
    host_timeout: Option<Duration>,
    /// The most processors that an owner's reservations hold at a time, such as vision=16 or '*=8';
    /// "vision=none" lifts it; may be repeated
    #[arg(long = "share", help_heading = SHARES_HEADING, value_name = "OWNER=N", value_parser = parse_share)]
    shares: Vec<(String, Option<Decimal>)>,
    /// How long before its eviction a borrower is told [default of create: 30s]
    #[arg(long, help_heading = SHARES_HEADING, value_name = "DURATION")]
    eviction_notice: Option<Duration>,
    /// Waiting jobs may run on idle processors and be evicted, unless they say otherwise
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(help_heading = SHARES_HEADING, value_name = "BOOL", hide_possible_values = true)]
    preemptible: Option<bool>,
    /// The longest job
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "DURATION")]
    max_duration: Option<Limit<Duration>>,
    /// The most processors of one job
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "N")]
    max_processors: Option<Limit<Decimal>>,
    /// The most waiting jobs of one owner
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "N")]
    max_waiting_per_owner: Option<Limit<Decimal>>,
    /// The most processors that one owner holds at a time
    #[arg(long, help_heading = LIMITS_HEADING, value_name = "N")]
    max_processors_per_owner: Option<Limit<Decimal>>,
}

const SHARES_HEADING: &str = "Shares and borrowing";
const LIMITS_HEADING: &str = "Limits (\"none\" lifts one)";

/// The value of a limit's flag, in which `none` removes the limit.
#[derive(Clone, Copy)]
struct Limit<T>(Option<T>);

impl<T: std::str::FromStr> std::str::FromStr for Limit<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        (text != "none").then(|| text.parse()).transpose().map(Self)
    }
}

fn parse_share(text: &str) -> Result<(String, Option<Decimal>), &'static str> {
    const ADVICE: &str = "give an owner, = and a number of processors, as in vision=16";
    let (owner, share) = text.rsplit_once('=').ok_or(ADVICE)?;
    let Limit(share) = share.parse::<Limit<u64>>().map_err(|_| ADVICE)?;
    Ok((owner.into(), share.map(Into::into)))
}

impl PolicyArgs {
    /// Returns `None` if no share is given, because an older server would refuse the field.
    fn shares(&self) -> Result<Option<BTreeMap<String, Option<Decimal>>>, Failure> {
        let mut shares = BTreeMap::new();
        for (owner, share) in &self.shares {
            if shares.insert(owner.clone(), *share).is_some() {
                return Err(Failure::usage(format!("--share {owner:?} is given twice: drop one")));
            }
        }
        Ok(Some(shares).filter(|shares| !shares.is_empty()))
    }

    fn limits(&self) -> LimitsRequest {
        LimitsRequest {
            max_duration: self.max_duration.map(|limit| limit.0),
            max_processors: self.max_processors.map(|limit| limit.0),
            max_waiting_per_owner: self.max_waiting_per_owner.map(|limit| limit.0),
            max_processors_per_owner: self.max_processors_per_owner.map(|limit| limit.0),
            _non_exhaustive: (),
        }
    }

    fn patch(&self) -> Result<SessionPatch, Failure> {
        // A session that packs items refuses `limits`, even if they are empty.
        let counts =
            [self.max_processors, self.max_waiting_per_owner, self.max_processors_per_owner];
        let has_limits = self.max_duration.is_some() || counts.iter().any(Option::is_some);
        Ok(SessionPatch {
            hosts: None,
            add_hosts: None,
            drop_hosts: None,
            host_timeout: self.host_timeout.map(Some),
            limits: has_limits.then(|| Some(self.limits())),
            slack: self.slack.map(Some),
            on_expiry: self.on_expiry.map(Some),
            keep_for: self.keep_for.map(|limit| limit.0),
            shares: None,
            set_shares: self.shares()?,
            eviction_notice: self.eviction_notice.map(Some),
            preemptible: self.preemptible.map(Some),
            _non_exhaustive: (),
        })
    }
}

impl CreateArgs {
    fn request(&self) -> Result<SessionRequest, Failure> {
        let given = |(owner, share): (String, Option<Decimal>)| Some((owner, share?));
        Ok(SessionRequest {
            id: Some(self.id.clone()),
            kind: Some(Kind::Mesh),
            container: self.mesh.clone().map(|sides| sides.0).unwrap_or_default(),
            hosts: self.hosts.hosts()?,
            host_timeout: self.policy.host_timeout,
            algorithm: Some(self.algorithm.clone()),
            clock: self.clock,
            scattered: self.scattered.then_some(true),
            wrap: match self.wrap[..] {
                [] => None,
                [all] => Some(Wrap::All(all)),
                _ => Some(Wrap::Each(self.wrap.clone())),
            },
            slack: self.policy.slack,
            // By default a job fails if nobody reports its end, so that work which nobody ran does
            // not start its dependents.
            on_expiry: self.policy.on_expiry.or(Some(OnExpiry::Fail)),
            limits: Some(self.policy.limits()),
            keep_for: self.policy.keep_for.and_then(|limit| limit.0),
            shares: self
                .policy
                .shares()?
                .map(|shares| shares.into_iter().filter_map(given).collect()),
            eviction_notice: self.policy.eviction_notice,
            preemptible: self.policy.preemptible,
            ..SessionRequest::default()
        })
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let client = args.server.client()?;
    let session = match &args.action {
        Action::List => return list(&client, args.json),
        Action::Delete { id } => {
            let deletion = client.session(session_id(Some(id))?).delete()?;
            note(describe_deletion(deletion, &format!("session {id}")));
            return Ok(());
        }
        Action::Show(IdArg { id }) => client.session(session_id(id.as_deref())?).get()?,
        Action::Set { id: IdArg { id }, policy, hosts } => {
            let (session, mut patch) =
                (client.session(session_id(id.as_deref())?), policy.patch()?);
            let host_changes = hosts.add_to(&mut patch, &session)?;
            let changed = session.change(&patch)?;
            host_changes.iter().for_each(note);
            changed
        }
        Action::Create(create) => {
            let session = client.create_session(&create.request()?)?;
            if !args.json {
                let (id, opening_words) =
                    (&create.id, if session.is_new() { "created" } else { "there is already" });
                let noun = if create.mesh.is_some() { "mesh" } else { "session" };
                note(format!(
                    "{opening_words} the {noun} {id}; to use it: export PACKLINE_SESSION={id}"
                ));
                return Ok(());
            }
            session
        }
    };
    if args.json { print_json(&session) } else { show(&client, &session) }
}
