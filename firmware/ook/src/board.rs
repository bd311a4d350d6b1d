//! The micro:bit v1: its crystal, a timer, two pins of the edge connector, one LED of the display, and the serial port.
#![allow(unsafe_code)]

use nrf51_pac::{Interrupt, NVIC, Peripherals};

/// The chip's numbers for the connector's pin 0, which is high for a carrier, and for pin 1, which hears one as high.
const TRANSMITTER: usize = 3;
const RECEIVER: usize = 2;

/// The display's top left LED lies between these two. It shows the carrier.
const ROW: usize = 13;
const COLUMN: usize = 4;

/// The pin that sends to the USB serial port.
const SERIAL: usize = 24;

const CLOCK_HZ: u32 = 16_000_000;

fn chip() -> Peripherals {
    // SAFETY: the interrupt and the main loop use different registers, and none is read, changed and written back.
    unsafe { Peripherals::steal() }
}

/// Starts the board, and makes `TIMER0` interrupt so many times a second.
pub fn start(hertz: u32) {
    let Peripherals {
        CLOCK: clock,
        GPIO: pins,
        TIMER0: timer,
        UART0: serial,
        ..
    } = chip();
    // SAFETY: each number is one that the reference manual allows in its register, and the node has started, so its
    // interrupt may come.
    unsafe {
        // Without the crystal the chip runs on an RC oscillator, which may be off by several percent.
        clock.tasks_hfclkstart.write(|task| task.bits(1));
        while clock.events_hfclkstarted.read().bits() == 0 {}

        pins.out.write(|levels| levels.bits(1 << SERIAL));
        for pin in [TRANSMITTER, ROW, COLUMN, SERIAL] {
            pins.pin_cnf[pin].write(|pin| pin.dir().output().drive().s0h1());
        }
        pins.pin_cnf[RECEIVER].write(|pin| pin.input().connect().pull().pulldown());

        serial.pseltxd.write(|pin| pin.bits(SERIAL as u32));
        serial.baudrate.write(|rate| rate.baudrate().baud115200());
        serial.enable.write(|uart| uart.enable().enabled());
        serial.tasks_starttx.write(|task| task.bits(1));

        timer.bitmode.write(|width| width.bitmode()._32bit());
        timer.prescaler.write(|divider| divider.prescaler().bits(0));
        timer.cc[0].write(|period| period.bits(CLOCK_HZ / hertz));
        timer
            .shorts
            .write(|shorts| shorts.compare0_clear().enabled());
        timer.intenset.write(|events| events.compare0().set());
        timer.tasks_start.write(|task| task.bits(1));
        NVIC::unmask(Interrupt::TIMER0);
    }
}

/// Ends the timer's interrupt.
pub fn clear_timer() {
    chip().TIMER0.events_compare[0].reset();
}

pub fn hears_carrier() -> bool {
    chip().GPIO.in_.read().bits() >> RECEIVER & 1 == 1
}

pub fn set_carrier(is_on: bool) {
    let (pins, both) = (chip().GPIO, 1 << TRANSMITTER | 1 << ROW);
    // SAFETY: these registers take any set of pins.
    unsafe {
        match is_on {
            true => pins.outset.write(|pins| pins.bits(both)),
            false => pins.outclr.write(|pins| pins.bits(both)),
        }
    };
}

/// Writes to the serial port at 115,200 baud.
pub fn print(bytes: &[u8]) {
    let serial = chip().UART0;
    for &byte in bytes {
        serial.events_txdrdy.reset();
        // SAFETY: the register takes any byte.
        serial.txd.write(|data| unsafe { data.txd().bits(byte) });
        while serial.events_txdrdy.read().bits() == 0 {}
    }
}
