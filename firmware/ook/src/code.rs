// Written by `relay-timing plan --emit rust`. Plan again instead of editing it.

use relay_timing_core::acknowledged::{Inbox, Outbox};
use relay_timing_core::layout::{self, Layout};
use relay_timing_core::{Misuse, NodeId, Port, Relay, Sink, Source};

/// The code, which all nodes must share.
///
/// - scheme: timing
/// - relays: 2
/// - q: 1
/// - block: 256 slots, for 100 bits
/// - lag: 2
/// - medium: shared
/// - acknowledged
/// - noise: 1e-3; wrong slots corrected: 4
#[rustfmt::skip]
pub static LAYOUT: Layout<'static> = Layout::new(
    256, 2, 2,
    &[
        layout::Segment {
            source: NodeId(0), first_leg: 0, rests: false,
            messages: &MESSAGES_0, whitening: &WHITENING_1, most_bits: 103,
        },
    ],
    &[
        layout::Leg {
            q: 1, start: 0, slots: 160, listening: 101, weight: 0,
            words: layout::Words::Letters, extras: &[1], idle: &[], repeats: false,
        },
        layout::Leg {
            q: 1, start: 0, slots: 160, listening: 133, weight: 32,
            words: layout::Words::Halving(32), extras: &[1], idle: &[], repeats: false,
        },
        layout::Leg {
            q: 1, start: 0, slots: 160, listening: 160, weight: 27,
            words: layout::Words::Halving(27), extras: &[1], idle: &[], repeats: false,
        },
    ],
).with_parities(
    &[
        layout::Parity {
            start: 160, covered: 101, checks: 32, corrects: 4,
            first_root: 1, prime: 2, digits: 1, row_digits: 5,
            mask: &MASK_2, logs: &[255, 0], zech: &ZECH_3, rows: &ROWS_4,
        },
        layout::Parity {
            start: 192, covered: 133, checks: 32, corrects: 4,
            first_root: 1, prime: 2, digits: 1, row_digits: 5,
            mask: &MASK_5, logs: &[255, 0], zech: &ZECH_3, rows: &ROWS_4,
        },
        layout::Parity {
            start: 224, covered: 160, checks: 32, corrects: 4,
            first_root: 1, prime: 2, digits: 1, row_digits: 5,
            mask: &MASK_6, logs: &[255, 0], zech: &ZECH_3, rows: &ROWS_4,
        },
    ],
).on_shared_medium().with_answer(160..192);

/// The slots in a block, parity included.
#[allow(dead_code)]
pub const BLOCK: usize = LAYOUT.block();

/// The whole bits that the source sends per block.
#[allow(dead_code)]
pub const BITS: usize = LAYOUT.bits();

/// The number of the sink. The source is node 0, and the relays lie between.
#[allow(dead_code)]
pub const SINK: usize = LAYOUT.sink().0;

/// The limbs (`u64`) of memory that a node's `source`, `relay` or `sink` needs.
#[allow(dead_code)]
#[must_use]
pub const fn node_memory(node: usize) -> usize {
    LAYOUT.node_memory(NodeId(node))
}

/// The limbs that a node's `port` needs.
#[allow(dead_code)]
#[must_use]
pub const fn port_memory(node: usize) -> usize {
    LAYOUT.port_memory(NodeId(node))
}

/// The source. Less memory than `node_memory(0)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn source<const N: usize>(memory: &mut [u64; N]) -> Source<'_> {
    const { assert!(N >= node_memory(0), "too little memory") };
    checked(Source::new(&LAYOUT, memory))
}

/// Relay `NODE`, as in `relay::<1, _>(memory)`. Less than `node_memory(NODE)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn relay<const NODE: usize, const N: usize>(memory: &mut [u64; N]) -> Relay<'_> {
    const { assert!(matches!(NODE, 1..) && NODE < SINK, "no such relay") };
    const { assert!(N >= node_memory(NODE), "too little memory") };
    checked(Relay::new(&LAYOUT, NodeId(NODE), memory))
}

/// The sink. Less memory than `node_memory(SINK)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn sink<const N: usize>(memory: &mut [u64; N]) -> Sink<'_> {
    const { assert!(N >= node_memory(SINK), "too little memory") };
    checked(Sink::new(&LAYOUT, memory))
}

/// The side of node `NODE` that a timer drives. Less than `port_memory(NODE)` fails to compile.
///
/// A timer's interrupt that calls `next_slot` while the main loop steps needs a code with lag 2.
/// With lag 1 each step must run between the last slot of a block and the first of the next.
#[allow(dead_code)]
#[inline(never)]
pub fn port<const NODE: usize, const N: usize>(memory: &mut [u64; N]) -> Port<&mut [u64]> {
    const { assert!(NODE <= SINK, "no such node") };
    const { assert!(N >= port_memory(NODE), "too little memory") };
    checked(Port::new(&LAYOUT, NodeId(NODE), memory))
}

