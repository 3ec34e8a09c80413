import { expect, jobs, test } from "../cluster/fixtures.ts";
import { button, content } from "../locators.ts";
import { untilDeployed } from "../operations/steps.ts";
import { checkedBy, expectCause, expectNoAlarm, headlines, SECOND } from "./steps.ts";

test("a failing check is told with its output, and with what changed since the stable version", async ({ page, space, agent, backend }) => {
  const Update = { MaxParallel: 1, MinHealthyTime: SECOND / 10, HealthyDeadline: 600 * SECOND, ProgressDeadline: 9000 * SECOND };
  const spec = (revision: number) => jobs.service("checked", { revision, group: { ...checkedBy(backend), Update } });
  const job = await space.add(spec(0));
  await untilDeployed(agent, job);
  backend.isWell = false;
  await space.add(spec(1));
  const card = await expectCause(page, job, "The deployment of version 1 waits: the check health of the service front fails", 30_000);
  await expect(card.locator("pre")).toHaveText("<b>no disk</b>");
  await expect(card).toContainText("Healthy allocations: 0 of 1. Without progress, it fails in 2h.");
  await expect(card).toContainText(/1 change since version 0, the last stable one:.*Env\[REVISION\]: "0" → "1"/s);
  backend.isWell = true;
  await expectNoAlarm(page, "Healthy");
});

test("a canary that requires promotion is told, until it is promoted", async ({ page, space, agent }) => {
  const job = await space.add(jobs.canary("careful"));
  await untilDeployed(agent, job);
  await space.add(jobs.canary("careful", { revision: 1 }));
  const card = await expectCause(page, job, "requires promotion: its canaries are healthy");
  await expect(card).toContainText("1 allocation: ");
  await button(content(page), "Promote").click();
  await expectNoAlarm(page, "Healthy");
});

test("a missed deadline is told after what caused it", async ({ page, space }) => {
  const Update = { MaxParallel: 1, MinHealthyTime: SECOND, HealthyDeadline: 2 * SECOND, ProgressDeadline: 3 * SECOND };
  // Where nothing can be rescheduled, Nomad fails a deployment at once.
  const ReschedulePolicy = { Unlimited: true, Delay: 600 * SECOND, DelayFunction: "constant" };
  const job = await space.add(jobs.crashing("late", { group: { Update, ReschedulePolicy }, task: { KillTimeout: SECOND } }));
  const card = await expectCause(page, job, "The deployment of version 0 has failed: it missed its progress deadline");
  await expect(card).toContainText("The progress deadline passed");
  await expect(card).toContainText("No earlier version is marked stable");
  await expect(headlines(page).first()).toHaveText("The task app exited with code 1");
});

test("a deployment whose allocation was marked unhealthy names the check too", async ({ page, space, backend }) => {
  const Update = { MaxParallel: 1, MinHealthyTime: SECOND, HealthyDeadline: 3 * SECOND, ProgressDeadline: 9000 * SECOND };
  backend.isWell = false;
  const job = await space.add(jobs.service("sick", { group: { ...checkedBy(backend), Update } }));
  const card = await expectCause(page, job, "is stuck: the check health of the service front fails");
  await expect(card).toContainText("was marked unhealthy");
});
