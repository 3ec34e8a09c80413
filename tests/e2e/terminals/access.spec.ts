import type { Page } from "@playwright/test";
import { button, fact, jobUrl, notices, status } from "../locators.ts";
import { reports } from "../operations/steps.ts";
import { expect, test as base, unique, type Token } from "../pages/fixtures.ts";
import type { Space } from "../pages/space.ts";
import { commandField, enter, execUrl, isAlive, offer, openShell, output, panel, pidIn } from "./steps.ts";
import { run, screen, withActions } from "./steps.ts";

const test = base.extend({
  agent: [
    async ({ workerLauncher }, use) => use(await workerLauncher.agent({ acl: true })),
    { scope: "worker", timeout: 120_000 },
  ],
});

async function signIn(page: Page, space: Space, capabilities: string[]): Promise<Token> {
  const all = JSON.stringify(["list-jobs", "read-job", ...capabilities]);
  const rules = `namespace "${space.name}" { capabilities = ${all} }`;
  const token = await space.agent.createToken(unique("operator"), rules);
  await page.goto("/ui/settings/tokens");
  await page.getByLabel("Secret ID").fill(token.SecretID);
  await button(page, "Sign in").click();
  await expect(fact(page, "Accessor ID")).toHaveText(token.AccessorID);
  return token;
}

const job = withActions({ wait: "echo pid=$$.; exec sleep 600" });

test("a token without alloc-exec is told what it lacks, and nothing is sent", async ({ page, space }) => {
  const { job: key } = await space.run(job);
  const sockets: string[] = [];
  page.on("websocket", (socket) => sockets.push(socket.url()));
  const lack = `Requires the alloc-exec capability in the namespace ${space.name}`;
  await signIn(page, space, []);

  await page.goto(execUrl(key));
  await expect(button(page, "Run")).toHaveAccessibleDescription(new RegExp(lack));
  await expect(button(page, "Run")).toHaveJSProperty("disabled", false);
  await commandField(page).press("Enter");
  await expect(reports(page)).toContainText(lack);

  await page.goto(jobUrl(key));
  const start = button(await offer(page, "wait"), "Run");
  await expect(start).toHaveAccessibleDescription(new RegExp(lack));
  await start.press("Enter");
  await expect(reports(page)).toContainText(lack);
  expect(sockets).toEqual([]);
});

test("while its rules can't be read, Nomad's refusal of a command is told", async ({ page, space }) => {
  const { job: key } = await space.run(job);
  await signIn(page, space, []);
  // A faked fault.
  await page.route("**/v1/acl/policy/*", (route) => route.fulfill({ status: 500, body: "No cluster leader" }));
  await page.goto(execUrl(key));
  await run(page, "/bin/sh");
  await expect(status(page)).toContainText("Not allowed");
  await expect(notices(page)).toContainText("Requires the alloc-exec capability");

  await page.goto(jobUrl(key));
  await button(await offer(page, "wait"), "Run").click();
  await expect(output(page)).toContainText("Not allowed. Requires the alloc-exec capability");
});

test("behind a gateway that adds the token, a terminal and an action run with none", async ({ page, space, launch, outrider }) => {
  const { job: key } = await space.run(withActions({ answer: "echo answer-$((6*7))" }));
  const gateway = await launch.proxy(outrider);
  gateway.inject(({ headers }) => Boolean((headers["x-nomad-token"] = space.agent.token)), (exchange) => exchange.forward());
  await openShell(page, gateway.origin + execUrl(key));
  await enter(page, "exit 7");
  await expect(status(page)).toContainText("Exited with code 7");

  await page.goto(gateway.origin + jobUrl(key));
  await button(await offer(page, "answer"), "Run").click();
  await expect(output(page)).toContainText("answer-42");
});

test("the token is in no URL, and signing out ends and clears a terminal and the actions", async ({ page, space }) => {
  const { job: key } = await space.run(job);
  const [sockets, requests]: [string[], string[]] = [[], []];
  page.on("websocket", (socket) => sockets.push(socket.url()));
  page.on("request", (request) => requests.push(request.url()));
  const token = await signIn(page, space, ["alloc-exec", "alloc-node-exec"]);

  await openShell(page, execUrl(key));
  await enter(page, "echo answer-$((6*7))");
  await expect(screen(page)).toContainText("answer-42");
  await enter(page, "sh -c 'echo pid=$$.; exec sleep 600'");
  const shell = await pidIn(screen(page));
  const other = await page.context().newPage();
  await other.goto("/v1/status/leader");
  await other.evaluate(() => localStorage.removeItem("nomadTokenSecret"));
  await expect(page.getByText("You need a token")).toBeVisible();
  await expect(page.locator("body")).not.toContainText("answer-42");
  await expect.poll(() => isAlive(shell)).toBe(false);
  await other.evaluate((secret) => localStorage.setItem("nomadTokenSecret", secret), token.SecretID);
  await other.close();

  await page.goto(jobUrl(key));
  await button(await offer(page, "wait"), "Run").click();
  const pid = await pidIn(output(page));
  expect(sockets).toHaveLength(2);
  expect([...sockets, ...requests].filter((url) => url.includes(token.SecretID))).toEqual([]);

  await page.locator('a[href^="/ui/settings/tokens"]').first().click();
  await button(page, "Sign out").click();
  await expect(panel(page)).toBeHidden();
  await expect.poll(() => isAlive(pid)).toBe(false);
});