// The constructors are not inlined, so that their temporaries leave the stack again.
fn checked<T>(made: Result<T, Misuse>) -> T {
    made.unwrap_or_else(|_| unreachable!("the compiler has checked the node and its memory"))
}

/// The bytes that the `outbox` must hold to keep the line busy. A smaller one works, but waits.
#[allow(dead_code)]
pub const OUTBOX_BYTES: usize = LAYOUT.outbox_bytes();

/// The limbs that the `outbox` needs for a queue of `bytes` bytes.
#[allow(dead_code)]
#[must_use]
pub const fn outbox_memory(bytes: usize) -> usize {
    LAYOUT.outbox_memory(bytes)
}

/// The limbs that the `inbox` needs for a queue of `bytes` bytes.
#[allow(dead_code)]
#[must_use]
pub const fn inbox_memory(bytes: usize) -> usize {
    LAYOUT.inbox_memory(bytes)
}

/// The source's queue. It takes all of its memory; less than `outbox_memory(0)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn outbox<const N: usize>(memory: &mut [u64; N]) -> Outbox<&mut [u64]> {
    const { assert!(N >= outbox_memory(0), "too little memory") };
    checked(Outbox::new(&LAYOUT, memory))
}

/// The sink's queue. It takes all of its memory; less than `inbox_memory(0)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn inbox<const N: usize>(memory: &mut [u64; N]) -> Inbox<&mut [u64]> {
    const { assert!(N >= inbox_memory(0), "too little memory") };
    checked(Inbox::new(&LAYOUT, memory))
}

#[rustfmt::skip]
static MESSAGES_0: [u64; 2] = [
    0xffffffff_ffffffff, 0x0000001f_ffffffff,
];

#[rustfmt::skip]
static WHITENING_1: [u64; 2] = [
    0xa620f263_f69192a2, 0x0000000a_a1ef88dd,
];

#[rustfmt::skip]
static MASK_2: [u8; 32] = [
    0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 0,
];

#[rustfmt::skip]
static ZECH_3: [u32; 255] = [
    255, 25, 50, 223, 100, 138, 191, 112, 200, 120, 21, 245, 127, 99, 224, 33, 145, 68, 240,
    92, 42, 10, 235, 196, 254, 1, 198, 104, 193, 181, 66, 45, 35, 15, 136, 32, 225, 179,
    184, 106, 84, 157, 20, 121, 215, 31, 137, 101, 253, 197, 2, 238, 141, 147, 208, 63, 131,
    83, 107, 82, 132, 186, 90, 55, 70, 162, 30, 216, 17, 130, 64, 109, 195, 236, 103, 199,
    113, 228, 212, 174, 168, 160, 59, 57, 40, 170, 242, 167, 175, 203, 62, 209, 19, 158, 202,
    176, 251, 190, 139, 13, 4, 47, 221, 74, 27, 248, 39, 58, 161, 71, 126, 246, 7, 76,
    166, 243, 214, 122, 164, 153, 9, 43, 117, 183, 180, 194, 110, 12, 140, 239, 69, 56, 60,
    250, 177, 144, 34, 46, 5, 98, 128, 52, 218, 150, 135, 16, 217, 53, 206, 188, 143, 178,
    226, 119, 201, 159, 169, 41, 93, 155, 81, 108, 65, 182, 118, 227, 114, 87, 80, 156, 85,
    211, 229, 232, 79, 88, 95, 134, 151, 37, 124, 29, 163, 123, 38, 249, 61, 204, 149, 219,
    97, 6, 247, 28, 125, 72, 23, 49, 26, 75, 8, 154, 94, 89, 187, 207, 148, 205, 54,
    91, 241, 171, 78, 233, 116, 44, 67, 146, 142, 189, 252, 102, 237, 3, 14, 36, 152, 165,
    77, 172, 231, 230, 173, 213, 244, 22, 73, 222, 51, 129, 18, 210, 86, 115, 234, 11, 111,
    192, 105, 185, 133, 96, 220, 48, 24,
];

