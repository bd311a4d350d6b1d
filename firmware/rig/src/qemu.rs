//! An image under QEMU, with its UART on a pipe.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{fmt, fs, thread};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

/// The RAM of `memory.x`. The stack grows down from its end.
pub const RAM: std::ops::Range<u64> = 0x2000_0000..0x2000_4000;

/// What `cortex-m-rt` paints the stack with.
const PAINT: [u8; 4] = [0xcc; 4];

/// A timed instruction takes 2^`SHIFT` nanoseconds. That is two counts of the slower clock, and its 24 bits then last for
/// five million instructions.
const SHIFT: u32 = 7;

/// An image that is silent for this long has hung, or panicked.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cpu {
    M0,
    M4,
}

impl fmt::Display for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::M0 { "m0" } else { "m4" })
    }
}

impl Cpu {
    pub const BOTH: [Self; 2] = [Self::M0, Self::M4];

    pub fn image(self, images: &Path, name: &str) -> PathBuf {
        images.join(format!("{name}-{self}.elf"))
    }

    /// A program of `firmware/probe`, which has more memory than a micro:bit and times itself.
    pub fn semihosted(self, image: &Path) -> Command {
        let mut qemu = self.qemu(image);
        qemu.args(["-monitor", "none", "-serial", "null", "-semihosting"]);
        qemu.args(["-icount", &format!("shift={SHIFT},sleep=off")]);
        if self == Self::M0 {
            qemu.args(["-global", "nrf51-soc.sram-size=262144"]);
            qemu.args(["-global", "nrf51-soc.flash-size=4194304"]);
        }
        qemu
    }

    /// The instructions for which such a program's clock has advanced by so many counts.
    pub fn instructions(self, counts: u32) -> usize {
        let hertz = if self == Self::M0 { 16e6 } else { 25e6 };
        (f64::from(counts) * 1e9 / hertz / f64::from(1 << SHIFT)).round() as usize
    }

    pub fn qemu(self, image: &Path) -> Command {
        let board = match self {
            Self::M0 => "microbit",
            Self::M4 => "mps2-an386",
        };
        let mut qemu = Command::new("qemu-system-arm");
        qemu.args(["-M", board, "-display", "none", "-kernel"]);
        qemu.arg(image).stdin(Stdio::piped()).stdout(Stdio::piped());
        qemu
    }
}

/// A process that ends with its owner.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Board {
    pub qemu: Running,
    output: Receiver<u8>,
    folder: TempDir,
}

impl Board {
    pub fn start(mut qemu: Command) -> Result<Self> {
        let folder = TempDir::new()?;
        let monitor = format!("unix:{}/monitor,server,nowait", folder.path().display());
        qemu.args(["-serial", "stdio", "-monitor", &monitor]);
        let mut qemu = Running(qemu.spawn().context("qemu-system-arm")?);
        let uart = BufReader::new(qemu.0.stdout.take().context("no output")?);
        let (sender, output) = mpsc::channel();
        let mut bytes = uart.bytes().map_while(Result::ok);
        thread::spawn(move || bytes.try_for_each(|byte| sender.send(byte)));
        Ok(Self {
            qemu,
            output,
            folder,
        })
    }

    /// Writes to the UART, and waits for `len` bytes from it.
    pub fn exchange(&mut self, input: &[u8], len: usize) -> Result<Vec<u8>> {
        let (mut uart, mut output) = (self.qemu.0.stdin.as_ref().context("no input")?, Vec::new());
        let done = thread::scope(|scope| {
            let writer = scope.spawn(move || uart.write_all(input));
            while output.len() < len {
                let Ok(byte) = self.output.recv_timeout(PATIENCE) else {
                    // That frees the writer.
                    _ = self.monitor("quit");
                    break;
                };
                output.push(byte);
            }
            writer.join().is_ok_and(|written| written.is_ok())
        });
        let got = output.len();
        ensure!(
            done && got == len,
            "the image stopped after {got} of {len} bytes"
        );
        Ok(output)
    }

    /// Runs a command of QEMU's monitor, and ends QEMU.
    fn monitor(&self, command: &str) -> Result<()> {
        let mut monitor = UnixStream::connect(self.folder.path().join("monitor"))?;
        monitor.set_read_timeout(Some(PATIENCE))?;
        writeln!(monitor, "{command}\nquit")?;
        _ = BufReader::new(monitor)
            .lines()
            .map_while(Result::ok)
            .count();
        Ok(())
    }

    /// Ends the run, and gives the most bytes that the stack has held.
    pub fn finish(self, static_data: usize) -> Result<usize> {
        let (path, len) = (self.folder.path().join("ram"), RAM.end - RAM.start);
        self.monitor(&format!("memsave {} {len} {path:?}", RAM.start))?;
        let ram = fs::read(path)?;
        let stack = &ram[static_data.next_multiple_of(4)..];
        let untouched = stack.chunks(4).take_while(|word| *word == PAINT).count();
        Ok(stack.len() - 4 * untouched)
    }
}
