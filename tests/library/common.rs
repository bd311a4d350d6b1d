//! What the tests share: inputs, plain formulas, and streams cut into blocks.

use std::collections::BTreeMap;
use std::fmt::Debug;

use relay_timing::stream::{Decoder, Encoder, Event, Forwarder};
use relay_timing::{
    Alphabet, BigUint, Code, CodeBuilder, Gap, Medium, NodeId, Pattern, Scheme, Word,
};

pub const MEDIA: [Medium; 2] = [Medium::Directed, Medium::Shared];

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// A number below `count`: the first and the last for seeds 0 and 1, else a random one.
pub fn below(count: &BigUint, seed: u64) -> BigUint {
    match seed {
        0 => BigUint::ZERO,
        1 => count - 1u8,
        _ => BigUint::from_bytes_le(&noise(count.bits() as usize / 8 + 9, seed)) % count,
    }
}

pub fn binomial(n: usize, k: usize) -> BigUint {
    (0..k).fold(BigUint::from(1u8), |product, i| {
        product * n.saturating_sub(i) / (i + 1)
    })
}

pub fn power(base: u32, exponent: usize) -> BigUint {
    BigUint::from(base).pow(exponent as u32)
}

pub fn word(text: &str) -> Word {
    Word::parse(text, Alphabet::new(10).unwrap()).unwrap()
}

pub fn all_patterns(slots: usize, weight: usize) -> impl Iterator<Item = Pattern> {
    let combinations = itertools::Itertools::combinations(0..slots, weight);
    combinations.map(move |sending| Pattern::from_slots(slots, sending).unwrap())
}

pub fn builder(q: u32, block: usize, relays: usize) -> CodeBuilder {
    Code::builder().q(q).block(block).relays(relays)
}

pub fn code(q: u32, block: usize, relays: usize) -> Code {
    builder(q, block, relays).build().unwrap()
}

pub fn six_messages() -> Code {
    builder(2, 4, 2).weights([1, 1]).build().unwrap()
}

pub fn blind(q: u32, block: usize, relays: usize, bits: usize) -> CodeBuilder {
    builder(q, block, relays)
        .scheme(Scheme::Blind)
        .share(NodeId(1), bits)
}

pub fn forward(q: u32, block: usize, relays: usize) -> Code {
    builder(q, block, relays)
        .scheme(Scheme::Forward)
        .build()
        .unwrap()
}

/// A code of each kind, with short blocks.
pub fn every_kind() -> Vec<Code> {
    let shared = [
        builder(2, 24, 3).share(NodeId(1), 2).share(NodeId(3), 1),
        builder(1, 30, 2).share(NodeId(1), 6),
        blind(2, 32, 2, 10),
        blind(1, 36, 1, 8),
    ];
    let shared = shared.map(|builder| builder.build().unwrap());
    [code(2, 16, 3), forward(2, 16, 3)]
        .into_iter()
        .chain(shared)
        .chain(unprotected_kinds_of_format_2())
        .chain(unprotected_shared_kinds())
        .collect()
}

pub fn shared(q: u32, block: usize, relays: usize) -> CodeBuilder {
    builder(q, block, relays).medium(Medium::Shared)
}

/// An acknowledged code with the least parity.
pub fn acknowledged(q: u32, block: usize, relays: usize) -> CodeBuilder {
    shared(q, block, relays)
        .noise(1e-3)
        .loss(1e-4)
        .acknowledged(true)
}

pub fn unprotected_shared_kinds() -> [Code; 6] {
    let builders = [
        shared(1, 24, 4),
        shared(2, 20, 3).scheme(Scheme::Forward),
        shared(2, 30, 3).lag(2).share(NodeId(2), 3),
        shared(1, 48, 3).share(NodeId(1), 6),
        shared(2, 25, 3).scheme(Scheme::Fixed),
        shared(2, 30, 4)
            .links([1, 15, 15, 15, 1])
            .scheme(Scheme::Fixed),
    ];
    builders.map(|builder| builder.build().unwrap())
}

pub fn unprotected_kinds_of_format_2() -> [Code; 4] {
    let builders = [
        builder(2, 24, 2).lag(2).share(NodeId(2), 3),
        builder(3, 25, 3).scheme(Scheme::Fixed),
        Code::builder()
            .links([1, 4, 2])
            .block(30)
            .scheme(Scheme::Fixed)
            .lag(2),
        Code::builder()
            .links([4, 1, 3])
            .block(28)
            .share(NodeId(2), 4),
    ];
    builders.map(|builder| builder.build().unwrap())
}

/// A protected code of each kind.
pub fn protected_kinds() -> [Code; 15] {
    let builders = [
        builder(2, 200, 3),
        builder(1, 256, 2).lag(2),
        builder(2, 200, 2).scheme(Scheme::Fixed).lag(2),
        builder(8, 120, 3).share(NodeId(1), 20).share(NodeId(3), 9),
        builder(1, 300, 2).share(NodeId(1), 40).lag(2),
        builder(255, 100, 1),
        builder(4, 60, 0),
        Code::builder().links([1, 2, 4]).block(240),
        Code::builder()
            .links([7, 1, 3])
            .block(240)
            .scheme(Scheme::Fixed),
        shared(1, 256, 2).lag(2),
        shared(2, 240, 4),
        shared(2, 200, 3).scheme(Scheme::Fixed).lag(2),
        shared(255, 100, 2).share(NodeId(2), 9),
        shared(2, 320, 3).links([4, 1, 2, 8]),
        shared(2, 300, 4)
            .links([1, 15, 15, 15, 1])
            .scheme(Scheme::Fixed),
    ];
    builders.map(|builder| builder.noise(1e-3).build().unwrap())
}

