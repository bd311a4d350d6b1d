//! `--medium shared` and `--overhear`, in every command that has them.

use crate::common::{Folder, assert_exit, assert_refused, command, json, noise, quietly, text};

#[test]
fn plan_and_capacity_give_the_limits_of_the_medium_and_the_cost_in_pulses() {
    let (plan, limits) = (
        json("plan --medium shared --q 1"),
        json("capacity --medium SHARED --q 1"),
    );
    assert_eq!(
        (&plan["medium"], &plan["bits"]),
        (&"shared".into(), &624.into())
    );
    assert_eq!(json("plan")["medium"], "directed");
    for (key, expected) in [("capacity", 0.6133), ("fixed_schedule", 0.3333)] {
        assert_eq!(plan[key], limits[0][key]);
        assert!((plan[key].as_f64().unwrap() - expected).abs() < 5e-5);
    }
    assert_eq!(plan["sending"][3], 156.0 / 1024.0);
    let measured = json("simulate --medium shared --q 1 --random 200000");
    let [planned, measured] =
        [plan, measured].map(|report| report["pulses_per_bit"].as_f64().unwrap());
    assert!((planned - (312.0 + 224.0 + 175.0 + 156.0) / 624.0).abs() < 1e-3);
    assert!((measured / planned - 1.0).abs() < 0.01);
    assert_eq!(
        json("sweep --medium shared --q 1 --flip 0 --blocks 50")[0]["capacity"],
        limits[0]["capacity"]
    );
}

#[test]
fn data_crosses_pipes_under_a_code_file_of_format_3() {
    let data = noise(3_000);
    for flags in [
        "",
        "--scheme forward",
        "--scheme fixed --noise 1e-3",
        "--noise 1e-3 --lag 2",
    ] {
        let folder = Folder::with(&[("data", &data)]);
        quietly(folder.run(
            &format!("plan --medium shared --relays 2 --block 256 {flags} -o code.toml"),
            b"",
        ));
        assert!(folder.read("code.toml").starts_with(b"format = 3\n"));
        for format in ["text", "u8"] {
            let stages =
                ["source data", "relay --node 1", "relay --node 2", "sink"].map(String::from);
            assert!(
                folder.pipeline(&stages, &format!("--code code.toml --format {format}")) == data
            );
        }
    }
}

#[test]
fn packets_and_an_empty_list_of_them_cross_pipes() {
    for (lines, flags) in itertools::iproduct!(
        [&b""[..], b"one\ntwo\n"],
        ["", "--noise 0", "--noise 0 --lag 2 --format u8"]
    ) {
        let stages = [
            "source --packets data",
            "relay --node 1",
            "relay --node 2",
            "sink --packets",
        ]
        .map(String::from);
        let flags = format!("--medium shared --relays 2 --block 256 {flags}");
        assert_eq!(
            Folder::with(&[("data", lines)]).pipeline(&stages, &flags),
            lines
        );
    }
}

#[test]
fn a_directed_code_that_overhears_delivers_nothing_and_is_told_why() {
    let output = command("simulate --overhear --random 5000")
        .output()
        .unwrap();
    assert_exit(&output, 1, "lost bytes 0..");
    assert!(
        String::from_utf8(output.stdout)
            .unwrap()
            .contains("--medium shared")
    );
    assert_eq!(
        json("simulate --overhear --medium shared --random 5000")["intact"],
        true
    );
}

#[test]
fn the_picture_shows_the_slots_that_are_kept_free_for_both_later_nodes() {
    let svg = text("simulate --medium shared --q 1 --block 16 --random 100 --svg -");
    assert!(svg.contains("on a shared medium") && svg.contains("the node after the next"));
    assert!(!text("simulate --q 1 --block 16 --random 100 --svg -").contains("after the next"));
}

#[test]
fn what_has_no_shared_medium_is_refused() {
    let folder = Folder::with(&[("a", b"a")]);
    for (line, cause) in [
        (
            "plan --medium shared --scheme blind --share 1=8",
            "no shared medium",
        ),
        (
            "simulate --medium shared --butterfly a a",
            "no shared medium",
        ),
        ("simulate --overhear --butterfly a a", "no shared medium"),
        ("plan --medium wired", "directed, shared"),
        ("plan --medium shared --code a", "cannot be used with"),
    ] {
        assert_refused(folder.run(line, b""), cause);
    }
}

#[test]
fn overhearing_changes_the_picture_of_the_fixed_schedule_too() {
    let fixed_panel = |flag: &str| {
        let output = command(&format!(
            "simulate {flag} --q 1 --block 32 --random 1000 --svg -"
        ))
        .output()
        .unwrap();
        let svg = String::from_utf8(output.stdout).unwrap();
        svg[svg.find("Fixed schedule").unwrap()..].to_owned()
    };
    assert!(fixed_panel("--overhear") != fixed_panel(""));
}
