//! Times an unrank and a rank of this crate and of its peers, in one process and on the same
//! fresh random indices, and prints the ratios.
//!
//! Arguments are the lengths to run, and `relay` for the relay as a process. Without any, all run.

mod method;
mod multiply_divide;
mod ours;
mod pascal;
mod process;
mod range_coder;

use anyhow::{Result, ensure};
use relay_timing::{BigUint, Numbering, Order};

use method::{Shape, Timed, Times};
use multiply_divide::MultiplyDivide;

/// The shapes of a single binary relay at capacity, each with the indices in one round.
const SHAPES: [(usize, usize, usize); 6] = [
    (64, 18, 20_000),
    (256, 72, 8_000),
    (1_024, 288, 2_000),
    (4_096, 1_153, 400),
    (16_384, 4_612, 20),
    (65_536, 18_448, 3),
];

/// The methods take turns for this many rounds, and the median counts.
const ROUNDS: usize = 11;

const OURS: &str = "relay-timing";
const GMP_LOOP: &str = "multiply-divide loop, GMP";

fn contestants(shape: Shape, count: &BigUint) -> Vec<(&'static str, Box<dyn Timed>)> {
    let mut all: Vec<(_, Box<dyn Timed>)> = Vec::new();
    if shape.slots <= 64 {
        all.push((OURS, Box::new(ours::Halving::<[u64; 1]>::new(shape))));
        all.push(("Pascal table, u64", Box::new(pascal::PascalU64::new(shape))));
    } else {
        all.push((OURS, Box::new(ours::Halving::<Vec<u64>>::new(shape))));
    }
    // The next length's table would take over 40 GB.
    if shape.slots <= 4_096 {
        all.push(("Pascal table, GMP", Box::new(pascal::PascalGmp::new(shape))));
    }
    let gmp = MultiplyDivide::<rug::Integer>::new(shape, count);
    all.push((GMP_LOOP, Box::new(gmp)));
    let native = MultiplyDivide::<BigUint>::new(shape, count);
    all.push(("multiply-divide loop, num-bigint", Box::new(native)));
    let coder = range_coder::RangeCoder::new(shape);
    all.push(("range coder, constriction", Box::new(coder)));
    all
}

fn random_below(count: &BigUint) -> BigUint {
    let mut bytes = vec![0; count.bits() as usize / 8 + 9];
    fastrand::fill(&mut bytes);
    BigUint::from_bytes_le(&bytes) % count
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

struct Row {
    name: &'static str,
    is_exact: bool,
    times: Times,
}

/// The times of all methods, this crate's first.
fn race(shape: Shape, batch: usize) -> Result<Vec<Row>> {
    let count = Numbering::new(shape.slots, shape.weight, Order::Lexicographic)?.count();
    let mut methods = contestants(shape, &count);
    let mut rounds = vec![Vec::new(); methods.len()];
    for _ in 0..ROUNDS {
        let indices: Vec<BigUint> = (0..batch).map(|_| random_below(&count)).collect();
        for ((_, method), rounds) in methods.iter_mut().zip(&mut rounds) {
            rounds.push(method.round(shape, &indices));
        }
    }
    let rows = methods
        .iter()
        .zip(rounds)
        .map(|((name, method), rounds)| Row {
            name,
            is_exact: method.is_exact(),
            times: Times {
                unrank: median(rounds.iter().map(|times| times.unrank).collect()),
                rank: median(rounds.iter().map(|times| times.rank).collect()),
            },
        });
    Ok(rows.collect())
}

fn duration(nanoseconds: f64) -> String {
    let (value, unit) = match nanoseconds {
        ..1e3 => (nanoseconds, "ns"),
        ..1e6 => (nanoseconds / 1e3, "µs"),
        _ => (nanoseconds / 1e6, "ms"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

fn print_race(shape: Shape, rows: &[Row]) {
    let title = format!("({}, {})", shape.slots, shape.weight);
    println!("{title:34} {:>9} {:>9} {:>9}", "unrank", "rank", "ratio");
    let ratio = |row: &Row| row.times.both() / rows[0].times.both();
    for row in rows {
        let [unrank, rank] = [row.times.unrank, row.times.rank].map(duration);
        println!("{:34} {unrank:>9} {rank:>9} {:>9.1}", row.name, ratio(row));
    }
    let least = |counts: fn(&&Row) -> bool| {
        let ratios = rows[1..].iter().filter(counts).map(ratio);
        ratios.fold(f64::INFINITY, f64::min)
    };
    println!(
        "{:.1} times the fastest peer, {:.1} times the fastest exact one\n",
        least(|_| true),
        least(|row| row.is_exact),
    );
}

fn main() -> Result<()> {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let mut known: Vec<String> = SHAPES.iter().map(|shape| shape.0.to_string()).collect();
    known.push("relay".into());
    for name in &chosen {
        ensure!(
            known.contains(name),
            "{name} is none of {}",
            known.join(", ")
        );
    }
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name);

    for (slots, weight, batch) in SHAPES {
        let has_relay = slots == 1_024 && is_chosen("relay");
        if !has_relay && !is_chosen(&slots.to_string()) {
            continue;
        }
        let shape = Shape { slots, weight };
        let rows = race(shape, batch)?;
        print_race(shape, &rows);
        if let Some(gmp) = rows.iter().find(|row| has_relay && row.name == GMP_LOOP) {
            let block = median(process::last_relay(ROUNDS)?);
            println!(
                "The default code's last relay, as a process: {} per block, {:.1} times the GMP loop\n",
                duration(block),
                gmp.times.both() / block,
            );
        }
    }
    Ok(())
}
