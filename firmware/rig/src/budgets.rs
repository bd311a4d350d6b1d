//! The flash, RAM and instructions of each node's image.

use std::io::BufReader;
use std::path::Path;
use std::thread;

use anyhow::{Context, Result, anyhow, ensure};
use relay_timing::{Code, Message, NodeId, PacketWriter, Slot};

use crate::choice::{Choice, TABLE, USUAL};
use crate::image::{Budget, sizes};
use crate::probe::{Held, Probe};
use crate::qemu::{Board, Cpu};
use crate::worst::{self, Worst};
use crate::{library, trace};

/// The image of each node.
const IMAGES: [&str; 4] = ["source", "relay", "relay2", "sink"];

/// The longest packet of the source's and the sink's image, and the bytes before its payload.
const PACKET: usize = 200;
const HEADER: usize = 2;

pub struct Figures {
    pub flash: usize,
    pub static_data: usize,
    pub stack: usize,
    /// The instructions of the worst block's step, and of all in that block, for each of its slots.
    pub step: usize,
    block: usize,
    pub slot: usize,
}

/// A packet that has the worst messages in every other block from its second on, and the messages of
/// its frame. The source's image cannot send a line feed, so that byte becomes the next.
fn packet_of(code: &Code, worst: &Worst) -> Result<(Vec<u8>, Vec<Message>)> {
    let bytes = worst.payload(code, HEADER, PACKET).into_iter();
    let packet: Vec<u8> = bytes.map(|byte| byte + u8::from(byte == b'\n')).collect();
    let mut writer = PacketWriter::new(&code.layout(), NodeId::SOURCE, vec![0; PACKET])?;
    writer.push(&packet)?;
    let mut messages = Vec::new();
    while !writer.is_drained() {
        messages.push(match writer.next_content().into() {
            Held::Message(number) => number.into(),
            _ => Message::IDLE,
        });
    }
    Ok((packet, messages))
}

/// What a node's image gets through its UART, and what it must answer.
fn exchange(code: &Code, node: NodeId, worst: &Worst) -> Result<[Vec<u8>; 2]> {
    // The port searches through junk with erasures, finds the beacon, and loses it again.
    let mut rng = fastrand::Rng::with_seed(1);
    let junk: Vec<u8> = (0..2 * code.block())
        .map(|_| [0, 1, 255][rng.usize(..3)])
        .collect();
    let bytes = |blocks: Vec<Vec<Slot>>| Slot::as_bytes(&blocks.concat()).to_vec();
    if (1..=code.relays()).contains(&node.0) {
        let run = bytes(worst::arriving(code, node, &worst.run(), &worst.damage)?);
        let input = [&junk[..], &run, &junk, &junk].concat();
        return Ok([input.clone(), library::relay(code, node, &input)?]);
    }
    let (packet, messages) = packet_of(code, worst)?;
    let line = [&packet[..], b"\n"].concat();
    Ok(match node {
        // Its port is silent while the first block waits.
        NodeId::SOURCE => [
            line,
            [
                vec![0; code.block()],
                bytes(library::words(code, node, &messages)?),
            ]
            .concat(),
        ],
        _ => [
            [
                junk,
                bytes(worst::arriving(code, node, &messages, &worst.damage)?),
            ]
            .concat(),
            line,
        ],
    })
}

fn measure(cpu: Cpu, images: &Path, name: &str, choice: Choice, node: NodeId) -> Result<Figures> {
    let (image, code) = (cpu.image(images, name), choice.code()?);
    let worst = worst::find(
        &code,
        &choice.to_string(),
        node,
        node == NodeId::SOURCE || node == code.sink(),
        &mut Probe::start(cpu, images)?,
    )?;
    run(cpu, &image, choice.block, exchange(&code, node, &worst)?)
}

/// Runs an image for blocks of `len` slots, which must give the expected answer to an input.
pub fn run(cpu: Cpu, image: &Path, len: usize, [input, expected]: [Vec<u8>; 2]) -> Result<Figures> {
    let ((flash, static_data), name) = (sizes(image)?, image.display());
    let mut qemu = cpu.qemu(image);
    trace::enable(&mut qemu)?;
    let mut board = Board::start(qemu)?;
    let lines = BufReader::new(board.qemu.0.stderr.take().context("no trace")?);
    let counter = thread::spawn(move || trace::count(lines, len));
    let output = board.exchange(&input, expected.len())?;
    ensure!(
        output == expected,
        "{name} on the {cpu} differs from the library"
    );
    let stack = board.finish(static_data)?;
    let counts = counter
        .join()
        .map_err(|_| anyhow!("the trace is garbled"))??;
    ensure!(
        counts.slot > 0 && counts.step > 0,
        "the trace shows no slots"
    );
    let (block, slot) = (counts.block.div_ceil(len), counts.slot);
    let step = counts.step.div_ceil(len);
    Ok(Figures {
        flash,
        static_data,
        stack,
        step,
        block,
        slot,
    })
}

pub fn check(images: &Path) -> Result<()> {
    let mut budget = Budget::default();
    let nodes = |cpu| (0..).zip(IMAGES).map(move |(node, name)| (cpu, node, name));
    for (cpu, node, name) in Cpu::BOTH.into_iter().flat_map(nodes) {
        let most_step = if cpu == Cpu::M0 { 1000 } else { 400 };
        let figures = measure(cpu, images, name, USUAL, NodeId(node))?;
        let (static_data, stack) = (figures.static_data, figures.stack);
        let ram = format!("bytes of RAM ({static_data} static and {stack} of stack)");
        budget.hold(
            &format!("{cpu} {name}"),
            [
                (figures.flash, 32 << 10, "bytes of flash"),
                (static_data + stack, 3 << 10, &ram),
                (
                    figures.step,
                    most_step,
                    "instructions a slot for the worst block's step",
                ),
                (figures.slot, 220, "instructions for one slot's calls"),
            ],
        );
        println!("{cpu} {name}: {} instructions a slot in all", figures.block);
    }
    budget.verdict()
}

/// Prints the larger figure of the two relays for each code.
pub fn print_table(images: &Path) -> Result<()> {
    println!(
        "| q | block | bits a slot | flash | RAM | worst step, a slot | one slot's calls | all, a slot |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for choice in TABLE {
        let relays = |cpu| {
            let relay = |node| {
                measure(
                    cpu,
                    images,
                    &format!("{choice}-{node}"),
                    choice,
                    NodeId(node),
                )
            };
            (1..=2).map(relay).collect::<Result<Vec<_>>>()
        };
        let (m0, m4) = (relays(Cpu::M0)?, relays(Cpu::M4)?);
        let both = |figure: fn(&Figures) -> usize| {
            let largest = |relays: &[Figures]| relays.iter().map(figure).max().unwrap_or(0);
            format!("{} / {}", largest(&m0), largest(&m4))
        };
        println!(
            "| {} | {} | {:.2} | {} | {} | {} | {} | {} |",
            choice.q,
            choice.block,
            choice.code()?.rate(),
            both(|figures| figures.flash),
            both(|figures| figures.static_data + figures.stack),
            both(|figures| figures.step),
            both(|figures| figures.slot),
            both(|figures| figures.block),
        );
    }
    Ok(())
}
