/** Big lists come in pages, and are then kept current by the event stream. */
import type { Page } from "@playwright/test";
import { button, content, fact, jobUrl, liveness, names, notices, records, row, searchBox, section, sortButton, status } from "../locators.ts";
import { roundTrip } from "../round-trip.ts";
import { BIG_JOB, expect, expectWhole, faults, isPage, jobs, lengthOf, openWith, progress, shortId, STREAM, test, total, unique } from "./fixtures.ts";
import type { Agent, AllocationStub, FaultProxy } from "./fixtures.ts";

const running = async (agent: Agent) => (await agent.allocations(BIG_JOB)).filter((it) => it.ClientStatus === "running");

async function openAllocations(page: Page, agent: Agent, token = agent.token): Promise<AllocationStub> {
  await openWith(page, token, jobUrl(BIG_JOB, "/allocations"));
  await expectWhole(page, `${(await agent.allocations(BIG_JOB)).length} allocations`);
  const [one] = (await running(agent)) as [AllocationStub];
  await searchBox(page).fill(one.ID);
  return one;
}

const restarts = async (page: Page) => (await records(page, "Allocations")).map((it) => it.Restarts);

const streams = (network: FaultProxy) => network.open.filter(({ path }) => path === STREAM);

test("the first page shows while the rest is on its way, and nothing is judged by it", async ({ page, big: { agent }, network }) => {
  await roundTrip(page, 0);
  const rest = faults.gate();
  network.inject(({ query }) => query.get("per_page") === "1000", rest);
  await openWith(page, agent.token, jobUrl(BIG_JOB, "/allocations"));
  await expect(total(page)).toHaveText("60 allocations");
  await expect(progress(page)).toBeVisible();
  await expect(content(page)).toContainText("60 allocations so far");
  await expect(status(page)).toHaveText("");
  await expect(liveness(page)).not.toHaveText("Live");

  rest.open();
  await expectWhole(page, `${(await agent.allocations(BIG_JOB)).length} allocations`);
  await expect(progress(page)).toHaveCount(0);
  await expect(status(page)).toHaveText(/running/i);
  expect(network.seen("/v1/job/big/allocations")).toEqual([]);
});

test("the overview names a cause before every job is counted, and gets each event of an allocation once", async ({ page, big: { agent }, network }) => {
  const counts = faults.gate();
  network.inject(({ path, query }) => path === "/v1/jobs/statuses" && !query.has("per_page"), counts);
  const job = await agent.register(jobs.unplaceable(unique("nowhere")));
  await openWith(page, agent.token, "/ui/overview");
  const attention = section(page, "Needs attention");
  await expect(attention.getByRole("listitem").filter({ hasText: job.ID })).toContainText("can't be placed");
  await expect(attention).toContainText("jobs counted so far");

  counts.open();
  await expect(section(page, "Capacity by node pool")).toContainText("Memory reserved");
  await expect(liveness(page)).toHaveText("Live");
  const carrying = (topic: string) => streams(network).filter(({ query }) => query.getAll("topic").includes(topic)).length;
  await expect.poll(() => ["Allocation", "Node"].map(carrying)).toEqual([1, 1]);
  await agent.stopJob(job, { purge: true });
  await expect(attention).not.toContainText(job.ID);
});

test("a change of an allocation comes as an event, and its replacement is asked for alone", async ({ page, big, network }) => {
  const one = await openAllocations(page, big.agent);
  // No list can be read any more, so only the stream can bring what follows.
  network.inject(isPage, faults.stall());
  await big.report([one], { restarts: 41 });
  await expect.poll(() => restarts(page)).toEqual(["41"]);

  await searchBox(page).fill(`${one.Name} running`);
  await big.agent.api(`allocation/${one.ID}/stop`, { method: "POST" });
  const replacement = async () => (await running(big.agent)).find((it) => it.Name === one.Name && it.ID !== one.ID);
  await expect.poll(replacement).toBeDefined();
  await expect(names(page, "Allocations")).toHaveText([shortId((await replacement()) as AllocationStub)]);
});

test("an update in place moves every allocation to the new version", async ({ page, big: { agent } }) => {
  const job = await agent.register(jobs.simulated(unique("moved:x"), { count: 201 }));
  await agent.untilAllocations(job, "running", 201);
  await openWith(page, agent.token, `${jobUrl(job, "/allocations")}?version=["1"]`);
  await expectWhole(page, "0 of 201 allocations");
  await agent.scale(job, 202);
  await expectWhole(page, "202 allocations");
  await agent.stopJob(job, { purge: true });
});

