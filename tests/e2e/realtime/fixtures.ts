/** The suite's fixtures, with a proxy between the browser and the binary. */
import { test as base, jobs, unique, type FaultProxy } from "../fixtures.ts";

export * from "../fixtures.ts";

/** Too narrow for the tables' column of usage, whose reads would take one of a window's four connection permits. */
export const WITHOUT_USAGE = { width: 1000, height: 900 };

interface Fixtures {
  /** Sees what the browser sends, and spoils nothing until it is told to. Relative URLs lead through it. */
  network: FaultProxy;
  /** A simulated service in the shared cluster, with two running allocations. */
  job: jobs.Job;
}

export const test = base.extend<Fixtures>({
  network: async ({ launch, outrider }, use) => use(await launch.proxy(outrider)),
  baseURL: ({ network }, use) => use(network.origin),
  job: async ({ fleet: { agent } }, use) => {
    const job = await agent.register(jobs.simulated(unique("live"), { count: 2 }));
    await agent.untilAllocations(job, "running", 2);
    await use(job);
    await agent.stopJob(job, { purge: true });
  },
});
