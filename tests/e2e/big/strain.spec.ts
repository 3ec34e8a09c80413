/** "Live" under strain, against a real server. How soon each thing happens is tested under a fake clock. */
import { jobUrl, liveness, records, row, searchBox } from "../locators.ts";
import { BIG_JOB, expect, expectWhole, faults, isPage, jobs, lengthOf, openWith, STREAM, test, total, unique } from "./fixtures.ts";
import type { AllocationStub } from "./fixtures.ts";

test("a stream that lags is called behind, and the list is read instead", async ({ page, big, network }) => {
  const { agent } = big;
  let rate = Infinity;
  network.inject(STREAM, faults.throttle(() => rate));
  const all = await agent.allocations(BIG_JOB);
  const [one, ...others] = all.filter((it) => it.ClientStatus === "running") as [AllocationStub];
  await openWith(page, agent.token, jobUrl(BIG_JOB, "/allocations"));
  await expectWhole(page, `${all.length} allocations`);
  await searchBox(page).fill(one.ID);
  const restarts = async () => (await records(page, "Allocations")).map((it) => it.Restarts);

  const pages = faults.gate();
  network.inject(isPage, pages);
  // These events would take minutes.
  rate = 2_000;
  await big.report(others, { restarts: 0 });
  await big.report([one], { restarts: 77 });
  await expect(liveness(page)).toHaveText(/^\d+s behind$/);
  expect(await restarts()).not.toEqual(["77"]);

  pages.open();
  await expect.poll(restarts).toEqual(["77"]);
  await expect(liveness(page)).toHaveText("Live");
});

test("collected allocations leave the list, which is not read again", async ({ page, big: { agent }, network }) => {
  const job = await agent.register(jobs.simulated(unique("collected"), { count: 70 }));
  await agent.untilAllocations(job, "running", 70);
  await agent.scale(job, 50);
  await agent.untilAllocations(job, "complete", 20);
  await openWith(page, agent.token, `/ui/allocations?search=${job.ID}`);
  await expect(total(page)).toHaveText(/^70 of/);
  await expect(liveness(page)).toHaveText("Live");

  const pages = network.inject((request) => request.path === "/v1/allocations" && isPage(request), faults.stall());
  await agent.api("system/gc", { method: "PUT" });
  await expect.poll(() => agent.allocations(job), { timeout: 20_000 }).toHaveLength(50);
  await expect(total(page)).toHaveText(/^50 of/, { timeout: 20_000 });
  await expect(liveness(page)).toHaveText("Live");
  expect(pages.hits).toBe(0);
  await agent.stopJob(job, { purge: true });
});

test("a client's count of allocations follows a drain, and no job is read for it", async ({ page, big, network }) => {
  const { agent } = big;
  const name = unique("drained");
  const node = await big.addNode({ Name: name, Datacenter: name });
  const job = await agent.register({ ...jobs.simulated(name, { count: 17 }), Datacenters: [name], Meta: { fat: "x".repeat(100_000) } });
  await agent.untilAllocations(job, "running", 17);
  await openWith(page, agent.token, `/ui/clients?search=${name}`);
  const counts = async () => (await records(page, "Clients")).map((it) => it.Allocations);
  await expect.poll(counts).toEqual(["17"]);

  await agent.api(`node/${node.ID}/drain`, { body: { DrainSpec: { Deadline: -1 } } });
  await expect.poll(counts, { timeout: 20_000 }).toEqual(["0"]);
  expect(network.seen(`/v1/node/${node.ID}/allocations`)).toEqual([]);
  await agent.stopJob(job, { purge: true });
});

test("a token that may not read every namespace has a stream for the one that it may", async ({ page, big: { agent }, network }) => {
  const name = unique("only");
  await agent.api(`namespace/${name}`, { body: { Name: name } });
  await agent.api(`acl/policy/${name}`, { body: { Name: name, Rules: 'namespace "default" { policy = "read" }' } });
  const { SecretID } = await agent.api<{ SecretID: string }>("acl/token", { body: { Type: "client", Policies: [name] } });
  await openWith(page, SecretID, "/ui/jobs");
  await expectWhole(page, `${await lengthOf(agent, "jobs")} jobs`);
  const jobStreams = () => network.open.filter(({ path, query }) => path === STREAM && query.getAll("topic").includes("Job"));
  await expect.poll(() => jobStreams().some(({ query }) => query.get("namespace") === "default")).toBe(true);
  await expect(liveness(page)).toHaveText("Live");

  await searchBox(page).fill(name);
  const job = await agent.register(jobs.simulated(name));
  await expect(row(page, "Jobs", name)).toContainText(/Running/);
  // Only an event names the row to ask for.
  await expect.poll(() => network.seen("/v1/jobs").some(({ query }) => query.get("filter")?.includes(name))).toBe(true);
  await agent.stopJob(job, { purge: true });
});

test("a change of the token's policy adds rows to a big list, and takes them away", async ({ page, big: { agent } }) => {
  const name = unique("granted");
  await agent.api(`namespace/${name}`, { body: { Name: name } });
  const job = await agent.register(jobs.parameterized(name, { namespace: name }));
  const allow = (namespace: string) => agent.api(`acl/policy/${name}`, { body: { Name: name, Rules: `namespace "${namespace}" { policy = "read" }` } });
  await allow("default");
  const { SecretID } = await agent.api<{ SecretID: string }>("acl/token", { body: { Type: "client", Policies: [name] } });
  await openWith(page, SecretID, `/ui/jobs?search=${name}`);
  await expect(total(page)).toHaveText(/^0 of/);
  await expect(liveness(page)).toHaveText("Live");
  await allow("*");
  await expect(total(page)).toHaveText(/^1 of/, { timeout: 30_000 });
  await allow("default");
  await expect(total(page)).toHaveText(/^0 of/, { timeout: 30_000 });
  await agent.stopJob(job, { purge: true });
});
