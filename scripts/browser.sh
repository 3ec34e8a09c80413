# shellcheck shell=bash
# Chromium, for the tests and the benchmarks.

find_chromium() {
  first_of chromium chromium-browser google-chrome \
    "/Applications/Chromium.app/Contents/MacOS/Chromium" \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
}

# Exports CHROMIUM_BIN.
need_chromium() {
  if [ -z "${CHROMIUM_BIN:-}" ]; then
    # Without its recommended packages, which are a whole desktop, Chromium comes with no font.
    find_chromium >/dev/null || apt_install chromium chromium-driver fonts-dejavu-core || true
    CHROMIUM_BIN=$(find_chromium) ||
      die "Chromium or Chrome is needed. Install it (on Debian: sudo apt install chromium), or set CHROMIUM_BIN."
  fi
  export CHROMIUM_BIN
}

need_chromedriver() {
  need_chromium
  have chromedriver || apt_install chromium-driver ||
    die "chromedriver is needed, of your browser's version. On Debian: sudo apt install chromium-driver"
}

# Prints the settings with which wasm-bindgen's test runner starts the browser.
# The runner adds --headless and --no-sandbox by itself.
webdriver_json() {
  local flags
  flags=$(sed -n 's/^--.*/"&"/p' scripts/chromium-flags.txt | paste -s -d, -)
  printf '{"goog:chromeOptions": {"binary": "%s", "args": [%s]}}\n' "$CHROMIUM_BIN" "$flags"
}
