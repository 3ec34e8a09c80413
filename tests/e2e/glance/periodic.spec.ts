import type { Agent } from "../../harness/index.ts";
import type { JobKey } from "../../harness/jobs.ts";
import { expect, jobPath, jobs, test as base, until } from "../cluster/fixtures.ts";
import { SECOND } from "../diagnosis/steps.ts";
import { section } from "../locators.ts";

const test = base.extend<{ force: (script: string, retries?: number) => Promise<{ job: JobKey; run: JobKey }> }>({
  force: ({ space, agent }, use) =>
    use(async (script, retries = 0) => {
      const group = {
        RestartPolicy: { Attempts: 0, Mode: "fail" },
        ReschedulePolicy: { Attempts: retries, Unlimited: false, Delay: 5 * SECOND, DelayFunction: "constant" },
      };
      const job = await space.add(jobs.periodic("nightly", { script, group }));
      const { EvalID } = await agent.api<{ EvalID: string }>(jobPath(job, "/periodic/force"), { method: "POST" });
      // A run is named by the second in which it was launched.
      const second = Math.floor(Date.now() / 1000);
      await until("the next second", () => Math.floor(Date.now() / 1000) > second);
      const { JobID } = await agent.api<{ JobID: string }>(`evaluation/${EvalID}?namespace=${space.name}`);
      return { job, run: { ID: JobID, Namespace: space.name } };
    }),
});

const untilEnded = (agent: Agent, run: JobKey) =>
  until("the run's end", async () => (await agent.api<{ Status: string }>(jobPath(run))).Status === "dead");

test("a failed run needs attention until a later one ends well, or the job is stopped", async ({ page, force, agent }) => {
  const attention = section(page, "Needs attention");
  await page.goto("/ui/overview");
  await force("exit 7");
  await expect(attention.getByRole("listitem")).toHaveText([/failed.*nightly\/periodic-\d+.*The task app exited with code 7$/i]);
  await force("true");
  await expect(attention).toContainText("Nothing needs attention");
  const { job } = await force("exit 8");
  await expect(attention.getByRole("listitem")).toHaveText([/exited with code 8$/]);
  await agent.stopJob(job);
  await expect(attention).toContainText("Nothing needs attention");
});

test("a run that was stopped makes no failure good, and a new job of the same name inherits none", async ({ page, force, agent, space }) => {
  const attention = section(page, "Needs attention");
  await untilEnded(agent, (await force("exit 7")).run);
  const { job, run } = await force("sleep 600");
  await agent.stopJob(run);
  await untilEnded(agent, run);
  await page.goto("/ui/overview");
  await expect(attention.getByRole("listitem")).toHaveText([/exited with code 7$/]);

  await agent.stopJob(job, { purge: true });
  await space.add(jobs.periodic("nightly"));
  await page.reload();
  await expect(attention).toContainText("Nothing needs attention");
});

test("a run that ended well at its second try needs no attention", async ({ page, force, agent }, info) => {
  const [attention, tried] = [section(page, "Needs attention"), info.outputPath("tried")];
  const { run } = await force(`[ -e '${tried}' ] || { touch '${tried}'; exit 7; }`, 1);
  await until("the second try", async () => (await agent.allocations(run)).some((it) => it.ClientStatus === "complete"));
  await untilEnded(agent, run);
  await page.goto("/ui/overview");
  await expect(attention).toContainText("Nothing needs attention");
});
