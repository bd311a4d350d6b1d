//! The `ook` images on QEMU's micro:bit, each in its place among whole nodes on the host.
//!
//! The image runs unchanged, on its own timer. A debugger stops it in each interrupt, reads its output pin and drives its
//! input pin.

use std::path::Path;

use anyhow::{Result, ensure};
use relay_timing::{Code, NodeId};
use relay_timing_core::whole::{self, Action, Node, Samples};

use crate::debugger::Debugger;
use crate::image::{Budget, sizes};
use crate::qemu::{Board, Cpu};

/// Registers of the nRF51.
const TIMER_EVENT: u32 = 0x4000_8140;
const OUT: u32 = 0x5000_0504;
const IN: u32 = 0x5000_0510;

/// The address and the value of each write that makes SysTick fire every 25 microseconds. Only QEMU's chip has one.
const PACE: [(u32, u32); 2] = [(0xe000_e014, 400), (0xe000_e010, 5)];

/// The transmitter's pin, and the row of the LED.
const CARRIER: u64 = 1 << 3 | 1 << 13;

/// What the source's image sends first.
const LINES: [&[u8]; 2] = [b"line 0000\r\n", b"line 0001\r\n"];

/// The blocks in which they arrive, and the ticks in a slot.
const BLOCKS: usize = 31;
const SAMPLES: usize = 4;

pub fn check(images: &Path, code: &Code) -> Result<()> {
    let mut budget = Budget::default();
    for node in [NodeId::SOURCE, NodeId(1), code.sink()] {
        let image = Cpu::M0.image(images, &format!("ook{node}"));
        let (flash, static_data) = sizes(&image)?;
        let ram = static_data + run(&image, code, node)?.finish(static_data)?;
        budget.hold(
            &format!("micro:bit node {node}"),
            [
                (flash, 40 << 10, "bytes of flash"),
                (ram, 4 << 10, "bytes of RAM"),
            ],
        );
    }
    budget.verdict()
}

fn run(image: &Path, code: &Code, NodeId(place): NodeId) -> Result<Board> {
    let mut qemu = Cpu::M0.qemu(image);
    // An instruction takes two cycles of 16 MHz, so a step that would be late on the board is late here.
    qemu.args(["-icount", "shift=7,sleep=off"]);
    let (mut board, mut chip) = Debugger::start(qemu)?;
    // At each stop QEMU's clock jumps to the next event of any timer. With only the image's, its main loop would get no time.
    for (address, value) in PACE {
        chip.command(&format!("writel {address} {value}"))?;
    }

    let (layout, sink) = (code.layout(), code.sink().0);
    let mut limbs: Vec<_> = (0..=sink)
        .map(|node| vec![0; whole::memory(&layout, NodeId(node), 512)])
        .collect();
    let nodes: Vec<_> = (0..=sink).map(|_| Node::<Samples>::new()).collect();
    for (id, (node, limbs)) in nodes.iter().zip(&mut limbs).enumerate() {
        node.start(&layout, NodeId(id), limbs, Samples::new(SAMPLES))?;
    }
    LINES
        .iter()
        .try_for_each(|line| nodes[0].send(line).map(drop))?;

    let (mut sending, mut input) = (vec![false; sink + 2], false);
    chip.run_to(TIMER_EVENT)?;
    for _ in 0..BLOCKS * code.block() * SAMPLES {
        let heard: Vec<bool> = (0..=sink)
            .map(|id| id > 0 && sending[id - 1] || sending[id + 1])
            .collect();
        for (id, node) in nodes.iter().enumerate().filter(|&(id, _)| id != place) {
            sending[id] = matches!(node.tick(u16::from(heard[id])), Action::Send(_));
            node.work();
        }
        if std::mem::replace(&mut input, heard[place]) != input {
            chip.command(&format!(
                "set_irq_in /machine/nrf51 unnamed-gpio-in 2 {}",
                u8::from(input)
            ))?;
        }
        chip.run_to(IN)?;
        chip.run_to(TIMER_EVENT)?;
        sending[place] = chip.command(&format!("readl {OUT}"))? & CARRIER == CARRIER;
    }

    let (mut arrived, expected) = (Vec::new(), LINES.concat());
    if place == sink {
        arrived = board.exchange(&[], expected.len())?;
    }
    let mut line = [0; 16];
    while let Some(packet) = nodes[sink].receive(&mut line)? {
        arrived.extend(&line[..packet.len]);
    }
    ensure!(
        arrived.starts_with(&expected),
        "with the micro:bit as node {place}, {:?} has arrived",
        String::from_utf8_lossy(&arrived)
    );
    Ok(board)
}
