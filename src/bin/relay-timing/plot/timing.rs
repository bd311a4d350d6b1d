//! The timing diagram: what each node sends in each slot of a few blocks, with one message followed
//! through the hops.
//!
//! A long block is folded into lines, like text. That makes thousands of marks, so this writes one
//! SVG path for each colour, where the other pictures use `plotters`.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Result, ensure};
use plotters::style::RGBColor;

use super::canvas::{GREY, INK, PALETTE, hex};

pub const MAX_ROWS: usize = 16;
pub const MAX_BLOCKS: usize = 10;
/// The most slots in a line, in a block, and in a panel.
const LINE_SLOTS: usize = 64;
const BLOCK_SLOTS: usize = 4_096;
const PANEL_SLOTS: usize = 1 << 16;

// In pixels.
const MARGIN: usize = 16;
const ACROSS: usize = 800;
const BLOCK_GAP: usize = 18;
const ROW_GAP: usize = 22;
const HEADING: usize = 66;
const FOOT: usize = 34;

const SILENT: RGBColor = RGBColor(240, 240, 240);
const KEPT_FREE: RGBColor = RGBColor(196, 196, 196);
const KEPT_FREE_BEYOND: RGBColor = RGBColor(222, 208, 176);

/// What one node sent.
pub struct Row {
    pub label: String,
    /// The hops between the source and it.
    pub depth: usize,
    /// One byte per slot: 0 for silence and s + 1 for symbol s.
    pub slots: Vec<u8>,
}

/// The same blocks at the first nodes of one network.
pub struct Panel {
    /// A title, and a line below it.
    pub heading: String,
    pub rows: Vec<Row>,
    /// The rows that it would have if there were room.
    pub senders: usize,
    pub blocks: usize,
    /// The blocks that a message takes for a hop.
    pub lag: usize,
    /// Whether a node keeps out of the slots of the next two.
    pub is_shared: bool,
}

/// Draws panels of one size below each other, with `origin` as their footnote. A picture that leaves
/// out nodes or slots says so.
pub fn timing_diagram(panels: &[Panel], block: usize, q: u32, origin: &str) -> Result<String> {
    let is_whole = |panel: &Panel| {
        let mut rows = panel.rows.iter();
        rows.all(|row| row.slots.len() == panel.blocks * block)
    };
    ensure!(
        block > 0 && !panels.is_empty() && panels.iter().all(is_whole),
        "a timing diagram needs whole blocks"
    );
    let mut diagram = Diagram::new(&panels[0], block, q);
    let mut y = MARGIN;
    for panel in panels {
        y = diagram.panel(panel, y)?;
    }
    y = diagram.keys(y, panels[0].is_shared)?;
    for (index, note) in diagram.notes(&panels[0], origin).iter().enumerate() {
        y += if index == 0 { 36 } else { 18 };
        diagram.text(note, (MARGIN, y), 12, GREY, "")?;
    }
    let across = panels[0].blocks * (diagram.width() + BLOCK_GAP) - BLOCK_GAP;
    let (width, height) = ((diagram.left + across).max(680) + MARGIN, y + MARGIN);
    Ok(format!(
        "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" xmlns=\"http://www.w3.org/2000/svg\">\n\
         <marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"7\" refY=\"4\" markerWidth=\"5\" \
         markerHeight=\"5\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\" fill=\"{}\"/></marker>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>\n{}</svg>\n",
        hex(INK),
        diagram.svg
    ))
}

struct Diagram {
    svg: String,
    q: u32,
    block: usize,
    /// The slots that are shown of each block, and those in a line.
    shown: usize,
    line: usize,
    /// The width and the height of a slot, and the width of the labels.
    cell: (usize, usize),
    left: usize,
}

impl Diagram {
    fn new(panel: &Panel, block: usize, q: u32) -> Self {
        let room = PANEL_SLOTS / (panel.rows.len() * panel.blocks).max(1) / LINE_SLOTS * LINE_SLOTS;
        let shown = block.min(BLOCK_SLOTS).min(room);
        let line = shown.div_ceil(shown.div_ceil(LINE_SLOTS));
        let label = panel.rows.iter().map(|row| row.label.len()).max();
        Self {
            svg: String::new(),
            q,
            block,
            shown,
            line,
            cell: (
                (ACROSS / (panel.blocks * line).max(1)).clamp(3, 28),
                (24 / shown.div_ceil(line)).max(3),
            ),
            left: MARGIN + 12 + 8 * label.unwrap_or(0),
        }
    }

    fn width(&self) -> usize {
        self.line * self.cell.0
    }

