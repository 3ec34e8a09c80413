import { button } from "../locators.ts";
import { expect, jobs, shortId, test, type Agent, type AllocationStub } from "../pages/fixtures.ts";
import { confirm, control, dialog, inWords, reports } from "./steps.ts";

const SIDECAR = "sidecar";
const TRAPS = "trap 'echo got USR1' USR1; echo ready; for i in $(seq 6000); do sleep 0.1; done";

const tasksOf = (job: jobs.Job) => job.TaskGroups.flatMap((group) => group.Tasks as unknown[]);
const twoTasks = jobs.service("web", {
  group: { Tasks: [jobs.service("web"), jobs.service("web", { task: { Name: SIDECAR } })].flatMap(tasksOf) },
});

const current = (agent: Agent, { ID }: AllocationStub) => agent.api(`allocation/${ID}`);
const running = (Restarts: number) => ({ State: "running", Restarts });

test("an allocation can be stopped, and is replaced", async ({ page, agent, space }) => {
  const { job, allocation } = await space.run(jobs.simulated("web", { count: 2 }), 2);
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await control(page, "Stop").click();
  await expect(dialog(page)).toHaveAccessibleName(`Stop the allocation ${shortId(allocation)} of ${inWords(job)}?`);
  await button(dialog(page), "Stop").click();

  const stopped = await agent.untilAllocations(job, "complete");
  expect(stopped.map(shortId)).toEqual([shortId(allocation)]);
  await agent.untilAllocations(job, "running", 2);
  await expect(reports(page)).toContainText("Stopped the allocation");
  await expect(control(page, "Stop")).toBeHidden();
});

test("one task can be restarted, or all that run in an allocation", async ({ page, agent, space }) => {
  const { allocation } = await space.run(twoTasks);
  const expectRestarts = (app: number, sidecar: number) =>
    expect
      .poll(() => current(agent, allocation))
      .toMatchObject({ TaskStates: { [jobs.TASK]: running(app), [SIDECAR]: running(sidecar) } });

  await page.goto(`/ui/allocations/${allocation.ID}/${SIDECAR}`);
  await confirm(page, "Restart");
  await expect(reports(page)).toContainText(`Restarted the task “${SIDECAR}” of the allocation`);
  await expectRestarts(0, 1);

  await page.goto(`/ui/allocations/${allocation.ID}`);
  await confirm(page, "Restart");
  await expect(reports(page)).toContainText(`Restarted the allocation ${shortId(allocation)}`);
  await expectRestarts(1, 2);
});

test("a task gets the signal that was chosen", async ({ page, agent, space }) => {
  const { allocation } = await space.run(jobs.service("web", { script: TRAPS }));
  const log = `${agent.url}/v1/client/fs/cat/${allocation.ID}?path=alloc/logs/${jobs.TASK}.stdout.0`;
  const output = async () => (await fetch(log)).text();
  await expect.poll(output).toBe("ready\n");

  await page.goto(`/ui/allocations/${allocation.ID}/${jobs.TASK}`);
  await control(page, "Signal").click();
  await dialog(page).getByRole("combobox", { name: "Signal" }).selectOption("SIGUSR1");
  await button(dialog(page), "Send").click();
  await expect(reports(page)).toContainText(`Sent SIGUSR1 to the task “${jobs.TASK}”`);
  await expect.poll(output).toBe("ready\ngot USR1\n");
});
