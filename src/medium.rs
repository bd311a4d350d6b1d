//! Which neighbours a node hears.

/// Which neighbours a silent node hears.
///
/// ```
/// use relay_timing::{Code, Medium};
///
/// let code = Code::builder().q(1).medium(Medium::Shared).build()?;
/// assert_eq!(code.bits(), 624);
/// assert!(code.rate() > 1.8 * code.fixed_schedule());
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Medium {
    /// A node hears only its predecessor, as in the paper.
    #[default]
    Directed,
    /// A node hears both neighbours, as with one antenna, LED or wire. So it can hear its predecessor
    /// only while both it and its successor are silent.
    Shared,
}

named!(Medium, "medium", Directed = "directed", Shared = "shared");

impl Medium {
    /// The number of later nodes whose transmissions a node must avoid.
    pub(crate) fn reach(self) -> usize {
        match self {
            Self::Directed => 1,
            Self::Shared => 2,
        }
    }

    /// The slots that a node must avoid, if the nodes after it send in so many each, the nearest first.
    pub(crate) fn avoided<T: core::iter::Sum>(self, later: impl IntoIterator<Item = T>) -> T {
        later.into_iter().take(self.reach()).sum()
    }
}
