//! Lists the files that the binary carries, in `$OUT_DIR/embedded.rs`.
//!
//! A release build takes all of `dist/`, compressed here so that no request pays for it. Any other
//! build takes nothing, so that it compiles and is tested without a bundle.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let dist = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../dist");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=OUTRIDER_DIST={}", dist.display());

    let mut entries = String::new();
    if env::var("PROFILE")? == "release" {
        println!("cargo::rerun-if-changed={}", dist.display());
        if !dist.join("index.html").is_file() {
            println!(
                "cargo::error=A release build carries the UI, but there is no dist/index.html. Use `./run build`."
            );
            return Ok(());
        }
        for (number, file) in files_below(&dist)?.iter().enumerate() {
            let name = file.strip_prefix(&dist)?.to_str().ok_or("a file name in dist/ is not UTF-8")?;
            entries += &embed(name, &fs::read(file)?, &out.join(number.to_string()))?;
        }
    }
    Ok(fs::write(out.join("embedded.rs"), format!("&[\n{entries}]"))?)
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
