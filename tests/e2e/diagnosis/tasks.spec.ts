import { expect, jobs, signIn, test } from "../cluster/fixtures.ts";
import { content, jobUrl, link, records } from "../locators.ts";
import { expectCause, expectNoAlarm, findings, headlines, SECOND } from "./steps.ts";

const HOUR = 3600 * SECOND;
const restarting = (Attempts: number, Delay: number) => ({ RestartPolicy: { Attempts, Delay, Interval: 24 * HOUR, Mode: "fail" } });

test("crashes of one cause are grouped, with the code, stderr, the restarts and the next one", { tag: "@main" }, async ({
  page,
  space,
}) => {
  const script = "echo 'on stdout'; printf 'starting\\n\\033[31m<b>no database</b>\\033[0m\\n' >&2; exit 3";
  const job = await space.add(jobs.crashing("crasher", { count: 2, script, group: restarting(3, 2 * HOUR) }));
  const card = await expectCause(page, job, "The task app exited with code 3");
  await expect(card).toContainText("2 allocations: ");
  await expect(card).toContainText("It has had 1 restart so far. The next is due in 2h.");
  await expect(card.locator("pre")).toHaveText("starting\n<b>no database</b>");
  await expect(findings(page)).toHaveCount(1);
  await link(card, "Read its logs").click();
  await expect(content(page)).toContainText("on stdout");
});

test("a signal is named, and so is when the replacement comes", async ({ page, space }) => {
  const ReschedulePolicy = { Unlimited: true, Delay: 2.5 * HOUR, DelayFunction: "constant" };
  const job = await space.add(jobs.crashing("faulty", { script: "kill -SEGV $$", group: { ReschedulePolicy } }));
  const card = await expectCause(page, job, "The task app was killed by signal 11 (SIGSEGV)");
  await expect(card).toContainText(/given up restarting it: “Exceeded allowed attempts.*A replacement is due in 2h\./);
  await expect(card).toContainText("It has written nothing to stderr.");
});

// No driver here can tell that memory ran out, so a simulated client reports what Docker's does.
test("running out of memory is told with the task's limit", async ({ page, site, fleet }) => {
  const node = await site.addNode("a");
  const { job, allocation } = await site.run("hungry", { group: { ReschedulePolicy: { Attempts: 0, Unlimited: false } } });
  const exit = { Type: "Terminated", Time: BigInt(Date.now()) * 1_000_000n, ExitCode: 137, Details: { oom_killed: "true" } };
  const TaskStates = { app: { State: "dead", Failed: true, Events: [exit] } };
  await fleet.call(node, "Node.UpdateAlloc", { Alloc: [{ ID: allocation.ID, NodeID: node.ID, ClientStatus: "failed", TaskStates }] });
  const card = await expectCause(page, job, "The task app ran out of memory");
  await expect(card).toContainText("The job gives it 128 MiB of memory.");
  await expect(card).toContainText(/Could not read its stderr|no longer has its stderr/, { timeout: 20_000 });
});

test("a task that can't start names the artifact, the template or the command", async ({ page, space, agent }) => {
  const source = `${agent.url}/v1/nothing.tar.gz`;
  const cases = [
    [{ Artifacts: [{ GetterSource: source, RelativeDest: "local/" }] }, `its artifact ${source} can't be downloaded`],
    [{ Templates: [{ EmbeddedTmpl: '{{ "x" | parseInt }}', DestPath: "local/app.conf" }] }, "its template local/app.conf can't be rendered"],
    [{ Config: { command: "no-such-program" } }, "its command no-such-program was not found"],
  ] as const;
  const added = await Promise.all(cases.map(([task], at) => space.add(jobs.crashing(`broken-${at}`, { task }))));
  for (const [at, [, cause]] of cases.entries()) await expectCause(page, added[at]!, `The task app can't start: ${cause}`);
});

test("a missing variable is named, and the alarm goes once it is made", async ({ page, space, agent }) => {
  const EmbeddedTmpl = '{{ with nomadVar "nomad/jobs/needy" }}{{ .key }}{{ end }}';
  const job = await space.add(jobs.service("needy", { task: { Templates: [{ EmbeddedTmpl, DestPath: "local/key" }] } }));
  const card = await expectCause(page, job, "its template waits for the variable nomad/jobs/needy", 20_000);
  await link(card, "Create nomad/jobs/needy").click();
  await expect(page.getByLabel("Path")).toHaveValue("nomad/jobs/needy");
  await page.goBack();
  await expect(card).toBeVisible();
  await agent.api(`var/nomad/jobs/needy?namespace=${space.name}`, { method: "PUT", body: { Items: { key: "value" } } });
  await expectNoAlarm(page, "Healthy", 30_000);
});

test("a failure that has been replaced, a restart that was asked for, and a stopped job raise no alarm", async ({ page, space, agent }) => {
  const failing = await space.add(jobs.crashing("fixed"));
  await expectCause(page, failing, "exited with code 1");
  await expect(findings(page)).toContainText("No replacement is scheduled.");
  const { allocation } = await space.run(jobs.crashing("fixed", { script: "exec sleep 3600" }));
  await expectNoAlarm(page, "Running");

  await page.evaluate(() => {
    const note = () => document.querySelector(".finding") && document.body.setAttribute("data-alarmed", "");
    new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
  });
  for (const restarts of [1, 2]) {
    await agent.api(`client/allocation/${allocation.ID}/restart`, { body: {} });
    const restarted = { Status: "Running", Restarts: String(restarts), "Last event": "Task started by client" };
    await expect.poll(() => records(page, "Allocations")).toContainEqual(expect.objectContaining(restarted));
  }
  await expect(page.locator("body")).not.toHaveAttribute("data-alarmed");

  const stopped = await space.add(jobs.crashing("stopped"));
  await expectCause(page, stopped, "exited with code 1");
  await agent.stopJob(stopped);
  await expectNoAlarm(page, "Stopped");
});

test("a token that may not read logs is told so", async ({ page, space, agent }) => {
  const { job } = await space.run(jobs.crashing("quiet"), 1, "failed");
  await signIn(page, (await agent.createToken(space.name, `namespace "${space.name}" { capabilities = ["read-job"] }`)).SecretID);
  await page.goto(jobUrl(job));
  await expect(headlines(page)).toHaveText("The task app exited with code 1");
  await expect(findings(page)).toContainText("Your token may not read its stderr. Requires the read-logs capability.");
});
