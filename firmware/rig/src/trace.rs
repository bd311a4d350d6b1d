//! Counts the instructions of an unchanged image, from QEMU's trace of each one.

use std::io::{self, BufRead};
use std::process::{Command, Stdio};

use anyhow::Result;

/// The most instructions seen.
#[derive(Default)]
pub struct Counts {
    /// For one slot's calls to the port.
    pub slot: usize,
    /// For one block's `take`, `step` and `give`.
    pub step: usize,
    /// For all from one block to the next: the step, each slot's calls, the loop and the UART, but
    /// not the waits for it.
    pub block: usize,
}

/// Makes QEMU write a line for each instruction to standard error.
pub fn enable(qemu: &mut Command) -> Result<()> {
    let help = Command::new(qemu.get_program())
        .arg("-help")
        .output()?
        .stdout;
    match String::from_utf8_lossy(&help).contains("one-insn-per-tb") {
        true => qemu.args(["-accel", "tcg,one-insn-per-tb=on"]),
        false => qemu.arg("-singlestep"),
    };
    qemu.args(["-d", "exec,nochain"]).stderr(Stdio::piped());
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Main,
    Slot,
    Step,
    Wait,
    Other,
}

/// Reads the trace of a code with blocks of `len` slots. Each line ends with its function's name.
pub fn count(trace: impl BufRead, len: usize) -> io::Result<Counts> {
    let (mut counts, mut within, mut call) = (Counts::default(), Within::Other, 0);
    // For each slot, all instructions up to its calls.
    let (mut total, mut totals) = (0, Vec::new());
    for line in trace.lines() {
        let line = line?;
        let is_counted = usize::from(within != Within::Wait);
        // QEMU has left the last instruction before it ran, and will show it again.
        if line.starts_with("Stopped") {
            (call, total) = (call - 1, total - is_counted);
        }
        // A sink waits for its UART within a step.
        if !line.starts_with("Trace") || within == Within::Step && line.contains("wait_") {
            continue;
        }
        let next = match within {
            _ if line.contains("cortex_m_rt_main") => Within::Main,
            Within::Main if line.contains("8firmware4slot") => Within::Slot,
            Within::Main if line.contains("4step") => Within::Step,
            Within::Main if line.contains("wait_") => Within::Wait,
            Within::Main => Within::Other,
            _ => within,
        };
        if next != within {
            match (within, next) {
                (Within::Slot, _) => counts.slot = counts.slot.max(call),
                (Within::Step, _) => counts.step = counts.step.max(call),
                (_, Within::Slot) => totals.push(total),
                _ => {}
            }
            (within, call) = (next, 0);
        }
        call += 1;
        total += usize::from(within != Within::Wait);
    }
    let blocks = totals.iter().zip(totals.iter().skip(len));
    counts.block = blocks.map(|(start, end)| end - start).max().unwrap_or(0);
    Ok(counts)
}
