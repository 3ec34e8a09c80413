import type { Page } from "@playwright/test";
import { button, link, navigation, notices } from "../locators.ts";
import { expect, faults, jobs, test, unique, until, type FaultProxy } from "./fixtures.ts";
import { numbered, numberedLine, type Puppet } from "./puppet.ts";
import { condition, download, lines, marks, output, readFromHead, scrollThrough, STREAMS, top, total } from "./viewer.ts";

const openStreams = (proxy: FaultProxy) => proxy.seen(STREAMS).filter(({ state }) => state === "open");

const untilFollowed = (proxy: FaultProxy) =>
  expect.poll(() => openStreams(proxy).some(({ query, status }) => query.get("follow") === "true" && status === 200)).toBe(true);

/** Refuses every stream until the proxy is healed. */
async function breakStreams(page: Page, proxy: FaultProxy): Promise<void> {
  proxy.inject(STREAMS, faults.answer(502, "Bad Gateway"));
  proxy.cutOpenRequests(STREAMS);
  await expect(notices(page)).toContainText(["Cannot read this output"]);
  await expect(condition(page)).toHaveText("Not live");
}

/** The log rotates after every 1,024 lines. */
async function expectEachNumberOnce(page: Page, proxy: FaultProxy, task: Puppet): Promise<void> {
  await task.log(numbered(1, 10));
  await page.goto(proxy.origin + task.url("/logs"));
  await button(page, "Wrap lines").click();
  await untilFollowed(proxy);

  await test.step("a rotation", async () => {
    await task.print(numbered(11, 1100));
    await expect(total(page)).toHaveText("1,100 lines");
  });
  await test.step("a restart", async () => {
    await task.restart();
    await task.print(numbered(1101, 1200));
    await expect(total(page)).toHaveText("1,200 lines");
  });
  await test.step("a cut in the middle of a line", async () => {
    const text = numbered(1201, 1300);
    await task.print(text.slice(0, 500));
    await expect(lines(page).last()).toHaveText(text.slice(0, 500));
    await untilFollowed(proxy);
    proxy.cutOpenRequests();
    await task.print(text.slice(500));
    await expect(total(page)).toHaveText("1,300 lines");
  });
  await test.step("an outage over a rotation, and then cuts in the middle of frames", async () => {
    await breakStreams(page, proxy);
    await task.log(numbered(1301, 2400));
    proxy.heal();
    const cuts = proxy.inject(({ query }) => query.get("type") === "stdout", faults.cutAfter(200_000), { times: 8 });
    await expect(total(page)).toHaveText("2,400 lines");
    expect(cuts.hits).toBeGreaterThan(0);
    cuts.remove();
  });

  await task.print(numbered(2401, 2410));
  await expect(total(page)).toHaveText("2,410 lines");
  await expect(condition(page)).toHaveText("Live");
  await expect(notices(page)).toHaveCount(0);
  // With earlier output, going to the head would read the log anew.
  await expect(top(page)).toHaveText("The beginning");
  expect(await readFromHead(page, 2410)).toEqual(["1 to 2410"]);
  expect(await task.logFiles()).toHaveLength(3);
}

test("with read-logs alone, each line is shown once through rotation, a restart and cut connections", async ({
  page,
  launch,
  stageOn,
}) => {
  test.slow();
  const agent = await launch.agent({ acl: true });
  const proxy = await launch.proxy(await launch.outrider(agent));
  const task = await stageOn(agent).start();
  const signIn = async (name: string, capabilities: string[]) => {
    const token = await agent.createToken(name, `namespace "default" { capabilities = ${JSON.stringify(capabilities)} }`);
    await page.goto(`${proxy.origin}/ui/nothing`);
    await page.evaluate((secret) => localStorage.setItem("nomadTokenSecret", secret), token.SecretID);
  };

  await signIn("jobs", ["read-job"]);
  await page.goto(proxy.origin + task.url("/logs"));
  await expect(notices(page)).toContainText([/You may not read this output.*read-logs/]);
  await expect(top(page)).toBeEmpty();

  await signIn("logs", ["read-job", "read-logs"]);
  await expectEachNumberOnce(page, proxy, task);
  await button(page, "stdout").click();
  await expect(button(page, "stdout")).toHaveAttribute("aria-pressed", "true");
  expect((await download(page)).bytes.equals(Buffer.from(numbered(1, 2410)))).toBe(true);

  await link(page, "Files").click();
  await expect(notices(page)).toContainText([/read-fs/]);
});

