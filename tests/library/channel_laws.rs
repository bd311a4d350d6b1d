//! Each built-in channel against its law, as a receiver in a simulation meets it.

use std::iter::zip;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use relay_timing::network::{
    Channel, Effect, Event, Impairment, Level, Link, Network, RandomBytes, Simulation,
};
use relay_timing::{Alphabet, Code, NodeId, Result, Slot};

use crate::common::{code, shared};

/// What each node sent, and what reached the node `receiver`, slot by slot.
fn observe(
    code: &Code,
    receiver: usize,
    with: impl FnOnce(Simulation<'_>) -> Simulation<'_>,
) -> (Vec<Vec<Slot>>, Vec<Slot>) {
    let network = Network::cascade(code);
    let (mut sent, mut heard) = (vec![Vec::new(); code.relays() + 1], Vec::new());
    let simulation = Simulation::new(&network).input(NodeId(0), RandomBytes::new(60_000, 1));
    let simulation = simulation.disturb(|link, _, slots| {
        if link.to == NodeId(receiver) {
            heard.extend_from_slice(slots);
        }
    });
    let record = |event: Event<'_>| {
        if let Event::Sent { node, word, .. } = event {
            sent[node.0].extend_from_slice(word);
        }
        Ok(())
    };
    with(simulation).run_with(record).unwrap();
    (sent, heard)
}

