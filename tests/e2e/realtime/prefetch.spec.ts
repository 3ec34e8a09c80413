/** Reads that are made before a page asks for them. */
import type { Page } from "@playwright/test";
import { content, jobUrl, link, liveness, names, searchBox, title } from "../locators.ts";
import { roundTrip } from "../round-trip.ts";
import { saveData } from "../save-data.ts";
import { expect, faults, isBlocking, jobs, shortId, test, unique, type FaultProxy, type SeenRequest } from "./fixtures.ts";
import { openLive } from "./liveness.ts";

const address = ({ path, query }: SeenRequest) => `${path}?${query.toString()}`;

/** Opens `path` with the app held back, until `count` reads are answered. No later request for the same is. */
async function openWithOnlyPrefetches(page: Page, network: FaultProxy, path: string, count: number) {
  const app = faults.gate();
  network.inject(/outrider-ui.*\.wasm$/, app);
  await page.goto(path, { waitUntil: "commit" });
  await expect.poll(() => network.requests.filter(({ state }) => state === "answered").length).toBe(count);
  const prefetched = network.requests.map(address);
  const again = faults.gate();
  network.inject((request) => prefetched.includes(address(request)), again);
  app.open();
  return async () => {
    await expect(liveness(page)).not.toHaveText("Live");
    again.open();
    await expect(liveness(page)).toHaveText("Live");
    // Each is one that the page asks for, to the letter.
    const asked = () => network.requests.slice(count).map(address);
    const isFirstPage = (it: string) => it.includes("per_page=60");
    await expect.poll(asked).toEqual(expect.arrayContaining(prefetched.filter((it) => !isFirstPage(it))));
  };
}

test("the job list is read beside the app, and is live once it is read again", async ({ page, network, job }) => {
  const expectLiveAfterReading = await openWithOnlyPrefetches(page, network, "/ui/jobs", 2);
  await searchBox(page).fill(job.ID);
  await expect(names(page, "Jobs")).toHaveText([job.ID]);
  await expectLiveAfterReading();
});

for (const path of ["/ui/clients", "/ui/topology"]) {
  test(`${path} is read beside the app`, async ({ page, network, fleet }) => {
    const [node] = await fleet.agent.api<[{ Name: string }]>("nodes");
    const expectLiveAfterReading = await openWithOnlyPrefetches(page, network, path, 1);
    await expect(content(page)).toContainText(node.Name);
    await expectLiveAfterReading();
  });
}

test("a job and its lists are read beside the app", async ({ page, network, agent, job }) => {
  const [one] = await agent.allocations(job);
  const expectLiveAfterReading = await openWithOnlyPrefetches(page, network, jobUrl(job), 4);
  await expect(content(page)).toContainText(shortId(one));
  await expectLiveAfterReading();
});

test("of a big job's allocations only the first page is", async ({ page, launch }) => {
  const agent = await launch.agent({ serverOnly: true });
  await launch.fleet(agent, { nodes: 6, big: 201 });
  const network = await launch.proxy(await launch.outrider(agent));
  await roundTrip(page, 0);
  await openWithOnlyPrefetches(page, network, network.origin + jobUrl({ ID: "big" }, "/allocations"), 4);
  await expect(content(page)).toContainText(/\d+ allocations/);
  expect(network.seen(({ query }) => query.get("per_page") === "60")).toHaveLength(1);
  expect(network.seen("/v1/job/big/allocations")).toEqual([]);

  // Over a slow network all are asked for beside the job, and that is aborted once the job says how many they are.
  const far = await page.context().newPage();
  await roundTrip(far, 100);
  const job = faults.gate();
  network.inject(/^\/v1\/job\/big$/, job);
  network.inject(/^\/v1\/job\/big\/allocations$/, faults.stall());
  await far.goto(network.origin + jobUrl({ ID: "big" }), { waitUntil: "commit" });
  const states = () => network.seen("/v1/job/big/allocations").map(({ state }) => state);
  await expect.poll(states).toEqual(["open"]);
  job.open();
  await expect.poll(states).toEqual(["aborted"]);
});

