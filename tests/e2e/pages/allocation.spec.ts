import { content, fact, link, names, notices, records, section, status, table, title } from "../locators.ts";
import { expectRecords } from "./actions.ts";
import { expect, jobs, NODE_NAME, shortId, test, until } from "./fixtures.ts";

interface Allocation {
  TaskStates: Record<string, { Events: { Type: string; DisplayMessage: string }[] }>;
  AllocatedResources: { Shared: { Ports: { HostIP: string; Value: number }[] } };
}

test("an allocation shows its facts, tasks, ports and client, and follows its end", async ({ page, agent, space }) => {
  const group = { Networks: [{ DynamicPorts: [{ Label: "http" }] }] };
  const { job, allocation } = await space.run(jobs.service("shop", { group }));
  const full = await agent.api<Allocation>(`allocation/${allocation.ID}`);
  const port = full.AllocatedResources.Shared.Ports[0]!;

  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(title(page)).toHaveText(`Allocation ${shortId(allocation)}`);
  await expect(status(page)).toHaveText("Running");
  for (const [name, value] of Object.entries({
    Job: "shop",
    Namespace: space.name,
    Group: jobs.GROUP,
    Client: NODE_NAME,
    Version: "0",
    Reserved: "10 MHz · 32 MiB",
    Name: allocation.Name,
    ID: allocation.ID,
  })) {
    await expect(fact(page, name)).toHaveText(value);
  }
  await expectRecords(page, "Tasks", [
    { Name: jobs.TASK, State: "Running", Driver: "raw_exec", Reserved: "10 MHz · 32 MiB" },
  ]);
  await expectRecords(page, "Ports", [{ Name: "http", Address: expect.stringContaining(`:${port.Value}`) }]);
  await expect(fact(section(page, "Client"), "Status")).toHaveText("Ready");

  await agent.stopJob(job);
  await expect(status(page)).toHaveText(/^Complete\s*stopped$/);
  await expectRecords(page, "Tasks", [{ State: "Stopped" }]);
  await expect(notices(page)).toContainText("The scheduler told it to stop");
});

test("an allocation and its replacement lead to each other", async ({ page, agent, space }) => {
  const { job, allocation } = await space.run(jobs.simulated("web"));
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(status(page)).toHaveText("Running");

  await agent.api(`allocation/${allocation.ID}/stop?namespace=${space.name}`, { method: "POST" });
  const next = await until("a replacement", async () =>
    (await agent.allocations(job)).find((each) => each.ID !== allocation.ID),
  );
  await link(table(page, "Related allocations"), shortId(next)).click();
  await expect(fact(page, "ID")).toHaveText(next.ID);
  await expect(names(page, "Related allocations")).toHaveText([shortId(allocation)]);
});

test("a task shows Nomad's events, newest first, and follows a restart", async ({ page, agent, space }) => {
  const { allocation } = await space.run(jobs.service("web", { task: { Meta: { role: "main" } } }));
  const expectEvents = () =>
    expect(async () => {
      const { Events } = (await agent.api<Allocation>(`allocation/${allocation.ID}`)).TaskStates[jobs.TASK]!;
      const wanted = Events.toReversed().map((event) => ({ Event: event.Type, Message: event.DisplayMessage }));
      expect(await records(page, "Events")).toMatchObject(wanted);
    }).toPass({ timeout: 10_000 });

  await page.goto(`/ui/allocations/${allocation.ID}/${jobs.TASK}`);
  await expect(status(page)).toHaveText("Running");
  await expect(fact(page, "Driver")).toHaveText("raw_exec");
  await expect(fact(page, "Restarts")).toHaveText("0");
  await expect(fact(page, "role")).toHaveText("main");
  await expectEvents();

  await agent.api(`client/allocation/${allocation.ID}/restart`, { body: { TaskName: jobs.TASK } });
  await expect(fact(page, "Restarts")).toHaveText("1");
  await expectEvents();
});

test("a crashed task's exit code is on its allocation's page and on its own", async ({ page, space }) => {
  const { allocation } = await space.run(jobs.crashing("web"), 1, "failed");
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(status(page)).toHaveText("Failed");
  await expectRecords(page, "Tasks", [
    { State: "Failed", Restarts: "1", "Last event": expect.stringContaining("Exit Code: 1") },
  ]);
  await link(table(page, "Tasks"), jobs.TASK).click();
  await expect(table(page, "Events")).toContainText("Exit Code: 1");
  await expect(status(page)).toHaveText("Failed");
});

test("an allocation or a task that doesn't exist is named", async ({ page, space }) => {
  await page.goto("/ui/allocations/01234567-89ab-cdef-0123-456789abcdef");
  await expect(content(page)).toContainText("The allocation 01234567 was not found");

  const { allocation } = await space.run(jobs.simulated("web"));
  await page.goto(`/ui/allocations/${allocation.ID}/sidecar`);
  await expect(content(page)).toContainText("The allocation has no task “sidecar”");
  await link(page, "See its tasks").click();
  await expect(names(page, "Tasks")).toHaveText([jobs.TASK]);
});
