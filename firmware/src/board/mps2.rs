//! Arm's MPS2 board with the AN386 image: a Cortex-M4.

use super::Register;

const CLOCK_HZ: u32 = 25_000_000;

pub(super) const UART: usize = 0x4000_4000;
pub(super) const RECEIVED: u16 = 0;

const DATA: Register = Register(0x00);
const STATE: Register = Register(0x04);
const CTRL: Register = Register(0x08);
const INTCLEAR: Register = Register(0x0c);
const BAUDDIV: Register = Register(0x10);

/// The bits of each direction, in `STATE`, `CTRL` and `INTCLEAR`.
const TX: u32 = 1;
const RX: u32 = 2;
const RX_INTERRUPT: u32 = 8;

pub(super) fn start() {
    BAUDDIV.write(CLOCK_HZ / 115_200);
    CTRL.write(TX | RX | RX_INTERRUPT);
}

pub(super) fn has_byte() -> bool {
    STATE.read() & RX != 0
}

pub(super) fn take_byte() -> u8 {
    INTCLEAR.write(RX);
    DATA.read() as u8
}

pub(super) fn put_byte(byte: u8) {
    DATA.write(byte.into());
}

pub(super) fn has_sent() -> bool {
    STATE.read() & TX == 0
}
