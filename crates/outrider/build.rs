//! Lists the files that the binary carries, in `$OUT_DIR/embedded.rs`.
//!
//! A release build takes all of `dist/`, compressed here so that no request pays for it. A debug build takes nothing, so
//! that it compiles and is tested without a bundle. Where `dist/` has no release, as in `cargo install --git`, the bundle is
//! built first.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What a failed build of the bundle is quoted with.
const LAST_LINES: usize = 12;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Cargo judges by files' times alone, so an install into a checkout's target directory would reuse what was listed
    // there, even nothing. `.cargo/config.toml` sets this, and an install doesn't read that.
    println!("cargo::rerun-if-env-changed=OUTRIDER_CHECKOUT");
    if let Err(error) = list_files() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn list_files() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../..");
    let mut dist = root.join("dist");
    println!("cargo::rustc-env=OUTRIDER_DIST={}", dist.display());

    // Cargo leaves this file in a checkout of its own. Such a build is installed, even with `--debug`.
    let mut entries = String::new();
    if env::var("PROFILE")? == "release" || root.join(".cargo-ok").exists() {
        println!("cargo::rerun-if-changed={}", dist.display());
        // `./run dev` leaves a large bundle there, which has no chunks.
        let is_chunk =
            |file: &PathBuf| file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"chunk"));
        if !dist.join("index.html").is_file() || !files_below(&dist)?.iter().any(is_chunk) {
            dist = build_bundle(&root, &out.join("source"))?;
        }
        for (number, file) in files_below(&dist)?.iter().enumerate() {
            let name = file.strip_prefix(&dist)?.to_str().ok_or("a file name in dist/ is not UTF-8")?;
            entries += &embed(name, &fs::read(file)?, &out.join(number.to_string()))?;
        }
    }
    Ok(fs::write(out.join("embedded.rs"), format!("&[\n{entries}]"))?)
}

/// Builds in a `copy` of the sources, since a build script may write only to its own folder. Returns the bundle's.
fn build_bundle(root: &Path, copy: &Path) -> Result<PathBuf> {
    for entry in fs::read_dir(root)? {
        let path = entry?.path();
        if ["target", "node_modules", "dist", ".git"].iter().any(|name| path.ends_with(name)) {
            continue;
        }
        for file in if path.is_dir() { files_below(&path)? } else { vec![path] } {
            let place = copy.join(file.strip_prefix(root)?);
            fs::create_dir_all(place.parent().unwrap_or(copy))?;
            fs::copy(&file, place)?;
        }
    }
    let mut run = Command::new("bash");
    // These describe the build of the binary. The others, such as a registry's, are the person's own.
    let is_for_this_build = |name: &str| {
        let starts = [
            "CARGO_CFG_",
            "CARGO_PKG_",
            "CARGO_MANIFEST_",
            "CARGO_BUILD_TARGET",
            "CARGO_BUILD_BUILD_DIR",
            "CARGO_TARGET_DIR",
            "CARGO_ENCODED_",
        ];
        starts.iter().any(|start| name.starts_with(start))
            || ["RUSTC", "RUSTDOC", "RUSTFLAGS", "CARGO", "TARGET", "HOST", "OUT_DIR", "PROFILE", "DEBUG"]
                .contains(&name)
    };
    for (name, _) in env::vars_os().filter(|(name, _)| is_for_this_build(&name.to_string_lossy())) {
        run.env_remove(name);
    }
    let output = run
        .arg(copy.join("run"))
        .arg("bundle")
        .output()
        .map_err(|error| format!("bash is needed to build the UI: {error}"))?;
    let log = String::from_utf8_lossy(&output.stderr);
    let dist = copy.join("dist");
    if output.status.success() && dist.join("index.html").is_file() {
        return Ok(dist);
    }
    let last: Vec<_> = log.lines().skip(log.lines().count().saturating_sub(LAST_LINES)).collect();
    Err(format!("The UI could not be built, and the binary is no use without it:\n{}", last.join("\n")).into())
}

/// Sorted, so that builds are reproducible. Hidden entries are Trunk's own work in progress.
fn files_below(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        let path = entry.path();
        files.extend(if path.is_dir() { files_below(&path)? } else { vec![path] });
    }
    files.sort();
    Ok(files)
}

/// Writes a file's three forms beside `stem`, and returns the expression that includes them.
fn embed(name: &str, plain: &[u8], stem: &Path) -> io::Result<String> {
    let include = |extension: &str, bytes: &[u8]| {
        let path = stem.with_extension(extension);
        fs::write(&path, bytes).map(|()| format!("include_bytes!({path:?})"))
    };
    Ok(format!(
        "Embedded {{ name: {name:?}, plain: {}, gzip: {}, brotli: {} }},\n",
        include("plain", plain)?,
        include("gz", &gzip(plain)?)?,
        include("br", &brotli(plain)?)?,
    ))
}

fn gzip(plain: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(plain)?;
    encoder.finish()
}

fn brotli(mut plain: &[u8]) -> io::Result<Vec<u8>> {
    let mut compressed = Vec::new();
    let parameters = brotli::enc::BrotliEncoderParams { quality: 11, size_hint: plain.len(), ..Default::default() };
    brotli::BrotliCompress(&mut plain, &mut compressed, &parameters)?;
    Ok(compressed)
}
