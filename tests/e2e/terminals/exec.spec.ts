import type { Page } from "@playwright/test";
import { button, content, link, navigation, notices, status, table, title } from "../locators.ts";
import { param } from "../pages/actions.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, isWebSocket, jobs, shortId, test } from "../pages/fixtures.ts";
import { commandField, enter, execUrl, expectPrompt, isAlive, openShell } from "./steps.ts";
import { picker, pidIn, run, screen, shellTask } from "./steps.ts";

const api = (who?: string) => jobs.service("api", { task: shellTask(who) });

/** Does `leave`, which must make the browser ask. Returns the kind of the question and its words. */
async function asked(page: Page, answer: "accept" | "dismiss", leave: () => Promise<unknown>): Promise<string> {
  const answered = page.waitForEvent("dialog").then(async (dialog) => {
    await dialog[answer]();
    return `${dialog.type()}: ${dialog.message()}`;
  });
  return (await Promise.all([answered, leave()]))[0];
}

test("a task and an allocation are chosen, the command is edited, and its exit code is told", { tag: "@main" }, async ({
  page,
  space,
}) => {
  const workers = jobs.service("api", { count: 2, group: { Name: "workers" }, task: { Name: "queue" } });
  const spec = { ...api(), TaskGroups: [...api().TaskGroups, ...workers.TaskGroups] };
  const { job, allocations } = await space.run(spec, 3);
  const second = allocations.find(({ Name }) => Name === "api.workers[1]") ?? allocations[0];
  const scripts: string[] = [];
  page.on("request", (request) => scripts.push(...(/\/terminal-\w+\.js$/.exec(request.url()) ?? [])));

  await page.goto(`/ui/jobs/api@${space.name}`);
  await expect(table(page, "Task groups")).toBeVisible();
  expect(scripts).toEqual([]);
  await link(content(page), "Exec").click();
  await expect(page).toHaveURL(execUrl(job));
  await expect(commandField(page)).toHaveValue("/bin/bash");
  await expect(commandField(page)).toBeFocused();

  await picker(page, "Task").selectOption("workers / queue");
  await expect(page).toHaveURL(execUrl(job, "/workers/queue"));
  await picker(page, "Allocation").selectOption(second.ID);
  await expect.poll(() => param(page, "allocation")).toBe(shortId(second));
  await run(page, `/bin/sh -c 'echo "$NOMAD_TASK_NAME of $NOMAD_ALLOC_ID"; read code; exit $code'`);
  await expect(screen(page)).toContainText(`queue of ${second.ID}`);
  await expect(status(page)).toContainText("Running");
  expect(scripts).toHaveLength(1);
  expect(await seriousFaults(page)).toEqual([]);

  await enter(page, "3");
  await expect(status(page)).toContainText("Exited with code 3");
  await run(page, "/bin/sh -c 'read nothing'");
  await expect(status(page)).toContainText("Running");
  await enter(page, "");
  await expect(status(page)).toContainText("Exited with code 0");
});

