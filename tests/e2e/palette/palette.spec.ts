import type { Page } from "@playwright/test";
import { createToken, expect, jobs, mayRead, NODE_NAME, openWith, profile, shortId } from "../access/fixtures.ts";
import { test, unique, until } from "../access/fixtures.ts";
import { button, content, jobUrl, names, navigation, searchBox, tab, title } from "../locators.ts";
import { latestDeployment, recordWrites, reports, stored } from "../operations/steps.ts";
import { PHONE, seriousFaults, sidewaysOverflow } from "../pages/audits.ts";
import { palette, untilNoDialog } from "../keyboard/keys.ts";

const field = (page: Page) => palette(page).getByRole("combobox");
const options = (page: Page) => palette(page).getByRole("option");
const chosen = (page: Page) => palette(page).getByRole("option", { selected: true });
const option = (page: Page, kind: string) => options(page).filter({ hasText: new RegExp(`^${kind}`) });

async function find(page: Page, text: string): Promise<void> {
  await expect(navigation(page)).toBeVisible();
  await untilNoDialog(page);
  await page.keyboard.press("Control+k");
  await field(page).fill(text);
}

test("it opens on / and on Ctrl+K, and gives the focus back", async ({ page, agent, space }) => {
  await space.addIdle(["web"]);
  await openWith(page, agent.token, space.list());
  await expect(names(page, "Jobs")).toHaveText(["web"]);
  // Typed while the palette's code is still being fetched.
  await page.keyboard.type("/topology");
  await expect(field(page)).toHaveValue("topology");
  await expect(field(page)).toBeFocused();
  await page.keyboard.press("Escape");
  await untilNoDialog(page);

  await searchBox(page).pressSequentially("a/b");
  await expect(searchBox(page)).toHaveValue("a/b");
  await page.keyboard.press("Control+k");
  await expect(field(page)).toHaveValue("");
  await page.keyboard.press("Control+k");
  await untilNoDialog(page);
  await expect(searchBox(page)).toBeFocused();
});

test("a part of a name finds each kind of thing, in any namespace", async ({ page, agent, space }) => {
  const word = unique("otter");
  const spec = jobs.service(`a/${word}@c`, { name: `my-${word}`, group: { Name: `group-${word}` } });
  const { job, allocation } = await space.run(spec);
  await agent.api(`var/app/${word}?namespace=${space.name}`, { body: { Items: { key: "value" } } });
  const node = await until("the client", () => agent.realNode());
  await openWith(page, agent.token, "/ui/jobs?namespace=default");

  for (const [text, kind, url] of [
    [word.toUpperCase(), "Job", jobUrl(job)],
    [word, "Group", jobUrl(job, `/group-${word}`)],
    [word, "Allocation", `/ui/allocations/${allocation.ID}`],
    [word, "Variable", `/ui/variables/var/app/${word}@${space.name}`],
    [NODE_NAME.slice(2), "Client", `/ui/clients/${node.ID}`],
    [space.name, "Namespace", space.list()],
  ] as const) {
    await find(page, text);
    await option(page, kind).click();
    await expect.poll(() => decodeURIComponent(page.url()), kind).toContain(decodeURIComponent(url));
  }
});

test("a pasted ID, or the start of one, opens its page on Enter", async ({ page, agent, space }) => {
  const { job, allocation } = await space.run(jobs.service(unique("id"), { name: "unlike its ID" }));
  const deployment = await until("the deployment", () => latestDeployment(agent, job));
  const { EvalID } = await agent.api<{ EvalID: string }>(`allocation/${allocation.ID}?namespace=${space.name}`);
  await openWith(page, agent.token, "/ui/settings/user-settings");

  for (const [pasted, url] of [
    [` ${allocation.ID} `, `/ui/allocations/${allocation.ID}`],
    [allocation.NodeID, `/ui/clients/${allocation.NodeID}`],
    [shortId(allocation), `/ui/allocations/${allocation.ID}`],
    [deployment.ID.slice(0, 7).toUpperCase(), jobUrl(job, "/deployments")],
    [EvalID.slice(0, 9), `/ui/evaluations?currentEval=${EvalID}`],
    [job.ID, jobUrl(job)],
  ] as const) {
    await find(page, pasted);
    await page.keyboard.press("Enter");
    await expect(page, pasted).toHaveURL(url);
  }
});