test("the job list follows new jobs, their allocations and their purge, in a new namespace too", async ({ page, big, network }) => {
  const { agent } = big;
  await openWith(page, agent.token, "/ui/jobs");
  await expectWhole(page, `${await lengthOf(agent, "jobs?namespace=*")} jobs`);
  // Its two lists have one stream or two, by which of them came first.
  await expect.poll(() => streams(network)).not.toEqual([]);
  const [earlier, namespace] = [streams(network), unique("later")];
  await agent.api(`namespace/${namespace}`, { body: { Name: namespace } });
  await expect.poll(() => earlier.map(({ state }) => state)).toEqual(earlier.map(() => "aborted"));

  await searchBox(page).fill("odd");
  const once = { Update: { MaxParallel: 0 }, ReschedulePolicy: { Attempts: 0, Unlimited: false } };
  const job = await agent.register(jobs.simulated('odd`"(é)|.*', { namespace, count: 2, group: once }));
  await expect(row(page, "Jobs", job.ID)).toContainText(/pending/i);
  // The simulated nodes' own stream is older than the namespace.
  const placed = await agent.untilAllocations(job, "pending", 2);
  await big.report(placed);
  await expect(row(page, "Jobs", job.ID)).toContainText(/Running/);
  await big.report([placed[0]], { status: "failed" });
  await expect(row(page, "Jobs", job.ID)).toContainText(/degraded/i);
  await agent.stopJob(job, { purge: true });
  await expect(total(page)).toHaveText(/^0 of/);
});

test("the job list is whole where Nomad's pages go backwards", async ({ page, launch }) => {
  const agent = await launch.agent({ serverOnly: true });
  // The first page of a pass ends in the second namespace, whose tokens Nomad puts before the first one's.
  for (const [namespace, count] of [["team", 990], ["team-a", 20]] as const) {
    await agent.api(`namespace/${namespace}`, { body: { Name: namespace } });
    for (let first = 0; first < count; first += 10) {
      await Promise.all(Array.from({ length: 10 }, (_, at) => agent.register(jobs.parameterized(`job-${first + at}`, { namespace }))));
    }
  }
  await page.goto(`${(await launch.outrider(agent)).origin}/ui/jobs`);
  await expectWhole(page, "1,010 jobs");
  await expect(notices(page)).toHaveCount(0);
});

test("the clients are sorted and searched as a whole, and follow their events", async ({ page, big, network }) => {
  await openWith(page, big.agent.token, "/ui/clients");
  await expectWhole(page, `${await lengthOf(big.agent, "nodes")} clients`);
  network.inject(isPage, faults.stall());
  await sortButton(page, "Name").click();
  const node = await big.addNode({ Name: unique("zz"), Datacenter: "elsewhere" });
  await expect(names(page, "Clients").first()).toHaveText(node.Name);
  await big.agent.api(`node/${node.ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  const shown = { Name: node.Name, Status: expect.stringMatching(/ineligible/i), Address: "127.0.0.1", Version: "1.11.3" };
  await expect.poll(async () => (await records(page, "Clients"))[0]).toMatchObject(shown);
});

test("topology counts what is placed, and drops what a purge deletes without an event", async ({ page, big: { agent }, network }) => {
  const active = () => lengthOf(agent, `allocations?namespace=*&task_states=false&filter=ClientStatus=="running"`);
  await openWith(page, agent.token, "/ui/topology");
  const [counted, before] = [fact(page, "Allocations"), await active()];
  await expect(counted).toHaveText(`${before}`);
  await expect(liveness(page)).toHaveText("Live");
  network.inject(isPage, faults.stall());
  const job = await agent.register(jobs.simulated(unique("placed"), { count: 7 }));
  await expect(counted).toHaveText(`${before + 7}`);
  await agent.stopJob(job, { purge: true });
  await expect(counted).toHaveText(`${before}`);

  await page.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Servers" }).click();
  await expect.poll(() => streams(network)).toEqual([]);
});

for (const [who, fault] of Object.entries({ "a proxy refuses": faults.answer(403, "no"), "a proxy buffers": faults.stall() })) {
  test(`where ${who} the stream, blocking queries take over`, async ({ page, big, network }) => {
    network.inject(STREAM, fault);
    const one = await openAllocations(page, big.agent);
    await expect.poll(() => network.blocking.some(({ path }) => path === "/v1/allocations"), { timeout: 20_000 }).toBe(true);
    const count = 50 + who.length + who.indexOf("u");
    await big.report([one], { restarts: count });
    await expect.poll(() => restarts(page)).toEqual([`${count}`]);
    await expect(notices(page)).toHaveCount(0);
  });
}

test("past its limit a list says that it is partial, and takes a filter for the server", async ({ page, big: { agent }, network }) => {
  test.slow();
  // No agent here can hold 100,000 clients, so the proxy makes them up.
  network.inject(
    ({ path, query }) => path === "/v1/nodes" && !query.has("filter") && query.get("per_page") !== "1",
    (exchange) => {
      const query = new URL(exchange.url, "http://host").searchParams;
      const [from, count] = [Number(query.get("next_token")), Number(query.get("per_page"))];
      const nodes = Array.from({ length: count }, (_, at) => ({ ID: `${from + at}`, Name: `made-up-${from + at}` }));
      const headers = { "x-nomad-index": "1", "x-nomad-nexttoken": `${from + count}` };
      return faults.answer(200, JSON.stringify(nodes), headers)(exchange);
    },
  );
  await openWith(page, agent.token, "/ui/clients");
  await expect(notices(page)).toContainText("This list is partial", { timeout: 60_000 });
  await expect(notices(page)).toContainText("the first 100,000 clients");

  await page.getByLabel("A Nomad filter expression").fill('Name == "sim-00007"');
  await button(page, "Filter on the server").click();
  await expect(names(page, "Clients")).toHaveText(["sim-00007"]);
  await expect(notices(page)).toHaveCount(0);
  await expect(content(page)).toContainText('Filtered by Name == "sim-00007"');
});
