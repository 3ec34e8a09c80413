/** Random steps against a real server. A page that stayed open through them must say what one says that is opened now. */
import type { Page } from "@playwright/test";
import { expect, jobPath, jobs, test, until, type Agent, type Fleet } from "../fixtures.ts";
import { content, jobUrl, liveness } from "../locators.ts";

test.use({ baseURL: undefined });

const SEED = Number(process.env.FUZZ_SEED ?? 1);
/** Each such set of pages stays open through all the steps, in a new order. More at once would starve two cores. */
const PAGES_AT_ONCE = 4;

const service = (revision: number, count: number) =>
  jobs.simulated("shop", { revision, count, group: { Update: { MaxParallel: 1, Canary: revision % 2 } } });
const finishing = (id: string, job: object = {}) =>
  jobs.simulated(id, { job: { Type: "batch", ...job }, group: { Update: null, ReschedulePolicy: { Attempts: 0, Unlimited: false } } });

/** Park and Miller's generator: a whole number below `bound`. */
function generator(seed: number): (bound: number) => number {
  let state = (seed % 2_147_483_646) + 1;
  return (bound) => (state = (state * 48_271) % 2_147_483_647) % bound;
}

function stepsOn(agent: Agent, fleet: Fleet, below: (bound: number) => number): Record<string, () => Promise<unknown>> {
  const one = async (path: string) => {
    const all = await agent.api<{ ID: string; NodeID: string; DesiredStatus: string }[]>(path);
    return all[below(all.length || 1)];
  };
  const report = (status: "failed" | "complete", type: string) => async () => {
    const allocation = await one(`allocations?filter=${encodeURIComponent(`ClientStatus == "running" and Job.Type == "${type}"`)}`);
    if (allocation) await fleet.report([allocation], { status });
  };
  let revision = 0;
  return {
    "a new version": () => agent.register(service(++revision, 1 + below(3))),
    "another version": () => agent.register(service(++revision, 1 + below(3))),
    "a crash of the service": report("failed", "service"),
    "a crash of a run": report("failed", "batch"),
    "a run's end": report("complete", "batch"),
    "a dispatch": () => agent.api(jobPath({ ID: "export" }, "/dispatch"), { body: {} }),
    "a forced drain": async () => agent.api(`node/${(await one("nodes"))?.ID}/drain`, { body: { DrainSpec: { Deadline: -1 } } }),
    "a new client": () => fleet.addNode(),
    "a job that comes and is purged": async () => {
      const job = await agent.register(finishing("passing"));
      await until("its evaluation", async () => (await agent.api<{ Status: string }[]>(jobPath(job, "/evaluations"))).some((it) => it.Status === "complete"));
      await agent.stopJob(job, { purge: true });
    },
    "a variable": () => agent.api(`var/nomad/jobs/shop${below(2) ? "" : "/web"}`, { method: "PUT", body: { Items: { n: String(below(99)) } } }),
    "a namespace": () => agent.createNamespace(`team-${below(99)}`),
  };
}

/** Its lines, without the times, which move by themselves. */
const lines = (page: Page): Promise<string[]> =>
  content(page).evaluate((main: HTMLElement) => {
    // What is folded is the reader's own choice.
    for (const fold of main.querySelectorAll("details")) fold.open = true;
    const times = [...main.querySelectorAll("time")];
    for (const time of times) time.style.display = "none";
    const text = main.innerText;
    for (const time of times) time.style.display = "";
    return text.split("\n").filter(Boolean);
  });

test("every kind of page that stayed open says what a fresh one says", async ({ browser, launch, problems }) => {
  test.setTimeout(300_000);
  const agent = await launch.agent({ serverOnly: true });
  const [{ origin }, fleet] = await Promise.all([launch.outrider(agent), launch.fleet(agent)]);
  const [shop, parent, daemon] = await Promise.all(
    [service(0, 2), finishing("export", { ParameterizedJob: {} }), jobs.simulated("daemon", { job: { Type: "system" } })].map((job) => agent.register(job)),
  );
  const [allocation] = await agent.untilAllocations(shop!);
  const urls = [
    ...["", "/allocations", "/evaluations", "/deployments", "/versions", "/definition", "/variables", "/web", "/-/timeline"].map((tab) => jobUrl(shop!, tab)),
    ...["jobs", "overview", "allocations", "evaluations", "topology", "node-pools", "variables", "administration/namespaces"].map((it) => `/ui/${it}`),
    jobUrl(parent!),
    jobUrl(daemon!, "/clients"),
    `/ui/allocations/${allocation.ID}`,
    `/ui/clients/${allocation.NodeID}`,
  ];
  // Windows of one context would share six connections.
  const open = async (url: string) => {
    const context = await browser.newContext({ viewport: { width: 1_400, height: 1_000 }, reducedMotion: "reduce" });
    await problems.watch(context);
    const page = await context.newPage();
    await page.goto(origin + url);
    await expect(liveness(page)).toHaveText("Live", { timeout: 30_000 });
    return page;
  };
  const [fresh, below, taken] = [await open("/ui/jobs"), generator(SEED), [] as string[]];
  const steps = Object.entries(stepsOn(agent, fleet, below));
  while (urls.length) {
    const pages = new Map<string, Page>();
    for (const url of urls.splice(0, PAGES_AT_ONCE)) pages.set(url, await open(url));
    for (const left = [...steps]; left.length; ) {
      const [name, step] = left.splice(below(left.length), 1)[0]!;
      taken.push(name);
      await step();
    }
    for (const [url, page] of pages) {
      await fresh.goto(origin + url);
      await expect(async () => {
        const [stayed, opened] = [await lines(page), await lines(fresh)];
        expect(opened).not.toContain("Loading…");
        // A timeline keeps what Nomad has since forgotten, such as what its oldest version changed.
        if (url.includes("timeline")) expect(stayed).toEqual(expect.arrayContaining(opened.filter((it) => /^Version .* changes?$/.test(it))));
        else expect(stayed).toEqual(opened);
        expect(opened.length).toBeGreaterThan(2);
      }, `${url} with FUZZ_SEED=${SEED}, after ${taken.join(", ")}`).toPass({ timeout: 30_000, intervals: [250] });
      await page.context().close();
    }
  }
  await fresh.context().close();
});
