//! The record that describes one link's LDPC code.

use crate::beacon::Beacon;

/// The slots in a column of the parity-check matrix, and the checks in a layer.
pub const LANES: usize = 16;

/// A circulant of the matrix: check `i` of its layer has slot `(i + shift) mod 16` of its column.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Edge(pub u16);

impl Edge {
    /// The edge to a column, with a shift below 16.
    #[must_use]
    pub const fn new(column: usize, shift: usize) -> Self {
        Self((column * LANES + shift) as u16)
    }

    /// Its column.
    #[must_use]
    #[inline]
    pub const fn column(self) -> usize {
        self.0 as usize / LANES
    }

    /// Its shift.
    #[must_use]
    #[inline]
    pub const fn shift(self) -> usize {
        self.0 as usize % LANES
    }
}

/// The shifts of the first column of checks, in the first, the middle and the last layer.
pub(super) const FIRST_SHIFTS: [usize; 3] = [0, 5, 1];

/// The edges of the checks' own columns, each as that column from 0, its layer and its shift. Every column but the
/// first joins two layers that follow each other, so the encoder is an accumulator.
pub fn staircase(layers: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let first = [0, layers / 2, layers - 1].into_iter().zip(FIRST_SHIFTS);
    let steps = (1..layers).flat_map(|column| [(column, column - 1, 0), (column, column, 0)]);
    first.map(|(layer, shift)| (0, layer, shift)).chain(steps)
}

/// The edges of each layer, from all edges and the number in each layer.
#[inline(always)]
pub(super) fn rows<'a>(edges: &'a [u16], layers: &'a [u16]) -> impl Iterator<Item = &'a [Edge]> {
    let mut edges: &[Edge] = bytemuck::cast_slice(edges);
    layers
        .iter()
        .map_while(move |&len| edges.split_off(..len.into()))
}

/// The parity of one link of a soft code: an LDPC code over the receiver's listening slots.
#[derive(Clone, Copy, Debug)]
pub struct SoftParity<'a> {
    /// The first slot of its run.
    pub start: usize,
    /// A letter for each check, which is added to it. Alone it is the beacon.
    pub mask: &'a [u8],
    /// The letters that it covers.
    pub covered: usize,
    /// The last slots of the beacon, which a search compares.
    pub compared: usize,
    /// The most wrong slots that a search accepts among those.
    pub tolerance: usize,
    /// The log-likelihood ratio, in halves, of a slot that arrives at exactly the level of silence. That is the planned
    /// SNR as a ratio of powers.
    pub snr: u8,
    /// What is added to the ratio of each covered slot, since most of them are silent. It is in halves too.
    pub prior: u8,
    /// The circulants of all layers end to end, each as 16 times its column plus its shift.
    pub edges: &'a [u16],
    /// The number of circulants in each layer.
    pub layers: &'a [u16],
}

impl<'a> SoftParity<'a> {
    /// The limbs that its decoder needs: a byte for each slot of a column, and for each of an edge.
    #[doc(hidden)]
    #[must_use]
    pub const fn memory(&self) -> usize {
        (self.columns() + self.edges.len()) * LANES / size_of::<u64>()
    }

    pub(super) const fn covered_columns(&self) -> usize {
        self.covered.div_ceil(LANES)
    }

    pub(super) const fn columns(&self) -> usize {
        self.covered_columns() + self.layers.len()
    }

    /// The edges of each layer.
    #[doc(hidden)]
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &'a [Edge]> + use<'a> {
        rows(self.edges, self.layers)
    }

    /// The link's idle block.
    pub(crate) const fn beacon(&self) -> Beacon<'a> {
        Beacon {
            start: self.start,
            letters: self.mask,
            q: 1,
            snr: self.snr,
            compared: self.compared,
            tolerance: 2 * self.tolerance,
            span: self.compared,
        }
    }
}
