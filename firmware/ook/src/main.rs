//! A source, a relay or a sink for on-off keying on the BBC micro:bit v1. The source sends numbered lines, and the sink
//! prints them on its USB serial port.
#![no_std]
#![no_main]

mod board;
// relay-timing plan --code c/example/code.toml --emit rust
mod code;

use nrf51_pac::interrupt;
use panic_halt as _;
use relay_timing_core::NodeId;
use relay_timing_core::acknowledged::MAX_PACKET;
use relay_timing_core::whole::{Action, Node, Samples, memory};

/// Its number: 1, unless the build had another in `RELAY_TIMING_NODE`.
const ID: NodeId = match option_env!("RELAY_TIMING_NODE") {
    None => NodeId(1),
    Some(digits) => match usize::from_str_radix(digits, 10) {
        Ok(node) if node <= code::SINK => NodeId(node),
        _ => panic!("RELAY_TIMING_NODE is no node of the code"),
    },
};

const SLOTS_A_SECOND: u32 = 2_500;
const SAMPLES: usize = 4;
const QUEUE: usize = 512;

static NODE: Node<Samples<SAMPLES>> = Node::new();

#[interrupt]
fn TIMER0() {
    board::clear_timer();
    let action = NODE.tick(u16::from(board::hears_carrier()));
    board::set_carrier(matches!(action, Action::Send(_)));
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut LIMBS: [u64; memory(&code::LAYOUT, ID, QUEUE)] = [0; _];
    NODE.start(&code::LAYOUT, ID, LIMBS, Samples::new(SAMPLES))
        .unwrap();
    board::start(SLOTS_A_SECOND * SAMPLES as u32);
    let mut line = *b"line 0000\r\n";
    loop {
        cortex_m::asm::wfi();
        match (NODE.work(), ID.0) {
            (true, 0) => send(&mut line),
            (true, code::SINK) => print(),
            _ => {}
        }
    }
}

/// Queues the line if there is room, and then counts up its number.
fn send(line: &mut [u8; 11]) {
    if NODE.send(line).is_ok() {
        for digit in line[5..9].iter_mut().rev() {
            *digit = if *digit == b'9' { b'0' } else { *digit + 1 };
            if *digit != b'0' {
                break;
            }
        }
    }
}

/// Prints the lines that have arrived. Each takes a millisecond, and a block a hundred. Its buffer needs the stack only between steps.
#[inline(never)]
fn print() {
    let mut line = [0; MAX_PACKET];
    while let Ok(Some(packet)) = NODE.receive(&mut line) {
        board::print(&line[..packet.len]);
    }
}
