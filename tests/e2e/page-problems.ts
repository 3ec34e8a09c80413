import type { BrowserContext } from "@playwright/test";

/** Chromium logs every failed request as an error too, and tests make those on purpose. */
const SERIOUS = /panicked|Content Security Policy/;

/** Collects what no page may ever do: throw, panic, or break its content security policy. */
export class PageProblems {
  readonly #found: string[] = [];
  readonly #allowed: RegExp[] = [];

  /** The test's own context is always watched. Call this for any other that it makes. */
  async watch(context: BrowserContext): Promise<void> {
    context.on("weberror", (event) => {
      // Firefox runs a test's init scripts in a new tab's blank page too, where storage is refused.
      if (event.page()?.url() === "about:blank") return;
      this.#found.push(`Uncaught ${event.error().name}: ${event.error().message}`);
    });
    context.on("console", (message) => {
      if (message.type() === "error" && SERIOUS.test(message.text())) this.#found.push(message.text());
    });
    // A refused eval or WebAssembly compilation that the page catches is not logged otherwise.
    await context.addInitScript(() => {
      addEventListener("securitypolicyviolation", (event) =>
        console.error(`Content Security Policy: ${event.effectiveDirective} blocked ${event.blockedURI}`),
      );
    });
  }

  /** For a test that provokes a problem on purpose. */
  allow(pattern: RegExp): void {
    this.#allowed.push(pattern);
  }

  get unexpected(): string[] {
    return this.#found.filter((problem) => !this.#allowed.some((pattern) => pattern.test(problem)));
  }
}
