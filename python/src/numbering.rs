//! Rank and unrank in batches. A pattern is its limbs, whose bits NumPy packs and unpacks.

use std::iter::zip;

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyList;
use relay_timing as rt;

use crate::convert::{Int, int_maker, int_to_bytes};
use crate::failure::{Failure, Result, with_row};
use crate::patience::{aside, stepwise};

#[pyclass(frozen, module = "relay_timing._native")]
pub struct Numbering {
    /// Each call works on a clone, so threads can share this one.
    numbering: rt::Numbering,
    index_limbs: usize,
    pattern_limbs: usize,
}

#[pymethods]
impl Numbering {
    #[new]
    fn new(
        py: Python<'_>,
        slots: usize,
        weight: usize,
        order: &str,
        table_budget: Option<usize>,
    ) -> Result<Self> {
        let order = order.parse()?;
        aside(py, move || {
            let numbering = match table_budget {
                None => rt::Numbering::new(slots, weight, order)?,
                Some(bytes) => rt::Numbering::with_table_budget(slots, weight, order, bytes)?,
            };
            Ok(Self {
                index_limbs: numbering.count().iter_u64_digits().len(),
                pattern_limbs: slots.div_ceil(64),
                numbering,
            })
        })
    }

    fn count(&self) -> Int {
        Int(self.numbering.count())
    }

    fn unrank(
        &self,
        indices: &Bound<'_, PyList>,
        mut patterns: PyReadwriteArray1<'_, u64>,
    ) -> Result<()> {
        let (py, rows) = (indices.py(), indices.len());
        let mut limbs = Vec::new();
        limbs.try_reserve_exact(rows * self.index_limbs)?;
        for index in indices {
            let bytes = int_to_bytes(&index, 8 * self.index_limbs)?;
            let (bytes, _) = bytes.as_bytes().as_chunks();
            limbs.extend(bytes.iter().copied().map(u64::from_le_bytes));
        }
        let patterns = patterns.as_slice_mut()?;
        stepwise(py, |interrupts| {
            let mut numbering = self.numbering.clone();
            for (row, index) in limbs.chunks(self.index_limbs).enumerate() {
                let pattern = &mut patterns[row * self.pattern_limbs..][..self.pattern_limbs];
                let unranked = numbering.unrank_limbs(index, pattern);
                unranked.map_err(|error| Failure::in_row(&error, row, rows))?;
                interrupts.check()?;
            }
            Ok(())
        })
    }

    /// Ranks `rows` patterns. An error counts them from `first`, among `all`.
    fn rank<'py>(
        &self,
        patterns: PyReadonlyArray1<'py, u64>,
        rows: usize,
        first: usize,
        all: usize,
    ) -> Result<Vec<Bound<'py, PyAny>>> {
        let (py, patterns) = (patterns.py(), patterns.as_slice()?);
        let bytes = stepwise(py, |interrupts| {
            let (mut numbering, mut index) = (self.numbering.clone(), vec![0; self.index_limbs]);
            let mut bytes = Vec::new();
            bytes.try_reserve_exact(rows * self.index_limbs)?;
            for (row, name) in zip(0..rows, first..) {
                let pattern = &patterns[row * self.pattern_limbs..][..self.pattern_limbs];
                let ranked = numbering.rank_limbs(pattern, &mut index);
                ranked.map_err(|error| Failure::value(with_row(&error, name, all)))?;
                bytes.extend(index.iter().map(|limb| limb.to_le_bytes()));
                interrupts.check()?;
            }
            Ok(bytes)
        })?;
        let (indices, int) = (bytes.chunks(self.index_limbs), int_maker(py)?);
        indices
            .map(|index| Ok(int(index.as_flattened())?))
            .collect()
    }
}
