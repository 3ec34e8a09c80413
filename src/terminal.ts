// <task-terminal>: xterm.js as an element. src/terminals/screen.rs loads and draws it.
// It sends `keys`, with the bytes typed as its detail, and `fit` when its `columns` or `rows` have changed.

import { FitAddon } from "@xterm/addon-fit";
import { Terminal, type ITheme } from "@xterm/xterm";
import styles from "@xterm/xterm/css/xterm.css" with { type: "text" };

/** A WebSocket can't be told to slow down, so output beyond this many bytes that wait to be drawn is dropped. */
const MOST_WAITING = 4 << 20;

/** Programs choose their colours for a dark ground, so it is dark in either theme. */
const theme: ITheme = { background: "#0c0d10", foreground: "#e4e7ec", selectionBackground: "#97a3ff55" };

class TaskTerminal extends HTMLElement {
  #terminal: Terminal | undefined;
  #resizing: ResizeObserver | undefined;
  #waiting = 0;
  #dropped = 0;

  get columns(): number {
    return this.#terminal?.cols ?? 80;
  }

  get rows(): number {
    return this.#terminal?.rows ?? 24;
  }

  connectedCallback(): void {
    const fontFamily = getComputedStyle(this).getPropertyValue("--mono");
    const terminal = new Terminal({ theme, fontFamily, fontSize: 13, scrollback: 10_000, minimumContrastRatio: 4.5 });
    const fit = new FitAddon();
    terminal.loadAddon(fit);
    terminal.open(this);
    const type = (detail: Uint8Array): boolean => this.dispatchEvent(new CustomEvent("keys", { detail }));
    terminal.onData((text) => type(new TextEncoder().encode(text)));
    terminal.onBinary((text) => type(Uint8Array.from(text, (byte) => byte.charCodeAt(0))));
    terminal.onResize(() => this.dispatchEvent(new Event("fit")));
    terminal.attachCustomKeyEventHandler((key) => !this.#isTheBrowsers(key));
    this.#resizing = new ResizeObserver(() => {
      fit.fit();
    });
    this.#resizing.observe(this);
    this.#terminal = terminal;
    fit.fit();
  }

  disconnectedCallback(): void {
    this.#resizing?.disconnect();
    this.#terminal?.dispose();
    this.#terminal = undefined;
  }

  write(bytes: Uint8Array): void {
    if (this.#waiting > MOST_WAITING) {
      this.#dropped += bytes.length;
      return;
    }
    this.#waiting += bytes.length;
    this.#terminal?.write(bytes, () => {
      this.#waiting -= bytes.length;
      if (this.#dropped === 0 || this.#waiting > 0) return;
      this.#terminal?.write(`\r\n\x1b[0;7m ${String(this.#dropped)} bytes came too fast to show \x1b[0m\r\n`);
      this.#dropped = 0;
    });
  }

  /** Clears it for a new command, and takes the focus. */
  begin(): void {
    this.#terminal?.reset();
    this.#terminal?.focus();
  }

  /** Pasting, copying a selection, and Shift+Tab, by which the keyboard leaves the terminal. */
  #isTheBrowsers(key: KeyboardEvent): boolean {
    const copies = key.key === "c" && this.#terminal?.hasSelection() === true;
    if (key.ctrlKey && copies && key.type === "keyup") this.#terminal?.clearSelection();
    return (key.ctrlKey && (copies || key.key === "v")) || (key.shiftKey && key.key === "Tab");
  }
}

const sheet = document.createElement("style");
sheet.textContent = styles;
document.head.append(sheet);
customElements.define("task-terminal", TaskTerminal);
