//! Tests and measures the firmware under QEMU. `.ci/targets` builds the images and runs this.
//!
//! | command | does |
//! |---|---|
//! | `emit FOLDER` | writes the codes of the vectors and of the tables as Rust |
//! | `vectors IMAGES` | runs the format vectors on both CPUs |
//! | `pipes IMAGES COMMAND` | runs the images in pipes with the `relay-timing` command |
//! | `budgets IMAGES` | measures the image of every node, and fails if one is over a budget |
//! | `whole IMAGES` | runs the C program as each whole node, and fails if one is over a budget |
//! | `microbit IMAGES` | runs the `ook` images among nodes on the host |
//! | `table IMAGES` | measures the relays for each code of the table |
//! | `soft IMAGES` | measures a relay for each of some soft codes |

mod budgets;
mod choice;
mod debugger;
mod image;
mod library;
mod microbit;
mod pipes;
mod probe;
mod qemu;
mod soft;
mod trace;
mod vectors;
mod whole;
mod worst;

use std::path::Path;
use std::{env, fs};

use anyhow::{Result, bail};
use qemu::Cpu;

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let on_both = |run: &dyn Fn(Cpu) -> Result<()>| Cpu::BOTH.into_iter().try_for_each(run);
    match arguments[..] {
        ["emit", folder] => emit(folder.as_ref()),
        ["vectors", images] => on_both(&|cpu| vectors::run(cpu, images.as_ref())),
        ["pipes", images, command] => {
            on_both(&|cpu| pipes::run(cpu, images.as_ref(), command.as_ref()))
        }
        ["budgets", images] => budgets::check(images.as_ref()),
        ["whole", images] => whole::check(images.as_ref()),
        ["microbit", images] => microbit::check(images.as_ref(), &whole::code()?),
        ["table", images] => budgets::print_table(images.as_ref()),
        ["soft", images] => soft::print_table(images.as_ref()),
        _ => bail!("unknown arguments {arguments:?}"),
    }
}

fn emit(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let vectors = vectors::all()?.into_iter();
    let mut codes: Vec<_> = vectors.map(|vector| (vector.name, vector.code)).collect();
    for choice in choice::TABLE {
        codes.push((choice.to_string(), choice.code()?));
    }
    codes.extend(soft::codes()?);
    codes.push((whole::TWIN.into(), whole::twin()?));
    for (name, code) in codes {
        fs::write(folder.join(name + ".rs"), code.to_rust()?)?;
    }
    Ok(())
}
