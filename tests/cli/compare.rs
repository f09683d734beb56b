//! Tests of `packline compare`.

use crate::run::run;

const FILE: &str = "examples/cut-list.csv --container 2440x1220";

#[test]
fn every_suitable_algorithm_gets_the_same_result_as_in_pack() {
    let scores = run(&format!("compare {FILE} --json"), "", 0).json();
    let mut names = Vec::new();
    for score in scores.as_array().unwrap() {
        let name = score["algorithm"].as_str().unwrap();
        run(&format!("pack {FILE} --algorithm {name}"), "", 0)
            .says(&format!("bins used    {}\n", score["used"]));
        let [used, bound, over] =
            ["used", "lower_bound", "over_lower_bound"].map(|field| score[field].as_f64().unwrap());
        assert!((used / bound - 1.0 - over).abs() < 1e-4, "{score}");
        names.push(name);
    }
    let table = run(&format!("compare {FILE}"), "", 0).out;
    assert!(
        table.lines().skip(1).map(|row| row.split(' ').next().unwrap()).eq(names.clone()),
        "{table}"
    );
    names.sort_unstable();
    assert_eq!(names, ["adaptive", "harmonic", "levels-x", "levels-y", "o2d"]);
}

#[test]
fn a_rule_excludes_algorithms_that_cannot_keep_it_but_a_tuning_setting_excludes_none() {
    let ran = run(&format!("compare {FILE} --json --gap 3"), "", 0);
    assert_eq!(ran.says("left out").says("o2d").json().as_array().unwrap().len(), 1);
    let tuned = run(&format!("compare {FILE} --json --p 0.9 --classes 5"), "", 0);
    assert_eq!(tuned.json().as_array().unwrap().len(), 5);
    run(&format!("compare {FILE} --p 7"), "", 2);
}

#[test]
fn a_bad_row_is_reported_once() {
    let ran = run("compare - --container 10 --json", "length,qty\n11,2\n5,2", 3);
    assert_eq!(ran.err.matches("line 2").count(), 1);
    for score in ran.json().as_array().unwrap() {
        assert_eq!([&score["items"], &score["refused"], &score["used"]], [2, 2, 1]);
    }
}
