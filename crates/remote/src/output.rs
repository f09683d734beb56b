//! Where the output of a job's stored command goes.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use packline_api::{JobCommand, JobView};

/// The longest name of a file that common file systems allow.
const MAX_NAME_BYTES: usize = 255;

/// Returns the file to which every part and attempt of a job appends its output. A relative path is
/// relative to the home directory of the account that runs the command. For a task of an array, `%a`
/// in the name that the job gives stands for the task's number.
pub fn output_path(job: &JobView, command: &JobCommand) -> PathBuf {
    // The copy that `packline retry` makes of a task has its number only in the stored variable.
    let task = job.task.or_else(|| command.environment.get("JOB_TASK")?.parse().ok());
    let file = match (&command.output, task) {
        (Some(name), Some(task)) => name.replace("%a", &task.to_string()),
        (Some(name), None) => name.clone(),
        (None, _) => default_name(job.index, job.id.as_deref()),
    };
    Path::new(command.directory.as_deref().unwrap_or_default()).join(file)
}

/// Returns `packline-ID.out`, with the index in place of an id that is missing or too long. `/` and
/// control characters are escaped as in a URL, so no id leads to another directory.
fn default_name(index: u64, id: Option<&str>) -> String {
    let name_of = |id: &str| {
        let mut name = String::from("packline-");
        for c in id.chars() {
            if c == '/' || c == '%' || c.is_ascii_control() {
                let _ = write!(name, "%{:02X}", u32::from(c));
            } else {
                name.push(c);
            }
        }
        name + ".out"
    };
    let name = id.map(name_of).filter(|name| name.len() <= MAX_NAME_BYTES);
    name.unwrap_or_else(|| name_of(&index.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_id_gives_the_name_of_one_file() {
        assert_eq!(default_name(7, Some("train é")), "packline-train é.out");
        assert_eq!(default_name(7, Some("/../a\n")), "packline-%2F..%2Fa%0A.out");
        assert_eq!(default_name(7, Some("%2F")), "packline-%252F.out");
        assert_eq!(default_name(7, Some(&"a".repeat(243))), "packline-7.out");
        assert_eq!(default_name(7, None), "packline-7.out");
    }
}
