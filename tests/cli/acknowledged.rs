//! `--acknowledged`.

use serde_json::Value;

use crate::common::{Folder, assert_exit, assert_refused, json, quietly, text};

const CODE: &str =
    "--relays 1 --q 1 --block 200 --noise 1e-3 --loss 1e-4 --medium shared --acknowledged";

#[test]
fn a_saved_code_repeats_what_bursts_destroy() {
    let folder = Folder::with(&[]);
    let plan = quietly(folder.run(&format!("plan {CODE} -o code.toml --json"), b""));
    let plan: Value = serde_json::from_slice(&plan).unwrap();
    assert!(plan["acknowledged"] == true && json("plan")["acknowledged"] == false);
    assert_eq!(plan["sending"].as_array().unwrap().len(), 3);
    assert!(folder.read("code.toml").starts_with(b"format = 3"));

    let run = "--packets --random 9000 --unaligned --channel burst:2e-5,64";
    let report = quietly(folder.run(
        &format!("simulate --code code.toml {run} --json --svg s.svg"),
        b"",
    ));
    let report: Value = serde_json::from_slice(&report).unwrap();
    assert_eq!(report, json(&format!("simulate {CODE} {run}")));
    assert!(report["repeated"].as_u64().unwrap() > 0 && report["confirmed"] == report["packets"]);
    assert!(
        String::from_utf8(folder.read("s.svg"))
            .unwrap()
            .contains("node 2")
    );
    assert!(text(&format!("simulate {CODE} {run}")).contains("--scheme fixed"));
}

#[test]
fn a_line_that_stays_down_is_a_loss() {
    let output = Folder::with(&[]).run(
        &format!("simulate {CODE} --packets --channel z:1 --json"),
        b"a\nb\n",
    );
    assert_exit(&output, 1, "the line stayed down");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["packets_lost"] == 2 && report["given_up"] == true);
    assert!(report["sending"][0].as_f64().unwrap() < 0.01);
}

#[test]
fn pipes_streams_and_other_networks_are_refused() {
    let folder = Folder::with(&[("a", b"a")]);
    for (line, cause) in [
        (format!("source {CODE} --packets"), "no way back"),
        (format!("relay {CODE} --node 1"), "no way back"),
        (format!("sink {CODE} --packets"), "no way back"),
        (format!("simulate {CODE}"), "carries packets"),
        ("plan --acknowledged --noise 0".into(), "shared medium"),
        (
            "simulate --acknowledged --butterfly a a".into(),
            "no acknowledgements",
        ),
        (
            "simulate --acknowledged --medium shared --noise 0 --packets --tree 1-2".into(),
            "a tree has no",
        ),
    ] {
        assert_refused(folder.run(&line, b""), cause);
    }
}