    fn height(&self) -> usize {
        self.shown.div_ceil(self.line) * self.cell.1
    }

    /// The top left corner of a word, in a panel whose rows start at `top`.
    fn corner(&self, top: usize, row: usize, block: usize) -> (usize, usize) {
        let x = self.left + block * (self.width() + BLOCK_GAP);
        (x, top + row * (self.height() + ROW_GAP))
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

    fn text(
        &mut self,
        text: &str,
        (x, y): (usize, usize),
        size: u32,
        colour: RGBColor,
        style: &str,
    ) -> Result<()> {
        let fill = hex(colour);
        Ok(writeln!(
            self.svg,
            r#"<text x="{x}" y="{y}" font-size="{size}" fill="{fill}"{style}>{text}</text>"#
        )?)
    }

    /// Draws a panel from `y` down, and gives its lower edge.
    fn panel(&mut self, panel: &Panel, y: usize) -> Result<usize> {
        const BOLD: &str = r#" font-weight="bold""#;
        let (title, idea) = panel
            .heading
            .split_once('\n')
            .unwrap_or((&panel.heading, ""));
        self.text(title, (MARGIN, y + 16), 17, INK, BOLD)?;
        self.text(idea, (MARGIN, y + 36), 13, INK, "")?;
        let (top, rows) = (y + HEADING, &panel.rows);
        let deepest = rows.iter().map(|row| row.depth).max().unwrap_or(0);
        for (index, row) in rows.iter().enumerate() {
            let middle = self.corner(top, index, 0).1 + self.height() / 2 + 5;
            self.text(&row.label, (MARGIN, middle), 14, INK, "")?;
            // Nodes at one depth send the same words.
            let [next, beyond] =
                [1, 2].map(|hops| rows.iter().position(|next| next.depth == row.depth + hops));
            let avoided = [next, beyond.filter(|_| panel.is_shared)];
            for block in 0..panel.blocks {
                let (x, y) = self.corner(top, index, block);
                let slots = block * self.block..block * self.block + self.shown;
                let blocked = avoided.map(|row| row.map(|row| &rows[row].slots[slots.clone()]));
                self.word(&row.slots[slots], blocked, (x, y))?;

                let is_followed = block == panel.lag * row.depth;
                let (colour, style) = if is_followed { (INK, BOLD) } else { (GREY, "") };
                let name = if self.width() < 80 { "" } else { "message " };
                let number = block + panel.lag * (deepest - row.depth) + 1;
                self.text(&format!("{name}{number}"), (x, y - 6), 11, colour, style)?;
                if is_followed {
                    let next = next.filter(|_| block + panel.lag < panel.blocks);
                    self.follow(
                        (x, y),
                        next.map(|next| self.corner(top, next, block + panel.lag)),
                    )?;
                }
            }
        }
        let bottom = self.corner(top, rows.len(), 0).1 - ROW_GAP;
        self.text("time →", (self.left, bottom + 18), 12, GREY, "")?;
        Ok(bottom + FOOT)
    }

    /// Draws a word, and shades the slots in which the next node sends, and the node beyond it.
    fn word(
        &mut self,
        word: &[u8],
        [next, beyond]: [Option<&[u8]>; 2],
        (x, y): (usize, usize),
    ) -> Result<()> {
        let mut paths = BTreeMap::<String, String>::new();
        let (width, height) = self.cell;
        // Marks that are large enough stand apart, so that they can be counted.
        let [across, down] = [width, height].map(|side| side - usize::from(side > 3));
        for (slot, &letter) in word.iter().enumerate() {
            let colour = match letter.checked_sub(1) {
                Some(symbol) => self.colour(symbol.into()),
                None if next.is_some_and(|next| next[slot] != 0) => KEPT_FREE,
                None if beyond.is_some_and(|beyond| beyond[slot] != 0) => KEPT_FREE_BEYOND,
                None => SILENT,
            };
            let (x, y) = (x + slot % self.line * width, y + slot / self.line * height);
            let path = paths.entry(hex(colour)).or_default();
            write!(path, "M{x} {y}h{across}v{down}H{x}")?;
        }
        for (fill, path) in paths {
            writeln!(self.svg, r#"<path fill="{fill}" d="{path}"/>"#)?;
        }
        Ok(())
    }

    /// Frames a word, and points from it to the one that carries its message on.
    fn follow(&mut self, (x, y): (usize, usize), next: Option<(usize, usize)>) -> Result<()> {
        let (width, height) = (self.width() + 3, self.height() + 3);
        let (x, y, ink) = (x - 2, y - 2, hex(INK));
        let pen = format!(r#"fill="none" stroke="{ink}" stroke-width="2""#);
        writeln!(
            self.svg,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {pen}/>"#
        )?;
        if let Some((to_x, to_y)) = next.filter(|next| next.0 > x + width) {
            let (from_x, from_y, to_x, to_y) = (x + width, y + height, to_x - 4, to_y - 3);
            let path = format!("M{from_x} {from_y}L{to_x} {to_y}");
            writeln!(
                self.svg,
                r#"<path d="{path}" {pen} marker-end="url(#tip)"/>"#
            )?;
        }
        Ok(())
    }

    /// Draws the legend from `y` down, and gives the top of its last line.
    fn keys(&mut self, mut y: usize, is_shared: bool) -> Result<usize> {
        let symbols = match self.q {
            q @ ..=3 => (0..q).collect(),
            q => vec![0, q / 2, q - 1],
        };
        let key = |symbol| (self.colour(symbol), format!("symbol {symbol}"));
        let mut keys: Vec<_> = symbols.into_iter().map(key).collect();
        keys.push((SILENT, "silent".into()));
        keys.push((KEPT_FREE, "silent while the next node sends".into()));
        keys.extend(is_shared.then(|| {
            (
                KEPT_FREE_BEYOND,
                "silent while the node after the next sends".into(),
            )
        }));
        let mut x = MARGIN;
        for (colour, name) in keys {
            if colour == KEPT_FREE_BEYOND {
                (x, y) = (MARGIN, y + 24);
            }
            let fill = hex(colour);
            writeln!(
                self.svg,
                r#"<rect x="{x}" y="{y}" width="10" height="16" fill="{fill}"/>"#
            )?;
            self.text(&name, (x + 15, y + 13), 13, INK, "")?;
            x += 36 + 7 * name.len();
        }
        Ok(y)
    }

    fn notes(&self, panel: &Panel, origin: &str) -> Vec<String> {
        let (rows, senders) = (panel.rows.len(), panel.senders);
        let notes = [
            (true, origin.to_owned()),
            (
                self.line < self.shown,
                format!("A block is folded into lines of {} slots.", self.line),
            ),
            (
                self.shown < self.block,
                format!(
                    "Only the first {} slots of each block are shown.",
                    self.shown
                ),
            ),
            (
                rows < senders,
                format!("Only the first {rows} of {senders} senders are shown."),
            ),
        ];
        let notes = notes.into_iter();
        notes
            .filter_map(|(holds, note)| holds.then_some(note))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows in which neighbours take turns, and which use every symbol.
    fn panel(rows: usize, blocks: usize, block: usize, q: usize) -> Panel {
        let letter = |node: usize, slot: usize| ((node + slot) % 2 * (slot / 2 % q + 1)) as u8;
        let row = |depth| Row {
            label: format!("node {depth}"),
            depth,
            slots: (0..blocks * block)
                .map(|slot| letter(depth, slot))
                .collect(),
        };
        Panel {
            heading: "title\nidea".into(),
            rows: (0..rows).map(row).collect(),
            senders: 1_000,
            blocks,
            lag: 1,
            is_shared: false,
        }
    }

    fn marks(svg: &str, colour: RGBColor) -> usize {
        let start = format!("<path fill=\"{}\"", hex(colour));
        let paths = svg.lines().filter(|line| line.starts_with(&start));
        paths.map(|path| path.matches('M').count()).sum()
    }

    #[test]
    fn whole_blocks_show_every_slot_and_one_message_at_every_node() {
        for block in [2, 16, 100, 1_024] {
            let svg = timing_diagram(&[panel(4, 5, block, 1)], block, 1, "").unwrap();
            let counts = [PALETTE[0], KEPT_FREE, SILENT].map(|colour| marks(&svg, colour));
            assert_eq!(counts, [4, 3, 1].map(|rows| rows * 5 * block / 2));
            assert_eq!(svg.matches("marker-end").count(), 3);
        }
    }

    #[test]
    fn a_huge_run_gives_a_bounded_picture_that_says_what_it_omits() {
        let huge = panel(MAX_ROWS, MAX_BLOCKS, 65_536, 255);
        let svg = timing_diagram(&[huge], 65_536, 255, "").unwrap();
        assert!(svg.len() < 3_000_000 && svg.contains("first 384 slots"));
        assert!(svg.contains("first 16 of 1000"));
    }

    #[test]
    fn ragged_rows_are_errors() {
        assert!(timing_diagram(&[panel(2, 2, 4, 2)], 3, 2, "").is_err());
        assert!(timing_diagram(&[], 4, 2, "").is_err());
    }
}
