/** A request lives as long as the page that wants it. */
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { fact, jobUrl, link, liveness, navigation, rows, table, title } from "../locators.ts";
import { expect, faults, isBlocking, shortId, test, WITHOUT_USAGE, type Agent } from "./fixtures.ts";
import { expectLiveAllocations, openLive } from "./liveness.ts";
import { recordOpenRequests, recordTrouble } from "./recorders.ts";

const STATS = /\/stats$/;

/** As the CLI would. A connection that is already open is never refused. */
async function statusOnNewConnection(agent: Agent): Promise<number | undefined> {
  const request = get(`${agent.url}/v1/status/leader`, { agent: false });
  const [response] = (await once(request, "response")) as [IncomingMessage];
  return response.resume().statusCode;
}

test("leaving a route aborts its requests, and shows no error for it", async ({ page, network, job }) => {
  const expectNoTrouble = await recordTrouble(page);
  const ofJob = () => network.requests.filter(({ path }) => path.includes(job.ID));
  // Stalled, so that nothing but an abort can end them.
  network.inject((request) => isBlocking(request) && request.path.includes(job.ID), faults.stall());
  await page.setViewportSize(WITHOUT_USAGE);
  await openLive(page, jobUrl(job));
  await expect.poll(() => network.blocking.length).toBe(4);

  await link(navigation(page), "Clients").click();
  await expect(table(page, "Clients")).toBeVisible();
  await expect.poll(() => ofJob().filter(({ state }) => state === "open")).toEqual([]);
  const asked = ofJob().length;

  // A whole wait passes on the new page.
  await expect.poll(() => network.seen("/v1/nodes").filter(isBlocking).length).toBeGreaterThan(1);
  expect(ofJob()).toHaveLength(asked);
  await expectNoTrouble();
});

test("a page that is left while it loads is aborted, and loads on return", async ({ page, agent, network, job }) => {
  const expectNoTrouble = await recordTrouble(page);
  const reads = () => network.seen(`/v1/job/${job.ID}`).map(({ state }) => state);
  const gate = faults.gate();
  network.inject(`/v1/job/${job.ID}`, gate);
  await openLive(page, `/ui/jobs?search=${job.ID}`);

  await link(page, job.ID).click();
  await expect.poll(reads).toEqual(["open"]);
  await page.goBack();
  await page.goForward();
  await expect.poll(reads).toEqual(["aborted", "open"]);

  gate.open();
  await expectLiveAllocations(page, 2);
  await agent.scale(job, 3);
  await expectLiveAllocations(page, 3);
  await expectNoTrouble();
});

test("a URL that the page left and the page entered both ask for is still answered", async ({
  page,
  agent,
  network,
  job,
}) => {
  const [allocation] = await agent.untilAllocations(job);
  const node = `node/${allocation.NodeID}`;
  const gate = faults.gate();
  network.inject(`/v1/${node}`, gate);
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect.poll(() => network.seen(`/v1/${node}`)).toMatchObject([{ state: "open" }]);

  await page.getByRole("link", { name: /^sim-\d+$/ }).click();
  await expect(title(page)).toHaveText(shortId({ ID: allocation.NodeID }));
  gate.open();
  await expect(title(page)).toHaveText(/^sim-\d+$/);

  try {
    await agent.api(`${node}/eligibility`, { body: { Eligibility: "ineligible" } });
    await expect(fact(page, "Eligibility")).toHaveText(/^ineligible$/i);
  } finally {
    await agent.api(`${node}/eligibility`, { body: { Eligibility: "eligible" } });
  }
});

test("going back shows the page from the cache, and then refreshes it", async ({ page, agent, network, job }) => {
  await openLive(page, jobUrl(job));
  await link(navigation(page), "Clients").click();
  await expect(table(page, "Clients")).toBeVisible();
  await agent.scale(job, 3);
  await agent.untilAllocations(job, "running", 3);

  const gate = faults.gate();
  network.inject(/^\/v1\//, gate);
  await page.goBack();
  await expect(rows(page, "Allocations")).toHaveCount(2);
  await expect(liveness(page)).toHaveText(/^(Connecting|Not live)/);

  gate.open();
  await expectLiveAllocations(page, 3);
});

test("a page never has more than five requests open, even when none is answered", async ({ page, network, job }) => {
  const mostOpen = await recordOpenRequests(page);
  await openLive(page, jobUrl(job));
  await expect.poll(() => network.seen(STATS).length).toBeGreaterThan(0);
  await expect.poll(() => network.blocking.length).toBe(3);

  // One more watch, beside the job's four, the shell's and the reads of usage.
  network.inject(/^\/v1\//, faults.stall());
  await page.getByRole("button", { name: "All time" }).click();
  await page.evaluate(() => dispatchEvent(new Event("online")));
  await expect(liveness(page)).toHaveText(/^Not live/);
  await expect.poll(() => network.seen(STATS).some(({ state }) => state === "open")).toBe(true);
  expect(await mostOpen()).toBe(5);
});

test("quick navigation leaves the agent answering, with five requests open at most", async ({
  page,
  agent,
  network,
  job,
}) => {
  test.slow();
  const [expectNoTrouble, mostOpen] = [await recordTrouble(page), await recordOpenRequests(page)];
  const [allocation] = await agent.untilAllocations(job);
  // A simulated node has no usage to give, which the allocation's page would report.
  network.inject(STATS, faults.answer(200, "{}", { "content-type": "application/json" }));
  // The agent keeps an aborted query's connection until its wait ends, and allows an address 100 connections.
  const abandoned = () => network.aborted.filter(isBlocking).length;
  await openLive(page, jobUrl(job));

  for (let round = 0; round < 100 && abandoned() <= 110; round++) {
    await link(page, shortId(allocation)).click();
    await expect(table(page, "Tasks")).toBeVisible();
    await link(navigation(page), "Clients").click();
    await expect(table(page, "Clients")).toBeVisible();
    await page.evaluate(() => history.go(-2));
    await expectLiveAllocations(page, 2);
    expect(await statusOnNewConnection(agent)).toBe(200);
  }
  expect(abandoned()).toBeGreaterThan(110);
  expect(network.seen(({ status }) => status === 429)).toEqual([]);
  expect(await mostOpen()).toBeLessThanOrEqual(5);
  await expectNoTrouble();
});
