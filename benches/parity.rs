//! What parity costs a relay, and the decoder beside `fec`.

#[path = "common/race.rs"]
mod race;

use std::hint::black_box;

use fec::reed_solomon::{Decoder, Encoder, PRIMITIVE_POLYNOMIAL_8_4_3_2_0 as FIELD};
use itertools::Itertools;
use relay_timing::{Code, NodeId, Relay, Sink, Slot, Word};

use race::{BLOCKS, Rival, race, words};

fn change(slot: &mut Slot, q: u32) {
    *slot = Slot::from_byte(((u32::from(slot.to_byte()) + fastrand::u32(1..=q)) % (q + 1)) as u8);
}

/// Relay 1's steps. `wrong` chooses the wrong slots among those that the link covers.
fn steps(code: &Code, wrong: impl Fn(Vec<usize>) -> Vec<usize>) -> Rival<'static> {
    let (mut relay, mut heard) = (Relay::new(code, NodeId(1)).unwrap(), words(code));
    let (mut sending, slots) = (Word::silent(code.block()), code.layout().legs()[0].slots);
    for word in &mut heard {
        let listening = (0..slots)
            .filter(|&slot| sending[slot].is_silent())
            .collect();
        sending = relay.step(word).unwrap();
        wrong(listening)
            .into_iter()
            .for_each(|slot| change(&mut word[slot], code.alphabet().q()));
    }
    Box::new(move || {
        heard
            .iter()
            .for_each(|word| relay.step_into(word, &mut sending).unwrap())
    })
}

fn relays() {
    println!(
        "| q | clean code, µs | protected, no wrong slot | one in 1,000 wrong | all that it corrects |"
    );
    println!("|--:|--:|--:|--:|--:|");
    for q in [1, 2, 3] {
        let builder = Code::builder().q(q);
        let [clean, protected] =
            [builder.clone(), builder.noise(1e-3)].map(|builder| builder.build().unwrap());
        let corrects = protected.protection().unwrap().corrects()[0];
        let times = race(
            31,
            vec![
                steps(&clean, |_| Vec::new()),
                steps(&protected, |_| Vec::new()),
                steps(&protected, |slots| {
                    slots
                        .into_iter()
                        .filter(|_| fastrand::f64() < 1e-3)
                        .collect()
                }),
                steps(&protected, |slots| {
                    fastrand::choose_multiple(slots, corrects)
                }),
            ],
        );
        let ratios = times[1..]
            .iter()
            .map(|time| format!("{:.1} times", time / times[0]));
        println!("| {q} | {:.2} | {} |", times[0], ratios.format(" | "));
    }
}

/// Reed-Solomon (255, 223), which is the one code that both have. Our side also turns the letters into a message.
fn decoders() {
    let file = "format = 2\nq = 255\nblock = 323\nweights = []\nnoise = [0]\ncorrects = [16]\nparity_slots = 100";
    let code = Code::from_toml(file).unwrap();
    println!(
        "\n| wrong slots of 255 | this decoder, µs | `fec` | times as fast |\n|--:|--:|--:|--:|"
    );
    for wrong in [0, 1, 2, 4, 8, 12, 16] {
        let (mut ours, mut encoder) = (words(&code), Encoder::new(FIELD, 1, 1, 32));
        let mut theirs = vec![[0; 255]; BLOCKS];
        for (ours, theirs) in ours.iter_mut().zip(&mut theirs) {
            encoder
                .encode(&Slot::as_bytes(ours)[..223], theirs)
                .unwrap();
            for slot in fastrand::choose_multiple(0..255, wrong) {
                let error = fastrand::u8(1..);
                Slot::as_bytes_mut(ours)[slot] ^= error;
                theirs[slot] ^= error;
            }
        }
        let mut sink = Sink::new(&code);
        let (mut decoder, mut message) = (Decoder::new(FIELD, 1, 1, 32), [0; 223]);
        let correct = || {
            for word in &ours {
                black_box(sink.decode(word).unwrap());
            }
        };
        let decode = || {
            theirs
                .iter()
                .for_each(|word| _ = black_box(decoder.decode(word, &mut message).unwrap()))
        };
        let times = race(31, vec![Box::new(correct), Box::new(decode)]);
        println!(
            "| {wrong} | {:.2} | {:.2} | {:.1} |",
            times[0],
            times[1],
            times[1] / times[0]
        );
    }
}

fn main() {
    fastrand::seed(1);
    relays();
    decoders();
}
