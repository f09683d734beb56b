//! Facts about the command line and the settings.

use std::fs;
use std::process::Output;

use tempfile::TempDir;

use crate::common::{packline, stderr};
use crate::surface::{Facts, add_shape};

/// Values to try for each setting: the ends of the ranges, and each kind of word that a setting
/// takes.
const VALUES: &str = "0 1 0.001 1024 100000000 500000000 18446744073709551615 true no ON \
    error warn info debug text json 127.0.0.1:0 [::1]:80 a.example,b.example sqlite://a.db";

pub fn collect() -> Facts {
    let mut facts = Facts::new();
    add_command(&mut facts, &[]);
    add_settings(&mut facts);
    add_outputs(&mut facts);
    facts
}

/// Adds the facts of the command that `words` names, and of its subcommands.
fn add_command(facts: &mut Facts, words: &[&str]) {
    let help = stdout(&[words, &["-h"]].concat());
    facts.extend(of_help(&words.join(" "), &help));
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for line in commands.take_while(|line| !line.is_empty()).filter(|line| indent(line) == 2) {
        let command = line.split_whitespace().next().unwrap();
        if command != "help" {
            add_command(facts, &[words, &[command]].concat());
        }
    }
}

fn run(args: &[&str]) -> Output {
    packline(args).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap()
}

fn stdout(args: &[&str]) -> String {
    let output = run(args);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Reads a command's short help.
pub fn of_help(command: &str, help: &str) -> Facts {
    let command = format!("packline {command}").trim_end().to_owned();
    let mut facts = Facts::from([command.clone()]);

    let usage = help.lines().find_map(|line| line.strip_prefix("Usage: ")).unwrap();
    let (mut words, mut arguments) = (usage.split_whitespace(), 0);
    while let Some(word) = words.next() {
        if word.starts_with("--") {
            facts.insert(format!("{command} requires {word}"));
            words.next();
        } else if word.starts_with('<') {
            arguments += 1;
            facts.insert(format!("{command} requires argument {arguments}"));
        }
    }

    let (mut entries, mut is_open) = (Vec::<String>::new(), false);
    for line in help.lines().skip_while(|line| !line.starts_with("Usage: ")) {
        if (2..=6).contains(&indent(line)) && line.trim_start().starts_with(['-', '<', '[']) {
            entries.push(line.to_owned());
            is_open = true;
        } else if is_open && indent(line) > 6 {
            entries.last_mut().unwrap().push_str(line);
        } else {
            is_open &= line.is_empty();
        }
    }
    let mut arguments = 0;
    for entry in entries {
        let mut words: Vec<&str> = entry.split_whitespace().collect();
        let short = words[0].strip_suffix(',').inspect(|_| _ = words.remove(0));
        let (name, value) = match words[0].split_once("[=") {
            Some((flag, _)) => (flag.to_owned(), "takes a value or none"),
            None if !words[0].starts_with('-') => {
                arguments += 1;
                (format!("argument {arguments}"), "is taken")
            }
            None if words[1].starts_with('<') => (words[0].to_owned(), "takes a value"),
            None => (words[0].to_owned(), "takes no value"),
        };
        let text = words.join(" ");
        let note = |label: &str| Some(text.split_once(label)?.1.split_once(']')?.0);
        let mut add = |fact: String| facts.insert(format!("{command} {name} {fact}"));
        add(value.into());
        short.map(|short| add(format!("is also {short}")));
        note("[default: ").map(|default| add(format!("defaults to {default}")));
        note("[env: ").map(|variable| add(format!("reads {}", variable.trim_end_matches('='))));
        for value in note("[possible values: ").into_iter().flat_map(|all| all.split(", ")) {
            add(format!("accepts {value}"));
        }
    }
    facts
}

fn add_settings(facts: &mut Facts) {
    let folder = TempDir::new().unwrap();
    // With valid settings, the command goes on to find no database, and exits with 1.
    let verify = |file: &str, variable: Option<(String, &str)>| {
        fs::write(folder.path().join("settings.toml"), file).unwrap();
        let mut verify = packline(&["verify", "--config", "settings.toml"]);
        verify.current_dir(&folder).envs(variable).output().unwrap()
    };
    let refusal = stderr(&verify("unknown = 1", None));
    for name in refusal.trim().split_once("use one of ").unwrap().1.split(", ") {
        for value in VALUES.split_whitespace() {
            if verify(&format!("{name} = {value:?}"), None).status.code() == Some(1) {
                facts.insert(format!("setting {name} accepts {value}"));
            }
        }
        let variable = format!("PACKLINE_{}", name.to_uppercase());
        if stderr(&verify("", Some((variable.clone(), "é:// é")))).contains(&variable) {
            facts.insert(format!("setting {name} reads {variable}"));
        }
    }
}

/// Adds the facts about the output that other programs parse.
fn add_outputs(facts: &mut Facts) {
    let pack = "pack examples/parcels.csv --container 120x80x100";
    let words = |line: &str| line.split(' ').map(str::to_owned).collect::<Vec<_>>();
    let run_line = |line: &str| run(&words(line).iter().map(String::as_str).collect::<Vec<_>>());
    let text_of = |line: &str| String::from_utf8(run_line(line).stdout).unwrap();

    for (position, column) in text_of(pack).lines().next().unwrap().split(',').enumerate() {
        facts.insert(format!("pack prints {column} in column {position}"));
    }
    let placed = text_of(&format!("{pack} --output jsonl"));
    add_shape(facts, "pack prints item", &placed.lines().next().unwrap().parse().unwrap());
    let waits = text_of("replay examples/jobs.swf --mesh 8x8 --json");
    add_shape(facts, "replay prints waits", &waits.parse().unwrap());
    for line in [
        pack,
        "pack examples/parcels.csv --container 1x1x1",
        "pack examples/parcels.csv --container 0",
        "pack missing.csv --container 1",
        "compare examples/parcels.csv --container 120x80x100",
        "verify --database missing.db",
    ] {
        facts.insert(format!("{line} exits with {}", run_line(line).status.code().unwrap()));
    }
}
