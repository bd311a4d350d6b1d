//! The host's side of `c/tests/replay.c`, whose source describes the exchange.

use std::io::{Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use relay_timing_core::whole::Status;

use super::script::{Answer, Call, QUEUE, SAMPLES, Script};
use crate::qemu::Cpu;

/// No call of the main loop takes so many instructions, unless it steps a block.
const STEP: usize = 2_000;

/// The instructions of one call.
pub struct Cost {
    pub interrupt: usize,
    pub main: usize,
}

pub struct Run {
    pub answers: Vec<Answer>,
    pub costs: Vec<Cost>,
    /// The numbers of `rt_status`.
    pub status: Vec<u64>,
    /// The bytes of the node, and of the deepest stack: at its start, or of the main loop and an interrupt together.
    pub memory: usize,
    pub stack: usize,
}

/// The limbs of the `rt_status` for a node's health, without the flags in its last.
pub fn counts(status: &Status) -> Vec<u64> {
    let link = status.link;
    let timing = u64::from(status.lost_locks) << 32 | u64::from(status.late);
    vec![
        link.blocks,
        link.corrected,
        link.erased,
        link.faults,
        link.missed,
        status.confirmed,
        status.repeated,
        status.lost,
        status.overflows,
        timing,
    ]
}

fn input(script: &Script) -> Vec<u8> {
    let words = |words: &[i32]| {
        words
            .iter()
            .flat_map(|word| word.to_le_bytes())
            .collect::<Vec<_>>()
    };
    let calls = script.calls.iter().flat_map(|call| match call {
        Call::Tick(heard) => words(&[heard.map_or(-1, i32::from)]),
        Call::Send(packet) => [words(&[-2, packet.len() as i32]), packet.clone()].concat(),
        Call::Receive => words(&[-3]),
    });
    let start = words(&[script.node.0, QUEUE, SAMPLES].map(|number| number as i32));
    start.into_iter().chain(calls).chain(words(&[-4])).collect()
}

fn read<const N: usize>(output: &mut &[u8]) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    output
        .read_exact(&mut bytes)
        .context("the program has stopped")?;
    Ok(bytes)
}

fn three(output: &mut &[u8]) -> Result<[i32; 3]> {
    Ok([read(output)?, read(output)?, read(output)?].map(i32::from_le_bytes))
}

pub fn run(cpu: Cpu, image: &Path, script: &Script) -> Result<Run> {
    let mut file = tempfile::tempfile()?;
    file.write_all(&input(script))?;
    file.rewind()?;
    let mut qemu = cpu.semihosted(image);
    let output = qemu.stdin(file).output().context("qemu-system-arm")?;
    ensure!(output.status.success(), "the program has failed");

    let (output, mut answers, mut costs) = (&mut &output.stdout[..], Vec::new(), Vec::new());
    for call in &script.calls {
        let [result, interrupt, main] = three(output)?;
        let len = if matches!(call, Call::Receive) {
            result.max(0)
        } else {
            0
        };
        let packet = output
            .split_off(..len as usize)
            .context("half a packet")?
            .to_vec();
        answers.push(Answer { result, packet });
        let [interrupt, main] = [interrupt, main].map(|counts| cpu.instructions(counts as u32));
        costs.push(Cost { interrupt, main });
    }
    let mut status = (0..11)
        .map(|_| read(output).map(u64::from_le_bytes))
        .collect::<Result<Vec<_>>>()?;
    status.pop();
    let [memory, main, handler] = three(output)?.map(|bytes| bytes as usize);
    let starting = three(output)?[0] as usize;
    Ok(Run {
        answers,
        costs,
        status,
        memory,
        stack: starting.max(main + handler),
    })
}

impl Run {
    /// The most instructions for so many ticks in a row, with all calls between them. A block that is a little short
    /// can put a second step among them, which is left out.
    pub fn busiest(&self, ticks: usize) -> usize {
        let (mut calls, mut steps) = (Vec::new(), Vec::new());
        for cost in &self.costs {
            let step = if cost.main > STEP { cost.main } else { 0 };
            if cost.interrupt > 0 || calls.is_empty() {
                calls.push(0);
                steps.push(0);
            }
            let last = calls.len() - 1;
            calls[last] += cost.interrupt + cost.main - step;
            steps[last] += step;
        }
        let total = |(calls, steps): (&[usize], &[usize])| {
            calls.iter().sum::<usize>() + steps.iter().max().unwrap_or(&0)
        };
        calls
            .windows(ticks)
            .zip(steps.windows(ticks))
            .map(total)
            .max()
            .unwrap_or(0)
    }
}
