fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(feature = "split") {
        // The splitter learns from these which function uses what. In `rustflags` they would go into every build.
        println!("cargo::rustc-link-arg-bins=--emit-relocs");
    }
}
