//! Helpers that run the program in the crate's root folder, and check what it prints.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::common::{packline, stderr};

/// The standard output and the standard error of a finished command.
pub struct Ran {
    pub out: String,
    pub err: String,
}

/// Splits a line as a shell does, as far as single quotes and `\'` go.
fn split_arguments(line: &str) -> Vec<String> {
    let (mut words, mut is_quoted) = (vec![String::new()], false);
    for c in line.replace(r"\'", "\0").chars() {
        match c {
            '\'' => is_quoted = !is_quoted,
            _ if c.is_whitespace() && !is_quoted => words.push(String::new()),
            _ => words.last_mut().unwrap().push(if c == '\0' { '\'' } else { c }),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Starts the program. `line` holds its arguments, with spaces between them.
pub fn spawn(line: &str) -> Child {
    let mut command =
        packline(&split_arguments(line).iter().map(String::as_str).collect::<Vec<_>>());
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env("NO_PROXY", "127.0.0.1");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Runs a command with this standard input, and asserts that it ends with this exit code.
#[track_caller]
pub fn run(line: &str, input: impl AsRef<[u8]>, code: i32) -> Ran {
    let mut child = spawn(line);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    // A command that fails early does not read all of its input, so a failed write is ignored.
    std::thread::spawn(move || drop(stdin.write_all(&input)));
    let output = child.wait_with_output().unwrap();
    let ran = Ran { err: stderr(&output), out: String::from_utf8(output.stdout).unwrap() };
    assert_eq!(output.status.code(), Some(code), "{line}: {}", ran.err);
    ran
}

/// Writes one line to a running command, and returns the line of JSON that it answers with.
pub fn exchange_line(child: &mut Child, line: &str) -> Value {
    writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
    let mut answer = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
    serde_json::from_str(&answer).unwrap()
}

impl Ran {
    /// Asserts that standard error contains this text.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.err.contains(text), "no {text:?} in {}", self.err);
        self
    }

    /// The flags that the messages offer, between backticks.
    pub fn offers(&self) -> Vec<&str> {
        let mut offers: Vec<_> = self.err.split('`').skip(1).step_by(2).collect();
        offers.dedup();
        offers
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
