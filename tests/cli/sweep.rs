//! The `sweep` command.

use serde_json::Value;

use crate::common::{Folder, assert_exit, assert_refused, json, quietly, text};

#[test]
fn each_combination_has_the_code_of_plan_and_the_limit_of_capacity() {
    let line =
        "sweep --flip 1e-4,1e-3 --block 256,512 --scheme timing,fixed --blocks 2000 --seed 1";
    let points = json(line);
    assert_eq!(json(&format!("{line} --threads 1")), points);
    assert_eq!(points.as_array().unwrap().len(), 8);
    for point in points.as_array().unwrap() {
        let (scheme, number) = (point["scheme"].as_str().unwrap(), |key: &str| {
            point[key].as_f64().unwrap()
        });
        let plan = json(&format!(
            "plan --scheme {scheme} --block {} --noise {}",
            point["block"], point["flip"]
        ));
        assert!(plan["rate"] == point["rate"] && plan["capacity"] == point["capacity"]);
        assert!(point["blocks"] == 2_000 && point["blocks_lost"] == 0);
        assert!((0.99..1.0).contains(&(number("goodput") / number("rate"))));
        assert!(point["goodput_interval"][0].as_f64().unwrap() < number("goodput"));
    }
    assert_eq!(text(line).lines().count(), 10);
}

#[test]
fn a_combination_without_a_code_is_reported_and_the_others_are_drawn() {
    let folder = Folder::with(&[]);
    let output = folder.run(
        "sweep --flip 0,1e-3,0.1 --block 128 --blocks 99 --json --svg s.svg",
        b"",
    );
    assert_exit(
        &output,
        0,
        "no code for timing, 128 slots, flip 1e-1: a block of 128",
    );
    let points: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(points[1]["goodput"].is_f64() && points[1]["error"].is_null());
    assert!(points[2]["goodput"].is_null() && points[2]["error"].is_string());
    let picture = String::from_utf8(folder.read("s.svg")).unwrap();
    // Two points, and the key.
    assert_eq!(picture.matches("<circle").count(), 3);

    for (flags, cause) in [
        ("--q 5", "prime power"),
        ("--flip 2", "from 0 to 1"),
        ("--blocks 0", "number of blocks"),
        ("--svg no/such", "cannot write no/such"),
        ("--block 1,2,3,4,5,6,7,8,9 --svg s.svg", "room for 8"),
    ] {
        assert_refused(folder.run(&format!("sweep {flags}"), b""), cause);
    }
    assert_eq!(folder.read("s.svg"), picture.as_bytes());
}

#[test]
fn a_sweep_over_the_snr_draws_intervals_and_losses_only_where_blocks_were_lost() {
    let folder = Folder::with(&[]);
    let sweep = |flags: &str| {
        let line =
            format!("sweep --snr 14,16 --hard --block 256 --frame 99 {flags} --json --svg s.svg");
        let points: Value = serde_json::from_slice(&quietly(folder.run(&line, b""))).unwrap();
        (points, String::from_utf8(folder.read("s.svg")).unwrap())
    };
    let (points, picture) = sweep("--blocks 300");
    let limit = json("capacity --snr 16 --hard");
    assert!(points[1]["snr"] == 16.0 && points[1]["capacity"] == limit[0]["capacity"]);
    assert!(picture.contains("Eb/N0") && picture.contains("capacity"));
    assert!(!picture.contains("block loss") && !picture.contains("confidence"));

    let (points, picture) = sweep("--channel burst:1e-4,100 --errors 9");
    assert!(points[0]["capacity"].is_null() && points[0]["blocks"].as_u64().unwrap() < 1_000);
    assert!(picture.contains("block loss") && picture.contains("confidence"));
    assert!(!picture.contains("capacity"));

    for (flags, cause) in [
        ("--snr 5", "from 6 to 18 dB"),
        ("--snr 12 --hard --soft 12", "cannot be used with"),
        ("--snr 12 --hard --q 2", "needs q = 1"),
        ("--snr 12 --hard --flip 0.1", "cannot be used with"),
        ("--snr -3 --hard", "SNR -3 dB"),
        ("--channel fade:9", "need an SNR"),
        ("--channel snow", "the forms are erase:P"),
    ] {
        assert_refused(folder.run(&format!("sweep {flags}"), b""), cause);
    }
}
