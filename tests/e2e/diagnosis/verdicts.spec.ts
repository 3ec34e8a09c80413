/** What only a real client can show: how it reports a kill, a crash loop and a check. The rest is in the core's tests. */
import type { Page } from "@playwright/test";
import { expect, jobPath, jobs, test, until } from "../cluster/fixtures.ts";
import { jobUrl, row, section, status } from "../locators.ts";
import type { Space } from "../pages/space.ts";
import { checkedBy, expectCause, expectNoAlarm, SECOND } from "./steps.ts";

/** The job list gives it this status, and the overview this cause. */
async function expectEverywhere(page: Page, space: Space, id: string, health: string, cause: string): Promise<void> {
  await page.goto(space.list());
  await expect(row(page, "Jobs", id)).toContainText(health);
  await page.goto("/ui/overview");
  await expect(section(page, "Needs attention")).toContainText(cause);
}

test("batch work that a client kills is not complete, even if it exits with 0", async ({ page, space, agent }) => {
  const script = "trap 'exit 0' TERM INT; sleep 600 & wait";
  const group = { ReschedulePolicy: { Attempts: 0, Unlimited: false } };
  const { job, allocation } = await space.run(jobs.batch("killed", { script, group }));
  await agent.api(`allocation/${allocation.ID}/stop?reschedule=true`, { method: "POST" });
  const cause = "1 allocation was stopped before its work was done";
  await expectCause(page, job, cause);
  await expect(status(page)).toHaveText("Failed");
  await expectEverywhere(page, space, "killed", "Failed", cause);
});

test("a check that fails after the deployment takes Healthy away, until it passes", async ({ page, space, backend }) => {
  const { job } = await space.run(jobs.service("checked", { group: checkedBy(backend) }));
  await page.goto(space.list({ status: '["healthy"]' }));
  await expect(row(page, "Jobs", "checked")).toContainText("Healthy", { timeout: 20_000 });
  backend.isWell = false;
  const cause = "The check health of the service front fails";
  await expect(await expectCause(page, job, cause, 20_000)).toContainText("<b>no disk</b>");
  await expect(status(page)).toHaveText("Degraded");
  await expectEverywhere(page, space, "checked", "Degraded", cause);
  backend.isWell = true;
  await page.goto(jobUrl(job));
  await expectNoAlarm(page, "Healthy");
});

test("a task that runs between crashes is a problem in every list", async ({ page, space, agent }, info) => {
  const tries = info.outputPath("tries");
  const script = `echo >> '${tries}'; [ "$(wc -l < '${tries}')" -gt 2 ] && exec sleep 600; sleep 3; exit 5`;
  const group = { Update: { MaxParallel: 0 }, RestartPolicy: { Attempts: 9, Delay: SECOND / 10, Interval: 600 * SECOND } };
  const job = await space.add(jobs.service("looping", { script, group }));
  await page.goto(space.list());
  await until("its third try", async () => {
    interface Reported {
      TaskStates: Record<string, { Restarts: number; State: string }> | null;
    }
    const task = (await agent.api<Reported[]>(jobPath(job, "/allocations")))[0]?.TaskStates?.[jobs.TASK];
    return task?.Restarts === 2 && task.State === "running";
  });
  await expectEverywhere(page, space, "looping", "Degraded", "exited with code 5");
});

test("a parent says that its last run failed or that it is paused, and a purge leaves its run listed", async ({ page, space, agent }) => {
  const group = { RestartPolicy: { Attempts: 0, Mode: "fail" }, ReschedulePolicy: { Attempts: 0, Unlimited: false } };
  const parent = await space.add(jobs.parameterized("export", { script: "exit 3", group }));
  await space.add(jobs.periodic("asleep", { job: { Periodic: { Enabled: false, SpecType: "cron", Spec: "@daily" } } }));
  await agent.api(jobPath(parent, "/dispatch"), { body: {} });
  await expectCause(page, parent, /^export\/dispatch-.*exited with code 3$/);
  await expectEverywhere(page, space, "export", "Last run failed", "exited with code 3");

  await page.goto(space.list({ status: '["failed","paused"]' }));
  await expect(row(page, "Jobs", "asleep")).toContainText("Paused");
  await agent.stopJob(parent, { purge: true });
  await expect(page.getByRole("row", { name: /export\/dispatch-/ })).toContainText("Failed");
});

test("a system job that lacks room on one client is told that client's room", async ({ page, site }) => {
  const [full] = await Promise.all([site.addNode("full"), site.addNode("roomy")]);
  await site.run("heavy", { on: full, job: { Priority: 90 }, task: { Resources: { CPU: 100, MemoryMB: 32_700 } } });
  const job = await site.add("daemon", { job: { Type: "system" } });
  const card = await expectCause(page, job, "can't be placed on 1 client: there is too little memory");
  await expect(card).toContainText(`Free: 68 MiB on ${full.Name}.`);
  await expect(status(page)).toHaveText("Degraded");
});