test("a job that is pointed at is read, and that is aborted when the pointer leaves", async ({ page, network, agent, job }) => {
  const [one] = await agent.allocations(job);
  const ofJob = () => network.seen(({ path }) => path.startsWith(`/v1/job/${job.ID}`));
  await openLive(page, `/ui/jobs?search=${job.ID}`);
  // The list itself reads a job that is new to it.
  await expect.poll(() => ofJob().every(({ state }) => state === "answered")).toBe(true);
  const before = ofJob().length;
  const states = () => ofJob().slice(before).map(({ state }) => state);

  const stalled = network.inject(({ path }) => path.startsWith(`/v1/job/${job.ID}`), faults.stall());
  await link(content(page), job.ID).hover();
  await expect.poll(states).toEqual(["open", "open"]);
  // Its row says that they are few.
  expect(ofJob().slice(before).map(({ path }) => path)).toContain(`/v1/job/${job.ID}/allocations`);
  await title(page).hover();
  await expect.poll(states).toEqual(["aborted", "aborted"]);

  stalled.remove();
  await link(content(page), job.ID).hover();
  await expect.poll(() => states().filter((state) => state === "answered").length).toBe(4);
  expect(ofJob().filter(isBlocking)).toEqual([]);
  network.inject(/^\/v1\/job\//, faults.stall());
  await link(content(page), job.ID).click();
  await expect(content(page)).toContainText(shortId(one));
  await expect(liveness(page)).not.toHaveText("Live");
});

test("a pointer that passes over many jobs leaves a slow agent few reads", async ({ page, network, agent }) => {
  const name = unique("passed");
  const all = await Promise.all(Array.from({ length: 20 }, (_, at) => agent.register(jobs.parameterized(`${name}-${at}`))));
  // A fake clock, so that the pointer rests on each row for exactly 100 ms.
  await page.clock.install();
  await openLive(page, `/ui/jobs?search=${name}`);
  await expect(names(page, "Jobs")).toHaveCount(20);
  const asked: string[] = [];
  page.on("request", (request) => void (request.url().includes("/deployments?") && asked.push(request.url())));
  network.inject(/^\/v1\/job\//, faults.stall());
  await page.clock.pauseAt(Date.now() + 2_000);
  for (const { ID } of all) {
    await link(content(page), ID).dispatchEvent("pointerover");
    await page.clock.runFor(100);
  }
  await expect.poll(() => asked.length).toBeGreaterThanOrEqual(2);
  // Each link leaves one or two reads unanswered, and three of those put the wait past 100 ms.
  expect(asked.length).toBeLessThanOrEqual(3);
  for (const job of all) await agent.stopJob(job, { purge: true });
});

test("under Save-Data a link is not read before it is followed", async ({ page, network, agent }) => {
  await saveData(page);
  const job = await agent.register(jobs.simulated(unique("frugal"), { count: 0 }));
  const chunks: string[] = [];
  page.on("request", (request) => void (request.url().includes("chunk-") && chunks.push(request.url())));
  await openLive(page, `/ui/jobs?search=${job.ID}`);
  await link(content(page), job.ID).hover();
  // A blocking query takes longer than a prefetch would to begin.
  const answered = () => network.seen((request) => isBlocking(request) && request.state === "answered").length;
  await expect.poll(answered).toBeGreaterThan(answered() + 3);
  expect([chunks, network.seen(`/v1/job/${job.ID}/deployments`)]).toEqual([[], []]);
  await agent.stopJob(job, { purge: true });
});

test("what was prefetched with one token is not shown to another", async ({ page, network, job }) => {
  const app = faults.gate();
  network.inject(/outrider-ui.*\.wasm$/, app);
  await page.goto(jobUrl(job), { waitUntil: "commit" });
  await expect.poll(() => network.requests.filter(({ state }) => state === "answered").length).toBe(4);
  await page.evaluate((secret) => localStorage.setItem("nomadTokenSecret", secret), crypto.randomUUID());
  const asked = network.inject(`/v1/job/${job.ID}`, faults.answer(403, "Permission denied"));
  const shown = await page.evaluateHandle(() => {
    const texts: string[] = [];
    new MutationObserver(() => texts.push(document.body.innerText)).observe(document.body, { childList: true, subtree: true });
    return texts;
  });
  app.open();
  await expect(content(page)).toContainText("Your token may not read");
  expect(asked.hits).toBeGreaterThan(0);
  expect((await shown.jsonValue()).filter((text) => text.includes("Task groups"))).toEqual([]);
});
