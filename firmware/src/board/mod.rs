//! The two boards that QEMU emulates. Neither has a radio, so the first UART stands in for one, with
//! a byte for each slot. It has no flow control, so this works only under QEMU, which waits for the CPU.
#![allow(unsafe_code)]

#[cfg_attr(target_abi = "eabihf", path = "mps2.rs")]
#[cfg_attr(not(target_abi = "eabihf"), path = "microbit.rs")]
mod chip;

use cortex_m::interrupt::{self, InterruptNumber};
use cortex_m::peripheral::{NVIC, SYST};

unsafe extern "C" {
    /// From `cortex-m-rt`.
    fn DefaultHandler();
}

/// Both chips have 32 interrupts. `cortex-m-rt` looks for their vectors under this name.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [unsafe extern "C" fn(); 32] = [DefaultHandler; 32];

/// One of the UART's registers, by its offset.
#[derive(Clone, Copy)]
struct Register(usize);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: only `chip` makes registers, from its data sheet.
        unsafe { ((chip::UART + self.0) as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: the same, and the UART touches no memory.
        unsafe { ((chip::UART + self.0) as *mut u32).write_volatile(value) }
    }
}

/// The UART's interrupt. It only wakes the CPU, and has no handler.
#[derive(Clone, Copy)]
struct Received;

// SAFETY: the number is a constant, and that of an interrupt of the chip.
unsafe impl InterruptNumber for Received {
    fn number(self) -> u16 {
        chip::RECEIVED
    }
}

/// The first UART.
pub struct Uart(());

impl Uart {
    /// Starts it, at 115,200 baud.
    pub fn start(timer: &mut SYST) -> Self {
        chip::start();
        // QEMU looks for input only when something wakes its main loop, as a timer that starts does.
        timer.set_reload(1);
        timer.enable_counter();
        timer.disable_counter();
        Self(())
    }

    /// The next byte. The CPU sleeps until there is one.
    #[inline]
    pub fn read(&mut self) -> u8 {
        if !chip::has_byte() {
            wait_for_byte();
        }
        chip::take_byte()
    }

    /// Sends a byte.
    #[inline]
    pub fn write(&mut self, byte: u8) {
        chip::put_byte(byte);
        if !chip::has_sent() {
            wait_until_sent();
        }
    }
}

#[inline(never)]
fn wait_for_byte() {
    interrupt::free(|_| {
        // SAFETY: it is masked again before interrupts are on, so it is never taken.
        unsafe { NVIC::unmask(Received) };
        loop {
            NVIC::unpend(Received);
            if chip::has_byte() {
                break;
            }
            cortex_m::asm::wfi();
        }
        NVIC::mask(Received);
    });
}

#[inline(never)]
fn wait_until_sent() {
    while !chip::has_sent() {}
}
