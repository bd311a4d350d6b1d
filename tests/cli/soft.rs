//! Soft codes at the command line.

use relay_timing::Slot;
use serde_json::json;

use crate::common::{Folder, assert_exit, assert_refused, command, json, noise, text};

#[test]
fn plan_reports_the_snr_of_each_link_and_the_limits_for_soft_decisions() {
    let plan = json("plan --relays 2 --soft 10,12,10");
    assert_eq!(
        (&plan["soft"], &plan["q"]),
        (&json!([10.0, 12.0, 10.0]), &json!(1))
    );
    assert!(plan["loss"] == 1e-4 && plan["corrects"].is_null());
    let limit = json("capacity --relays 2 --snr 10,12,10")[0]["capacity"].as_f64();
    assert!((plan["capacity"].as_f64().unwrap() - limit.unwrap()).abs() < 1e-9);
    assert_eq!(json("plan --noise 1e-3").get("soft"), Some(&json!(null)));
    for (flags, cause) in [
        ("--soft 10 --q 2", "needs q = 1"),
        ("--soft 10 --noise 1e-3", "cannot be used with"),
        ("--soft -3", "from 6 to 18 dB"),
        ("--soft 10 --loss 1e-9", "from 1e-5 to 0.1"),
        ("--soft 10 --scheme forward", "has no parity"),
    ] {
        assert_refused(command(&format!("plan {flags}")).output().unwrap(), cause);
    }
}

#[test]
fn plan_names_a_bch_code_only_if_that_carries_more() {
    let (base, table) = (
        "plan --block 256 --relays 2",
        text("plan --block 256 --relays 2 --soft 17"),
    );
    let flags = table
        .split_once("BCH parity (")
        .unwrap()
        .1
        .split_once(')')
        .unwrap()
        .0;
    let bits = |flags: &str| json(&format!("{base} {flags}"))["bits"].as_u64();
    assert!(bits(flags) > bits("--soft 17"));
    assert!(!text("plan --block 512 --relays 2 --soft 11").contains("BCH"));
}

#[test]
fn pipes_take_hard_slots_soft_bytes_and_waveforms() {
    let (data, code) = (noise(300), "--relays 1 --block 512 --soft 10");
    let folder = Folder::with(&[("data", &data)]);
    let nodes = ["source data", "relay --node 1", "sink"].map(String::from);
    for format in ["text", "u8", "f32"] {
        assert!(folder.pipeline(&nodes, &format!("{code} --format {format}")) == data);
    }
    // One slot in 19 is faint and wrong.
    let sent = folder.pipeline(&nodes[..2], &format!("{code} --format u8"));
    let llr = |(at, &letter): (usize, &u8)| {
        (1.0 - 2.0 * f32::from(letter)) * if at % 19 == 0 { -1.0 } else { 6.0 }
    };
    let heard: Vec<u8> = sent
        .iter()
        .enumerate()
        .map(|slot| Slot::from_llr(llr(slot)).to_byte())
        .collect();
    let output = folder.run(&format!("sink {code} --format u8"), &heard);
    assert_exit(&output, 0, "wrong slots");
    assert!(output.stdout == data);
}

#[test]
fn a_sweep_over_the_snr_carries_more_with_soft_decisions() {
    let point = |flags: &str| {
        json(&format!(
            "sweep --snr 12 --relays 1 --loss 1e-4 --blocks 50 {flags}"
        ))[0]
            .clone()
    };
    let (soft, hard) = (point(""), point("--hard"));
    assert!(soft["rate"].as_f64() > hard["rate"].as_f64().map(|rate| 1.3 * rate));
    assert_eq!(
        soft["capacity"],
        json("capacity --relays 1 --snr 12")[0]["capacity"]
    );
    assert!(point("--soft 9")["rate"].as_f64() < soft["rate"].as_f64());
}