#[rustfmt::skip]
static ROWS_4: [u32; 196] = [
    0, 0xee5b_42fd, 0x32ed_c707, 0xdcb6_85fa, 0x65db_8e0e, 0x8b80_ccf3, 0x5736_4909,
    0xb96d_0bf4, 0xcbb7_1c1c, 0x25ec_5ee1, 0xf95a_db1b, 0x1701_99e6, 0xae6c_9212, 0x4037_d0ef,
    0x9c81_5515, 0x72da_17e8, 0x7935_7ac5, 0x976e_3838, 0x4bd8_bdc2, 0xa583_ff3f, 0x1cee_f4cb,
    0xf2b5_b636, 0x2e03_33cc, 0xc058_7131, 0xb282_66d9, 0x5cd9_2424, 0x806f_a1de, 0x6e34_e323,
    0xd759_e8d7, 0x3902_aa2a, 0xe5b4_2fd0, 0x0bef_6d2d, 0, 0xf26a_f58a, 0x0a8e_a9e9,
    0xf8e4_5c63, 0x151d_53d2, 0xe777_a658, 0x1f93_fa3b, 0xedf9_0fb1, 0x2a3a_a7a4, 0xd850_522e,
    0x20b4_0e4d, 0xd2de_fbc7, 0x3f27_f476, 0xcd4d_01fc, 0x35a9_5d9f, 0xc7c3_a815, 0x5475_4f48,
    0xa61f_bac2, 0x5efb_e6a1, 0xac91_132b, 0x4168_1c9a, 0xb302_e910, 0x4be6_b573, 0xb98c_40f9,
    0x7e4f_e8ec, 0x8c25_1d66, 0x74c1_4105, 0x86ab_b48f, 0x6b52_bb3e, 0x9938_4eb4, 0x61dc_12d7,
    0x93b6_e75d, 0, 0xa8ea_9e90, 0xbf8e_7fdd, 0x1764_e14d, 0x9147_bd47, 0x39ad_23d7,
    0x2ec9_c29a, 0x8623_5c0a, 0xccd4_3873, 0x643e_a6e3, 0x735a_47ae, 0xdbb0_d93e, 0x5d93_8534,
    0xf579_1ba4, 0xe21d_fae9, 0x4af7_6479, 0x77f3_321b, 0xdf19_ac8b, 0xc87d_4dc6, 0x6097_d356,
    0xe6b4_8f5c, 0x4e5e_11cc, 0x593a_f081, 0xf1d0_6e11, 0xbb27_0a68, 0x13cd_94f8, 0x04a9_75b5,
    0xac43_eb25, 0x2a60_b72f, 0x828a_29bf, 0x95ee_c8f2, 0x3d04_5662, 0, 0xefe6_6436,
    0x3197_8a91, 0xde71_eea7, 0x632f_1522, 0x8cc9_7114, 0x52b8_9fb3, 0xbd5e_fb85, 0xc65e_2a44,
    0x29b8_4e72, 0xf7c9_a0d5, 0x182f_c4e3, 0xa571_3f66, 0x4a97_5b50, 0x94e6_b5f7, 0x7b00_d1c1,
    0x62e7_1675, 0x8d01_7243, 0x5370_9ce4, 0xbc96_f8d2, 0x01c8_0357, 0xee2e_6761, 0x305f_89c6,
    0xdfb9_edf0, 0xa4b9_3c31, 0x4b5f_5807, 0x952e_b6a0, 0x7ac8_d296, 0xc796_2913, 0x2870_4d25,
    0xf601_a382, 0x19e7_c7b4, 0, 0xc5ce_2cea, 0x65c7_1b29, 0xa009_37c3, 0xcb8e_3652,
    0x0e40_1ab8, 0xae49_2d7b, 0x6b87_0191, 0x7947_2e59, 0xbc89_02b3, 0x1c80_3570, 0xd94e_199a,
    0xb2c9_180b, 0x7707_34e1, 0xd70e_0322, 0x12c0_2fc8, 0xf28e_5cb2, 0x3740_7058, 0x9749_479b,
    0x5287_6b71, 0x3900_6ae0, 0xfcce_460a, 0x5cc7_71c9, 0x9909_5d23, 0x8bc9_72eb, 0x4e07_5e01,
    0xee0e_69c2, 0x2bc0_4528, 0x4047_44b9, 0x8589_6853, 0x2580_5f90, 0xe04e_737a, 0,
    0x0b47_fb99, 0x168f_f732, 0x1dc8_0cab, 0x2d1f_ee64, 0x2658_15fd, 0x3b90_1956, 0x30d7_e2cf,
    0x5a3f_dcc8, 0x5178_2751, 0x4cb0_2bfa, 0x47f7_d063, 0x7720_32ac, 0x7c67_c935, 0x61af_c59e,
    0x6ae8_3e07, 0xb47f_b990, 0xbf38_4209, 0xa2f0_4ea2, 0xa9b7_b53b, 0x9960_57f4, 0x9227_ac6d,
    0x8fef_a0c6, 0x84a8_5b5f, 0xee40_6558, 0xe507_9ec1, 0xf8cf_926a, 0xf388_69f3, 0xc35f_8b3c,
    0xc818_70a5, 0xd5d0_7c0e, 0xde97_8797, 0, 0x86a4_31dd, 0xe313_2147, 0x65b7_109a,
];

#[rustfmt::skip]
static MASK_5: [u8; 32] = [
    0, 0, 0, 1, 1, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0,
];

#[rustfmt::skip]
static MASK_6: [u8; 32] = [
    1, 1, 0, 1, 0, 1, 0, 1, 1, 0, 0, 1, 0, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0,
];
