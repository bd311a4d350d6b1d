//! What a relay of a soft code takes on a Cortex-M4.

#[path = "../../../benches/common/keying.rs"]
mod keying;

use std::path::Path;

use anyhow::Result;
use relay_timing::{Code, Message, NodeId, Slot};

use crate::qemu::Cpu;
use crate::{budgets, library};

const SNR: f64 = 10.0;

/// The lengths that are measured, and the relay, which has the longer LDPC codes.
const BLOCKS: [usize; 2] = [256, 1_024];
const RELAY: NodeId = NodeId(2);

/// The name of each code's file and image, and that code.
pub fn codes() -> Result<Vec<(String, Code)>> {
    let builder = Code::builder().relays(2).soft(SNR).lag(2);
    let code = |block| {
        Ok((
            format!("soft-{block}"),
            builder.clone().block(block).build()?,
        ))
    };
    BLOCKS.into_iter().map(code).collect()
}

/// Two idle blocks at the planned SNR, then some messages at this one, and silence.
fn arriving(code: &Code, messages: usize, snr: f64) -> Result<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut sent = vec![Message::IDLE; code.idle_blocks()];
    for _ in 0..messages {
        let bytes: Vec<u8> = (0..code.bits() / 8).map(|_| random.u8(..)).collect();
        sent.push(Message::from_bytes(&bytes));
    }
    let mut heard = Vec::new();
    for (word, message) in library::words(code, NodeId(RELAY.0 - 1), &sent)?
        .iter()
        .zip(&sent)
    {
        let snr = if message.is_idle() { SNR } else { snr };
        let llrs = word.iter().map(|&slot| keying::llr(&mut random, slot, snr));
        heard.extend(llrs.map(|llr| Slot::from_llr(llr as f32).to_byte()));
    }
    heard.resize(heard.len() + 2 * code.block(), 0);
    Ok(heard)
}

pub fn print_table(images: &Path) -> Result<()> {
    println!(
        "| block | bits a slot | flash | RAM | slowest of 20 steps, a slot | all 50 rounds, a slot | one slot's calls |"
    );
    println!("|--:|--:|--:|--:|--:|--:|--:|");
    for (name, code) in codes()? {
        let measure = |messages, snr| {
            let input = arriving(&code, messages, snr)?;
            let expected = library::relay(&code, RELAY, &input)?;
            budgets::run(
                Cpu::M4,
                &Cpu::M4.image(images, &name),
                code.block(),
                [input, expected],
            )
        };
        let (usual, worst) = (measure(20, SNR)?, measure(3, SNR - 9.0)?);
        let (block, rate, ram) = (
            code.block(),
            code.rate(),
            usual.static_data + usual.stack.max(worst.stack),
        );
        println!(
            "| {block} | {rate:.2} | {} | {ram} | {} | {} | {} |",
            usual.flash, usual.step, worst.step, usual.slot
        );
    }
    Ok(())
}
