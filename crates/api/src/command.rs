//! The command that a job runs. It may hold secrets, so neither `Debug` nor an error quotes it.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

/// The most bytes that the texts of a command may have in all.
pub const MAX_COMMAND_BYTES: usize = 64 * 1024;
/// JSON writes one byte of a text as at most six bytes.
const MAX_JSON_BYTES: usize = 8 * MAX_COMMAND_BYTES;

/// What a launcher runs for each part of a job. Its texts may have 64 KiB in all.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = Command)]
pub struct JobCommand {
    /// The program and its arguments. No shell reads them.
    #[schema(min_items = 1)]
    pub args: Vec<String>,
    /// The working directory.
    pub directory: Option<String>,
    /// Environment variables, by name.
    #[serde(default)]
    pub environment: BTreeMap<String, String>,
    /// The file that gets the command's output.
    pub output: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl JobCommand {
    /// Creates a command of a program and its arguments.
    pub fn new(args: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { args: args.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Returns every text of the command.
    #[doc(hidden)]
    pub fn texts(&self) -> impl Iterator<Item = &String> {
        let variables = self.environment.iter().flat_map(|(name, value)| [name, value]);
        self.args.iter().chain(&self.directory).chain(&self.output).chain(variables)
    }

    /// Returns the size that counts against the limit: each text's bytes, and one more for its end.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.texts().map(|text| text.len() + 1).sum()
    }
}

impl fmt::Debug for JobCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JobCommand").finish_non_exhaustive()
    }
}

/// Reads the command of a request. Serde's own errors are replaced, because they quote the value.
pub fn in_request<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<JobCommand>, D::Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Fields {
        args: Vec<String>,
        directory: Option<String>,
        environment: Option<BTreeMap<String, String>>,
        output: Option<String>,
    }

    let Some(json) = Option::<Box<RawValue>>::deserialize(deserializer)? else { return Ok(None) };
    let too_long = || D::Error::custom("it has over 64 KiB: put the rest in a script or a file");
    if json.get().len() > MAX_JSON_BYTES {
        return Err(too_long());
    }
    let fields = serde_json::from_str(json.get()).ok().filter(|_| json.get().starts_with('{'));
    let Fields { args, directory, environment, output } = fields.ok_or_else(|| {
        D::Error::custom(
            "give an object with args (an array of texts), and otherwise only directory and output \
             (texts) and environment (an object of texts)",
        )
    })?;
    let environment = environment.unwrap_or_default();
    let command = JobCommand { args, directory, environment, output, _non_exhaustive: () };
    if command.bytes() > MAX_COMMAND_BYTES { Err(too_long()) } else { Ok(Some(command)) }
}
