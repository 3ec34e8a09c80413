import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { createServer, get, type IncomingMessage, type ServerResponse } from "node:http";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { writeCertificate } from "../../harness/certificate.ts";
import { Exchange } from "../../harness/exchange.ts";
import { Endpoint, listen } from "../../harness/ports.ts";
import { serveUpgrades } from "../../harness/upgrade.ts";
import { button } from "../locators.ts";
import { livenessButton } from "../realtime/liveness.ts";
import { enter, execUrl, run, screen } from "../terminals/steps.ts";
import { expect, test as base } from "./fixtures.ts";
import type { Puppet } from "./puppet.ts";
import { lines } from "./viewer.ts";

const PREFIX = "/teams/nomad";

/** A proxy that has the agent under a sub-path, and nothing elsewhere. */
const test = base.extend<{ subPath: { url: string } }>({
  subPath: async ({ agent }, use) => {
    const serve = (request: IncomingMessage, response: ServerResponse) => {
      if (!request.url?.startsWith(`${PREFIX}/`)) return void response.writeHead(404).end();
      request.url = request.url.slice(PREFIX.length);
      new Exchange(request, response, agent).handle((exchange) => exchange.forward());
    };
    const server = createServer(serve);
    serveUpgrades(server, serve);
    const listener = await listen(server);
    await use({ url: new Endpoint(listener.port).url + PREFIX });
    await listener.close();
  },
});

/** Asks on a new connection: one that was kept is still answered by the listener that a reload has replaced. */
const statusAt = ({ url }: { url: string }) =>
  new Promise<number | undefined>((resolve) => {
    get(`${url}/v1/jobs`, { agent: false }, (response) => resolve(response.resume().statusCode)).on("error", () => resolve(undefined));
  });

/** `site` is what stands before `/ui/`. */
async function useTask(page: Page, site: string, task: Puppet): Promise<void> {
  await task.print("before\n");
  await page.goto(site + task.url("/logs"));
  await expect(lines(page)).toHaveText(["before"]);
  await task.print("after\n");
  await expect(lines(page)).toHaveText(["before", "after"]);

  await task.append("local/notes.txt", "noted\n");
  await page.goto(site + task.url("/fs/local/notes.txt"));
  await expect(lines(page)).toHaveText(["noted"]);

  await page.goto(site + task.url());
  await expect(page.getByRole("figure", { name: "Memory" })).toContainText(/% of 32 MiB reserved/);

  await page.goto(site + execUrl({ ID: task.allocation.JobID }));
  await run(page, `/bin/sh -c 'echo asking; read word; echo "<$word>"'`);
  await expect(screen(page)).toContainText("asking");
  await enter(page, "ping");
  await expect(screen(page)).toContainText("<ping>");
  await expect(button(page, "End")).toBeHidden();
}

test("logs, files, usage and exec work through proxies and sub-paths, and no client is asked", async ({
  page,
  launch,
  subPath,
  task,
}) => {
  const front = await launch.proxy(await launch.outrider(subPath, { args: ["--base-path", "/ops/nomad"] }));
  const site = `${front.origin}/ops/nomad`;
  const asked: string[] = [];
  page.on("request", (request) => asked.push(request.url()));
  page.on("websocket", (socket) => asked.push(socket.url().replace(/^ws/, "http")));
  // Another cluster's, on the same origin.
  await page.addInitScript(() => localStorage.setItem("nomadTokenSecret", "00000000-0000-4000-8000-000000000000"));
  const tokens = new Set<string | undefined>();
  page.on("request", (request) => tokens.add(request.headers()["x-nomad-token"]));

  await useTask(page, site, task);
  await page.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Servers" }).click();
  await expect(page).toHaveURL(`${site}/ui/servers`);
  await expect(page.getByRole("table", { name: "Servers" })).toContainText("leader");

  expect(asked.filter((url) => !url.startsWith(`${site}/`))).toEqual([]);
  expect([...tokens]).toEqual([undefined]);
});

test("they work where the agent demands a client certificate", async ({ page, launch, stageOn }, { outputDir }) => {
  mkdirSync(outputDir, { recursive: true });
  for (const command of ["ca create", "cert create -server", "cert create -cli"]) {
    execFileSync(process.env.NOMAD_BIN ?? "nomad", ["tls", ...command.split(" ")], { cwd: outputDir, stdio: "pipe" });
  }
  const pem = (name: string) => join(outputDir, `${name}.pem`);
  const agent = await launch.agent();
  const task = await stageOn(agent).start();
  const secure = { url: agent.url.replace("http:", "https:") };
  const trusting = { NOMAD_CACERT: pem("nomad-agent-ca"), NOMAD_TLS_SERVER_NAME: "server.global.nomad" };
  const identity = { NOMAD_CLIENT_CERT: pem("global-cli-nomad"), NOMAD_CLIENT_KEY: pem("global-cli-nomad-key") };
  const [stranger, outrider] = await Promise.all([
    launch.outrider(secure, { env: trusting }),
    launch.outrider(secure, { env: { ...trusting, ...identity } }),
  ]);

  // The harness speaks plain HTTP, so the agent has TLS only meanwhile.
  agent.reload(`tls {
    http                = true
    verify_https_client = true
    ca_file             = "${pem("nomad-agent-ca")}"
    cert_file           = "${pem("global-server-nomad")}"
    key_file            = "${pem("global-server-nomad-key")}"
  }`);
  try {
    await expect.poll(() => statusAt(outrider)).toBe(200);
    expect(await statusAt(stranger)).toBe(502);
    await useTask(page, outrider.origin, task);
  } finally {
    agent.reload("tls {}");
    await expect.poll(() => statusAt(agent)).toBe(200);
  }
});

test("they work where the binary itself serves TLS, with HTTP/2", async ({ page, launch, agent, task }, { outputDir }) => {
  mkdirSync(outputDir, { recursive: true });
  const { origin } = await launch.outrider(agent, { certificate: writeCertificate(outputDir) });
  await useTask(page, origin, task);
  await livenessButton(page).click();
  await expect(page.getByText("over HTTP/2")).toBeVisible();
});
