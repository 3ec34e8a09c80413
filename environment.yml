# What ./run installs, outside the checkout, when a tool is not on PATH.
name: outrider
channels:
  - conda-forge
  - nodefaults
dependencies:
  - rust=1.96.0
  - rust-std-wasm32-unknown-unknown=1.96.0
  - trunk=0.21
  - wasm-pack=0.14
  - binaryen=121
  - nomad=1.11.3
  - shellcheck=0.11
