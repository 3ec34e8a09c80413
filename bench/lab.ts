import { randomInt } from "node:crypto";
import type { Browser, BrowserContext } from "@playwright/test";
import { jobs, shortId, until, VIEWPORT, type Agent } from "../tests/harness/index.ts";
import { rendererBytes } from "./processes.ts";
import type { Measure } from "./scenario.ts";
import { Tab, type Link } from "./tab.ts";

export interface ProbeJob extends jobs.JobKey {
  /** The path of its overview, which is the same in both UIs. */
  path: string;
  /** The short ID of its first allocation. */
  allocation: string;
}

export const ANY_PROBE_JOB = String.raw`probe-\d{6}`;

/** One UI, in a browser of its own, on a cluster. */
export class Lab {
  private constructor(
    readonly agent: Agent,
    private readonly browser: Browser,
    private readonly context: BrowserContext,
    private readonly origin: string,
    /** For a scenario whose length can be chosen. */
    readonly minutes: number,
  ) {}

  static async create(agent: Agent, browser: Browser, origin: string, minutes: number): Promise<Lab> {
    return new Lab(agent, browser, await browser.newContext({ viewport: VIEWPORT }), origin, minutes);
  }

  /** Somebody else's: it shares no connections, cache or storage with this one. */
  another(): Promise<Lab> {
    return Lab.create(this.agent, this.browser, this.origin, this.minutes);
  }

  /** The private memory of the largest of the browser's renderers. */
  async rendererMb(): Promise<number> {
    return (await rendererBytes(this.browser)) / 1e6;
  }

  /** Registers a job of one allocation, and waits until that is placed. */
  async newJob(): Promise<ProbeJob> {
    const job = await this.agent.register(jobs.simulated(`probe-${randomInt(100_000, 1_000_000)}`));
    const first = await until("an allocation", async () => (await this.agent.allocations(job))[0]);
    return { ID: job.ID, path: `/ui/jobs/${job.ID}@default`, allocation: shortId(first) };
  }

  async newJobs(count: number): Promise<ProbeJob[]> {
    const made = [];
    while (made.length < count) made.push(await this.newJob());
    return made;
  }

  /** Opens a new window, and times it until text that matches `pattern` stands in it. */
  async open(path: string, pattern: string, timeoutMs = 20_000, link?: Link): Promise<{ tab: Tab; ms: Measure }> {
    const tab = await Tab.create(this.context);
    if (link) await tab.slowTo(link);
    return { tab, ms: await tab.load(this.origin + path, pattern, timeoutMs) };
  }

  /** Scales the job up by one. Times from the new allocation's `CreateTime` until `tab` shows its short ID. */
  change(tab: Tab, job: ProbeJob, timeoutMs: number): Promise<Measure> {
    return tab.show(async () => {
      const before = new Set((await this.agent.allocations(job)).map(shortId));
      await this.agent.scale(job, before.size + 1);
      const added = async () => (await this.agent.allocations(job)).find((each) => !before.has(shortId(each)));
      const allocation = await until("a new allocation", added, { everyMs: 100 });
      return { text: shortId(allocation), at: allocation.CreateTime / 1e6 };
    }, timeoutMs);
  }
}
