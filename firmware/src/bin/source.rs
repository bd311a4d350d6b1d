//! The source. It reads lines from the UART, and writes there the slots that carry each as a packet.
#![no_std]
#![no_main]

use cortex_m::Peripherals;
use firmware::board::Uart;
use firmware::{code, report, slot};
use relay_timing_core::{PacketWriter, Port, Slot, Source};

/// A longer line goes as several packets.
const LONGEST: usize = 200;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut SOURCE: [u64; code::node_memory(0)] = [0; _];
    static mut PORT: [u64; code::port_memory(0)] = [0; _];
    static mut QUEUE: [u64; code::writer_memory(0, LONGEST)] = [0; _];
    static mut LINE: [u8; LONGEST] = [0; _];
    let mut source = code::source(SOURCE);
    let mut port = code::port::<0, _>(PORT);
    let mut queue = code::writer::<0, _>(QUEUE);
    let mut uart = Uart::start(&mut Peripherals::take().unwrap().SYST);

    let mut len = 0;
    loop {
        let byte = uart.read();
        if byte == b'\n' || len == LONGEST {
            queue.push(&LINE[..len]).expect("the queue is empty");
            len = 0;
            // Slots pass only while there is something to send, which the port holds for `lag` blocks.
            let mut blocks_left = code::LAYOUT.lag();
            while blocks_left > 0 {
                if port.position() == 0 {
                    step(&mut port, &mut source, &mut queue);
                }
                let (sent, has_ended) = slot(&mut port, Slot::SILENT);
                uart.write(sent.to_byte());
                blocks_left -= usize::from(has_ended && queue.is_drained());
            }
        }
        if byte != b'\n' {
            LINE[len] = byte;
            len += 1;
        }
    }
}

/// What the main loop would do.
#[inline(never)]
fn step(
    port: &mut Port<&mut [u64]>,
    source: &mut Source<'_>,
    queue: &mut PacketWriter<&mut [u64]>,
) {
    if let Some(mut block) = port.take() {
        let stepped = source.step(&mut block, queue.next_content());
        stepped.expect("the port and the queue have the source's code");
        report(port.give(block));
    }
}