test("a mark stands where rotation deleted output during an outage", async ({ page, launch, outrider, stage }) => {
  const [proxy, task] = [await launch.proxy(outrider), await stage.start({ logFiles: 2 })];
  await task.print(numbered(1, 10));
  await page.goto(proxy.origin + task.url("/logs?logStream=stdout"));
  await button(page, "Wrap lines").click();
  await expect(total(page)).toHaveText("10 lines");

  await breakStreams(page, proxy);
  await task.log(numbered(11, 3200));
  await until("Nomad to delete two files", async () => (await task.logFiles()).join() === "app.stdout.2,app.stdout.3");
  const oldest = await fetch(`${outrider.url}/v1/client/fs/readat/${task.allocation.ID}?path=alloc/logs/app.stdout.2&offset=0&limit=20`);
  const first = Number((await oldest.text()).split(" ")[1]);
  proxy.heal();

  await expect(total(page)).toHaveText(`${(10 + 3200 - first + 1).toLocaleString("en")} lines`);
  expect(await readFromHead(page, 3200)).toEqual([
    "1 to 10",
    "Output is missing: Nomad deleted up to 2 log files unread, in rotation",
    `${first} to 3200`,
  ]);
});

test("scrolling back during an outage goes on after it", async ({ page, launch, outrider, task }) => {
  const proxy = await launch.proxy(outrider);
  await task.log(numbered(1, 300));
  await page.goto(proxy.origin + task.url("/logs?logStream=stdout"));
  await button(page, "Wrap lines").click();
  await expect(top(page)).toHaveText("There is earlier output");
  await untilFollowed(proxy);
  await breakStreams(page, proxy);
  await scrollThrough(page, "up", numberedLine(46));
  await output(page).evaluate((frame) => frame.scrollTo(0, 0));
  await expect(top(page)).toContainText("Earlier output could not be loaded");
  proxy.heal();
  await expect(total(page)).toHaveText("300 lines");
  await expect(top(page)).toHaveText("The beginning");
});

test("a task whose logs are disabled, or whose allocation was collected, gives the reason", async ({ page, agent }) => {
  const silent = await agent.register(jobs.service(unique("silent"), { task: { LogConfig: { Disabled: true, MaxFiles: 1, MaxFileSizeMB: 1 } } }));
  const done = await agent.register(jobs.service(unique("done"), { script: "echo done", job: { Type: "batch" }, group: { Update: null } }));
  try {
    const [running] = await agent.untilAllocations(silent);
    await page.goto(`/ui/allocations/${running.ID}/${jobs.TASK}/logs`);
    await expect(notices(page)).toContainText("Log collection is disabled");
    await expect(condition(page)).toHaveText("Not collected");

    const [ended] = await agent.untilAllocations(done, "complete");
    await until("the client to collect it", () => agent.api(`client/allocation/${ended.ID}/gc`).then(() => true, () => false));
    await page.goto(`/ui/allocations/${ended.ID}/${jobs.TASK}/logs`);
    await expect(notices(page)).toContainText(/Nomad no longer has this output.*garbage-collected/);
    await expect(condition(page)).toHaveText("Ended");
    await expect(top(page)).toBeEmpty();
  } finally {
    for (const job of [silent, done]) await agent.stopJob(job, { purge: true });
  }
});

test("every stream ends with its page", async ({ page, agent, launch, outrider, task }) => {
  test.slow();
  const proxy = await launch.proxy(outrider);
  await task.print("hello\n");
  await task.append("local/notes.txt", "hello\n");
  const { ID, JobID, NodeID } = task.allocation;

  for (const url of [
    task.url("/logs"),
    task.url("/fs/local/notes.txt"),
    `/ui/allocations/${ID}/-/logs`,
    `/ui/jobs/${JobID}@default?activeTask=${ID}-${task.task}`,
    `/ui/jobs/${JobID}@default/-/logs`,
    `/ui/clients/${NodeID}/monitor?level=debug`,
  ]) {
    await test.step(url, async () => {
      await page.goto(proxy.origin + url);
      await expect(condition(page)).toHaveText("Live");
      await expect.poll(() => openStreams(proxy).length).toBeGreaterThan(0);
      await link(navigation(page), "Jobs").click();
      await expect(link(page, JobID)).toBeVisible();
      await expect.poll(() => openStreams(proxy)).toEqual([]);
    });
  }

  await test.step("and with its task", async () => {
    await page.goto(proxy.origin + task.url("/logs"));
    await untilFollowed(proxy);
    await task.print("last words");
    await agent.stopJob({ ID: JobID });
    await expect(condition(page)).toHaveText("Ended");
    await expect(lines(page)).toHaveText(["hello", "last words"]);
    await expect(marks(page)).toHaveText(["The task has ended"]);
    await expect.poll(() => openStreams(proxy)).toEqual([]);
  });
});
