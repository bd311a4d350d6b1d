//! Searches along one real variable.

/// The largest value from `low` to `high` that `fits`, to within rounding.
///
/// `low` is taken to fit, and so is everything below a value that fits.
pub(super) fn largest(mut low: f64, mut high: f64, fits: impl Fn(f64) -> bool) -> f64 {
    if fits(high) {
        return high;
    }
    while high - low > f64::EPSILON * high.max(1.0) {
        let middle = low.midpoint(high);
        if fits(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Where `height`, which rises and then falls, is greatest: a golden-section search.
///
/// The result lies strictly between `low` and `high`, and neither end is evaluated.
pub(super) fn summit(mut low: f64, mut high: f64, height: impl Fn(f64) -> f64) -> f64 {
    /// Leaves 3e-13 of the interval. A summit may be a kink, where the error in height is
    /// proportional to the error in place.
    const STEPS: usize = 60;

    let ratio = (libm::sqrt(5.0) - 1.0) / 2.0;
    let probe = |place| (place, height(place));
    let mut left = probe(high - ratio * (high - low));
    let mut right = probe(low + ratio * (high - low));
    for _ in 0..STEPS {
        if left.1 > right.1 {
            high = right.0;
            right = left;
            left = probe(high - ratio * (high - low));
        } else {
            low = left.0;
            left = right;
            right = probe(low + ratio * (high - low));
        }
    }
    left.0
}
