//! An `Option` that is all zeros while it is empty, so that a static node takes no flash.

#[derive(Debug)]
// After a shorter tag the value would be copied byte by byte.
#[repr(usize)]
pub(super) enum Maybe<T> {
    Empty,
    Full(T),
}

impl<T> Maybe<T> {
    pub(super) fn as_mut(&mut self) -> Option<&mut T> {
        match self {
            Self::Empty => None,
            Self::Full(value) => Some(value),
        }
    }

    pub(super) fn take(&mut self) -> Option<T> {
        match core::mem::replace(self, Self::Empty) {
            Self::Empty => None,
            Self::Full(value) => Some(value),
        }
    }
}
