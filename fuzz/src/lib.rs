//! What the fuzz targets share: codes of every scheme and numbers from raw bytes, and a cascade
//! that checks what arrives.

mod cascade;

pub use cascade::Cascade;
pub use libfuzzer_sys::arbitrary::{Error, Result, Unstructured};
use relay_timing::{BigUint, Code, CodeBuilder, Medium, Message, NodeId, Order, Pattern, Scheme};

/// Runs a check on raw bytes. Bytes that give no code are no finding.
pub fn run(bytes: &[u8], check: impl FnOnce(&mut Unstructured<'_>) -> Result<()>) {
    let _ = check(&mut Unstructured::new(bytes));
}

/// A number below `count`, often at one of its ends.
pub fn below(input: &mut Unstructured<'_>, count: &BigUint) -> Result<BigUint> {
    let (kind, len): (u8, u8) = input.arbitrary()?;
    let bytes = input.bytes(usize::from(len % 24).min(input.len()))?;
    let number = match kind % 4 {
        0 | 1 => BigUint::from_bytes_le(bytes),
        _ => BigUint::from_bytes_le(&bytes.repeat(count.bits() as usize / 8 + 1)),
    } % count;
    Ok(if kind % 2 == 0 {
        number
    } else {
        count - 1u8 - number
    })
}

/// A message below `count`, or now and then none.
pub fn message(input: &mut Unstructured<'_>, count: &BigUint) -> Result<Message> {
    Ok(match input.int_in_range(0..=7)? {
        7 => Message::IDLE,
        _ => below(input, count)?.into(),
    })
}

/// Either medium.
pub fn medium(input: &mut Unstructured<'_>) -> Result<Medium> {
    input.choose(&[Medium::Directed, Medium::Shared]).copied()
}

/// Any pattern of this length and weight.
pub fn pattern(input: &mut Unstructured<'_>, slots: usize, weight: usize) -> Result<Pattern> {
    let mut order: Vec<usize> = (0..slots).collect();
    for i in 0..weight {
        order.swap(i, input.int_in_range(i..=slots - 1)?);
    }
    Ok(Pattern::from_slots(slots, order[..weight].iter().copied()).unwrap())
}

/// Weights of its own choice, and idle patterns for some of them.
fn by_hand(
    input: &mut Unstructured<'_>,
    mut builder: CodeBuilder,
    block: usize,
    relays: usize,
) -> Result<CodeBuilder> {
    let mut weights = Vec::new();
    for relay in 1..=relays {
        weights.push(input.int_in_range(0..=block)?);
        if input.int_in_range(0..=3)? == 3 {
            let idle = pattern(input, block, weights[relay - 1])?;
            builder = builder.idle_pattern(NodeId(relay), idle);
        }
    }
    Ok(builder.weights(weights))
}

/// Perhaps lag 2, unequal links and parity.
fn real_links(
    input: &mut Unstructured<'_>,
    mut builder: CodeBuilder,
    relays: usize,
) -> Result<CodeBuilder> {
    if input.int_in_range(0..=3)? == 3 {
        let links = (0..=relays).map(|_| input.choose(&[1, 2, 3, 4, 8, 255]).copied());
        builder = builder.links(links.collect::<Result<Vec<u32>>>()?);
    }
    if input.int_in_range(0..=2)? == 2 {
        let noise = (0..=relays).map(|_| input.choose(&[0.0, 1e-4, 1e-3, 1e-2]).copied());
        builder = builder.link_noise(noise.collect::<Result<Vec<f64>>>()?);
        builder = builder.loss(*input.choose(&[1e-9, 1e-2])?);
    }
    if input.int_in_range(0..=7)? == 7 {
        builder = builder.q(1).soft(input.int_in_range(6..=18u8)?.into());
    }
    Ok(builder.lag(input.int_in_range(1..=2)?))
}

/// A protected code with short blocks and this many relays.
pub fn protected_code(input: &mut Unstructured<'_>, relays: usize) -> Result<Code> {
    let builder = Code::builder()
        .medium(medium(input)?)
        .scheme(*input.choose(&[Scheme::Timing, Scheme::Fixed])?)
        .relays(relays)
        .q(*input.choose(&[1, 2, 2, 3, 4, 6, 8, 15, 24, 250, 255])?)
        .block(input.int_in_range(30..=300)?)
        .lag(input.int_in_range(1..=2)?)
        .table_budget(*input.choose(&[0, 1 << 19])?);
    let builder = builder.noise(*input.choose(&[0.0, 1e-3, 1e-2])?);
    builder.build().map_err(|_| Error::IncorrectFormat)
}

/// A code of any scheme, planned or by hand. A refusal must be an error, and not a panic.
pub fn code(input: &mut Unstructured<'_>) -> Result<Code> {
    let scheme = *input.choose(&[
        Scheme::Timing,
        Scheme::Timing,
        Scheme::Blind,
        Scheme::Forward,
        Scheme::Fixed,
    ])?;
    let q = match input.int_in_range(0..=4)? {
        4 => input.int_in_range(0..=256)?,
        small => small + 1,
    };
    let longest = *input.choose(&[12, 12, 40, 40, 70, 140, 300, 1_200])?;
    let (block, relays) = (input.int_in_range(1..=longest)?, input.int_in_range(0..=6)?);
    let mut builder = Code::builder()
        .medium(medium(input)?)
        .scheme(scheme)
        .q(q)
        .block(block)
        .relays(relays)
        .order(*input.choose(&[Order::Halving, Order::Halving, Order::Lexicographic])?)
        .table_budget(*input.choose(&[0, 30_000, 1 << 19])?);
    if matches!(scheme, Scheme::Timing | Scheme::Fixed) {
        builder = real_links(input, builder, relays)?;
    }
    if scheme == Scheme::Timing {
        builder = builder.time_sharing(input.arbitrary()?);
    }
    for relay in 1..=relays {
        let has_share = match scheme {
            Scheme::Blind => relay == 1,
            Scheme::Timing => input.int_in_range(0..=3)? == 3,
            _ => false,
        };
        if has_share {
            builder = builder.share(NodeId(relay), input.int_in_range(1..=block)?);
        }
    }
    builder = match input.int_in_range(0..=7)? {
        4 => builder.spare(true),
        5 => builder.messages(input.arbitrary::<u32>()?),
        6 | 7 => by_hand(input, builder, block, relays)?,
        _ => builder,
    };
    builder.build().map_err(|_| Error::IncorrectFormat)
}
