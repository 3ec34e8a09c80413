/** One cluster with ACLs for all of a worker's tests, and a browser that has its management token. */
import { createServer } from "node:http";
import type { Page } from "@playwright/test";
import { listen } from "../../harness/ports.ts";
import { test as base, until, type NodeStub } from "../pages/fixtures.ts";
import { Site } from "./site.ts";

export * from "../pages/fixtures.ts";

/** It is only ever linked to. */
export const CONSUL_UI = "http://consul.invalid/ui";

/** An ID that nothing has. */
export const UNKNOWN_ID = "00000000-0000-4000-8000-000000000000";

/** For what the real client tells its server: it gathers its changes for five seconds first. */
export const FROM_THE_CLIENT = { timeout: 30_000 };

const config = `
ui {
  enabled = true
  consul { ui_url = "${CONSUL_UI}" }
}`;

/** Every page that is loaded from now on has this token. */
export async function signIn(page: Page, secret: string): Promise<void> {
  await page.addInitScript((value) => localStorage.setItem("nomadTokenSecret", value), secret);
}

/** What a service's check asks. The task itself only sleeps. */
export interface Backend {
  port: number;
  isWell: boolean;
}

export const test = base.extend<{ secret: string; site: Site; realNode: NodeStub; backend: Backend }>({
  agent: [
    async ({ workerLauncher }, use) => use(await workerLauncher.agent({ acl: true, config })),
    { scope: "worker", timeout: 120_000 },
  ],
  /** The token that the browser has. */
  secret: ({ agent }, use) => use(agent.token),
  page: async ({ page, secret }, use) => {
    await signIn(page, secret);
    await use(page);
  },
  site: async ({ fleet, space }, use) => {
    const site = new Site(fleet, space);
    await use(site);
    await site.empty();
  },
  backend: async ({}, use) => {
    const backend = { port: 0, isWell: true };
    const server = createServer((_, response) => response.writeHead(backend.isWell ? 200 : 503).end("<b>no disk</b>"));
    const listener = await listen(server);
    backend.port = listener.port;
    await use(backend);
    await listener.close();
  },
  realNode: async ({ agent }, use) => use(await until("the real client", () => agent.realNode())),
});
