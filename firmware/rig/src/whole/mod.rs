//! Whole nodes under the acknowledged code of the examples: their results, flash, RAM and instructions.

mod chain;
mod replay;
mod script;

use std::path::Path;

use anyhow::{Result, ensure};
use relay_timing::{Code, NodeId};

use crate::image::{Budget, sizes};
use crate::probe::Probe;
use crate::qemu::Cpu;
use crate::worst;
use chain::Chain;
use script::{SAMPLES, Script};

/// The name of the [`twin`] in the probe.
pub const TWIN: &str = "whole";

/// The bytes before a packet's payload, and those of a payload that holds the worst messages.
const HEADER: usize = 5;
const PAYLOAD: usize = 80;

pub fn code() -> Result<Code> {
    Ok(Code::from_toml(include_str!(
        "../../../../c/example/code.toml"
    ))?)
}

/// The code with the same words but no echoes, in which a node can be stepped alone.
pub fn twin() -> Result<Code> {
    let code = code()?;
    let twin = code.on_same_links().acknowledged(false).build()?;
    ensure!(
        twin.messages() == code.messages(),
        "the twin has other words"
    );
    Ok(twin)
}

/// The calls for a node that meets its worst block, and then everything that upsets a slot clock.
fn worst_script(cpu: Cpu, images: &Path, code: &Code, node: NodeId) -> Result<Script> {
    let worst = worst::find(&twin()?, TWIN, node, true, &mut Probe::start(cpu, images)?)?;
    let packet = worst.payload(code, HEADER, PAYLOAD);
    let heard = Chain::new(code)?.deliver(&packet, node, &worst.damage)?;
    let script = Script::of_run(node, &packet, &heard, code.block()).with_junk(&heard);

    let (answers, status) = script.run(code)?;
    let has_worked = match node {
        NodeId::SOURCE => status.confirmed == 1,
        _ if node == code.sink() => answers.iter().any(|answer| answer.packet == packet),
        _ => status.link.corrected + status.link.erased >= 3 * worst.damage.len() as u64,
    };
    ensure!(
        has_worked,
        "node {node} has not met its worst block: {status:?}"
    );
    Ok(script)
}

/// Runs the C program as each node. It must give the host's answers, within the budgets.
pub fn check(images: &Path) -> Result<()> {
    let (code, mut budget) = (code()?, Budget::default());
    for cpu in Cpu::BOTH {
        for node in (0..=code.sink().0).map(NodeId) {
            let (script, name) = (
                worst_script(cpu, images, &code, node)?,
                format!("{cpu} whole node {node}"),
            );
            let image = cpu.image(images, &format!("c{node}"));
            let (run, (answers, status)) = (replay::run(cpu, &image, &script)?, script.run(&code)?);
            let first = answers.iter().zip(&run.answers).position(|(a, b)| a != b);
            ensure!(
                first.is_none(),
                "{name} differs from the host at call {first:?}"
            );
            ensure!(
                run.status == replay::counts(&status),
                "{name} has another health"
            );

            let interrupt = run
                .costs
                .iter()
                .map(|cost| cost.interrupt)
                .max()
                .unwrap_or(0);
            let slot = run.busiest(SAMPLES * code.block()).div_ceil(code.block());
            let [most_interrupt, most_slot] = if cpu == Cpu::M0 {
                [500, 1_450]
            } else {
                [350, 1_050]
            };
            budget.hold(
                &name,
                [
                    (sizes(&image)?.0, 40 << 10, "bytes of flash"),
                    (run.memory + run.stack, 4 << 10, "bytes of RAM"),
                    (interrupt, most_interrupt, "instructions in one interrupt"),
                    (slot, most_slot, "instructions a slot in all"),
                ],
            );
        }
    }
    budget.verdict()
}
