//! Multicasts over the paper's tree, and shows whom a fault on one link harms.

use relay_timing::network::{Network, Simulation, Tree};
use relay_timing::{Code, NodeId, Slot};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tree: Tree = "1-2,1-3,2-4,2-5,3-6,5-7,6-8".parse()?;
    let code = Code::builder().q(1).relays(tree.relays()).build()?;
    let network = Network::tree(&tree, &code)?;
    let file = b"to every node ".repeat(20_000);
    let simulation = || Simulation::new(&network).input(tree.root(), &file[..]);

    let goodput = simulation().run()?.goodput();
    println!(
        "goodput {goodput:.4} of a possible {:.4}",
        network.capacity()
    );

    let faded = simulation().disturb(|link, block, slots| {
        if link.to == NodeId(5) && block == 100 {
            slots.fill(Slot::SILENT);
        }
    });
    println!("after a block has faded on the link 2-5:");
    for reception in faded.run()?.receptions() {
        let (node, bytes) = (reception.receiver(), reception.bytes());
        println!("node {node} has {bytes} of {} bytes", file.len());
    }
    Ok(())
}
