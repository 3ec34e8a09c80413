import { expect, jobs, NODE_NAME, test } from "../cluster/fixtures.ts";
import { findings } from "../diagnosis/steps.ts";
import { link, navigation, records, section, title } from "../locators.ts";
import { untilDeployed } from "../operations/steps.ts";

test("the overview follows what needs attention, with each cause in a line", async ({ page, space, site, agent }) => {
  await page.goto("/ui/");
  await expect(title(page)).toHaveText("Jobs");
  await link(navigation(page), "Overview").click();
  const attention = section(page, "Needs attention");
  await expect(attention).toContainText("Nothing needs attention");

  await space.run(jobs.service("well"));
  const [crashing] = await Promise.all([space.add(jobs.crashing("crashing")), space.add(jobs.unplaceable("unplaced"))]);
  const node = await site.addNode("a");
  await site.takeDown(node);
  await expect(attention.getByRole("listitem")).toHaveText([
    /crashing.*The task app exited with code 1$/,
    /unplaced.*no usable client meets the constraint \$\{attr.kernel.name\} = plan9$/,
    new RegExp(`1 client down: ${node.Name}$`),
  ]);
  await agent.stopJob(crashing);
  await site.purgeNode(node);
  await expect(attention.getByRole("listitem")).toHaveCount(1);
  await link(attention, "unplaced").click();
  await expect(findings(page)).toContainText("linux on 1 client");
});

for (const [what, isIt] of [
  ["runs whose parent is gone", (url: URL) => url.pathname === "/v1/jobs" && url.searchParams.get("filter")?.startsWith("ParentID !=") === true],
  ["tasks that crash", (url: URL) => url.pathname === "/v1/allocations" && url.search.includes("TaskStates")],
  ["blocked evaluations", (url: URL) => url.pathname === "/v1/evaluations"],
] as const) {
  test(`it doesn't call the cluster well while it can't read the ${what}`, async ({ page }) => {
    const attention = section(page, "Needs attention");
    await page.route(isIt, (route) => route.fulfill({ status: 500, body: "rpc error" }));
    await page.goto("/ui/overview");
    await expect(attention).toContainText("rpc error");
    await expect(attention).not.toContainText("Loading");
    await expect(attention).not.toContainText("Nothing needs attention");
    await page.unroute(isIt);
    await expect(attention).toContainText("Nothing needs attention");
  });
}

test("it has deployments in progress, capacity by pool, and the servers", async ({ page, space, site, agent }) => {
  await site.addNode("a", { NodePool: site.name });
  await site.run("pooled", { job: { NodePool: site.name }, task: { Resources: { CPU: 4_000, MemoryMB: 16_384 } } });
  const job = await space.add(jobs.canary("careful"));
  await untilDeployed(agent, job);
  await page.goto("/ui/overview");
  await expect(section(page, "Deployments in progress")).toContainText("No deployment is in progress.");
  await space.add(jobs.canary("careful", { revision: 1 }));
  await expect
    .poll(() => records(page, "Deployments in progress"))
    .toMatchObject([{ Job: `careful ${space.name}`, Status: expect.stringContaining("requires promotion"), Version: "1", Healthy: "1/2" }]);
  await expect(section(page, "Needs attention")).toContainText("requires promotion: its canaries are healthy");

  const pool = page.getByRole("article", { name: `Node pool ${site.name}` });
  await expect(pool).toContainText("1 of 1 client usable · 1 allocation");
  await expect(pool).toContainText(/4,000 MHz of 16,000 MHz · 25%.*16 GiB of 32 GiB · 50%/);
  await expect(section(page, "Servers")).toContainText(new RegExp(`1 of 1 server alive.*${NODE_NAME}.*leader`));

  await agent.stopJob(job);
  await expect(section(page, "Deployments in progress")).toContainText("No deployment is in progress.");
});
