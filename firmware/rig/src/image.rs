//! The size of an image, and the limits on what it takes.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use elf::{ElfBytes, abi::PT_LOAD, endian::LittleEndian};

use crate::qemu::RAM;

/// The bytes of flash, and those of static data.
pub fn sizes(image: &Path) -> Result<(usize, usize)> {
    let bytes = fs::read(image).with_context(|| image.display().to_string())?;
    let segments = ElfBytes::<LittleEndian>::minimal_parse(&bytes)?.segments();
    let (mut flash, mut ram) = (0, RAM.start);
    for segment in segments.context("no segments")? {
        if segment.p_type == PT_LOAD && !RAM.contains(&segment.p_paddr) {
            flash = flash.max(segment.p_paddr + segment.p_filesz);
        }
        if segment.p_type == PT_LOAD && RAM.contains(&segment.p_vaddr) {
            ram = ram.max(segment.p_vaddr + segment.p_memsz);
        }
    }
    Ok((flash as usize, (ram - RAM.start) as usize))
}

/// Prints figures beside their limits, and fails at the end if any was over.
#[derive(Default)]
pub struct Budget {
    is_exceeded: bool,
}

impl Budget {
    pub fn hold<const N: usize>(&mut self, name: &str, figures: [(usize, usize, &str); N]) {
        for (used, most, what) in figures {
            println!("{name}: {used} of {most} {what}");
            self.is_exceeded |= used > most;
        }
    }

    pub fn verdict(self) -> Result<()> {
        ensure!(!self.is_exceeded, "an image is over a budget");
        Ok(())
    }
}
