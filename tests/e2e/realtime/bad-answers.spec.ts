/** Answers that the API doesn't promise. The proxy fakes them, mostly by spoiling the agent's own. */
import type { Page } from "@playwright/test";
import { jobUrl, liveness, notices, row, rows, section } from "../locators.ts";
import { expect, faults, test } from "./fixtures.ts";
import { expectLiveAllocations, NOT_LIVE, openLive } from "./liveness.ts";

const HTML = { "content-type": "text/html" };

const BAD_ANSWERS: [name: string, fault: faults.Fault, message: string][] = [
  ["malformed JSON", faults.rewriteBody(() => '[{"ID": nope}]'), "it is not JSON"],
  ["JSON of another shape", faults.rewriteJson(() => ({ Allocations: 2 })), "it has an unexpected shape"],
  ["truncated JSON", faults.truncate(), "it is cut off after"],
  ["a body that breaks off", faults.cutOff(), "was cut off"],
  ["a sign-in page", faults.answer(200, "<!doctype html><h1>Sign in</h1>", HTML), "it is a web page, not JSON"],
  ["a proxy's error page", faults.answer(503, "<h1>Down</h1>", HTML), "a page of its own (HTTP 503)"],
  ["a proxy's 404", faults.answer(404, "404 page not found"), "404 page not found (HTTP 404)"],
];

const allocationsNotice = (page: Page) => section(page, "Recent allocations").getByRole("status");

for (const [name, fault, message] of BAD_ANSWERS) {
  test(`${name} is explained in its own panel, and the watch goes on`, async ({ page, agent, network, job }) => {
    network.inject(`/v1/job/${job.ID}/allocations`, fault);
    await page.goto(jobUrl(job));
    await expect(allocationsNotice(page)).toContainText("Could not load this job's allocations");
    await expect(allocationsNotice(page)).toContainText(message);
    await expect(liveness(page)).toHaveText(NOT_LIVE);
    await expect(rows(page, "Task groups")).toHaveCount(1);
    await expect(notices(page)).toHaveCount(1);

    network.heal();
    await expectLiveAllocations(page, 2);
    await agent.scale(job, 3);
    await expectLiveAllocations(page, 3);
  });
}

test("a panel keeps its content through bad answers, and others go on", async ({ page, agent, network, job }) => {
  await openLive(page, jobUrl(job));

  network.inject(`/v1/job/${job.ID}/allocations`, faults.truncate());
  await expect(allocationsNotice(page)).toContainText(/Out of date since .*it is cut off/);
  await agent.scale(job, 3);
  await expect(rows(page, "Task groups").getByRole("cell", { name: "3", exact: true })).toBeVisible();
  await expect(rows(page, "Allocations")).toHaveCount(2);

  network.heal();
  await expectLiveAllocations(page, 3);
  await expect(notices(page)).toHaveCount(0);
});

test("a proxy's 404 doesn't pass for the job's being gone", async ({ page, network, job }) => {
  await openLive(page, jobUrl(job));

  network.inject(`/v1/job/${job.ID}`, faults.answer(404, "404 page not found"));
  await expect(notices(page)).toHaveText(/Out of date since .*HTTP 404/);
  await expect(rows(page, "Allocations")).toHaveCount(2);
});

test("unknown fields are ignored", async ({ page, agent, network, job }) => {
  const extend = (_key: string, value: unknown) =>
    value && typeof value === "object" && ("ID" in value || "Name" in value)
      ? { ...value, FromTheFuture: { Nested: [1, "two", null] } }
      : value;
  const rule = network.inject(
    /^\/v1\//,
    faults.rewriteBody((body) => JSON.stringify(JSON.parse(body.toString(), extend))),
  );
  await openLive(page, jobUrl(job));
  await agent.scale(job, 3);
  await expectLiveAllocations(page, 3);
  expect(rule.hits).toBeGreaterThan(0);
});

test("an unknown status is shown in Nomad's word for it", async ({ page, network, job }) => {
  const rename = (body: Buffer) => body.toString().replace(/Status":"(running|ready)"/g, 'Status":"hibernating"');
  network.inject(/^\/v1\//, faults.rewriteBody(rename));

  await openLive(page, jobUrl(job));
  await expect(rows(page, "Allocations")).toHaveText([/hibernating/i, /hibernating/i]);
  await openLive(page, "/ui/clients");
  await expect(row(page, "Clients", "sim-00000")).toContainText(/hibernating/i);

  network.heal();
  await expect(row(page, "Clients", "sim-00000")).toContainText("Ready");
});
