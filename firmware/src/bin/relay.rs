//! A relay. It writes one slot to the UART for each that it reads there.
#![no_std]
#![no_main]

use cortex_m::Peripherals;
use firmware::board::Uart;
use firmware::{code, report, slot};
use relay_timing_core::{Port, Relay, Slot};

/// Its number: 1, unless the build had another in `RELAY_TIMING_NODE`.
const NODE: usize = match option_env!("RELAY_TIMING_NODE") {
    None => 1,
    Some(digits) => match usize::from_str_radix(digits, 10) {
        Ok(node) => node,
        Err(_) => panic!("RELAY_TIMING_NODE is no number"),
    },
};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut RELAY: [u64; code::node_memory(NODE)] = [0; _];
    static mut PORT: [u64; code::port_memory(NODE)] = [0; _];
    let mut relay = code::relay::<NODE, _>(RELAY);
    let mut port = code::port::<NODE, _>(PORT);
    let mut uart = Uart::start(&mut Peripherals::take().unwrap().SYST);
    loop {
        let (sent, has_block) = slot(&mut port, Slot::from_byte(uart.read()));
        uart.write(sent.to_byte());
        if has_block {
            step(&mut port, &mut relay);
        }
    }
}

/// What the main loop would do.
#[inline(never)]
fn step<'a>(port: &mut Port<&'a mut [u64]>, relay: &mut Relay<'a>) {
    if let Some(mut block) = port.take() {
        if let Ok(heard) = relay.step(&mut block) {
            report(heard);
        }
        report(port.give(block));
    }
}
