/** A cluster on which every list has more than one page. */
import type { Page } from "@playwright/test";
import type { Launcher } from "../launcher.ts";
import { test as base, expect, type Agent, type AgentOptions, type FaultProxy, type Fleet, type SeenRequest } from "../fixtures.ts";
import { content, liveness } from "../locators.ts";

export { openWith } from "../access/fixtures.ts";
export * from "../fixtures.ts";

export const [NODES, JOBS, BIG] = [260, 260, 240];
export const BIG_JOB = { ID: "big" };
export const STREAM = "/v1/event/stream";

/** The routine read that finds what went without an event comes within this, at this size. */
export const RECONCILED = { timeout: 45_000 };

export async function bigCluster(launch: Launcher, options: AgentOptions = {}): Promise<Fleet> {
  return launch.fleet(await launch.agent({ serverOnly: true, ...options }), { nodes: NODES, jobs: JOBS, each: 1, big: BIG });
}

export const test = base.extend<{ network: FaultProxy }, { big: Fleet }>({
  big: [async ({ workerLauncher }, use) => use(await bigCluster(workerLauncher, { acl: true })), { scope: "worker", timeout: 120_000 }],
  network: async ({ launch, big }, use) => use(await launch.proxy(await launch.outrider(big.agent))),
  baseURL: ({ network }, use) => use(network.origin),
});

/** The count beside a list's search box. */
export const total = (page: Page) => content(page).locator(".total");

export const progress = (page: Page) => content(page).getByRole("progressbar");

export async function expectWhole(page: Page, words: string): Promise<void> {
  await expect(total(page)).toHaveText(words);
  await expect(liveness(page)).toHaveText("Live");
}

/** Whether it asks for the rows of a list, and not only for its index or for some of them. */
export const isPage = ({ query }: SeenRequest): boolean => Number(query.get("per_page")) > 1;

export const lengthOf = async (agent: Agent, path: string): Promise<number> => (await agent.api<unknown[]>(path)).length;
