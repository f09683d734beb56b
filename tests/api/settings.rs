//! Where the server's settings come from.

use serde_json::json;

use crate::common::{Database, Server, packline, stderr};

#[test]
fn a_flag_overrides_a_variable_which_overrides_the_file() {
    let database = Database::fresh();
    let file = database.folder().join("packline.toml");
    std::fs::write(&file, "\u{feff}# From Notepad\r\nmax_items = 1\r\n").unwrap();
    let settings =
        [&format!("--config={}", file.display()), "PACKLINE_MAX_ITEMS=2", "--max-items=3"];
    for layers in 1..=3 {
        let server = Server::start_on(&database, &settings[..layers]);
        let id = layers.to_string();
        server.create(json!({"id": id, "container": [10]}));
        server.post(&format!("{id}/items/batch"), json!({"items": vec![json!({"size": [1]}); 9]}));
        assert_eq!(server.get(&id).expect(200)["stats"]["items"], layers);
    }
}

#[test]
fn a_bad_setting_stops_the_server_with_one_line_that_says_where_it_came_from() {
    let folder = tempfile::tempdir().unwrap();
    for (flag, variable, file, words) in [
        ("--max-items=-1", "", "", "setting max_items, from the flag --max-items: \"-1\" is not"),
        ("", "PACKLINE_LISTEN=8080", "", "setting listen, from the variable PACKLINE_LISTEN"),
        ("", "", "log_format = \"xml\"", "setting log_format, from the file my.toml: \"xml\""),
        ("", "", "max_itmes = 5", "the file my.toml: there is no setting \"max_itmes\""),
        ("", "", "\nwrite_tokens = [\"secret]", "the file my.toml: line 2 is not TOML"),
        ("", "PACKLINE_READ_TOKENS=a secret", "", "setting read_tokens, from the variable"),
        ("--database=mysql://me:secret@db", "", "", "setting database, from the flag"),
    ] {
        std::fs::write(folder.path().join("my.toml"), file).unwrap();
        let mut serve = packline(&["serve", "--config", "my.toml"]);
        serve.current_dir(&folder).args(flag.split_whitespace()).envs(variable.split_once('='));
        let output = serve.output().unwrap();
        let said = stderr(&output);
        assert_eq!((output.status.code(), said.lines().count()), (Some(2), 1), "{said}");
        assert!(said.contains(words) && !said.contains("secret"), "{said}");
    }
}