/// The pairs of a sent and a heard slot on a single link.
fn pairs(q: u32, with: impl FnOnce(Simulation<'_>) -> Simulation<'_>) -> Vec<(Slot, Slot)> {
    let (sent, heard) = observe(&code(q, 512, 0), 1, with);
    zip(sent[0].clone(), heard).collect()
}

/// Independent trials have this probability, to within four standard deviations.
#[track_caller]
fn assert_share(trials: impl IntoIterator<Item = bool>, expected: f64) {
    let trials = trials.into_iter().collect_vec();
    let count = trials.len() as f64;
    let found = trials.iter().filter(|&&hit| hit).count() as f64 / count;
    let deviation = (expected * (1.0 - expected) / count).sqrt();
    assert!(
        (found - expected).abs() <= 4.0 * deviation,
        "{found} of {count} for {expected}"
    );
}

#[test]
fn slots_are_erased_and_transmissions_missed_as_the_matrices_say() {
    for channel in [0.0, 0.1, 1.0]
        .map(Impairment::Erase)
        .into_iter()
        .chain([Impairment::Z(0.2)])
    {
        let pairs = pairs(2, |run| run.channel(channel));
        let law = channel.transitions(Alphabet::BINARY).unwrap();
        let (probability, target) = match channel {
            Impairment::Erase(probability) => (probability, Slot::ERASED),
            _ => (0.2, Slot::SILENT),
        };
        assert!(
            pairs
                .iter()
                .all(|&(sent, heard)| heard == sent || heard == target)
        );
        let pulses = pairs.iter().filter(|pair| !pair.0.is_silent());
        assert_share(pulses.map(|pair| pair.1 == target), probability);
        for (letter, row) in (0..).zip(law.rows()) {
            for (output, &expected) in zip([0, 1, 2, 255], row) {
                let own = pairs.iter().filter(|pair| pair.0.to_byte() == letter);
                assert_share(own.map(|pair| pair.1.to_byte() == output), expected);
            }
        }
    }
}

/// With everything erased first, the letters that remain are those of the bursts.
#[test]
fn bursts_have_their_length_their_rate_and_even_letters() {
    let (probability, slots) = (2e-3, 50);
    let burst = Impairment::Burst { probability, slots };
    let pairs = pairs(2, |run| run.channel(Impairment::Erase(1.0)).channel(burst));
    let heard = pairs.iter().map(|pair| pair.1);
    let runs = heard
        .clone()
        .map(|slot| slot != Slot::ERASED)
        .dedup_with_count();
    let (bursts, gaps): (Vec<_>, Vec<_>) = runs
        .collect_vec()
        .into_iter()
        .dropping_back(1)
        .partition(|run| run.1);
    assert_eq!(bursts.iter().map(|run| run.0).min(), Some(50));
    // A burst is longer only if another starts in it or right after it.
    assert_share(
        bursts.iter().map(|run| run.0 == 50),
        (1.0 - probability).powi(50),
    );
    assert_share(
        gaps.iter().map(|run| run.0 > 300),
        (1.0 - probability).powi(300),
    );
    for letter in 0..3 {
        let letters = heard.clone().filter(|&slot| slot != Slot::ERASED);
        assert_share(letters.map(|slot| slot.to_byte() == letter), 1.0 / 3.0);
    }
}

/// Q(√SNR / 2), from a table of the normal distribution. A leak of 0 takes the way through the levels.
#[test]
fn gaussian_noise_changes_silence_and_carriers_alike() {
    for (deviations, expected) in [
        (0.5, 0.308_538),
        (1.0, 0.158_655),
        (2.0, 0.022_750),
        (3.0, 0.001_350),
    ] {
        let snr = 20.0 * f64::log10(2.0 * deviations);
        for pairs in [
            pairs(1, |run| run.snr(snr)),
            pairs(1, |run| run.snr(snr).channel(Impairment::Leak(0.0))),
        ] {
            for side in [false, true].map(Slot::from) {
                let own = pairs.iter().filter(|pair| pair.0 == side);
                assert_share(own.map(|pair| pair.1 != side), expected);
            }
            let is_wrong = pairs.iter().map(|(sent, heard)| sent != heard);
            assert_share(is_wrong.tuples().map(|(a, b)| a && b), expected * expected);
        }
    }
}

#[test]
fn an_erased_slot_stays_erased() {
    for last in [Impairment::Z(0.5), Impairment::Fade { slots: 9.0 }] {
        let pairs = pairs(1, |run| {
            run.channel(Impairment::Erase(0.3)).channel(last).snr(0.0)
        });
        assert_share(pairs.iter().map(|pair| pair.1 == Slot::ERASED), 0.3);
    }
}

/// Keeps the levels that it is shown.
#[derive(Clone, Default)]
struct Probe(Arc<Mutex<Vec<Level>>>);

impl Channel for Probe {
    fn open(&self, _: Link, _: Alphabet, _: u64) -> Result<Effect> {
        let seen = self.0.clone();
        Ok(Effect::on_levels(move |levels| {
            seen.lock().unwrap().extend(&*levels)
        }))
    }
}

#[test]
fn fades_are_rayleigh_and_hold_for_geometric_times() {
    let probe = Probe::default();
    let pairs = pairs(1, |run| {
        run.snr(10.0)
            .channel(Impairment::Fade { slots: 40.0 })
            .channel(probe.clone())
    });
    let levels = probe.0.lock().unwrap();
    for (level, (sent, _)) in zip(&*levels, pairs) {
        assert_eq!(level.heard, level.carrier * f64::from(sent.to_byte()));
    }
    let fades = levels
        .iter()
        .map(|level| level.carrier)
        .dedup_with_count()
        .collect_vec();
    for power in [0.01, 0.1, 0.5, 1.0, 3.0] {
        assert_share(
            fades.iter().map(|fade| fade.1 * fade.1 > power),
            f64::exp(-power),
        );
    }
    for slots in [1, 40, 120] {
        assert_share(
            fades.iter().map(|fade| fade.0 > slots),
            0.975_f64.powi(slots as i32),
        );
    }
}

/// The mean of Q(h/2σ) over Rayleigh gains is (1 − √(γ/(1 + γ)))/2, where γ = SNR/8.
#[test]
fn fading_has_the_textbook_error_rate() {
    for snr in [10.0, 25.0] {
        let pairs = pairs(1, |run| {
            run.snr(snr).channel(Impairment::Fade { slots: 1.0 })
        });
        let mean = 10f64.powf(snr / 10.0) / 8.0;
        let expected = (1.0 - (mean / (1.0 + mean)).sqrt()) / 2.0;
        assert_share(pairs.iter().map(|(sent, heard)| sent != heard), expected);
    }
}

/// Without noise, node 2 hears one leak of 0.6, and two of 0.3 together.
#[test]
fn leaks_come_from_two_hops_away_and_add_up() {
    let (directed, shared) = (code(1, 256, 4), shared(1, 256, 4).build().unwrap());
    type Rule = fn([bool; 5]) -> bool;
    let rules: [(&Code, f64, Rule); 4] = [
        (&directed, 0.6, |on| on[1] || on[0]),
        (&directed, 0.3, |on| on[1]),
        (&shared, 0.6, |on| on[1] || on[3] || on[0] || on[4]),
        (&shared, 0.3, |on| on[1] || on[3] || on[0] && on[4]),
    ];
    for (code, amplitude, rule) in rules {
        let (sent, heard) = observe(code, 2, |run| {
            run.snr(100.0)
                .channel(Impairment::Leak(amplitude))
                .frame(50)
        });
        for (at, &slot) in heard.iter().enumerate() {
            let on = std::array::from_fn(|node| !sent[node][at].is_silent());
            assert_eq!(slot, Slot::from(rule(on)), "{amplitude}: {on:?}");
        }
    }
}
