// Starts the WebAssembly app. It is a file because the agent's content security policy forbids inline scripts.
import { Prefetcher } from "./prefetch/index.ts";

interface Glue {
  /** Only a split build has chunks. */
  preloadChunk?: (chunk: string) => Promise<unknown>;
  default: (options: { module_or_path: string }) => Promise<unknown>;
}

/** The address of one of the hashed files that Trunk links in the page's head. */
function linked(id: "glue" | "wasm"): string {
  const link = document.getElementById(id);
  if (!(link instanceof HTMLLinkElement)) throw new Error(`the page has no link to its ${id}`);
  return link.href;
}

function explain(error: unknown): string {
  const cause = error instanceof Error ? error.message : String(error);
  return error instanceof WebAssembly.CompileError && /content security|CSP/i.test(cause)
    ? "The content security policy forbids WebAssembly. In the agent's configuration, add 'wasm-unsafe-eval' to " +
        "script_src under ui { content_security_policy { … } }."
    : cause;
}

// A panic shows this by itself. A trap, as when the memory is full, leaves the app no chance to.
function noteTrap(error: unknown): void {
  const notice = document.getElementById("crashed");
  if (notice && error instanceof WebAssembly.RuntimeError) notice.hidden = false;
}
addEventListener("error", (event) => noteTrap(event.error));
addEventListener("unhandledrejection", (event) => noteTrap(event.reason));

function say(words: string): void {
  const notice = document.createElement("p");
  notice.className = "fatal";
  notice.setAttribute("role", "alert");
  notice.textContent = words;
  document.body.prepend(notice);
}

async function start(): Promise<void> {
  const prefetcher = new Prefetcher(new URL(linked("glue")).pathname.replace(/\/ui\/[^/]*$/, ""));
  const { default: run, preloadChunk = () => Promise.resolve() } = (await import(linked("glue"))) as Glue;
  await prefetcher.headStart(preloadChunk);
  await run({ module_or_path: linked("wasm") });
  prefetcher.watchLinks(preloadChunk);
}

// These are the newest features that the styles use. This file has no syntax that an older browser would stumble on.
if (CSS.supports("color", "light-dark(red, red)") && CSS.supports("selector(:has(a))")) {
  start().catch((error: unknown) => say(`Outrider could not start. ${explain(error)}`));
} else {
  say("This browser is too old for Outrider. Use Chrome or Edge 123, Firefox 121, Safari 17.5, or a later one.");
}
