//! The micro:bit: an nRF51822, with a Cortex-M0.

use super::Register;

pub(super) const UART: usize = 0x4000_2000;
pub(super) const RECEIVED: u16 = 2;

const STARTRX: Register = Register(0x000);
const STARTTX: Register = Register(0x008);
const RXDRDY: Register = Register(0x108);
const TXDRDY: Register = Register(0x11c);
const INTENSET: Register = Register(0x304);
const ENABLE: Register = Register(0x500);
const PSELTXD: Register = Register(0x50c);
const PSELRXD: Register = Register(0x514);
const RXD: Register = Register(0x518);
const TXD: Register = Register(0x51c);
const BAUDRATE: Register = Register(0x524);

pub(super) fn start() {
    PSELTXD.write(24);
    PSELRXD.write(25);
    BAUDRATE.write(0x01d7_e000);
    ENABLE.write(4);
    INTENSET.write(1 << 2);
    STARTTX.write(1);
    STARTRX.write(1);
}

pub(super) fn has_byte() -> bool {
    RXDRDY.read() != 0
}

pub(super) fn take_byte() -> u8 {
    RXDRDY.write(0);
    RXD.read() as u8
}

pub(super) fn put_byte(byte: u8) {
    TXDRDY.write(0);
    TXD.write(byte.into());
}

pub(super) fn has_sent() -> bool {
    TXDRDY.read() != 0
}
