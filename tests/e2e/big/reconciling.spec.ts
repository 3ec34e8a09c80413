/** After all that can happen to a big list, the page holds what the API returns. */
import type { Page } from "@playwright/test";
import { content, fact, jobUrl, liveness } from "../locators.ts";
import { BIG, BIG_JOB, bigCluster, expect, jobs, oldNomad, RECONCILED, shortId, STREAM, total } from "./fixtures.ts";
import { test, type AllocationStub } from "../fixtures.ts";

/** Every row of the page's table, which draws only those in view, as the text of the cells under `titles`. */
const wholeTable = (page: Page, titles: string[]): Promise<string[]> =>
  content(page).evaluate(async (main, wanted) => {
    const table = main.querySelector("table");
    const columns = wanted.map((title) => [...(table?.rows[0]?.cells ?? [])].findIndex((it) => it.innerText.trim() === title));
    const seen = new Set<string>();
    for (let top = 0; top < document.documentElement.scrollHeight; top += innerHeight) {
      scrollTo(0, top);
      await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
      for (const row of main.querySelectorAll<HTMLTableRowElement>("tbody tr[aria-rowindex]")) {
        seen.add(columns.map((at) => row.cells[at]?.innerText.trim().split(/\s/)[0]?.toLowerCase()).join(" "));
      }
    }
    return [...seen].sort();
  }, titles);

type Reported = AllocationStub & { JobVersion: number; TaskStates: Record<string, { Restarts: number }> | null };

for (const isOld of [false, true]) {
  test(`after churn, collection, purges, a cut stream and a restart of Nomad${isOld ? " 1.6.3" : ""}, pages equal the API`, async ({ browser, problems, launch }) => {
    test.setTimeout(240_000);
    const fleet = await bigCluster(launch, { binary: isOld ? oldNomad() : undefined });
    const { agent } = fleet;
    const network = await launch.proxy(await launch.outrider(agent));
    // Each is another person's, so that each has connection permits for its streams.
    const open = async (path: string) => {
      const context = await browser.newContext();
      await problems.watch(context);
      const page = await context.newPage();
      await page.goto(network.origin + path);
      await expect(liveness(page)).toHaveText("Live", { timeout: 30_000 });
      return page;
    };
    const pages = [await open(jobUrl(BIG_JOB, "/allocations")), await open("/ui/jobs"), await open("/ui/clients"), await open("/ui/topology")] as const;
    const [allocations, jobList, clients, topology] = pages;
    await expect(total(allocations)).toHaveText(`${BIG} allocations`);

    const upset = async (round: number) => {
      const running = (await agent.allocations(BIG_JOB)).filter((it) => it.ClientStatus === "running" && it.DesiredStatus === "run");
      await fleet.report(running.slice(0, 30), { restarts: round });
      await agent.scale(BIG_JOB, BIG - 10 * round);
      await agent.untilAllocations(BIG_JOB, "complete", 10);
      await agent.stopJob({ ID: `svc-0000${round}` }, { purge: true });
      await agent.untilAllocations(await agent.register(jobs.simulated(`new-${round}`, { count: 3 })), "running", 3);
      const node = await fleet.addNode({ Datacenter: "elsewhere" });
      if (round > 1) await agent.api(`node/${node.ID}/purge`, { method: "POST" });
      await agent.api("system/gc", { method: "PUT" });
      await expect.poll(async () => (await agent.allocations(BIG_JOB)).length).toBe(BIG - 10 * round);
    };
    await upset(1);
    network.cutOpenRequests(STREAM);
    await upset(2);
    await agent.kill();
    await expect(liveness(topology)).toContainText("Not live");
    await agent.restart();
    for (const page of pages) await expect(liveness(page)).toHaveText("Live", { timeout: 30_000 });
    await upset(3);

    const inWords = (it: Reported) => `${shortId(it)} ${it.ClientStatus} ${it.JobVersion} ${it.TaskStates?.[jobs.TASK]?.Restarts || ""}`;
    const listed = async <T>(path: string, words: (it: T) => string) => (await agent.api<T[]>(path)).map(words).sort();
    const expectEqual = (page: Page, titles: string[], truth: () => Promise<string[]>) =>
      expect(async () => expect(await wholeTable(page, titles)).toEqual(await truth())).toPass(RECONCILED);
    await expectEqual(allocations, ["ID", "Status", "Version", "Restarts"], () => listed("job/big/allocations", inWords));
    await expectEqual(jobList, ["Name", "Status"], () => listed("jobs", (it: { ID: string }) => `${it.ID} running`));
    await expectEqual(clients, ["Name", "Status"], () => listed("nodes", (it: { Name: string; Status: string }) => `${it.Name} ${it.Status}`));
    await expect(async () => {
      const active = await agent.api<unknown[]>('allocations?task_states=false&filter=ClientStatus=="running"');
      await expect(fact(topology, "Allocations")).toHaveText(`${active.length}`, { timeout: 1000 });
      await expect(fact(topology, "Clients")).toHaveText(`${(await agent.api<unknown[]>("nodes")).length}`, { timeout: 1000 });
    }).toPass(RECONCILED);
    for (const page of pages) await page.context().close();
  });
}
