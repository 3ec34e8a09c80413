/** The bundle without the binary, under the policy that a real agent sends. */
import { jobUrl, link, navigation, table } from "../locators.ts";
import { expect, test } from "./fixtures.ts";
import { expectLiveAllocations, livenessButton, openLive } from "./liveness.ts";

test("it is live under the agent's policy plus 'wasm-unsafe-eval', and asks only for /ui and /v1", async ({
  page,
  launch,
  agent,
  job,
}) => {
  const host = await launch.staticHost(agent);
  expect(host.policy).toMatch(/script-src 'self' 'wasm-unsafe-eval'(;|$)/);
  const places = new Set<string>();
  page.on("request", (request) => places.add(request.url().split("/").slice(0, 4).join("/")));

  await openLive(page, host.origin + jobUrl(job));
  await agent.scale(job, 3);
  await expectLiveAllocations(page, 3);
  for (const list of ["Clients", "Jobs"]) {
    await link(navigation(page), list).click();
    await expect(table(page, list)).toBeVisible();
  }
  expect([...places].sort()).toEqual([`${host.origin}/ui`, `${host.origin}/v1`]);
});

test("under the agent's default policy, the page says what to add", async ({ page, launch, problems }) => {
  problems.allow(/Content Security Policy.*(wasm-eval|WebAssembly)|WebAssembly.*Content Security Policy/i);
  const host = await launch.staticHost(await launch.agent({ serverOnly: true }));

  await page.goto(`${host.origin}/ui/jobs`);
  await expect(page.getByRole("alert")).toContainText("add 'wasm-unsafe-eval' to script_src");
});

test("over HTTP/2 every watch of every window has a blocking query", async ({ context, launch, agent, job }) => {
  const upstream = await launch.proxy(agent);
  const host = await launch.staticHost(upstream, { http2: true });
  const windows = [await context.newPage(), await context.newPage(), await context.newPage()] as const;
  for (const page of windows) await openLive(page, host.origin + jobUrl(job));
  await expect.poll(() => upstream.blocking.length).toBe(12);

  await agent.scale(job, 3);
  for (const page of windows) await expectLiveAllocations(page, 3);
  await livenessButton(windows[0]).click();
  await expect(windows[0].getByText("over HTTP/2")).toBeVisible();
});
