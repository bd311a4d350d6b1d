//! `--snr` and `--channel` in `simulate` and `capacity`.

use crate::common::{Folder, assert_refused, json, text};

#[test]
fn simulate_reports_the_limit_that_capacity_gives_for_hard_decisions() {
    for medium in ["directed", "shared"] {
        let links = format!(
            "--relays 1 --medium {medium} --snr 16,17 --channel z:1e-3 --channel erase:0.01"
        );
        let report = json(&format!("simulate --noise 1e-2 --random 9000 {links}"));
        let [hard, soft] = ["--hard", ""].map(|flag| json(&format!("capacity {links} {flag}")));
        assert!(report["intact"] == true && report["corrected"].as_u64().unwrap() > 0);
        assert_eq!(report["capacity"], hard[0]["capacity"]);
        assert!(soft[0]["capacity"].as_f64() > hard[0]["capacity"].as_f64());
    }
}

#[test]
fn a_channel_without_a_limit_reports_null() {
    let line = "simulate --random 100 --channel burst:0,9";
    assert!(json(line)["capacity"].is_null() && json(line)["fixed_schedule"].is_null());
    assert!(text(line).contains("not known") && !text(line).contains("NaN"));
}

#[test]
fn capacity_takes_soft_decisions_unless_told_otherwise() {
    assert!(text("capacity --relays 2 --snr 12").contains("1    0.6661          0.4555"));
    assert!(text("capacity --relays 2,inf --snr -2 --svg -").contains("-2 dB, soft"));
    let folder = Folder::with(&[]);
    for (line, cause) in [
        ("capacity --snr 12 --q 2", "needs q = 1"),
        ("capacity --snr 1,2 --relays inf", "one --snr"),
        ("capacity --snr 1,2", "2 SNRs"),
        ("capacity --channel burst:0.1,9", "no limit is known"),
        ("simulate --random 9 --snr nan", "from -100 to 100 dB"),
        ("simulate --random 9 --channel leak:0.1", "need an SNR"),
        (
            "simulate --random 9 --channel z",
            "burst:P,SLOTS, fade:SLOTS and leak:A",
        ),
    ] {
        assert_refused(folder.run(line, b""), cause);
    }
}
