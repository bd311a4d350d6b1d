//! Limits over transition matrices and in Gaussian noise.

use relay_timing::Medium;
use relay_timing::capacity::{Chain, Decisions, Hop, Transitions, Unbounded};

const MEDIA: [Medium; 2] = [Medium::Directed, Medium::Shared];

fn two_relays(medium: Medium, link: &Transitions) -> String {
    let chain = Chain::over(medium, &vec![link.clone(); 3]).unwrap();
    format!("{:.4} {:.4}", chain.capacity(), chain.fixed_schedule())
}

/// The figures come from another program, which integrates numerically.
#[test]
fn soft_decisions_erasures_and_missed_pulses_match_known_limits() {
    for (snr, expected) in [
        (8.0, ["0.4661 0.3203", "0.4071 0.2135"]),
        (10.0, ["0.5786 0.3965", "0.5074 0.2643"]),
        (12.0, ["0.6661 0.4555", "0.5858 0.3036"]),
        (14.0, ["0.7142 0.4878", "0.6291 0.3252"]),
        (100.0, ["0.7324 0.5000", "0.6456 0.3333"]),
        (-100.0, ["0.0000 0.0000", "0.0000 0.0000"]),
    ] {
        let link = Transitions::on_off_keying(snr, Decisions::Soft).unwrap();
        assert_eq!(MEDIA.map(|medium| two_relays(medium, &link)), expected);
    }
    let missed = Transitions::new([[1.0, 0.0], [0.05, 0.95]]).unwrap();
    assert_eq!(two_relays(Medium::Directed, &missed), "0.6376 0.4286");
    let erased = Transitions::new([[0.95, 0.0, 0.05], [0.0, 0.95, 0.05]]).unwrap();
    assert_eq!(two_relays(Medium::Directed, &erased), "0.6958 0.4750");
}

fn flips(hop: &Hop) -> Transitions {
    let entry = |is_same| match is_same {
        true => 1.0 - hop.noise(),
        false => hop.noise() / f64::from(hop.q()),
    };
    let row = |sent| {
        (0..=hop.q())
            .map(|heard| entry(heard == sent))
            .collect::<Vec<_>>()
    };
    Transitions::new((0..=hop.q()).map(row)).unwrap()
}

#[test]
fn matrices_of_flips_give_the_closed_forms() {
    for links in [
        &[(2, 1e-3); 4][..],
        &[(1, 0.0); 30],
        &[(1, 0.0)],
        &[(255, 0.1); 2],
        &[(1, 0.45), (40, 0.0), (1, 0.0), (3, 0.2)],
        &[(2, 0.0), (1, 0.5), (2, 0.0)],
    ] {
        let hops: Vec<_> = links
            .iter()
            .map(|&(q, noise)| Hop::new(q, noise).unwrap())
            .collect();
        let matrices: Vec<_> = hops.iter().map(flips).collect();
        for medium in MEDIA {
            let chains = [Chain::on(medium, &hops), Chain::over(medium, &matrices)];
            let [exact, found] = chains.map(Result::unwrap);
            let far = Unbounded::over(medium, &matrices[0]).unwrap();
            for error in [
                exact.capacity() - found.capacity(),
                exact.fixed_schedule() - found.fixed_schedule(),
                Unbounded::on(medium, hops[0]).capacity() - far.capacity(),
            ] {
                assert!(error.abs() < 1e-6, "{links:?}: {error}");
            }
        }
    }
}

fn information(rows: &[Vec<f64>], sent: [f64; 3]) -> f64 {
    let term = |x: usize, y: usize| {
        let heard: f64 = (0..3).map(|x| sent[x] * rows[x][y]).sum();
        let joint = sent[x] * rows[x][y];
        if joint > 0.0 {
            joint * (rows[x][y] / heard).log2()
        } else {
            0.0
        }
    };
    (0..3)
        .flat_map(|x| (0..rows[0].len()).map(move |y| term(x, y)))
        .sum()
}

fn random_rows(random: &mut fastrand::Rng, rows: usize, columns: usize) -> Vec<Vec<f64>> {
    let row = |_| {
        let weights: Vec<f64> = (0..columns).map(|_| random.f64().powi(6)).collect();
        weights
            .iter()
            .map(|it| it / weights.iter().sum::<f64>())
            .collect()
    };
    (0..rows).map(row).collect()
}

/// A relay that sends in the share d of the slots gets (1 − d)·C from the source, and passes on I(d).
#[test]
fn one_relay_on_lopsided_channels_reaches_what_a_grid_search_finds() {
    const STEPS: u32 = 300;
    let mut random = fastrand::Rng::with_seed(1);
    for columns in [2, 3, 3, 4, 6] {
        let rows = random_rows(&mut random, 3, columns);
        let shares = || (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
        let best = |fill: f64| {
            let bits = |first| information(&rows, [1.0 - fill, fill * first, fill * (1.0 - first)]);
            (fill, shares().map(bits).fold(0.0, f64::max))
        };
        let curve: Vec<_> = shares().map(best).collect();
        let most = curve.iter().map(|point| point.1).fold(0.0, f64::max);
        let rates = curve
            .iter()
            .map(|(fill, bits)| bits.min((1.0 - fill) * most));
        let link = Transitions::new(&rows).unwrap();
        let chain = Chain::over(Medium::Directed, &[link.clone(), link]).unwrap();
        let excess = chain.capacity() - rates.fold(0.0, f64::max);
        assert!(
            (-1e-6..most / f64::from(STEPS)).contains(&excess),
            "{excess}"
        );
        assert!((chain.fixed_schedule() - most / 2.0).abs() < 2e-5);
    }
}

/// Below a peak of about 3.3 σ the two ends are the best input (Smith, 1971), so the levels between add nothing.
#[test]
fn levels_that_sound_alike_are_left_out() {
    let amplitudes = |levels: u32| {
        let row = |level| {
            let mean = 3.0 * f64::from(level) / f64::from(levels - 1);
            let density = |at: i32| (-(f64::from(at) / 2.0 - mean).powi(2) / 2.0).exp();
            let sum: f64 = (-16..=22).map(density).sum();
            (-16..=22).map(|at| density(at) / sum).collect::<Vec<_>>()
        };
        let link = Transitions::new((0..levels).map(row)).unwrap();
        Chain::over(Medium::Directed, &[link]).unwrap().capacity()
    };
    assert!((amplitudes(16) - amplitudes(2)).abs() < 1e-6);
}

#[test]
fn a_matrix_whose_rows_are_no_distributions_is_refused() {
    let refusal = |rows: &[&[f64]]| Transitions::new(rows).unwrap_err().to_string();
    for (rows, cause) in [
        (
            &[&[1.0, 0.0][..], &[0.5, 0.6]][..],
            "row 1 of the matrix sums to 1.1",
        ),
        (&[&[-0.5, 1.5], &[0.5, 0.5]], "the entry -0.5"),
        (&[&[f64::NAN, 1.0], &[0.5, 0.5]], "the entry NaN"),
        (&[&[1.0, 0.0], &[1.0]], "row 1 of the matrix has 1 entries"),
        (&[&[1.0]], "is 1 by 1"),
        (&[&[1.0][..]; 257], "2 to 256 rows"),
        (&[&[], &[]], "is 2 by 0"),
    ] {
        assert!(refusal(rows).contains(cause), "{}", refusal(rows));
    }
    assert!(Transitions::on_off_keying(f64::NAN, Decisions::Soft).is_err());
}
