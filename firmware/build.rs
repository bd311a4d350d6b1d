//! Hands the linker its scripts, and finds the code.

use std::env;

fn main() {
    let folder = env!("CARGO_MANIFEST_DIR");
    println!("cargo::rustc-link-search={folder}/src/board");
    println!("cargo::rustc-link-arg=-Tlink.x");
    if env::var_os("CARGO_FEATURE_DEFMT").is_some() {
        println!("cargo::rustc-link-arg=-Tdefmt.x");
        // Without this filter `defmt` keeps only errors, and a fault is a warning.
        let filter = env::var("DEFMT_LOG").unwrap_or("warn".into());
        println!("cargo::rustc-env=DEFMT_LOG={filter}");
        println!("cargo::rerun-if-env-changed=DEFMT_LOG");
    }
    println!("cargo::rerun-if-changed=src/board/memory.x");

    // To try another code, give the absolute path of what `plan --emit rust` wrote.
    let code = env::var("RELAY_TIMING_CODE").unwrap_or(format!("{folder}/src/code.rs"));
    println!("cargo::rustc-env=CODE={code}");
    println!("cargo::rerun-if-env-changed=RELAY_TIMING_CODE");
}
