import { setTimeout as sleep } from "node:timers/promises";
import { errors, type BrowserContext, type CDPSession, type Page } from "@playwright/test";
import { buildSync } from "esbuild";
import { inRepository } from "../tests/harness/paths.ts";
import type { Gesture, Probe } from "./in-page.ts";
import { mainThreadLoad, type Load } from "./profile.ts";
import type { Measure } from "./scenario.ts";

const PROBE = buildSync({ entryPoints: [inRepository("bench/in-page.ts")], bundle: true, write: false })
  .outputFiles.map((file) => file.text)
  .join("");

export interface Link {
  latency: number;
  bytesPerSecond: number;
}

/** A page under measurement. Times are taken inside the page, so polling for them adds nothing. */
export class Tab {
  /** Bytes received, as they were on the wire. */
  wireBytes = 0;
  /** The same, decompressed, and counted as they come. */
  decodedBytes = 0;
  /** The API requests in flight. */
  readonly openRequests = new Set<string>();

  #loadBegan = 0;

  private constructor(
    private readonly page: Page,
    private readonly devtools: CDPSession,
  ) {}

  static async create(context: BrowserContext): Promise<Tab> {
    const page = await context.newPage();
    const devtools = await context.newCDPSession(page);
    const tab = new Tab(page, devtools);
    devtools.on("Network.requestWillBeSent", ({ request, requestId }) => {
      if (request.url.includes("/v1/")) tab.openRequests.add(requestId);
    });
    devtools.on("Network.loadingFinished", ({ requestId, encodedDataLength }) => {
      tab.wireBytes += encodedDataLength;
      tab.openRequests.delete(requestId);
    });
    devtools.on("Network.dataReceived", ({ dataLength }) => (tab.decodedBytes += dataLength));
    devtools.on("Network.loadingFailed", ({ requestId }) => tab.openRequests.delete(requestId));
    // Otherwise the renderer keeps the answers for the debugger, and they count as its memory.
    await devtools.send("Network.enable", { maxTotalBufferSize: 1, maxResourceBufferSize: 1 });
    return tab;
  }

  get url(): string {
    return this.page.url();
  }

  async slowTo({ latency, bytesPerSecond }: Link): Promise<void> {
    const rates = { downloadThroughput: bytesPerSecond, uploadThroughput: bytesPerSecond };
    await this.devtools.send("Network.emulateNetworkConditions", { offline: false, latency, ...rates });
  }

  /** Rests the pointer on a link, and then times a click on it until text that matches `pattern` stands on the page. */
  async click(name: string, restMs: number, pattern: string, timeoutMs: number): Promise<Measure> {
    await this.page.getByRole("link", { name }).first().hover();
    await sleep(restMs);
    await this.page.evaluate((wanted) => window.probe.watchFor(wanted), pattern);
    const began = Date.now();
    await this.page.mouse.down();
    await this.page.mouse.up();
    return this.#seenSince(began, timeoutMs);
  }

  /** Milliseconds from asking for `url` until text that matches `pattern` stands on the page. */
  async load(url: string, pattern: string, timeoutMs: number): Promise<Measure> {
    await this.page.addInitScript(`${PROBE}; window.probe.watchFor(${JSON.stringify(pattern)});`);
    const began = (this.#loadBegan = Date.now());
    try {
      await this.page.goto(url, { waitUntil: "commit", timeout: timeoutMs });
    } catch (error) {
      if (error instanceof errors.TimeoutError) return null;
      throw error;
    }
    return this.#seenSince(began, timeoutMs);
  }

  /** Milliseconds from that same asking until other text stands there too. */
  async sinceLoad(pattern: string, timeoutMs: number): Promise<Measure> {
    await this.page.evaluate((wanted) => window.probe.watchFor(wanted), pattern);
    return this.#seenSince(this.#loadBegan, timeoutMs);
  }

  /** Milliseconds until the text of a move inside the app stands on the page. */
  async move(path: string, pattern: string, timeoutMs: number): Promise<Measure> {
    const began = Date.now();
    await this.page.evaluate((wanted) => window.probe.watchFor(wanted), pattern);
    await this.moveTo(path);
    return this.#seenSince(began, timeoutMs);
  }

  moveTo(path: string): Promise<void> {
    return this.page.evaluate((to) => window.probe.moveTo(to), path);
  }

  /** Milliseconds from a change, made at the time that it reports, until its text stands on the page. */
  async show(change: () => Promise<{ text: string; at: number }>, timeoutMs: number): Promise<Measure> {
    await this.page.evaluate(() => window.probe.record());
    const { text, at } = await change();
    return elapsed(at, timeoutMs, () => this.page.evaluate((wanted) => window.probe.firstRecorded(wanted), text));
  }

  /** Milliseconds from now until text that matches `pattern` stands on the page. */
  async untilShown(pattern: string, timeoutMs: number): Promise<Measure> {
    const began = Date.now();
    await this.page.evaluate((wanted) => window.probe.watchFor(wanted), pattern);
    return this.#seenSince(began, timeoutMs);
  }

  /** The same, from putting `text` in a field. */
  async type(selector: string, text: string, pattern: string, timeoutMs: number): Promise<Measure> {
    const began = await this.page.evaluate(
      (edit) => {
        window.probe.watchFor(edit.pattern);
        return window.probe.type(edit.selector, edit.text);
      },
      { selector, text, pattern },
    );
    return this.#seenSince(began, timeoutMs);
  }

  /** Milliseconds from the gesture until the frame that has other rows is drawn. */
  respond(gesture: Gesture): Promise<Measure> {
    return this.page.evaluate((it) => window.probe.respond(it), gesture);
  }

  press(name: string): Promise<void> {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  matches(pattern: string): Promise<ReturnType<Probe["matches"]>> {
    return this.page.evaluate((wanted) => window.probe.matches(wanted), pattern);
  }

  /** Undefined if the page has no such element. */
  async textOf(selector: string): Promise<string | undefined> {
    return (await this.page.locator(selector).allTextContents())[0];
  }

  profile<T>(work: () => Promise<T>): Promise<Load & { result: T }> {
    return mainThreadLoad(this.devtools, work);
  }

  async collectGarbage(): Promise<void> {
    await this.devtools.send("HeapProfiler.collectGarbage");
  }

  close(): Promise<void> {
    return this.page.close();
  }

  #seenSince(began: number, timeoutMs: number): Promise<Measure> {
    return elapsed(began, timeoutMs, () => this.page.evaluate(() => window.probe.seenAt));
  }
}

/** Polls by hand, since the pages' content security policy forbids Playwright's `waitForFunction`. */
async function elapsed(since: number, timeoutMs: number, when: () => Promise<number | undefined>): Promise<Measure> {
  const deadline = Date.now() + timeoutMs;
  while (Date.now() < deadline) {
    const at = await when();
    if (at) return Math.round(at - since);
    await sleep(50);
  }
  return null;
}
