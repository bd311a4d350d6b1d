//! A relay's step on a shared medium, as a multiple of the same relay's step under the directed code.

#[path = "common/race.rs"]
mod race;

use itertools::{Itertools, iproduct};
use relay_timing::{Code, Medium, NodeId, Relay, Word};

use race::{Rival, race, words};

/// The steps of each relay, on the words that its predecessor really sends.
fn relays(code: &Code) -> Vec<Rival<'static>> {
    let mut heard = words(code);
    let steps = |node| -> Rival<'static> {
        let mut relay = Relay::new(code, NodeId(node)).unwrap();
        let sent = heard.iter().map(|word| relay.step(word).unwrap()).collect();
        let (heard, mut next) = (
            std::mem::replace(&mut heard, sent),
            Word::silent(code.block()),
        );
        Box::new(move || {
            heard
                .iter()
                .for_each(|word| relay.step_into(word, &mut next).unwrap())
        })
    };
    (1..=code.relays()).map(steps).collect()
}

fn main() {
    println!("| relays | q | block | noise | directed relay 1, µs | median relay | worst relay |");
    println!("|--:|--:|--:|--:|--:|--:|--:|");
    let usual = iproduct!([3], [1, 2], [64, 1_024, 4_096], [None]);
    let others = [
        (3, 1, 1_024, Some(1e-3)),
        (3, 2, 1_024, Some(1e-3)),
        (10, 2, 1_024, None),
        (100, 2, 256, None),
    ];
    for (count, q, block, noise) in usual.chain(others) {
        let builder = noise.into_iter().fold(
            Code::builder().relays(count).q(q).block(block),
            |builder, noise| builder.noise(noise),
        );
        let codes = [Medium::Directed, Medium::Shared]
            .map(|medium| builder.clone().medium(medium).build().unwrap());
        let times = race(31, codes.iter().flat_map(relays).collect());
        let (directed, shared) = times.split_at(count);
        let ratios = shared
            .iter()
            .zip(directed)
            .map(|(shared, directed)| shared / directed);
        let ratios = ratios.sorted_by(f64::total_cmp).collect_vec();
        let noise = noise.map_or("none".into(), |noise| format!("{noise:e}"));
        println!(
            "| {count} | {q} | {block} | {noise} | {:.2} | {:.2} | {:.2} |",
            directed[0],
            ratios[count / 2],
            ratios[count - 1]
        );
    }
}
