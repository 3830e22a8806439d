//! Finds the lockfile that the command embeds: the package's own, or else the workspace's.

use std::env;
use std::path::PathBuf;

fn main() -> Result<(), &'static str> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_CLI").is_some() {
        let package =
            PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").ok_or("cargo names no package")?);
        // Relative, because Cargo keeps this output when the package is moved.
        let lockfile = ["Cargo.lock", "../Cargo.lock"]
            .into_iter()
            .find(|path| package.join(path).is_file())
            .ok_or("the command needs its Cargo.lock")?;
        println!("cargo::rustc-env=BDI_LOCKFILE={lockfile}");
    }
    Ok(())
}
