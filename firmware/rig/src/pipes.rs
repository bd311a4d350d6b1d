//! The images between the processes of the `relay-timing` command, under plain QEMU.

use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use relay_timing::NodeId;

use crate::choice::USUAL;
use crate::library;
use crate::qemu::{Board, Cpu};

const BLOCK: usize = 256;
const FLAGS: &str = "--relays 2 --block 256 --noise 1e-4 --lag 2 --format u8";

struct Pipes<'a> {
    cpu: Cpu,
    images: &'a Path,
    command: &'a Path,
    rng: Rng,
}

pub fn run(cpu: Cpu, images: &Path, command: &Path) -> Result<()> {
    let mut pipes = Pipes {
        cpu,
        images,
        command,
        rng: Rng::with_seed(2012),
    };
    pipes.relay_equals_the_command()?;
    pipes.relay_takes_any_bytes_at_any_pace()?;
    pipes.packets_pass_from_source_to_sink()?;
    println!("{cpu}: the images agree with the command");
    Ok(())
}

fn compare(what: &str, image: &[u8], expected: &[u8]) -> Result<()> {
    let first = image.iter().zip(expected).position(|(a, b)| a != b);
    ensure!(image == expected, "{what} differs, first at byte {first:?}");
    Ok(())
}

impl Pipes<'_> {
    /// The command's output. It may have met faults on its link.
    fn command(&self, line: &str, input: &[u8]) -> Result<Vec<u8>> {
        let mut file = tempfile::tempfile()?;
        file.write_all(input)?;
        file.rewind()?;
        let mut command = Command::new(self.command);
        command.args(line.split(' ').chain(FLAGS.split(' ')));
        let output = command.stdin(file).output().context("the command")?;
        let message = String::from_utf8_lossy(&output.stderr);
        ensure!(
            matches!(output.status.code(), Some(0 | 1)),
            "{line}: {message}"
        );
        Ok(output.stdout)
    }

    fn board(&self, name: &str) -> Result<Board> {
        Board::start(self.cpu.qemu(&self.cpu.image(self.images, name)))
    }

    fn lines(&mut self, lengths: impl IntoIterator<Item = usize>) -> Vec<u8> {
        let mut lines = Vec::new();
        for len in lengths {
            lines.extend((0..len).map(|_| self.rng.u8(11..)).chain(*b"\n"));
        }
        lines
    }

    /// A packet in each frame, with wrong slots throughout and a slip each way.
    fn relay_equals_the_command(&mut self) -> Result<()> {
        let lines = self.lines([60; 24]);
        let mut slots = self.command("source --packets --frame 60", &lines)?;
        for block in slots.chunks_mut(BLOCK) {
            for _ in 0..self.rng.u8(..=4) {
                let slot = &mut block[self.rng.usize(..BLOCK)];
                *slot = (*slot + self.rng.u8(1..=2)) % 3;
            }
        }
        slots.remove(slots.len() / 3 + 100);
        slots.insert(slots.len() * 2 / 3 + 100, 1);
        let mut slots = [vec![0; 77], slots].concat();

        let expected = self.command("relay --node 1", &slots)?;
        slots.resize(expected.len(), 0);
        let sent = self.board("relay")?.exchange(&slots, slots.len())?;
        compare(&format!("the relay on the {}", self.cpu), &sent, &expected)?;

        let sent = self.command("relay --node 2", &sent)?;
        let received = self.command("sink --packets", &sent)?;
        let (count, mut lines) = (received.len() / 61, lines.chunks(61));
        let are_ours = received
            .chunks(61)
            .all(|packet| lines.any(|line| line == packet));
        ensure!(are_ours, "a wrong packet has arrived");
        ensure!(
            (20..24).contains(&count),
            "{count} of 24 packets survive two slips"
        );
        Ok(())
    }

    /// Frames with bursts of erasures, of letters and of bytes that are neither.
    fn relay_takes_any_bytes_at_any_pace(&mut self) -> Result<()> {
        let lines = self.lines([30; 40]);
        let mut slots = self.command("source --packets --frame 30", &lines)?;
        for _ in 0..80 {
            let (len, start) = (1 << self.rng.u8(..8), self.rng.usize(..slots.len()));
            let bytes = [255..=255, 0..=2, 0..=255][self.rng.usize(..3)].clone();
            for slot in slots[start..].iter_mut().take(len) {
                *slot = self.rng.u8(bytes.clone());
            }
        }
        let (mut board, mut sent) = (self.board("relay")?, Vec::new());
        let (slow, fast) = slots.split_at(100);
        for &slot in slow {
            sent.extend(board.exchange(&[slot], 1)?);
            thread::sleep(Duration::from_millis(self.rng.u64(..5)));
        }
        sent.extend(board.exchange(fast, fast.len())?);
        compare(
            "the relay on junk",
            &sent,
            &library::relay(&USUAL.code()?, NodeId(1), &slots)?,
        )
    }

    fn packets_pass_from_source_to_sink(&mut self) -> Result<()> {
        let lines = self.lines([0, 1, 20, 200, 199, 57]);
        // The later lines keep slots passing while the first are on their way.
        let input = [lines.clone(), self.lines([200; 12])].concat();
        let mut slots = self.board("source")?.exchange(&input, 100 * BLOCK)?;
        slots = self.board("relay")?.exchange(&slots, slots.len())?;
        slots = self.command("relay --node 2", &slots)?;
        let received = self.command("sink --packets", &slots)?;
        ensure!(
            received.starts_with(&lines),
            "the command misses the image's packets"
        );
        let received = self.board("sink")?.exchange(&slots, lines.len())?;
        compare("the sink's output", &received, &lines)
    }
}
