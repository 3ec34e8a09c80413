import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { Exchange } from "../../harness/exchange.ts";
import { Endpoint, listen } from "../../harness/ports.ts";
import { serveUpgrades } from "../../harness/upgrade.ts";
import { button } from "../locators.ts";
import { enter, execUrl, run, screen } from "../terminals/steps.ts";
import { expect, test as base } from "./fixtures.ts";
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

test("logs, files, usage and exec work through a proxy and a sub-path, and no client is asked", async ({
  page,
  launch,
  subPath,
  task,
}) => {
  const front = await launch.proxy(await launch.outrider(subPath));
  const hosts = new Set<string>();
  page.on("request", (request) => hosts.add(new URL(request.url()).host));
  page.on("websocket", (socket) => hosts.add(new URL(socket.url()).host));

  await task.print("before\n");
  await page.goto(front.origin + task.url("/logs"));
  await expect(lines(page)).toHaveText(["before"]);
  await task.print("after\n");
  await expect(lines(page)).toHaveText(["before", "after"]);

  await task.append("local/notes.txt", "noted\n");
  await page.goto(front.origin + task.url("/fs/local/notes.txt"));
  await expect(lines(page)).toHaveText(["noted"]);

  await page.goto(front.origin + task.url());
  await expect(page.getByRole("figure", { name: "Memory" })).toContainText(/% of 32 MiB reserved/);

  await page.goto(front.origin + execUrl({ ID: task.allocation.JobID }));
  await run(page, `/bin/sh -c 'echo asking; read word; echo "<$word>"'`);
  await expect(screen(page)).toContainText("asking");
  await enter(page, "ping");
  await expect(screen(page)).toContainText("<ping>");
  await expect(button(page, "End")).toBeHidden();

  expect([...hosts]).toEqual([new URL(front.origin).host]);
});
