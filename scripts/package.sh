# shellcheck shell=bash
# The archives that are installed elsewhere.

# archive NAME: packs the folder of that name, in the current one, and writes its checksum beside it.
archive() {
  # macOS would add its file attributes.
  COPYFILE_DISABLE=1 tar -czf "$1.tar.gz" "$1"
  rm -r "$1"
  if have sha256sum; then sha256sum "$1.tar.gz"; else shasum -a 256 "$1.tar.gz"; fi >"$1.tar.gz.sha256"
  printf '%s\n' "$PWD/$1.tar.gz"
}

run_package() {
  local out=$TARGET/package version host binary bundle
  need_outrider
  need_rust
  need_node_modules
  grep -qF "$(basename dist/outrider-ui-*.wasm)" "$OUTRIDER_BIN" || die "$OUTRIDER_BIN doesn't hold the bundle that is in dist/"
  version=$("$OUTRIDER_BIN" --version | cut -d' ' -f2)
  host=$(rustc -vV | sed -n 's/^host: //p')
  binary=outrider-$version-$host bundle=outrider-$version-bundle

  say "Packing"
  rm -rf "$out"
  mkdir -p "$out/$binary" "$out/$bundle"
  cp "$OUTRIDER_BIN" "$out/$binary/outrider"
  cp LICENSE deploy/outrider.nomad.hcl "$out/$binary"
  cp -R dist "$out/$bundle/ui"
  cp LICENSE deploy/nginx.conf "$out/$bundle"
  node --import tsx scripts/licences.ts "$host" >"$out/$binary/THIRD-PARTY-LICENSES"
  node --import tsx scripts/licences.ts >"$out/$bundle/THIRD-PARTY-LICENSES"
  (cd "$out" && archive "$binary" && archive "$bundle")
}

# Installs into a folder of its own, and asks that binary for the UI.
test_install() {
  need_rust
  check_install
  # This leaves a binary without a UI, which Cargo must not take for the one to install.
  cargo build --locked --package outrider --target-dir target
  check_install --debug --target-dir target
}

check_install() {
  local root url
  root=$(mktemp -d)
  say "Installing into $root"
  cargo install --locked --git "file://$PWD" --root "$root" "$@" outrider
  while_this_runs "$root/bin/outrider" --address http://nomad.invalid --listen 127.0.0.1:0 >"$root/output"
  until url=$(grep -o 'http://.*/ui/' "$root/output"); do sleep 0.1; done
  curl --fail --silent --noproxy '*' "$url" | grep -q '\.wasm' || die "the installed binary has no UI"
  rm -r "$root"
  say "It serves the UI"
}
