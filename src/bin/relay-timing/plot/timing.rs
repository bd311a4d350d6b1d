//! The timing diagram: what each node sends in each slot of the first blocks.
//!
//! Patterns interlock slot by slot, so an average over slots would hide them. A long block is
//! shown by an excerpt instead, and the picture's size does not grow with the block.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, FAINT, GREY, PALETTE, font, save};

pub const MAX_ROWS: usize = 32;
pub const MAX_BLOCKS: usize = 20;
/// The slots of a row that fit across a screen.
const SLOTS_ACROSS: usize = 128;
/// A block of up to this many slots is always shown whole.
const WHOLE_BLOCK: usize = 16;

// In pixels.
const SLOT_WIDTH: i32 = 8;
const SLOT_HEIGHT: i32 = 26;
const BLOCK_GAP: i32 = 10;
const TOP: i32 = 76;
const BOTTOM: i32 = 62;
const LEAST_WIDTH: i32 = 720;

/// What one node sent.
pub struct Row {
    pub label: String,
    /// One byte per slot: 0 for silence and s + 1 for symbol s.
    pub slots: Vec<u8>,
}

/// Draws `rows`, which hold the same whole number of blocks of `block` slots.
///
/// A picture that leaves out rows, blocks or slots says so.
pub fn timing_diagram(path: &Path, rows: &[Row], block: usize, q: u32) -> Result<()> {
    let diagram = Diagram::new(rows, block, q)?;
    save(path, diagram.size(), |canvas| diagram.draw(canvas))
}

struct Diagram<'a> {
    rows: &'a [Row],
    /// Whether rows or blocks are left out.
    is_cropped: bool,
    q: u32,
    block: usize,
    blocks: usize,
    /// The slots shown of each block. They are its last: towards an idle relay a node leaves the
    /// first ones silent.
    shown: usize,
    /// The pixels taken by the labels.
    left: i32,
}

impl<'a> Diagram<'a> {
    fn new(all: &'a [Row], block: usize, q: u32) -> Result<Self> {
        let length = all.first().map_or(0, |row| row.slots.len());
        ensure!(length > 0, "there are no slots to draw");
        ensure!(
            length.is_multiple_of(block),
            "cannot draw {length} slots as blocks of {block}"
        );
        ensure!((1..=255).contains(&q), "q is {q}, but must be 1 to 255");
        for Row { label, slots } in all {
            let own = slots.len();
            ensure!(own == length, "{label} has {own} slots, not {length}");
            if let Some(letter) = slots.iter().find(|&&letter| u32::from(letter) > q) {
                bail!("{label} sends symbol {}, but q is {q}", letter - 1);
            }
        }

        let rows = &all[..all.len().min(MAX_ROWS)];
        let blocks = (length / block).min(MAX_BLOCKS);
        let label = rows.iter().map(|row| row.label.chars().count()).max();
        Ok(Self {
            rows,
            is_cropped: rows.len() < all.len() || blocks < length / block,
            q,
            block,
            blocks,
            shown: (SLOTS_ACROSS / blocks).max(WHOLE_BLOCK).min(block),
            left: 28 + 8 * label.unwrap_or(0).min(80) as i32,
        })
    }

    fn is_excerpt(&self) -> bool {
        self.shown < self.block
    }

    /// The left edge of a block. Short blocks are spaced so that their numbers stay apart.
    fn x(&self, block: usize) -> i32 {
        self.left + block as i32 * (self.strip_width().max(16) + BLOCK_GAP)
    }

    /// The top edge of a row. An excerpt has a line of text under each row.
    fn y(&self, row: usize) -> i32 {
        TOP + row as i32 * (SLOT_HEIGHT + if self.is_excerpt() { 16 } else { 4 })
    }

    fn strip_width(&self) -> i32 {
        self.shown as i32 * SLOT_WIDTH
    }

    fn size(&self) -> (u32, u32) {
        let width = (self.x(self.blocks) + BLOCK_GAP).max(LEAST_WIDTH);
        (width as u32, (self.y(self.rows.len()) + BOTTOM) as u32)
    }

    /// Few symbols get a colour each, and many get shades from the first colour to the second.
    fn colour(&self, symbol: u32) -> RGBColor {
        if self.q as usize <= PALETTE.len() {
            return PALETTE[symbol as usize];
        }
        let last = self.q - 1;
        let mix = |a: u8, b: u8| (u32::from(a) * (last - symbol) + u32::from(b) * symbol) / last;
        let [a, b, ..] = PALETTE;
        let [red, green, blue] = [mix(a.0, b.0), mix(a.1, b.1), mix(a.2, b.2)];
        RGBColor(red as u8, green as u8, blue as u8)
    }

    fn draw(&self, canvas: &Canvas) -> Result<()> {
        let mut title = format!("What each node sends, q = {}", self.q);
        if self.is_cropped {
            let (nodes, blocks) = (self.rows.len(), self.blocks);
            title += &format!(" (the first {nodes} nodes and {blocks} blocks)");
        }
        write(canvas, &title, font(22), HPos::Left, (14, 22))?;
        self.draw_keys(canvas)?;

        for (index, row) in self.rows.iter().enumerate() {
            let y = self.y(index);
            let beside = (self.left - 10, y + SLOT_HEIGHT / 2);
            write(canvas, &row.label, font(16), HPos::Right, beside)?;
            for (block, word) in row.slots.chunks(self.block).take(self.blocks).enumerate() {
                self.draw_word(canvas, word, (self.x(block), y))?;
            }
        }
        self.draw_axis(canvas)
    }

