//! From the program's pointers to Rust's, with every check that a pointer allows.

use core::ffi::{c_int, c_void};
use core::ptr::{self, NonNull};
use core::slice;

use relay_timing_core::NodeId;
use relay_timing_core::whole::{self, Node};

use crate::{RT_INVALID, code, rt_node};

const LIMB: usize = size_of::<u64>();

/// The limbs that the node itself takes, at the start of its memory.
const HEAD: usize = size_of::<rt_node>().div_ceil(LIMB);

const _: () = assert!(align_of::<rt_node>() <= LIMB);

/// The bytes of a node's memory.
pub(crate) fn size(node: NodeId, queue: usize) -> Option<usize> {
    let limbs = whole::memory(&code::LAYOUT, node, queue);
    (limbs > 0 && HEAD + limbs <= isize::MAX as usize / LIMB).then(|| (HEAD + limbs) * LIMB)
}

/// A node that has not been started, and its limbs.
///
/// # Safety
/// `memory` is null, or has `len` bytes that nothing else uses from now on.
pub(crate) unsafe fn claim(
    memory: *mut c_void,
    len: usize,
    node: NodeId,
    queue: usize,
) -> Option<(&'static rt_node, &'static mut [u64])> {
    let limbs = size(node, queue).filter(|&size| size <= len)? / LIMB - HEAD;
    let memory = NonNull::new(memory).filter(|memory| memory.addr().get() % LIMB == 0)?;
    // SAFETY: the two parts lie one after the other within those bytes, and are aligned. Both get a value before
    // they are borrowed.
    unsafe {
        let (node, start) = (memory.cast::<rt_node>(), memory.cast::<u64>().add(HEAD));
        node.write(rt_node(Node::new()));
        start.write_bytes(0, limbs);
        Some((
            node.as_ref(),
            slice::from_raw_parts_mut(start.as_ptr(), limbs),
        ))
    }
}

/// # Safety
/// `node` is null, misaligned, or from `rt_start`.
pub(crate) unsafe fn node(node: *mut rt_node) -> Result<&'static rt_node, c_int> {
    let node = NonNull::new(node).filter(|node| node.is_aligned());
    // SAFETY: a started node is only ever shared.
    node.map(|node| unsafe { node.as_ref() }).ok_or(RT_INVALID)
}

/// A pointer to so many bytes. It may be null if they are none.
pub(crate) fn bytes(start: *mut u8, len: usize) -> Result<*mut [u8], c_int> {
    let start = match NonNull::new(start) {
        Some(start) if len <= isize::MAX as usize => start,
        None if len == 0 => NonNull::dangling(),
        _ => return Err(RT_INVALID),
    };
    Ok(ptr::slice_from_raw_parts_mut(start.as_ptr(), len))
}
