//! A relay for on-off keying, driven by a timer through two `embedded-hal` pins.
#![no_std]
#![no_main]

mod code; // relay-timing plan --relays 2 --q 1 --block 256 --noise 1e-4 --lag 2 --emit rust

use core::cell::RefCell;
use critical_section::Mutex;
use embedded_hal::digital::{InputPin, OutputPin};
use firmware::board::{self, Detector, Key};
use relay_timing_core::{Port, Slot};

type Radio = (Port<&'static mut [u64]>, Key, Detector);
static RADIO: Mutex<RefCell<Option<Radio>>> = Mutex::new(RefCell::new(None));

fn with_radio<T>(action: impl FnOnce(&mut Radio) -> T) -> Option<T> {
    critical_section::with(|cs| RADIO.borrow_ref_mut(cs).as_mut().map(action))
}

/// One slot ends, and the next begins.
#[cortex_m_rt::exception]
fn SysTick() {
    with_radio(|(port, key, detector)| {
        let sending = port.next_slot(detector.is_high().map_or(Slot::ERASED, Slot::from));
        key.set_state((!sending.is_silent()).into())
    });
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut RELAY: [u64; code::node_memory(1)] = [0; _];
    static mut PORT: [u64; code::port_memory(1)] = [0; _];
    let (mut relay, port) = (code::relay::<1, _>(RELAY), code::port::<1, _>(PORT));
    let mut cpu = cortex_m::Peripherals::take().unwrap();
    let (key, detector) = board::pins(&mut cpu);
    critical_section::with(|cs| RADIO.replace(cs, Some((port, key, detector))));
    board::tick(&mut cpu.SYST, 10_000);
    loop {
        if let Some(mut block) = with_radio(|(port, ..)| port.take()).flatten() {
            relay.step(&mut block).map(firmware::report).unwrap();
            with_radio(|(port, ..)| firmware::report(port.give(block)));
        }
        cortex_m::asm::wfi();
    }
}