    fn draw_word(&self, canvas: &Canvas, word: &[u8], (x, y): (i32, i32)) -> Result<()> {
        let (right, bottom) = (x + self.strip_width(), y + SLOT_HEIGHT);
        canvas.draw(&Rectangle::new([(x, y), (right, bottom)], FAINT.filled()))?;
        for (slot, &letter) in (0..).zip(&word[self.block - self.shown..]) {
            if let Some(symbol) = letter.checked_sub(1) {
                let left = x + slot * SLOT_WIDTH;
                let corners = [(left, y), (left + SLOT_WIDTH - 1, bottom)];
                let colour = self.colour(symbol.into());
                canvas.draw(&Rectangle::new(corners, colour.filled()))?;
            }
        }
        if self.is_excerpt() {
            let weight = word.iter().filter(|&&letter| letter != 0).count();
            let (text, style) = (format!("weight {weight}"), font(13).color(&GREY));
            write(canvas, &text, style, HPos::Left, (x, bottom + 8))?;
        }
        Ok(())
    }

    fn draw_keys(&self, canvas: &Canvas) -> Result<()> {
        let key = |symbol| (self.colour(symbol), format!("symbol {symbol}"));
        let mut keys = vec![(FAINT, "silent".to_owned())];
        if self.q as usize <= PALETTE.len() {
            keys.extend((0..self.q).map(key));
        } else {
            keys.extend([0, self.q / 2, self.q - 1].map(key));
        }
        let mut x = 14;
        for (colour, name) in keys {
            let corners = [(x, 44), (x + SLOT_WIDTH, 60)];
            canvas.draw(&Rectangle::new(corners, colour.filled()))?;
            write(canvas, &name, font(14), HPos::Left, (x + 13, 52))?;
            x += 24 + 7 * name.len() as i32;
        }
        Ok(())
    }

    fn draw_axis(&self, canvas: &Canvas) -> Result<()> {
        let y = self.y(self.rows.len());
        for block in 0..self.blocks {
            let middle = (self.x(block) + self.strip_width() / 2, y + 12);
            write(canvas, &block.to_string(), font(16), HPos::Center, middle)?;
        }
        let unit = if self.block == 1 { "slot" } else { "slots" };
        let mut name = format!("time (blocks of {} {unit})", self.block);
        if self.is_excerpt() {
            let shown = self.shown;
            name += &format!("; the last {shown} slots are shown, and weights count all slots");
        }
        let middle = (self.size().0 as i32 / 2, y + 40);
        write(canvas, &name, font(16), HPos::Center, middle)
    }
}

/// Writes one line of text, centred on the height of `at`.
fn write(canvas: &Canvas, text: &str, style: TextStyle, side: HPos, at: (i32, i32)) -> Result<()> {
    Ok(canvas.draw_text(text, &style.pos(Pos::new(side, VPos::Center)), at)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows in which neighbours take turns, and which use every symbol.
    fn rows(count: usize, length: usize, q: usize) -> Vec<Row> {
        let letter = |node: usize, slot: usize| (node + slot) % 2 * (slot / 2 % q + 1);
        let row = |node| Row {
            label: format!("node {node}"),
            slots: (0..length).map(|slot| letter(node, slot) as u8).collect(),
        };
        (0..count).map(row).collect()
    }

    fn svg(rows: &[Row], block: usize, q: u32) -> Result<String> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("timing.svg");
        timing_diagram(&path, rows, block, q)?;
        Ok(std::fs::read_to_string(path)?)
    }

    #[test]
    fn short_blocks_show_every_transmission() {
        let svg = svg(&rows(4, 8 * 16, 2), 16, 2).unwrap();
        let mark = format!("width=\"{}\"", SLOT_WIDTH - 1);
        assert_eq!(svg.matches(&mark).count(), 4 * 8 * 16 / 2);
    }

    #[test]
    fn long_blocks_give_a_small_picture_that_says_what_it_omits() {
        let usual = svg(&rows(4, 6 * 1024, 2), 1024, 2).unwrap();
        assert!(usual.len() < 50_000 && usual.contains("the last 21 slots"));
        assert!(usual.contains("weight 512"));
        let huge = svg(&rows(16, 4 * 65_536, 255), 65_536, 255).unwrap();
        assert!(huge.len() < 200_000);
        let deep = svg(&rows(1_001, 1_003, 1), 1, 1).unwrap();
        assert!(deep.len() < 200_000 && deep.contains("first 32 nodes and 20 blocks"));
    }

    #[test]
    fn malformed_rows_are_errors() {
        let mut ragged = rows(2, 8, 2);
        ragged[1].slots.truncate(4);
        assert!(svg(&ragged, 4, 2).is_err());
        assert!(svg(&[], 4, 2).is_err());
        for (block, q) in [(0, 2), (3, 2), (4, 0), (4, 1), (4, 256)] {
            assert!(svg(&rows(2, 8, 2), block, q).is_err(), "{block}, {q}");
        }
    }
}
