//! `--format f32` in pipes, and `simulate --samples`.

use itertools::Itertools;

use crate::common::{Folder, assert_exit, assert_refused, json, noise, quietly};

const CODE: &str = "--relays 1 --block 256 --noise 1e-3 --format f32";

#[test]
fn a_source_writes_each_slot_as_so_many_floats() {
    let folder = Folder::with(&[]);
    let slots = folder.run("source --q 1 --noise 0 --format u8", b"hello");
    let floats = quietly(slots)
        .into_iter()
        .map(|it| f32::from(it).to_le_bytes());
    let wave = folder.run("source --noise 0 --format f32 --samples 5", b"hello");
    assert_eq!(
        quietly(wave),
        floats.flat_map(|it| it.repeat(5)).collect_vec()
    );
}

#[test]
fn a_cut_sample_is_reported_and_the_data_before_it_arrives() {
    let (folder, sent) = (Folder::with(&[]), noise(500));
    let mut wave = quietly(folder.run(&format!("source {CODE}"), &sent));
    for node in ["relay --node 1", "sink"] {
        wave.extend([0, 0]);
        let output = folder.run(&format!("{node} {CODE}"), &wave);
        assert_exit(&output, 0, "2 of 4 bytes");
        wave = output.stdout;
    }
    assert_eq!(wave, sent);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs sox"]
fn a_file_passes_through_sox() {
    let folder = Folder::with(&[("sent", &noise(5_000))]);
    let sox = |effects| format!("sox -t f32 -r 48000 -c 1 - -t f32 - -V1 {effects}");
    let [first, second] = [
        sox("gain -12 speed 1.0002 lowpass 6000 dcshift 0.2"),
        sox("gain -40 dcshift -0.5 speed 0.999 lowpass 4000"),
    ];
    let line = format!(
        "$0 source {CODE} sent | {first} | $0 relay --node 1 {CODE} | {second} | $0 sink {CODE}"
    );
    let output = folder.shell(&line);
    assert!(output.status.success() && output.stdout == folder.read("sent"));
}

#[test]
fn simulate_runs_both_schemes_on_waveforms() {
    let line = "simulate --random 2000 --block 256 --noise 1e-3 --samples 8 --drift -200 --snr 18";
    let report = json(&format!(
        "{line} --medium shared --turnaround 0.1 --successor-level 2"
    ));
    assert!(report["intact"] == true && report["corrected"].as_u64() > Some(0));
    let table = quietly(Folder::with(&[]).run(&format!("{line} --svg picture.svg"), b""));
    assert!(String::from_utf8(table).unwrap().contains("gain"));
}

#[test]
fn what_has_no_waveform_is_refused() {
    let folder = Folder::with(&[]);
    for (line, cause) in [
        ("source --format f32", "protected code"),
        ("sink --format f32 --noise 0 --q 2", "q is 2"),
        (
            "relay --node 1 --format f32 --noise 0 --samples 3",
            "4 to 64",
        ),
        ("source --noise 0 --samples 8", "only the format f32"),
        ("simulate --random 9 --samples 8", "protected code"),
        ("simulate --random 9 --noise 0 --drift 5", "--samples"),
    ] {
        assert_refused(folder.run(line, b""), cause);
    }
}
