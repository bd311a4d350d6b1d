//! Memoryless channels, as transition matrices.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::Error;

/// The most letters and the most outputs.
const MAX_ROWS: usize = 256;
const MAX_COLUMNS: usize = 4_096;

/// How far a row's sum may be from 1. Rows of 32-bit floats pass.
const SLACK: f64 = 1e-6;

/// A memoryless channel: for each letter that is sent, the probability of each thing that may be heard.
///
/// ```
/// use relay_timing::Medium;
/// use relay_timing::capacity::{Chain, Transitions};
///
/// // Silence is always heard as silence, and one pulse in twenty is missed.
/// let link = Transitions::new([[1.0, 0.0], [0.05, 0.95]])?;
/// let chain = Chain::over(Medium::Directed, &vec![link; 3])?;
/// assert_eq!(format!("{:.4}", chain.capacity()), "0.6376");
/// assert_eq!(format!("{:.4}", chain.fixed_schedule()), "0.4286");
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Transitions {
    columns: usize,
    entries: Arc<[f64]>,
}

impl Transitions {
    /// The channel with a row for each letter, silence first, and a column for each output.
    ///
    /// # Errors
    ///
    /// Unless there are 2 to 256 rows of one length, at most 4,096, and each is a distribution: no entry
    /// is negative, and the sum is within 1e-6 of 1.
    pub fn new(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self, Error> {
        let rows: Vec<_> = rows.into_iter().collect();
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        if !(2..=MAX_ROWS).contains(&rows.len()) || !(1..=MAX_COLUMNS).contains(&columns) {
            return Err(Error::MatrixSize {
                rows: rows.len(),
                columns,
                max_rows: MAX_ROWS,
                max_columns: MAX_COLUMNS,
            });
        }
        for (row, entries) in rows.iter().map(AsRef::as_ref).enumerate() {
            let (len, sum) = (entries.len(), entries.iter().sum::<f64>());
            if len != columns {
                return Err(Error::RowLength { row, len, columns });
            }
            let is_probability = |entry: &&f64| (0.0..=1.0 + SLACK).contains(*entry);
            if let Some(&entry) = entries.iter().find(|entry| !is_probability(entry)) {
                return Err(Error::NotAProbability { row, entry });
            }
            if (sum - 1.0).abs() > SLACK {
                return Err(Error::NotADistribution { row, sum });
            }
        }
        Ok(Self::from_fn(rows.len(), columns, |row, column| {
            rows[row].as_ref()[column]
        }))
    }

    /// The matrix whose rows are proportional to these weights.
    pub(crate) fn from_fn(
        rows: usize,
        columns: usize,
        weight: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut entries = vec![0.0; rows * columns];
        for (index, row) in entries.chunks_mut(columns).enumerate() {
            for (column, entry) in row.iter_mut().enumerate() {
                *entry = weight(index, column);
            }
            let sum: f64 = row.iter().sum();
            row.iter_mut().for_each(|entry| *entry /= sum);
        }
        let entries = entries.into();
        Self { columns, entries }
    }

    /// The channel that changes a slot to one of the other `q` letters with this probability.
    pub(crate) fn flips(q: u32, probability: f64) -> Self {
        let letters = q as usize + 1;
        Self::from_fn(letters, letters, |sent, heard| match sent == heard {
            true => 1.0 - probability,
            false => probability / f64::from(q),
        })
    }

    /// The number of symbols, which is one less than the rows.
    #[must_use]
    pub fn q(&self) -> u32 {
        self.rows().len() as u32 - 1
    }

    /// The distribution of the outputs for each letter, silence first.
    #[must_use]
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.entries.chunks(self.columns)
    }

    pub(super) fn row(&self, letter: usize) -> &[f64] {
        &self.entries[letter * self.columns..][..self.columns]
    }

    /// Whether its outputs are its letters, and perhaps one more for an erased slot.
    #[cfg(feature = "std")]
    pub(crate) fn gives_slots(&self) -> bool {
        (self.rows().len()..=self.rows().len() + 1).contains(&self.columns)
    }

    /// This channel, which [gives slots](Self::gives_slots), followed by another for the same letters. An
    /// erased slot stays erased.
    #[cfg(feature = "std")]
    pub(crate) fn then(&self, next: &Self) -> Self {
        let letters = self.rows().len();
        let erased = match next.gives_slots() {
            true => letters,
            false => next.columns,
        };
        let entry = |row: &[f64], column| row.get(column).copied().unwrap_or(0.0);
        Self::from_fn(letters, erased + 1, |sent, heard| {
            let first = self.row(sent);
            let ways = first.iter().zip(next.rows());
            let passed: f64 = ways.map(|(way, row)| way * entry(row, heard)).sum();
            match heard == erased {
                true => passed + entry(first, letters),
                false => passed,
            }
        })
    }
}