test("the arrows choose, and a long list says that there is more", async ({ page, agent, space }) => {
  const word = unique("many");
  await space.addIdle(Array.from("abcdefghijkl", (letter) => `${word}-${letter}`));
  await openWith(page, agent.token, "/ui/clients");
  await find(page, word);
  await expect(options(page)).toHaveCount(10);
  await expect(palette(page).getByRole("status")).toContainText("There are more");
  await page.keyboard.press("ArrowUp");
  await expect(chosen(page)).toContainText(`${word}-j`);
  await expect(chosen(page)).toBeInViewport();
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(title(page)).toHaveText(`${word}-b`);
});

test("it runs the page's commands, which still ask first", async ({ page, agent, space }) => {
  const job = await space.add(jobs.periodic("nightly", { count: 0 }));
  const writes = recordWrites(page);
  await openWith(page, agent.token, jobUrl(job));
  await expect(button(content(page), "Force launch")).toBeVisible();

  await find(page, "");
  await expect(option(page, "Command").filter({ hasText: "Force launch" })).toBeVisible();
  await expect(option(page, "Command").filter({ hasText: "Purge" })).toHaveCount(0);
  // A stray Enter must not be a write.
  await expect(chosen(page).filter({ hasText: /^Command/ })).toHaveCount(0);
  await field(page).fill("versions");
  await page.keyboard.press("Enter");
  await expect(tab(page, "Versions")).toHaveAttribute("aria-current", "page");

  await find(page, "stop");
  await page.keyboard.press("Enter");
  const agree = button(page.getByRole("dialog"), "Stop");
  await expect(agree).toBeVisible();
  expect(writes.filter((write) => !write.includes("/search"))).toEqual([]);
  await agree.click();
  await expect.poll(() => stored(agent, job)).toMatchObject({ Stop: true });

  await find(page, "go to servers");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL("/ui/servers");
});

test("a limited token finds and runs only what it may", async ({ page, agent, space }) => {
  const word = unique("heron");
  const { job, allocation } = await space.run(jobs.service(`seen-${word}`));
  await agent.register(jobs.simulated(`hidden-${word}`, { count: 0 }));
  const token = await createToken(agent, { policies: [mayRead(space)] });
  await openWith(page, token.SecretID, jobUrl(job));
  await expect(button(content(page), "Stop")).toBeDisabled();

  await find(page, "stop");
  await page.keyboard.press("Enter");
  await expect(reports(page)).toContainText("Requires the submit-job");

  await find(page, word);
  await expect(option(page, "Job")).toHaveText([new RegExp(job.ID)]);
  await field(page).fill(allocation.NodeID);
  await expect(palette(page).getByRole("status")).toContainText("Nothing that your token may read");
  await field(page).fill(shortId(allocation));
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(`/ui/allocations/${allocation.ID}`);
});

test("a job is found beyond the 20 that Nomad's fuzzy search looks at by default", async ({ page, launch }) => {
  const agent = await launch.agent({ serverOnly: true });
  const ids = [...Array.from({ length: 25 }, (_, at) => `job-${at}`), "the-(last)-one"];
  await Promise.all(ids.map((id) => agent.register(jobs.simulated(id, { count: 0 }))));
  await page.goto(`${(await launch.outrider(agent)).origin}/ui/clients`);
  await find(page, "(LAST");
  await expect(options(page)).toHaveText([/the-\(last\)-one/]);
  await expect(palette(page).getByRole("status")).not.toContainText("There are more");
});

test("with fuzzy search off, it still finds a job, and says what it lacks", async ({ page, launch }) => {
  const config = "server {\n search {\n fuzzy_enabled = false\n limit_query = 20\n}\n}";
  const agent = await launch.agent({ acl: true, serverOnly: true, config });
  await agent.register(jobs.simulated("billing", { count: 0 }));
  await openWith(page, agent.token, `${(await launch.outrider(agent)).origin}/ui/clients`);
  await find(page, "illi");
  await expect(options(page)).toHaveText([/billing/]);
  await expect(palette(page).getByRole("status")).toContainText("fuzzy search off");
});

test("a phone opens it by a button, and axe finds no serious fault", async ({ page, agent }) => {
  await page.setViewportSize(PHONE);
  await openWith(page, agent.token, "/ui/settings/user-settings");
  await expect(profile(page, "Bootstrap Token")).toBeAttached();
  await navigation(page).getByRole("button", { name: "Find" }).click();
  await expect(options(page).first()).toBeVisible();
  expect(await sidewaysOverflow(page)).toBe(0);
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    expect(await seriousFaults(page), colorScheme).toEqual([]);
  }
});
