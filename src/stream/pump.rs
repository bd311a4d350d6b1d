//! The relay's adaptor: slots from a `Read`, slots to a `Write`.

use std::io::{self, Read, Write};

use relay_timing_core::NodeId;

use super::warning::{FaultFilter, Warning};
use super::{Forwarder, Listener, PacketLines, SlotFormat, SlotWriter};
use crate::code::Code;
use crate::error::{Error, Result};
use crate::node::Relay;

/// Runs a relay from a reader of slots to a writer of slots, as the `relay` command does.
///
/// It flushes the output before it waits for input, so a buffered output holds nothing back.
///
/// In a [bare run](Listener) it writes one slot for each that it reads, the one that the relay sends
/// in that instant, and in a waveform one sample for each. When the input ends, it sends what it still has, in whole blocks.
///
/// ```
/// use relay_timing::stream::{Pump, SlotFormat};
/// use relay_timing::{Code, NodeId};
///
/// let (code, mut sent) = (Code::builder().block(4).relays(1).build()?, Vec::new());
/// let heard = &b"NNN0\nNNNN\n"[..];
/// Pump::new(heard, &mut sent, &code, NodeId(1), SlotFormat::Text)?
///     .run(|warning| eprintln!("{warning}"))?;
/// assert_eq!(sent, b"NNNN\n0NNN\nNNNN\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "a pump does nothing until it runs"]
pub struct Pump<R, W, O = io::Empty> {
    heard: Listener<Ends<R, W>>,
    own: PacketLines<O>,
    relay: Forwarder,
    phase: Phase,
    unsent: Unsent,
    faults: FaultFilter,
    /// The words that it has made after the input's end.
    drained: u64,
}

/// What is still to be written of the listener's slots.
#[derive(Clone, Copy, Debug)]
enum Unsent {
    /// All of them, this many times.
    Blocks(usize),
    /// The start of them.
    Run { written: usize, len: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Listening,
    /// A block has been read, and waits for the relay's own data.
    Stepping,
    Draining,
    Done,
}

/// The input, with the output that it flushes before each read.
#[derive(Debug)]
struct Ends<R, W> {
    input: R,
    output: SlotWriter<W>,
}

impl<R: Read, W: Write> Read for Ends<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.output.flush()?;
        self.input.read(buffer)
    }
}

impl<R: Read, W: Write> Pump<R, W> {
    /// Relay `node`, from 1. If it has a share, its own stream is empty.
    ///
    /// # Errors
    /// Those of [`Forwarder::new`].
    pub fn new(input: R, output: W, code: &Code, node: NodeId, format: SlotFormat) -> Result<Self> {
        let relay = Forwarder::new(code, node)?;
        Ok(Self::from_forwarder(input, output, relay, format))
    }

    /// A pump around a relay that you have set up, for example with shorter frames.
    pub fn from_forwarder(input: R, output: W, relay: Forwarder, format: SlotFormat) -> Self {
        let code = relay.relay().code();
        let output = SlotWriter::new(output, code, format);
        let heard = Listener::unchecked(Ends { input, output }, code, relay.relay().node(), format);
        let mut heard = heard.expect("a relay is a receiver");
        heard.parts().1.copy_from_slice(relay.word());
        Self {
            unsent: Unsent::Blocks(if heard.is_bare() { 0 } else { relay.lag() }),
            heard,
            own: PacketLines::new(io::empty()),
            phase: Phase::Listening,
            faults: FaultFilter::default(),
            drained: 0,
            relay,
        }
    }

    /// Sets the samples in a slot of [`SlotFormat::F32`], before the first run.
    ///
    /// # Errors
    /// Those of [`SlotWriter::with_samples`].
    pub fn with_samples(mut self, samples: usize) -> Result<Self> {
        self.heard.set_samples(samples)?;
        self.heard.parts().0.output.set_samples(samples)?;
        Ok(self)
    }

    /// Gives the relay the bytes of its own stream. It waits for a whole frame of them at a time.
    ///
    /// For a relay [with packets](Forwarder::with_own_packets) each [line](PacketLines) is one. If `own`
    /// gives [`io::ErrorKind::WouldBlock`], that relay goes on until it has nothing else to send. If
    /// it ends without a line, the relay sends an empty stream.
    ///
    /// # Errors
    /// [`Error::NoShare`].
    pub fn with_own<O: Read>(self, own: O) -> Result<Pump<R, W, O>> {
        let (code, node) = (self.relay.relay().code(), self.relay.relay().node());
        if code.share(node).is_none() {
            return Err(Error::NoShare { node });
        }
        Ok(Pump {
            heard: self.heard,
            own: PacketLines::new(own),
            relay: self.relay,
            phase: self.phase,
            unsent: self.unsent,
            faults: self.faults,
            drained: self.drained,
        })
    }
}

