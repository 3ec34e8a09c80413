/** Specs import `test`, `expect` and the harness from here. */
import { randomBytes } from "node:crypto";
import { test as base, expect } from "@playwright/test";
import type { Agent, Fleet } from "../harness/index.ts";
import type { Endpoint } from "../harness/ports.ts";
import { Launcher } from "./launcher.ts";
import { PageProblems } from "./page-problems.ts";

export { expect };
export * from "../harness/index.ts";

/** What a project of playwright.config.ts may set. */
export interface ProjectOptions {
  /** What serves the UI and forwards the API: the binary, or nginx with the static bundle. */
  servedBy: "binary" | "nginx-http1" | "nginx-http2";
}

interface WorkerFixtures extends ProjectOptions {
  workerLauncher: Launcher;
  /**
   * The cluster that a worker's tests share, without ACLs. They see each other's jobs, so name yours with
   * `unique`. A test that kills, drains or counts a whole cluster starts its own, with `launch`.
   */
  agent: Agent;
  /** Three simulated nodes in the shared cluster. */
  fleet: Fleet;
  /**
   * The binary in front of the shared cluster, or nginx where the project says so.
   * Relative URLs lead here, in the browser only: Node takes `url`.
   */
  outrider: Endpoint;
}

interface TestFixtures {
  /** Starts agents, proxies and hosts that end with this test. Open them in the browser by their `origin`. */
  launch: Launcher;
  /** Fails the test on an uncaught error, a panic or a violation of the content security policy. */
  problems: PageProblems;
}

/** A name that no other test uses. */
export const unique = (prefix: string): string => `${prefix}-${randomBytes(3).toString("hex")}`;

/** Starting and stopping agents has its own allowance, apart from the test's. */
const timeout = 120_000;

async function withLauncher(use: (launcher: Launcher) => Promise<void>): Promise<void> {
  const launcher = new Launcher();
  await use(launcher);
  await launcher.stop();
}

export const test = base.extend<TestFixtures, WorkerFixtures>({
  servedBy: ["binary", { scope: "worker", option: true }],
  workerLauncher: [({}, use) => withLauncher(use), { scope: "worker", timeout }],
  agent: [
    async ({ workerLauncher }, use) => use(await workerLauncher.agent({ allowWasm: true })),
    { scope: "worker", timeout },
  ],
  fleet: [
    async ({ workerLauncher, agent }, use) => use(await workerLauncher.fleet(agent)),
    { scope: "worker", timeout },
  ],
  outrider: [
    async ({ workerLauncher, agent, servedBy }, use) => {
      if (servedBy === "binary") await use(await workerLauncher.outrider(agent));
      else await use(await workerLauncher.nginx(agent, { http2: servedBy === "nginx-http2" }));
    },
    { scope: "worker", timeout },
  ],

  baseURL: ({ outrider }, use) => use(outrider.origin),
  launch: [({}, use) => withLauncher(use), { timeout }],
  problems: [
    async ({ context }, use) => {
      const problems = new PageProblems();
      await problems.watch(context);
      await use(problems);
      expect(problems.unexpected, "errors, panics and policy violations in the page").toEqual([]);
    },
    { auto: true },
  ],
});
