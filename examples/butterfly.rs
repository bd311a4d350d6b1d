//! Sends two files to both sinks of the half-duplex butterfly, with timing codes and with XOR.

use relay_timing::network::{Network, Simulation};
use relay_timing::{Alphabet, NodeId};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (first, second) = (b"left ".repeat(40_000), b"right".repeat(40_000));
    let (alphabet, sizes) = (Alphabet::new(1)?, [first.len() as u64, second.len() as u64]);
    for (name, network) in [
        (
            "timing",
            Network::butterfly_for_sizes(alphabet, 1024, sizes)?,
        ),
        ("XOR", Network::xor_butterfly(alphabet, 1024)?),
    ] {
        let report = Simulation::new(&network)
            .input(NodeId(1), &first[..])
            .input(NodeId(2), &second[..])
            .run()?;
        let (goodput, is_intact) = (report.goodput(), report.is_intact());
        println!("{name}: {goodput:.4} bits per slot, intact: {is_intact}");
    }
    Ok(())
}
