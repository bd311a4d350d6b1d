//! The LDPC code against `ldpc-toolbox`, on the same matrix.

#[path = "../../benches/common/toolbox.rs"]
mod toolbox;

use itertools::Itertools;
use ldpc_toolbox::decoder::factory::{DecoderFactory, DecoderImplementation};
use relay_timing::{Message, Sink, Slot, Source};

use crate::common::{below, soft};
use crate::keying::llr;

#[test]
fn both_decoders_find_the_same_words_and_lose_about_as_many() {
    let mut random = fastrand::Rng::with_seed(1);
    for (planned, block) in [(7.0, 300), (10.0, 500), (13.0, 777)] {
        let code = soft(planned, block, 0).loss(0.1).build().unwrap();
        let parity = code.layout().soft_parities()[0];
        // This is belief propagation in floats, which ours only approaches.
        let mut peer = DecoderImplementation::HLTanhf64.build_decoder(toolbox::matrix(&parity));
        let (mut source, mut sink, mut lost) = (Source::new(&code), Sink::new(&code), [0; 2]);
        for seed in 0..120 {
            let message = Message::from(&below(code.messages(), seed));
            let word = source.encode(&message).unwrap();
            let mut peer_finds = |llrs: &[f64]| {
                let found = peer.decode(&toolbox::ratios(&parity, llrs), 50);
                found.is_ok_and(|it| {
                    it.codeword
                        .starts_with(&Slot::as_bytes(&word)[..parity.covered])
                })
            };
            let clean = word
                .iter()
                .map(|slot| if slot.is_silent() { 20.0 } else { -20.0 });
            assert!(peer_finds(&clean.collect_vec()));

            let llrs = word
                .iter()
                .map(|&slot| llr(&mut random, slot, planned - 0.7))
                .collect_vec();
            let slots = llrs
                .iter()
                .map(|&llr| Slot::from_llr(llr as f32))
                .collect_vec();
            lost[0] += usize::from(sink.decode(&slots) != Ok(&message));
            lost[1] += usize::from(!peer_finds(&llrs));
        }
        let [ours, theirs] = lost;
        assert!(
            theirs > 5 && 2 * ours <= 3 * theirs,
            "{planned} dB: {lost:?}"
        );
    }
}

#[test]
fn every_block_satisfies_all_checks_of_the_matrix() {
    // With whole layers every check is sent.
    let codes = (300..).map(|block| soft(10.0, block, 0).build().unwrap());
    let mut whole = codes.filter(|code| code.protection().unwrap().parity()[0] % 16 == 0);
    let code = whole.next().unwrap();
    let parity = code.layout().soft_parities()[0];
    let (matrix, mut source) = (toolbox::matrix(&parity), Source::new(&code));
    for seed in 0..20 {
        let word = source
            .encode(&Message::from(&below(code.messages(), seed)))
            .unwrap();
        let llrs = word
            .iter()
            .map(|slot| 0.5 - f64::from(slot.to_byte()))
            .collect_vec();
        let ratios = toolbox::ratios(&parity, &llrs);
        for check in 0..matrix.num_rows() {
            let carriers = matrix.iter_row(check).filter(|&&slot| ratios[slot] < 0.0);
            assert_eq!(carriers.count() % 2, 0);
        }
    }
}
