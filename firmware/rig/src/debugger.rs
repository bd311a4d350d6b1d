//! Stops QEMU's CPU at a register through GDB's remote protocol, and reaches the chip through QEMU's `qtest` protocol.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::qemu::{Board, PATIENCE};

pub struct Debugger {
    gdb: BufReader<UnixStream>,
    qtest: BufReader<UnixStream>,
    watched: Option<u32>,
}

impl Debugger {
    /// Starts a board whose CPU waits at its first instruction.
    pub fn start(mut qemu: Command) -> Result<(Board, Self)> {
        let folder = tempfile::tempdir()?;
        let mut listen = |option: &str| {
            let path = folder.path().join(option);
            qemu.args([option, &format!("unix:{}", path.display())]);
            UnixListener::bind(path)
        };
        let (gdb, qtest) = (listen("-gdb")?, listen("-qtest")?);
        qemu.args(["-S", "-accel", "tcg", "-qtest-log", "none"]);
        let board = Board::start(qemu)?;
        let accept = |listener: UnixListener| -> Result<_> {
            let socket = listener.accept()?.0;
            socket.set_read_timeout(Some(PATIENCE))?;
            Ok(BufReader::new(socket))
        };
        Ok((
            board,
            Self {
                gdb: accept(gdb)?,
                qtest: accept(qtest)?,
                watched: None,
            },
        ))
    }

    /// Runs until the CPU is about to touch a word, which must be another than the last time.
    pub fn run_to(&mut self, address: u32) -> Result<()> {
        let last = self
            .watched
            .replace(address)
            .map(|last| format!("z4,{last:x},4"));
        let requests: Vec<_> = last
            .into_iter()
            .chain([format!("Z4,{address:x},4"), "c".into()])
            .collect();
        let packet =
            |text: &String| format!("${text}#{:02x}", text.bytes().fold(0, u8::wrapping_add));
        self.gdb
            .get_mut()
            .write_all(requests.iter().map(packet).collect::<String>().as_bytes())?;
        for request in requests {
            let mut reply = Vec::new();
            self.gdb
                .skip_until(b'$')
                .context("the CPU has not stopped")?;
            self.gdb.read_until(b'#', &mut reply)?;
            ensure!(
                matches!(reply[..], [b'O' | b'T', ..]),
                "QEMU refuses {request}"
            );
        }
        Ok(())
    }

    /// Sends a command of `qtest`, and gives the number in its reply, or 0.
    pub fn command(&mut self, command: &str) -> Result<u64> {
        self.qtest
            .get_mut()
            .write_all(format!("{command}\n").as_bytes())?;
        let mut reply = String::new();
        self.qtest.read_line(&mut reply)?;
        ensure!(reply.starts_with("OK"), "QEMU refuses {command}: {reply}");
        Ok(u64::from_str_radix(
            reply.trim().strip_prefix("OK 0x").unwrap_or("0"),
            16,
        )?)
    }
}
