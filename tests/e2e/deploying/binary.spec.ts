/** The binary's flags, as a browser meets them. */
import { expect, jobs, test } from "../pages/fixtures.ts";
import { button, content, jobUrl, liveness, names } from "../locators.ts";
import { expectLoaded, furnish, signIn, visit } from "../pages/tour.ts";
import { openLive } from "../realtime/liveness.ts";

const WRITES = /^(Stop|Start|Edit|Purge|Exec|Actions|Restart( .*)?|Rolling restart|Signal|Drain|Mark .*|Promote|Fail|Revert to.*|Tag|Dispatch|Force launch|Delete|Save|Create|Run|Run a job|New .*|Add meta|Increase the count)$/;

test("read-only, every page loads with no refusal, and none has a control that writes", async ({ page, launch }) => {
  test.setTimeout(300_000);
  const agent = await launch.agent({ acl: true });
  const [{ origin }, tour] = await Promise.all([launch.outrider(agent, { args: ["--read-only"] }), furnish(agent)]);
  const refused: string[] = [];
  page.on("response", (response) => response.status() === 403 && refused.push(response.url()));
  await signIn(page, agent.token);
  await page.goto(`${origin}/ui/jobs`);
  await expectLoaded(page, "Failed");
  await expect(page.getByRole("banner")).toContainText("Read-only");
  await expect(page.getByRole("checkbox")).toHaveCount(0);
  // No link leads to a form.
  for (const stop of tour.filter(([url]) => !/\/(new|edit|run|dispatch|exec)\b/.test(url))) {
    await visit(page, stop);
    const named = content(page).getByRole("button", { name: WRITES }).or(content(page).getByRole("link", { name: WRITES }));
    // "Drain" and "Tag" also name facets.
    const controls = named.and(page.locator(":not(.facet > button)"));
    expect.soft(await controls.allTextContents(), stop[0]).toEqual([]);
  }
  expect(refused).toEqual([]);
});

test("with three addresses, a page outlives the leader that it was reading from", async ({ page, launch }) => {
  test.slow();
  const cluster = await launch.cluster(3);
  const first = await cluster.leader();
  const args = [first, ...cluster.servers.filter((it) => it !== first)].flatMap((server) => ["--address", server.url]);
  await first.register(jobs.simulated("before"));
  await openLive(page, `${(await launch.outrider(first, { args })).origin}/ui/jobs`);

  await first.kill();
  await (await cluster.leader()).register(jobs.simulated("later"));
  await expect(names(page, "Jobs")).toHaveText(["before", "later"], { timeout: 30_000 });
  await expect(liveness(page)).toHaveText("Live", { timeout: 30_000 });
});

test("an open tab offers a reload once another version has been deployed, and not after a mere outage", async ({ page, outrider, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 0 }));
  await openLive(page, jobUrl(job));
  // A real second build would differ in the names of its files.
  let release = (html: string) => html;
  await page.route("**/ui/", async (route) => route.fulfill({ body: release(await (await fetch(`${outrider.url}/ui/`)).text()) }));
  const restart = async () => {
    await page.context().setOffline(true);
    await expect(liveness(page)).toContainText("Not live");
    await Promise.all([page.waitForResponse("**/ui/"), page.context().setOffline(false)]);
    await expect(liveness(page)).toHaveText("Live");
  };
  for (const same of [release, () => "<html>Sign in to the proxy</html>"]) {
    release = same;
    await restart();
  }
  await expect(content(page)).not.toContainText("has been updated");

  release = (html) => html.replace(/-\w+\.wasm/, "-0123456789abcdef.wasm");
  await restart();
  await expect(content(page)).toContainText("Outrider has been updated");
  await Promise.all([page.waitForEvent("load"), button(content(page), "Reload").click()]);
  await expectLoaded(page, "Task groups");
  await expect(content(page)).not.toContainText("has been updated");
});

test("if the app panics, the page says so and offers a reload", async ({ page, problems }) => {
  problems.allow(/panicked|unreachable|RuntimeError|broken on purpose/);
  await openLive(page, "/ui/jobs");
  await page.evaluate(() => {
    const fail = () => {
      throw new Error("broken on purpose");
    };
    Object.assign(document, { createElement: fail });
    Object.assign(Node.prototype, { cloneNode: fail });
    history.pushState(null, "", "/ui/nothing");
    dispatchEvent(new PopStateEvent("popstate"));
  });
  const notice = page.getByRole("alert").filter({ hasText: "Outrider has crashed" });
  await notice.getByRole("link", { name: "Reload it." }).click();
  await expect(liveness(page)).toHaveText("Live");
  await expect(notice).toBeHidden();
});
