import { jobUrl, link, row, tab } from "../locators.ts";
import { expectAllocations, expectRecords } from "../pages/actions.ts";
import { expect, jobs, test } from "../pages/fixtures.ts";

test("a system job's Clients tab tells where it runs, and leads to the allocations there", async ({ page, space }) => {
  const Constraints = [{ LTarget: "${node.unique.name}", Operand: "!=", RTarget: "sim-00001" }];
  const { job, allocations } = await space.run(jobs.simulated("logs", { job: { Type: "system", Constraints } }), 2);
  await page.goto(jobUrl(job));
  await tab(page, "Clients").click();
  await expectRecords(page, "Clients", [
    { Client: "sim-00000", "Job status": expect.stringMatching(/running/i), Allocations: "1" },
    { Client: "sim-00001", "Job status": "Not scheduled" },
    { Client: "sim-00002", "Job status": expect.stringMatching(/running/i), Allocations: "1" },
  ]);

  const client = row(page, "Clients", "sim-00002");
  const address = await link(client, "sim-00002").getAttribute("href");
  await link(client, "1").click();
  await expectAllocations(page, allocations.filter(({ NodeID }) => address?.endsWith(NodeID)));
});

test("the Variables tab tells which of the job's paths hold a variable", async ({ page, agent, space }) => {
  const put = (Path: string) =>
    agent.api(`var/${Path}?namespace=${space.name}`, { method: "PUT", body: { Path, Items: { key: "value" } } });
  const paths = ["nomad/jobs", "nomad/jobs/shop", "nomad/jobs/shop/web", "nomad/jobs/shop/web/app"];
  const expectSet = (...set: string[]) => {
    const record = (Path: string) =>
      set.includes(Path) ? { Path, Variable: "Set" } : { Path: `${Path} Create`, Variable: "Not set" };
    return expectRecords(page, "Variables", paths.map(record));
  };
  const job = await space.add(jobs.simulated("shop"));
  await put("nomad/jobs/shop/web");
  await put("nomad/jobs/shopping");
  await page.goto(jobUrl(job));
  await tab(page, "Variables").click();
  await expectSet("nomad/jobs/shop/web");

  await put("nomad/jobs/shop");
  await expectSet("nomad/jobs/shop", "nomad/jobs/shop/web");
});