test("the terminal takes its size, a paste, Ctrl-C, UTF-8 and a full-screen program", async ({ page, space }) => {
  const { job } = await space.run(api());
  await page.goto(execUrl(job, "/web/app"));

  await test.step("a click on the terminal and Enter run the command", async () => {
    await expect(button(content(page), "Run")).toBeEnabled();
    await commandField(page).fill("/bin/sh");
    await page.locator("task-terminal").click();
    await expect(commandField(page)).not.toBeFocused();
    await page.keyboard.press("Enter");
    await expectPrompt(page);
  });

  await test.step("size", async () => {
    const size = async (name: string) => {
      const said = new RegExp(String.raw`${name}=(\d+)\s(\d+)\.`);
      await enter(page, `echo "${name}=$(stty size)."`);
      await expect(screen(page)).toContainText(said);
      const [, rows, columns] = said.exec(await screen(page).innerText()) ?? [];
      return { rows: Number(rows), columns: Number(columns) };
    };
    const drawnRows = () => screen(page).locator("> div").count();
    const large = await size("large");
    expect(large.rows).toBe(await drawnRows());
    expect(large.columns).toBeGreaterThan(100);
    await page.setViewportSize({ width: 1000, height: 700 });
    await expect.poll(drawnRows).toBeLessThan(large.rows);
    let turn = 0;
    await expect(async () => {
      const small = await size(`small${turn++}`);
      expect(small.rows).toBe(await drawnRows());
      expect(small.columns).toBeLessThan(large.columns);
    }).toPass({ timeout: 20_000 });
  });

  await test.step("a paste that takes several messages", async () => {
    await enter(page, "stty -echo; echo paste-$((1+1)); echo bytes=$(wc -c).; stty echo");
    await expect(screen(page)).toContainText("paste-2");
    await page.locator("task-terminal textarea").evaluate((field, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, `${"x".repeat(99)}\n`.repeat(400));
    await page.keyboard.press("Control+d");
    await expect(screen(page)).toContainText(/bytes=\s*40000\./);
    await expectPrompt(page);
  });

  await test.step("Ctrl-C", async () => {
    await enter(page, "sh -c 'echo pid=$$.; exec sleep 600'");
    const pid = await pidIn(screen(page));
    await page.keyboard.press("Control+c");
    await expect.poll(() => isAlive(pid)).toBe(false);
    await expectPrompt(page);
  });

  await test.step("UTF-8, also of a character that comes in two parts", async () => {
    const inTwoParts = String.raw`printf '<%s>\342\202' 'żółć日本'; read key; printf '\254!\n'`;
    await enter(page, `stty -echo; ${inTwoParts}; stty echo`);
    await expect(screen(page)).toContainText("<żółć日本>");
    await page.keyboard.press("Enter");
    await expect(screen(page)).toContainText("<żółć日本>€!");
    await expectPrompt(page);
  });

  await test.step("the alternate screen", async () => {
    await enter(page, String.raw`printf '\033[?1049h\033[5;10Hfull-%s' screen; read key; printf '\033[?1049l'`);
    await expect(screen(page).locator("> div").nth(4)).toHaveText("full-screen");
    await expect(screen(page)).toHaveText("full-screen");
    await page.keyboard.press("Enter");
    await expect(screen(page)).toContainText("<żółć日本>€!");
    await expect(screen(page)).not.toContainText("full-screen");
  });
});

test("leaving a live terminal asks first, and its command ends with the page", async ({
  page,
  agent,
  space,
  launch,
}) => {
  const proxy = await launch.proxy(agent);
  const { origin } = await launch.outrider(proxy);
  const { allocation } = await space.run(api());
  const startShell = async () => {
    await link(content(page), "Exec").click();
    await run(page, "/bin/sh");
    await expectPrompt(page);
    await enter(page, "echo pid=$$.");
    const pid = await pidIn(screen(page));
    await expectPrompt(page);
    return pid;
  };
  const expectEnded = async (pid: number) => {
    await expect.poll(() => proxy.openWebSockets).toEqual([]);
    await expect.poll(() => isAlive(pid)).toBe(false);
  };
  const byLink = () => link(navigation(page), "Clients").click();
  const byBack = () => page.evaluate(() => history.back());
  const byClosing = () => page.close({ runBeforeUnload: true });

  await page.goto(`${origin}/ui/allocations/${allocation.ID}`);
  const first = await startShell();
  const address = page.url();
  expect(await asked(page, "dismiss", byLink)).toContain("Leave the terminal?");
  expect(await asked(page, "dismiss", byBack)).toContain("Leave the terminal?");
  await expect(page).toHaveURL(address);
  expect(await asked(page, "dismiss", byClosing)).toContain("beforeunload");
  await page.locator("task-terminal").click();
  await enter(page, "echo still-$$");
  await expect(screen(page)).toContainText(`still-${first}`);
  await expectPrompt(page);
  expect(proxy.openWebSockets).toHaveLength(1);

  await asked(page, "accept", byBack);
  await expect(title(page)).toHaveText(`Allocation ${shortId(allocation)}`);
  await expectEnded(first);

  const second = await startShell();
  await enter(page, "echo busy-$((1+1)); read never");
  await expect(screen(page)).toContainText("busy-2");
  await asked(page, "accept", byLink);
  await expect(table(page, "Clients")).toBeVisible();
  await expectEnded(second);

  await page.goto(`${origin}/ui/allocations/${allocation.ID}`);
  const third = await startShell();
  await asked(page, "accept", byClosing);
  await expectEnded(third);
});

test("a Bash that is busy ends with the page too", async ({ page, space }) => {
  const { job } = await space.run(api());
  await page.goto(execUrl(job));
  await run(page, "/bin/bash --norc");
  await expectPrompt(page);
  await enter(page, `sh -c "echo pid=$$.; exec sleep 60"`);
  const pid = await pidIn(screen(page));
  await asked(page, "accept", () => link(navigation(page), "Clients").click());
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test("a command that outlives End is not called closed", async ({ page, space }) => {
  const { job } = await space.run(api());
  await page.goto(execUrl(job));
  await run(page, `/bin/sh -c 'trap "" HUP INT; echo pid=$$.; exec sleep 60'`);
  const pid = await pidIn(screen(page));
  await button(page, "End").click();
  await expect(status(page)).toContainText("May still run");
  await expect(notices(page)).toContainText("did not exit");
  expect(isAlive(pid)).toBe(true);
  process.kill(pid, "SIGKILL");
});

test("an unclosed quote is refused, and for a missing shell /bin/sh is offered", async ({ page, space }) => {
  const { job } = await space.run(api());
  const sockets: string[] = [];
  page.on("websocket", (socket) => sockets.push(socket.url()));
  await page.goto(execUrl(job, "/web"));

  await run(page, "/bin/sh -c 'echo");
  await expect(content(page).getByRole("alert")).toContainText("a quote that is not closed");
  await run(page, "/bin/no-such-shell");
  await expect(notices(page)).toContainText("The task has no such program");
  await expect(content(page).getByRole("alert")).toBeHidden();
  expect(sockets).toHaveLength(1);

  await page.reload();
  await expect(commandField(page)).toHaveValue("/bin/bash");
  await run(page, "/bin/no-such-shell");
  await button(page, "Run /bin/sh").click();
  await expectPrompt(page);
  await expect(notices(page)).toBeHidden();
  await enter(page, "exit 7");
  await expect(status(page)).toContainText("Exited with code 7");
  await page.reload();
  await expect(commandField(page)).toHaveValue("/bin/sh");
});

test("under the agent's policy, a quiet terminal sends heartbeats, and a cut connection is told", async ({
  page,
  agent,
  space,
  launch,
}) => {
  const proxy = await launch.proxy(agent);
  const { origin } = await launch.staticHost(proxy);
  const { job } = await space.run(api());
  let heartbeats = 0;
  page.on("websocket", (socket) => socket.on("framesent", ({ payload }) => (heartbeats += Number(payload === "{}"))));
  await page.clock.install();
  await openShell(page, origin + execUrl(job));

  for (let turn = 0; turn < 3; turn++) {
    const before = heartbeats;
    await page.clock.fastForward(10_000);
    await expect.poll(() => heartbeats).toBeGreaterThan(before);
  }
  await enter(page, "echo answer-$((6*7))");
  await expect(screen(page)).toContainText("answer-42");

  proxy.cutOpenRequests(isWebSocket);
  await expect(status(page)).toContainText("Connection lost");
  await expect(notices(page).filter({ hasText: "Connection lost" })).toContainText("outcome is unknown");
  await expect(screen(page)).toContainText("answer-42");
  await run(page, "/bin/sh");
  await expect(screen(page)).not.toContainText("answer-42");
  await expectPrompt(page);
});

test("of two jobs with one ID, the terminal opens in that of its namespace", async ({ page, agent, space }) => {
  const twin = await agent.register({ ...api("the-default-one"), ID: space.name });
  const { job } = await space.run({ ...api("the-other-one"), ID: space.name });
  const [stranger] = await agent.untilAllocations(twin);
  try {
    for (const [key, who] of [[job, "the-other-one"], [twin, "the-default-one"]] as const) {
      await openShell(page, execUrl(key));
      await enter(page, "echo $WHO pid=$$.");
      const pid = await pidIn(screen(page));
      await expect(screen(page)).toContainText(who);
      await expectPrompt(page);
      await button(page, "End").click();
      await expect(status(page)).toContainText("Closed");
      await expect.poll(() => isAlive(pid)).toBe(false);
    }
    await page.goto(`${execUrl(job, "/web/app")}&allocation=${shortId(stranger)}`);
    await expect(notices(page)).toContainText("The task that this address names is not running");
    await expect(button(page, "Run")).toBeDisabled();
  } finally {
    await agent.stopJob(twin, { purge: true });
  }
});
