/** What a person has open when a fault comes: the job list, and the editor with a draft. */
import type { BrowserContext, Page } from "@playwright/test";
import { editor, expectText, hcl, plan, write } from "../authoring/editor.ts";
import { test as base, expect, jobs, type Agent, type FaultProxy } from "../fixtures.ts";
import { liveness, names, notices, table } from "../locators.ts";
import { signIn } from "../pages/tour.ts";
import { livenessButton, NOT_LIVE, openLive } from "../realtime/liveness.ts";

export * from "../fixtures.ts";

export const STREAM = "/v1/event/stream";

/** More jobs than a page, so that their list follows the event stream. */
const LONG_LIST = 260;

const idle = (id: string) => jobs.simulated(id, { count: 0 });

export async function lengthenList(agent: Agent): Promise<void> {
  for (let first = 0; first < LONG_LIST; first += 20) {
    await Promise.all(Array.from({ length: 20 }, (_, at) => agent.register(idle(`filler-${1000 + first + at}`))));
  }
}

let changes = 0;

/** Adds a job whose row is among the first. */
export const change = (agent: Agent): Promise<jobs.Job> => agent.register(idle(`change-${9999 - changes++}`));

export class Desk {
  #draft = hcl("drafted");
  #loads = 0;

  private constructor(
    private readonly agent: Agent,
    /** Between the browser and the binary. */
    readonly network: FaultProxy,
    readonly list: Page,
    readonly editor: Page,
  ) {}

  static async open(context: BrowserContext, agent: Agent, network: FaultProxy): Promise<Desk> {
    await change(agent);
    const desk = new Desk(agent, network, await context.newPage(), await context.newPage());
    if (agent.token) await signIn(desk.editor, agent.token);
    await openLive(desk.editor, `${network.origin}/ui/jobs/run`);
    await write(desk.editor, desk.#draft);
    await openLive(desk.list, `${network.origin}/ui/jobs`);
    await desk.expectCurrent();
    for (const page of [desk.list, desk.editor]) page.on("domcontentloaded", () => desk.#loads++);
    return desk;
  }

  /** Adds a line to the draft. */
  async type(): Promise<void> {
    const line = "# typed during the fault\n";
    await editor(this.editor).press("ControlOrMeta+End");
    await this.editor.keyboard.insertText(line);
    this.#draft += line;
  }

  async untilStreaming(): Promise<void> {
    await expect.poll(() => this.network.open.some(({ path, status }) => path === STREAM && status === 200)).toBe(true);
  }

  /** The list keeps its rows, and says that it is not live and why. */
  async expectStale(why: string | RegExp, timeout?: number): Promise<void> {
    await expect(liveness(this.list)).toHaveText(NOT_LIVE, { timeout });
    await expect(livenessButton(this.list)).toContainText(why, { timeout });
    await expect(names(this.list, "Jobs").first()).toHaveText(/^change-/);
  }

  /** The list is live, and has the API's jobs: their number, and their names as far as they are drawn. */
  async expectCurrent(timeout = 15_000): Promise<void> {
    await expect(async () => {
      const listed = (await this.agent.api<{ Name: string }[]>("jobs")).map((job) => job.Name);
      const drawn = await names(this.list, "Jobs").allInnerTexts();
      expect(drawn).toEqual(listed.slice(0, Math.max(drawn.length, 10)));
      expect(await table(this.list, "Jobs").getAttribute("aria-rowcount")).toBe(String(listed.length + 1));
    }).toPass({ timeout, intervals: [100] });
    await expect(liveness(this.list)).toHaveText("Live", { timeout });
    await expect(notices(this.list)).toHaveCount(0);
  }

  /** How every fault must end. The list catches up and follows again, and the draft is whole and can be planned. */
  async expectUnharmed({ isStored = true, timeout = 15_000 } = {}): Promise<void> {
    await this.expectCurrent(timeout);
    await change(this.agent);
    await this.expectCurrent();

    await expect(liveness(this.editor)).toHaveText("Live", { timeout });
    await expectText(this.editor, this.#draft);
    expect(await plan(this.editor)).toMatchObject({ ID: "drafted" });
    expect(this.#loads, "reloads").toBe(0);
    if (!isStored) return;
    const stored = await this.editor.evaluate(() => Object.values<string>(localStorage).join());
    expect(stored).toContain(JSON.stringify(this.#draft));
  }
}

interface Fixtures {
  /** Opens a desk on `agent`, by way of `upstream` if something stands between the binary and it. */
  openDesk: (agent: Agent, upstream?: { url: string }) => Promise<Desk>;
}

export const test = base.extend<Fixtures>({
  // It has no jobs but those of `change`, so its list is short.
  agent: [
    async ({ workerLauncher }, use) => use(await workerLauncher.agent({ serverOnly: true })),
    { scope: "worker", timeout: 120_000 },
  ],
  openDesk: ({ context, launch }, use) =>
    use(async (agent, upstream = agent) => Desk.open(context, agent, await launch.proxy(await launch.outrider(upstream)))),
});