impl<R: Read, W: Write, O: Read> Pump<R, W, O> {
    /// Forwards until the input has ended and the relay has sent all that it has, and flushes.
    ///
    /// # Errors
    /// Those of the readers and the writer, and of [`Listener::read_block`] for unreadable slots.
    /// Call it again to go on, for example after [`io::ErrorKind::WouldBlock`] or
    /// [`io::ErrorKind::TimedOut`]: no slot is lost or doubled.
    pub fn run(&mut self, mut warn: impl FnMut(Warning)) -> io::Result<()> {
        loop {
            self.write()?;
            match self.phase {
                Phase::Listening => self.listen(&mut warn)?,
                Phase::Stepping => self.step(&mut warn)?,
                Phase::Draining => self.drain(&mut warn)?,
                Phase::Done => return self.flush(),
            }
        }
    }

    /// The relay inside, which knows the link's [`health`](Relay::health).
    #[must_use]
    pub fn relay(&self) -> &Relay {
        self.relay.relay()
    }

    /// The input and the output.
    pub fn into_inner(self) -> (R, W) {
        let Ends { input, output } = self.heard.into_inner();
        (input, output.into_inner())
    }

    fn write(&mut self) -> io::Result<()> {
        let (Ends { output, .. }, slots) = self.heard.parts();
        match &mut self.unsent {
            Unsent::Blocks(times) => {
                while *times > 0 {
                    output.write_block(slots)?;
                    *times -= 1;
                }
                Ok(())
            }
            Unsent::Run { written, len } => output.write_run(&slots[..*len], written),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.heard.parts().0.output.flush()
    }

    fn listen(&mut self, warn: &mut impl FnMut(Warning)) -> io::Result<()> {
        match self.heard.advance() {
            Ok(Some(progress)) => {
                let (written, len) = (0, progress.sent);
                self.unsent = Unsent::Run { written, len };
                if progress.has_block {
                    self.phase = Phase::Stepping;
                }
                return Ok(());
            }
            Ok(None) if self.heard.slots() == 0 => warn(Warning::Empty),
            Ok(None) => {}
            Err(error) => match error.downcast::<Error>()? {
                // Under a protected code these may be spare slots.
                Error::CutBlock { .. } if self.is_protected() && !self.faults.is_within_frame => {}
                cut @ Error::CutBlock { .. } => warn(Warning::CutBlock(cut)),
                other => return Err(other.into()),
            },
        }
        if let Some(cut) = self.heard.take_cut_sample() {
            warn(Warning::CutSample(cut));
        }
        if self.faults.is_within_frame || !self.relay().message().is_idle() {
            warn(Warning::CutFrame);
        }
        let health = self.relay().health();
        let has_traffic = health.faults + health.missed > 0 || self.heard.missed() > 0;
        if self.is_protected() && has_traffic && !self.faults.has_message {
            warn(Warning::NoMessage);
        }
        self.phase = Phase::Draining;
        Ok(())
    }

    fn is_protected(&self) -> bool {
        self.relay().code().protection().is_some()
    }

    /// The whole blocks' worth of slots that it has read.
    fn blocks(&self) -> u64 {
        self.heard.slots() / self.relay().code().block() as u64
    }

    /// Tops up the relay's own data, and says whether more packets are still to arrive.
    fn fill_own(&mut self) -> io::Result<bool> {
        let has_packets = self.relay.has_own_packets();
        if self.relay.needs_own() || has_packets && self.own.needs_input() {
            self.flush()?;
        }
        match self.relay.feed_own(&mut self.own) {
            Ok(true) if !self.own.has_given() => self.relay.decline()?,
            Err(error) if has_packets && error.kind() == io::ErrorKind::WouldBlock => {
                return Ok(true);
            }
            Err(error) => return Err(error),
            Ok(_) => {}
        }
        Ok(false)
    }

    fn step(&mut self, warn: &mut impl FnMut(Warning)) -> io::Result<()> {
        self.fill_own()?;
        let stepped = self.relay.step_in_place(self.heard.turn());
        self.phase = Phase::Listening;
        self.unsent = Unsent::Blocks((!self.heard.is_bare()).into());
        let fault = stepped.err().map(|cause| Warning::Fault {
            block: self.blocks().saturating_sub(1),
            cause,
        });
        match fault {
            _ if !self.is_protected() => fault.into_iter().for_each(warn),
            None => self.faults.hear(self.relay.relay().content(), warn),
            Some(_) if self.heard.has_ended() => {}
            Some(fault) => self.faults.fail(fault, warn),
        }
        Ok(())
    }

    fn drain(&mut self, warn: &mut impl FnMut(Warning)) -> io::Result<()> {
        let is_waiting = self.fill_own()?;
        let has_word = self.relay.drain().unwrap_or_else(|cause| {
            let block = self.blocks() + self.drained;
            warn(Warning::Fault { block, cause });
            true
        });
        if has_word {
            self.heard.parts().1.copy_from_slice(self.relay.word());
            (self.unsent, self.drained) = (Unsent::Blocks(1), self.drained + 1);
        } else if is_waiting {
            self.flush()?;
            return Err(io::ErrorKind::WouldBlock.into());
        } else {
            self.phase = Phase::Done;
        }
        Ok(())
    }
}
