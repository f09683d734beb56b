//! What the columns of a table of jobs are.

use strum::VariantArray;

use crate::columns::find_by_name_or_number;
use crate::columns::vocabulary::{Words, split_words};
use crate::jobs::ProcessorUnit;

const GPUS: Words = Words("gpus gpu numgpu numgpus ngpus gpunum gpucount");
const NODES: Words = Words("nodes nnodes numnodes nodenum nodecount");
const CPUS: Words =
    Words("cpus ncpus numcpu numcpus cpunum cores numcores processors procs nprocs");
/// The names of units of time, with their milliseconds.
const TIME_UNITS: [(Words, u64); 5] = [
    (Words("ms millis milliseconds"), 1),
    (Words("s sec secs seconds"), 1_000),
    (Words("min mins minutes"), 60_000),
    (Words("h hr hrs hours"), 3_600_000),
    (Words("days"), 86_400_000),
];

/// What a column gives to a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum JobRole {
    Id,
    Submit,
    Processors,
    Duration,
    Start,
    End,
    /// The time that the job asked for.
    Limit,
    User,
}

/// The user's choices: a role or none for each column in turn, or roles for columns by name or number.
#[derive(Clone, Debug, Default)]
pub struct JobColumns(Vec<(Option<JobRole>, String)>);

impl std::str::FromStr for JobColumns {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(entry, number): (&str, usize)| {
            let (role, column) = entry
                .split_once('=')
                .map_or((entry, number.to_string()), |(role, name)| (role, name.to_owned()));
            let role =
                if role == "-" { None } else { Some(JobRole::named(&split_words(role).concat())?) };
            Some((role, column))
        };
        let choices = text.split(',').zip(1..).map(parse).collect::<Option<_>>();
        choices.map(Self).ok_or("use id, submit, processors, duration, start, end, limit or user, or - to skip a column")
    }
}

impl JobRole {
    fn named(name: &str) -> Option<Self> {
        let has_name = |role: &Self| role.names().iter().any(|names| names.contains(name));
        Self::VARIANTS.iter().copied().find(has_name)
    }

    fn names(self) -> &'static [Words] {
        match self {
            Self::Id => &[Words("id job jobid jobnumber")],
            Self::Submit => &[Words(
                "submit submitted submittime submittedtime submission submissiontime arrival arrivaltime",
            )],
            Self::Processors => &[GPUS, NODES, CPUS],
            Self::Duration => &[Words("duration run runtime elapsed executiontime")],
            Self::Start => &[Words("start started starttime startingtime")],
            Self::End => &[Words("end ended endtime finish finishtime")],
            Self::Limit => &[Words("limit timelimit requestedtime")],
            Self::User => &[Words("user username userid owner")],
        }
    }
}

/// A column's name without its unit of time, and that unit in milliseconds. The default is seconds.
pub fn name_and_unit(heading: &str) -> (String, u64) {
    let mut words = split_words(heading);
    let unit = TIME_UNITS.iter().find(|(names, _)| {
        words.len() > 1 && words.last().is_some_and(|last| names.contains(last))
    });
    words.pop_if(|_| unit.is_some());
    (words.concat(), unit.map_or(1_000, |&(_, millis)| millis))
}

/// The columns that may have each role: the one that the user chose, or else all with its name.
pub fn find(
    header: &[String],
    chosen: &JobColumns,
    unit: Option<ProcessorUnit>,
) -> Result<Vec<(JobRole, usize)>, String> {
    let (mut roles, mut taken) = (Vec::new(), Vec::new());
    for (role, name) in &chosen.0 {
        let column = find_by_name_or_number(header, name)
            .ok_or_else(|| format!("no column is called {name:?}"))?;
        roles.extend(role.map(|role| (role, column)));
        taken.push(column);
    }
    let other_processors = |name: &str| match unit {
        Some(ProcessorUnit::Nodes) => !NODES.contains(name),
        Some(ProcessorUnit::Cpus) => !CPUS.contains(name),
        None => false,
    };
    let by_name =
        header.iter().enumerate().filter(|(column, _)| !taken.contains(column)).filter_map(
            |(column, heading)| {
                let (name, _) = name_and_unit(heading);
                let role = JobRole::named(&name)
                    .filter(|&role| role != JobRole::Processors || !other_processors(&name))?;
                chosen.0.iter().all(|(other, _)| *other != Some(role)).then_some((role, column))
            },
        );
    roles.extend(by_name);
    Ok(roles)
}
