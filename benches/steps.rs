//! The time of a rank, an unrank, each node's step and a whole stream.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use relay_timing::{
    BigUint, Code, CodeBuilder, Message, NodeId, Numbering, Order, Relay, Scheme, Sink, Source,
    Word, round_trip,
};

/// Slots of input per benchmark: more than a branch predictor can learn.
const SLOTS: usize = 1 << 21;

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::fill(&mut bytes);
    bytes
}

fn random_below(count: &BigUint) -> BigUint {
    BigUint::from_bytes_le(&random_bytes(count.bits() as usize / 8 + 9)) % count
}

fn numbering(criterion: &mut Criterion) {
    for (slots, weight) in [(64, 18), (256, 72), (1_024, 288), (4_096, 1_153)]
        .into_iter()
        .chain([(16_384, 4_612), (65_536, 18_448)])
    {
        let mut numbering = Numbering::new(slots, weight, Order::Halving).unwrap();
        let count = numbering.count();
        let pair = |_| {
            let index = random_below(&count);
            (index.to_u64_digits(), numbering.unrank(&index).unwrap())
        };
        let pairs: Vec<_> = (0..SLOTS / slots).map(pair).collect();
        let (mut pairs, mut limbs) = (pairs.iter().cycle(), vec![0; slots / 64]);
        criterion.bench_function(&format!("unrank/{slots}"), |bencher| {
            bencher.iter(|| numbering.unrank_limbs(&pairs.next().unwrap().0, &mut limbs));
        });
        criterion.bench_function(&format!("rank/{slots}"), |bencher| {
            bencher.iter(|| numbering.rank_limbs(pairs.next().unwrap().1.as_limbs(), &mut limbs));
        });
    }
}

/// Each scheme at several block lengths, with three relays, and some other alphabets.
fn codes() -> Vec<(String, CodeBuilder)> {
    let mut codes = Vec::new();
    for block in [64, 256, 1_024, 4_096, 65_536] {
        let builder = Code::builder().block(block);
        codes.push((format!("timing/{block}"), builder.clone()));
        codes.push((
            format!("forward/{block}"),
            builder.clone().scheme(Scheme::Forward),
        ));
        if block <= 4_096 {
            let blind = builder.scheme(Scheme::Blind).share(NodeId(1), block / 2);
            codes.push((format!("blind/{block}"), blind));
        }
    }
    codes.extend([1, 3, 255].map(|q| (format!("timing-q{q}/1024"), Code::builder().q(q))));
    codes
}

/// Times every node on the words that the node before really sends. An idle block ends them, so
/// they can repeat.
fn nodes_of(name: &str, code: &Code, criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group(name);
    let own_bits: usize = code.shares().iter().map(|share| share.bits()).sum();
    group.throughput(Throughput::Bits((code.bits() + own_bits) as u64));
    let blocks = (SLOTS / code.block()).clamp(100, 2_000);
    let messages = (0..blocks).map(|_| Message::from(random_below(code.messages())));
    let messages: Vec<_> = messages.chain([Message::IDLE]).collect();
    let mut next = Word::silent(code.block());

    let mut source = Source::new(code);
    let encode = |message| source.encode(message).unwrap();
    let mut words: Vec<Word> = messages.iter().map(encode).collect();
    let mut messages = messages.iter().cycle();
    group.bench_function("source", |bencher| {
        bencher.iter(|| source.encode_into(messages.next().unwrap(), &mut next));
    });
    for node in 1..=code.relays() {
        let mut relay = Relay::new(code, NodeId(node)).unwrap();
        let sent = words.iter().map(|word| relay.step(word).unwrap()).collect();
        let mut heard = words.iter().cycle();
        group.bench_function(BenchmarkId::new("relay", node), |bencher| {
            bencher.iter(|| relay.step_into(heard.next().unwrap(), &mut next).unwrap());
        });
        words = sent;
    }
    let (mut sink, mut heard) = (Sink::new(code), words.iter().cycle());
    group.bench_function("sink", |bencher| {
        bencher.iter(|| sink.decode(heard.next().unwrap()).unwrap().is_idle());
    });
}

fn nodes(criterion: &mut Criterion) {
    for (name, builder) in codes() {
        nodes_of(&name, &builder.build().unwrap(), criterion);
    }
}

fn stream(criterion: &mut Criterion) {
    let (code, bytes) = (Code::builder().build().unwrap(), random_bytes(1 << 20));
    let mut group = criterion.benchmark_group("stream");
    group.throughput(Throughput::Bytes(bytes.len() as u64));
    group.bench_function("five nodes", |bencher| {
        bencher.iter(|| round_trip(&code, black_box(&bytes)).unwrap());
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(std::time::Duration::from_millis(200))
        .measurement_time(std::time::Duration::from_secs(1))
        .sample_size(20);
    targets = numbering, nodes, stream
}
criterion_main!(benches);
