/** The shared fixtures, with a namespace for each test, so that a list in the shared cluster holds its jobs alone. */
import { setTimeout as sleep } from "node:timers/promises";
import { test as base, Fleet, unique, type AllocationStub } from "../fixtures.ts";
import { Space } from "./space.ts";

export * from "../fixtures.ts";

const AWAITS_ITS_NODE = encodeURIComponent(
  'ClientStatus == "pending" or (ClientStatus == "running" and DesiredStatus != "run")',
);

/** `Fleet.follow` reads the event stream, which leaves out the namespaces that are made after it was opened. */
async function poll(fleet: Fleet, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const waiting = await fleet.agent.api<AllocationStub[]>(`allocations?namespace=*&filter=${AWAITS_ITS_NODE}`);
    await fleet.report(waiting);
    await sleep(50);
  }
}

export const test = base.extend<{ space: Space }>({
  fleet: [
    async ({ agent }, use) => {
      const [fleet, ended] = [new Fleet(agent), new AbortController()];
      await fleet.populate({ nodes: 3 });
      await Promise.all([poll(fleet, ended.signal), use(fleet).finally(() => ended.abort())]);
    },
    { scope: "worker", timeout: 120_000 },
  ],
  space: async ({ fleet }, use) => {
    const space = await Space.create(fleet.agent, unique("space"));
    await use(space);
    await space.empty();
  },
});

/** With ACLs on, and no real client. Specs that take it from here share one agent. */
export const testWithAcls = test.extend({
  agent: [
    async ({ workerLauncher }, use) => use(await workerLauncher.agent({ acl: true, serverOnly: true })),
    { scope: "worker", timeout: 120_000 },
  ],
});