/// A code of each kind for a shared medium.
pub fn shared_kinds() -> Vec<Code> {
    let sharing = shared(2, 400, 3)
        .share(NodeId(1), 30)
        .share(NodeId(2), 60)
        .time_sharing(true);
    let with_segments =
        [sharing.clone(), sharing.lag(2).noise(1e-3).q(1)].map(|builder| builder.build().unwrap());
    assert!(!with_segments[1].relay_segments().is_empty());
    let all = every_kind()
        .into_iter()
        .chain(protected_kinds())
        .chain(with_segments);
    all.filter(|code| code.medium() == Medium::Shared).collect()
}

#[track_caller]
pub fn assert_error<T: Debug>(result: Result<T, impl ToString>, expected: &str) {
    let message = result.map_err(|error| error.to_string()).unwrap_err();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

/// The bytes of each source.
pub type Streams = BTreeMap<NodeId, Vec<u8>>;

/// `len` random bytes for the source, and `own` for each relay with a share.
pub fn streams(code: &Code, len: usize, own: usize) -> Streams {
    let relays = code.shares().iter().map(|share| (share.relay(), own));
    let sources = [(NodeId::SOURCE, len)].into_iter().chain(relays);
    sources
        .map(|(node, len)| (node, noise(len, node.0 as u64)))
        .collect()
}

pub fn encode(code: &Code, mut bytes: &[u8], frame: usize) -> Vec<Word> {
    let (mut encoder, mut words) = (Encoder::new(code).with_frame(frame).unwrap(), Vec::new());
    while encoder.needs_input() {
        encoder.fill(&mut bytes).unwrap();
        while let Some(word) = encoder.next_block() {
            words.push(word.into());
        }
    }
    words
}

/// What a relay sends, as the `relay` command would.
pub fn relay(code: &Code, node: usize, heard: &[Word], sent: &Streams, frame: usize) -> Vec<Word> {
    let mut relay = Forwarder::new(code, NodeId(node)).unwrap();
    if relay.needs_own() {
        relay = relay.with_frame(frame).unwrap();
    }
    let mut own = sent.get(&NodeId(node)).map_or(&[][..], Vec::as_slice);
    let (mut words, mut heard) = (vec![Word::from(relay.word()); relay.lag()], heard.iter());
    loop {
        if relay.needs_own() {
            relay.fill_own(&mut own).unwrap();
        }
        match heard.next() {
            Some(word) => drop(relay.step(word)),
            None if relay.drain() == Ok(false) => return words,
            None => {}
        }
        words.push(relay.word().into());
    }
}

/// The words of every node, the source's first.
pub fn trace(code: &Code, sent: &Streams, frame: usize) -> Vec<Vec<Word>> {
    let mut trace = vec![encode(code, &sent[&NodeId::SOURCE], frame)];
    for node in 1..=code.relays() {
        trace.push(relay(code, node, &trace[node - 1], sent, frame));
    }
    trace
}

/// Decodes at `node`, and gives the gaps. All other bytes must arrive as sent, once and in order.
#[track_caller]
pub fn gaps_at(code: &Code, node: NodeId, heard: &[Word], sent: &Streams) -> Vec<Gap> {
    let (mut decoder, mut gaps) = (Decoder::at(code, node).unwrap(), Vec::new());
    let mut next: BTreeMap<NodeId, u64> = decoder.sources().map(|source| (source, 0)).collect();
    for word in heard {
        for event in decoder.push(word).unwrap() {
            match event {
                Event::Data {
                    source,
                    offset,
                    bytes,
                    ..
                } => {
                    assert_eq!(
                        next.insert(source, offset + bytes.len() as u64),
                        Some(offset)
                    );
                    assert_eq!(bytes, &sent[&source][offset as usize..][..bytes.len()]);
                }
                Event::Lost(gap) => {
                    assert_eq!(
                        next.insert(gap.source(), gap.end().unwrap()),
                        Some(gap.start())
                    );
                    gaps.push(gap);
                }
                other => panic!("{other:?}"),
            }
        }
    }
    for gap in decoder.unfinished() {
        assert_eq!(next.remove(&gap.source()), Some(gap.start()));
        gaps.push(gap);
    }
    assert_eq!(decoder.is_intact(), gaps.is_empty());
    assert!(
        next.iter()
            .all(|(source, &end)| end == sent[source].len() as u64)
    );
    gaps
}

#[track_caller]
pub fn assert_delivers(code: &Code, sent: &Streams, frame: usize) {
    let last = trace(code, sent, frame).pop().unwrap();
    assert_eq!(gaps_at(code, code.sink(), &last, sent), [], "{code:?}");
}

pub fn soft(snr: f64, block: usize, relays: usize) -> CodeBuilder {
    Code::builder().soft(snr).block(block).relays(relays)
}

/// A soft code of each kind.
pub fn soft_kinds() -> [Code; 6] {
    let sharing = soft(13.0, 700, 3).share(NodeId(1), 20).share(NodeId(2), 30);
    let builders = [
        soft(8.0, 512, 2),
        soft(16.0, 256, 3).lag(2).scheme(Scheme::Fixed),
        soft(10.0, 600, 3).medium(Medium::Shared).lag(2),
        soft(12.0, 512, 2)
            .medium(Medium::Shared)
            .scheme(Scheme::Fixed),
        soft(10.0, 640, 2)
            .link_soft([14.0, 9.5, 11.0])
            .share(NodeId(1), 25),
        sharing.time_sharing(true),
    ];
    builders.map(|builder| builder.build().unwrap())
}
