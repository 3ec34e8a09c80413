/** How a token's use ends: by time, or by signing out. */
import type { Page, Request } from "@playwright/test";
import { expectText, hcl, plan, runUrl, write } from "../authoring/editor.ts";
import { button, content, jobUrl, liveness, names, notices, section } from "../locators.ts";
import { dialog } from "../operations/steps.ts";
import { createToken, expect, jobs, mayRead, mayWrite, openWith, paste, profile, stored } from "./fixtures.ts";
import { test, TOKENS } from "./fixtures.ts";

const warning = (page: Page) => notices(page).filter({ hasText: "Your token is about to expire" });

/** The requests with this secret that have not ended yet. */
function openRequests(page: Page, secret: string): () => string[] {
  const open = new Set<Request>();
  page.on("request", (request) => request.headers()["x-nomad-token"] === secret && open.add(request));
  page.on("requestfinished", (request) => open.delete(request));
  page.on("requestfailed", (request) => open.delete(request));
  return () => [...open].map((request) => request.url());
}

test("the warning comes ten minutes ahead, and goes with a new token", async ({ page, agent, space }) => {
  const lasting = (ttl: string) => createToken(agent, { policies: [mayRead(space)], ttl });
  const [first, second] = [await lasting("1h"), await lasting("2h")];
  await page.clock.install();
  await openWith(page, first.SecretID, space.list());
  await expect(profile(page, first.Name)).toBeVisible();
  await expect(warning(page)).toBeHidden();

  await page.clock.fastForward("51:00");
  await expect(warning(page)).toContainText(/It ends in \d/);
  await button(page, "Sign in again").click();
  await paste(page, second.SecretID);
  await expect(profile(page, second.Name)).toBeVisible();
  await expect(dialog(page)).toBeHidden();
  await expect(warning(page)).toBeHidden();
  await expect(page).toHaveURL(space.list());
});

test("a token that expires under the editor is replaced over the draft", async ({ page, context, agent, space }) => {
  const grant = { policies: [mayWrite(space)] };
  const lasting = await createToken(agent, grant);
  await openWith(page, lasting.SecretID, runUrl(space));
  await write(page, hcl("web"));

  // Made only now, so that it can't end before the draft is written, however slow the machine is.
  const brief = await createToken(agent, { ...grant, ttl: "2s" });
  const other = await context.newPage();
  await other.goto("/ui/nothing");
  await other.evaluate((secret) => localStorage.setItem("nomadTokenSecret", secret), brief.SecretID);
  await other.close();
  await expect(notices(page).filter({ hasText: "Your token has expired" })).toBeVisible({ timeout: 30_000 });
  await expect(content(page)).toContainText("This form is hidden");

  await button(page, "Sign in again").click();
  await paste(page, brief.SecretID);
  await expect(dialog(page).getByRole("alert")).toContainText("expired");
  await paste(page, lasting.SecretID);
  await expect(dialog(page)).toBeHidden();
  await expect(page).toHaveURL(runUrl(space));
  await expectText(page, hcl("web"));
  await plan(page);
});

test("signing out ends every request of the token, and empties every tab", async ({ page, context, agent, space }) => {
  const { job, allocation } = await space.run(jobs.service("web", { script: "echo private-line; exec sleep 600" }));
  await agent.api(`var/app?namespace=${space.name}`, { body: { Items: { "private-key": "private-value" } } });
  const [variable, tokens] = [await context.newPage(), await context.newPage()];
  const open = [page, variable, tokens].map((each) => openRequests(each, agent.token));

  await openWith(page, agent.token, `/ui/allocations/${allocation.ID}/${jobs.TASK}/logs`);
  await expect(content(page)).toContainText("private-line");
  await variable.goto(`/ui/variables/var/app@${space.name}`);
  await button(variable, "Show values").click();
  await expect(content(variable)).toContainText("private-value");
  await tokens.goto(space.list());
  await expect(names(tokens, "Jobs")).toHaveText([job.ID]);
  await profile(tokens, "Bootstrap Token").click();
  await button(tokens, "Show").click();
  await expect(section(tokens, "Signed in")).toContainText(agent.token);

  await button(tokens, "Sign out").click();
  for (const each of [page, variable, tokens]) {
    await expect(profile(each, "Sign in")).toBeVisible();
    await expect.poll(() => each.content()).not.toMatch(new RegExp(`private-|${agent.token}`));
  }
  await expect.poll(() => open.flatMap((each) => each())).toEqual([]);
  expect(await stored(page)).toBeNull();
  await expect(tokens).toHaveURL(TOKENS);

  // Back would show the cache at once, if there were one.
  await tokens.goBack();
  await expect(notices(tokens)).toContainText("You need a token");
  await expect(names(tokens, "Jobs")).toHaveCount(0);
  expect(open.flatMap((each) => each())).toEqual([]);
});

test("a token with no right on nodes follows a task's log", async ({ page, agent, space }) => {
  const { job } = await space.run(jobs.service("web"));
  const rules = `namespace "${space.name}" {\n policy = "read"\n capabilities = ["read-logs"]\n}`;
  await openWith(page, (await createToken(agent, { policies: [rules] })).SecretID, jobUrl(job));
  await names(page, "Allocations").getByRole("link").first().click();
  await names(page, "Tasks").getByRole("link", { name: jobs.TASK }).click();
  await content(page).getByRole("link", { name: "Logs", exact: true }).click();
  await expect(page.getByRole("log", { name: "Output" })).toContainText("started");
  await expect(liveness(page)).toHaveText("Live");
  await expect(notices(page).filter({ hasText: /may not|node:read/ })).toHaveCount(0);
});
