//! `plan --emit`. `.ci/targets` compiles what it writes, and runs that on the format vectors.

use relay_timing::Code;

use crate::common::{assert_refused, command, text};

const FLAGS: &str = "plan --relays 2 --block 256 --noise 1e-4 --lag 2 --emit rust";

#[test]
fn the_firmware_has_the_codes_that_the_planner_chooses() {
    assert_eq!(text(FLAGS), include_str!("../../firmware/src/code.rs"));
    let flags = "plan --relays 2 --q 1 --block 256 --noise 1e-3 --loss 1e-4 --lag 2 --medium shared --acknowledged";
    let emitted = |form| text(&format!("{flags} --emit {form}"));
    assert_eq!(
        emitted("rust"),
        include_str!("../../firmware/ook/src/code.rs")
    );
    assert_eq!(emitted("toml"), include_str!("../../c/example/code.toml"));
}

#[test]
fn the_text_does_not_depend_on_the_table_budget() {
    let builder = Code::builder().relays(2).block(256).noise(1e-4).lag(2);
    let lean = builder.table_budget(0).build().unwrap();
    assert_eq!(lean.to_rust().unwrap(), text(FLAGS));
}

#[test]
fn links_with_the_same_parity_share_its_tables() {
    let rust = text(FLAGS);
    for table in ["ZECH", "ROWS", "MASK"] {
        assert_eq!(rust.matches(&format!("static {table}")).count(), 1);
        assert_eq!(rust.matches(&format!("&{table}")).count(), 3);
    }
}

#[test]
fn a_file_takes_the_code_and_leaves_room_for_the_report() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("code.rs");
    let report = text(&format!("{FLAGS} -o {}", path.display()));
    assert!(report.contains("bits per block"));
    assert_eq!(std::fs::read_to_string(path).unwrap(), text(FLAGS));
    assert_eq!(text("plan --emit toml"), text("plan -o -"));
}

#[test]
fn what_the_core_cannot_run_is_refused_with_the_reason() {
    for (flags, cause) in [
        ("--scheme forward", "the forward scheme cannot"),
        ("--scheme blind --share 1=8", "the blind scheme cannot"),
        ("--json", "both want standard output"),
    ] {
        let line = format!("plan --block 64 --emit rust {flags}");
        assert_refused(command(&line).output().unwrap(), cause);
    }
}
