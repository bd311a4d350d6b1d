//! The one link of a soft code without relays, as `ldpc-toolbox` takes it.

use ldpc_toolbox::sparse::SparseMatrix;
use relay_timing::relay_timing_core::layout::SoftParity;

/// The parity-check matrix, with the padding of the covered slots and the checks that are not sent.
pub fn matrix(parity: &SoftParity<'_>) -> SparseMatrix {
    let checks = 16 * parity.layers.len();
    let mut matrix = SparseMatrix::new(checks, parity.covered.next_multiple_of(16) + checks);
    for (layer, row) in parity.rows().enumerate() {
        for (edge, check) in itertools::iproduct!(row, 0..16) {
            matrix.insert(
                16 * layer + check,
                16 * edge.column() + (check + edge.shift()) % 16,
            );
        }
    }
    matrix
}

/// The ratio for each of its columns, from those of a block.
pub fn ratios(parity: &SoftParity<'_>, block: &[f64]) -> Vec<f64> {
    let mut ratios = block[..parity.covered].to_vec();
    ratios.resize(parity.covered.next_multiple_of(16), 30.0);
    let (len, run) = (
        ratios.len() + 16 * parity.layers.len(),
        &block[parity.start..],
    );
    let unmasked = |(&llr, &mask): (&f64, &u8)| if mask == 0 { llr } else { -llr };
    ratios.extend(run.iter().zip(parity.mask).map(unmasked));
    ratios.resize(len, 0.0);
    ratios
}
