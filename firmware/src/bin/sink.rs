//! The sink. It reads slots from the UART, and writes there each packet as a line.
#![no_std]
#![no_main]

use cortex_m::Peripherals;
use firmware::board::Uart;
use firmware::{code, report, slot};
use relay_timing_core::{PacketReader, Port, Sink, Slot};

/// The reader counts a longer packet as lost.
const LONGEST: usize = 200;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut SINK: [u64; code::node_memory(code::SINK)] = [0; _];
    static mut PORT: [u64; code::port_memory(code::SINK)] = [0; _];
    static mut PACKET: [u64; LONGEST.div_ceil(8)] = [0; _];
    let mut sink = code::sink(SINK);
    let mut port = code::port::<{ code::SINK }, _>(PORT);
    let mut packets = code::reader::<0>(PACKET);
    let mut uart = Uart::start(&mut Peripherals::take().unwrap().SYST);
    loop {
        if slot(&mut port, Slot::from_byte(uart.read())).1 {
            step(&mut port, &mut sink, &mut packets, &mut uart);
        }
    }
}

/// What the main loop would do.
#[inline(never)]
fn step(
    port: &mut Port<&mut [u64]>,
    sink: &mut Sink<'_>,
    packets: &mut PacketReader<&mut [u64]>,
    uart: &mut Uart,
) {
    let Some(mut block) = port.take() else {
        return;
    };
    if let Ok(heard) = sink.step(&mut block) {
        report(heard);
        packets.read(heard, |packet| {
            packet
                .iter()
                .chain(b"\n")
                .for_each(|&byte| uart.write(byte))
        });
    }
    report(port.give(block));
}
