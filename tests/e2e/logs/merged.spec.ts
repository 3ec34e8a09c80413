import { jobUrl, tab } from "../locators.ts";
import { param } from "../pages/actions.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, test, unique, until } from "./fixtures.ts";
import { condition, download, labelled, lines, marks, search, total } from "./viewer.ts";

test("a job's lines name their sources, new allocations join and ended ones say so", async ({ page, agent, stage }) => {
  const first = await stage.start();
  const job = { ID: first.allocation.JobID };
  await first.print("one\n");
  await page.goto(jobUrl(job));
  await tab(page, "Logs").click();
  await expect.poll(() => labelled(page)).toEqual([`${first.shortId} one`]);
  await expect(page.getByText("Lines carry no time")).toBeVisible();

  await agent.scale(job, 2);
  const added = async () => (await agent.allocations(job)).find(({ ID }) => ID !== first.allocation.ID);
  const second = stage.puppet(await until("a second allocation", added));
  await second.print("two\n", "stderr");
  await expect(lines(page)).toHaveText(["one", "two"]);
  await expect(marks(page)).toHaveText([`${second.shortId} Joined`]);

  await second.print("bye\n");
  await agent.scale(job, 1);
  await expect(marks(page)).toHaveText([`${second.shortId} Joined`, `${second.shortId} The task has ended`]);
  await first.print("still here\n");
  const all = [`${first.shortId} one`, `${second.shortId} two`, `${second.shortId} bye`, `${first.shortId} still here`];
  await expect.poll(() => labelled(page)).toEqual(all.toSorted());
  await expect(condition(page)).toHaveText("Live");
  expect(await seriousFaults(page)).toEqual([]);

  const saved = (await download(page)).bytes.toString();
  expect(saved).toContain(`==> ${first.allocation.ID} app stdout <==\none\nstill here\n`);
  expect(saved).toContain(`==> ${second.allocation.ID} app stderr <==\ntwo\n`);
});

test("merged logs narrow to a group, a task or an allocation, and keep to their namespace", async ({ page, agent, stage }) => {
  const [id, namespace] = [unique("web"), unique("prod")];
  await agent.createNamespace(namespace);
  const job = await stage.register({ id, namespace, groups: { front: ["app", "proxy"], back: ["db"] } });
  const namesake = await stage.start({ id });
  await namesake.print("from default\n");
  const [one, other = one] = await agent.untilAllocations(job, "running", 2);
  const [front, back] = one.TaskGroup === "front" ? [one, other] : [other, one];
  const tasks = [stage.puppet(front, "app"), stage.puppet(front, "proxy"), stage.puppet(back, "db")];
  for (const each of tasks) await each.print(`from ${each.task}\n`);

  await page.goto(jobUrl(job, "/-/logs"));
  await expect(condition(page)).toHaveText("Live");
  await expect.poll(() => labelled(page)).toEqual(tasks.map(({ shortId, task }) => `${shortId} ${task} from ${task}`).toSorted());
  await page.getByRole("combobox", { name: "Group" }).selectOption("front");
  await expect(total(page)).toHaveText("2 lines");
  await page.getByRole("combobox", { name: "Task" }).selectOption("proxy");
  await expect(lines(page)).toHaveText(["from proxy"]);
  await expect.poll(() => [param(page, "logGroup"), param(page, "logTask")]).toEqual(["front", "proxy"]);

  await page.goto(`/ui/allocations/${front.ID}/-/logs`);
  await expect.poll(() => labelled(page)).toEqual(["app from app", "proxy from proxy"]);

  await page.goto(jobUrl({ ID: id }, "/-/logs"));
  await expect(condition(page)).toHaveText("Live");
  await expect(lines(page)).toHaveText(["from default"]);
});

test("fifty allocations are all heard, with five requests open at most", async ({ page, launch, stageOn }) => {
  test.setTimeout(300_000);
  // So many would have the shared client collect other tests' ended allocations.
  const agent = await launch.agent();
  const stage = stageOn(agent);
  const job = await stage.register({ count: 50 });
  const running = async () => {
    const allocations = (await agent.allocations(job)).filter(({ ClientStatus }) => ClientStatus === "running");
    return allocations.length === 50 && allocations;
  };
  const allocations = await until("50 allocations", running, { timeoutMs: 180_000, everyMs: 250 });
  const tasks = allocations.map((allocation) => stage.puppet(allocation));
  await Promise.all(tasks.map((task) => task.run("echo early")));

  // The browser queues what is beyond six, so the count is taken in the page. A request is open until it is aborted
  // or its body has ended.
  await page.addInitScript(() => {
    const [send, open] = [window.fetch.bind(window), new Set<Request>()];
    window.mostFetches = 0;
    window.fetch = async (input, init) => {
      const request = new Request(input, init);
      // The bundle's own chunks take the connection that is left free, as its scripts do.
      if (!request.url.includes("/v1/")) return send(request);
      const close = () => void open.delete(request);
      open.add(request);
      window.mostFetches = Math.max(window.mostFetches, [...open].filter(({ signal }) => !signal.aborted).length);
      const response = await send(request).catch((error: unknown) => {
        close();
        throw error;
      });
      if (!request.url.includes("/client/fs/") || !response.body) {
        close();
        return response;
      }
      return new Response(response.body.pipeThrough(new TransformStream({ flush: close })), response);
    };
  });
  await page.goto((await launch.outrider(agent)).origin + jobUrl(job, "/-/logs"));
  await expect(total(page)).toHaveText("50 lines", { timeout: 60_000 });
  await expect(page.getByText(/^100 streams, \d+ polled$/)).toBeVisible({ timeout: 60_000 });

  await Promise.all(tasks.map((task) => task.run("echo late >&2")));
  await expect(total(page)).toHaveText("100 lines", { timeout: 60_000 });
  for (const word of ["early", "late"]) {
    await search(page).fill(word);
    await expect.poll(() => labelled(page)).toEqual(tasks.map(({ shortId }) => `${shortId} ${word}`).toSorted());
  }
  const most = await page.evaluate(() => window.mostFetches);
  expect(most).toBeGreaterThan(1);
  expect(most).toBeLessThanOrEqual(5);
});
