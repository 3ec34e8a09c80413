import { expect, jobs, test } from "../cluster/fixtures.ts";
import { link, title } from "../locators.ts";
import { expectCause, expectNoAlarm } from "./steps.ts";

test("lost allocations name their client, until they are replaced", async ({ page, site }) => {
  const node = await site.addNode("a");
  const { job } = await site.run("stranded", { count: 2 });
  await site.takeDown(node);
  const card = await expectCause(page, job, `2 allocations went down with the client ${node.Name}`);
  await expect(card).toContainText(`${node.Name} is down.`);
  await site.addNode("b");
  await expectNoAlarm(page, "Running");
});

test("a preempted allocation names the job that took its place", async ({ page, site, space }) => {
  await site.addNode("a");
  const task = { Driver: "docker", Resources: { CPU: 100, MemoryMB: 20_000 } };
  const { job } = await site.run("meek", { task, job: { Priority: 10 } });
  await space.run(jobs.system("mighty", { task, job: { Datacenters: [site.name], Priority: 90 } }));
  const card = await expectCause(page, job, "1 allocation preempted by the job mighty");
  await link(card.getByRole("heading"), "mighty").click();
  await expect(title(page)).toHaveText("mighty");
});
