import type { Page } from "@playwright/test";
import { expect, follow, jobs, openWith, test, until } from "../access/fixtures.ts";
import { button, content, jobUrl, names, searchBox, tab, title } from "../locators.ts";
import { dialog, untilDeployed } from "../operations/steps.ts";
import { scrollTop } from "../pages/actions.ts";
import { seriousFaults } from "../pages/audits.ts";
import { help, palette, type, untilNoDialog } from "./keys.ts";

const SETTINGS = "/ui/settings/user-settings";

const binding = (page: Page, name: string) => page.getByRole("textbox", { name: `Go to ${name}` });

/** Waits for the control that a sequence presses, since a page's controls come with its data. */
async function use(page: Page, sequence: string): Promise<void> {
  await expect(page.locator(`[data-keys="${sequence}"]:visible`).first()).toBeVisible();
  await type(page, sequence);
}

async function dismiss(page: Page, words: string | RegExp): Promise<void> {
  await expect(dialog(page)).toContainText(words);
  await page.keyboard.press("Escape");
  await untilNoDialog(page);
}

test("g and a letter lead to each section", async ({ page, agent }) => {
  await openWith(page, agent.token, SETTINGS);
  await expect(title(page)).toHaveText("Settings");
  const paths = {
    j: "jobs",
    r: "storage",
    v: "variables",
    c: "clients",
    s: "servers",
    t: "topology",
    e: "evaluations",
    a: "administration",
    p: "settings/tokens",
    o: "optimize",
  };
  for (const [letter, path] of Object.entries(paths)) {
    await type(page, `g ${letter}`);
    await expect(page).toHaveURL(`/ui/${path}`);
  }
});

test("Shift steps through sections and tabs, and opens a row by its number", async ({ page, agent, space }) => {
  await space.addIdle(["one", "two"]);
  await openWith(page, agent.token, space.list());
  await expect(names(page, "Jobs")).toHaveCount(2);
  const second = await names(page, "Jobs").nth(1).innerText();
  await type(page, "0 2", { shifted: true });
  await expect(title(page)).toHaveText(second);

  await expect(tab(page, "Overview")).toHaveAttribute("aria-current", "page");
  await page.keyboard.press("Shift+ArrowRight");
  await expect(page.getByRole("navigation", { name: "Job" }).getByRole("link").nth(1)).toHaveAttribute("aria-current");
  await page.keyboard.press("Shift+ArrowLeft");
  await expect(tab(page, "Overview")).toHaveAttribute("aria-current", "page");

  await page.keyboard.press("Shift+ArrowDown");
  await expect(title(page)).toHaveText("Allocations");
  await page.keyboard.press("Shift+ArrowUp");
  await expect(title(page)).toHaveText("Jobs");
});

test("the job list's keys filter, scroll and run, but not in a field", async ({ page, agent, space }) => {
  await space.addIdle(Array.from({ length: 15 }, (_, at) => `job-${at}`));
  await page.setViewportSize({ width: 1200, height: 400 });
  await openWith(page, agent.token, space.list());
  await expect(names(page, "Jobs").first()).toBeVisible();
  for (const [down, up] of [["] ]", "[ ["], ["} }", "{ {"]] as const) {
    await type(page, down);
    await expect.poll(() => scrollTop(page)).toBeGreaterThan(200);
    await type(page, up);
    await expect.poll(() => scrollTop(page)).toBe(0);
  }

  await type(page, "F", { shifted: true });
  await expect(searchBox(page)).toBeFocused();
  await type(page, "r u n");
  await expect(searchBox(page)).toHaveValue("run");
  await searchBox(page).blur();
  await type(page, "r u n");
  await expect(page).toHaveURL(/\/ui\/jobs\/run/);
});

test("a job's words press its controls, which still ask first", async ({ page, agent, space }) => {
  const task = { Actions: [{ Name: "greet", Command: "/bin/true" }] };
  const { job } = await space.run(jobs.canary("web", { count: 1, task }));
  await untilDeployed(agent, job);
  await space.add(jobs.canary("web", { count: 1, task, revision: 1 }));
  const stopped = await space.add({ ...jobs.simulated("old", { count: 0 }), Stop: true });
  await openWith(page, agent.token, jobUrl(job));

  for (const word of ["stop", "fail"]) {
    await use(page, [...word].join(" "));
    await dismiss(page, new RegExp(word, "i"));
  }
  await use(page, "a c");
  await expect(button(content(page), "Actions")).toHaveAttribute("aria-expanded", "true");
  await page.keyboard.press("Escape");
  await use(page, "e x e c");
  await expect(page).toHaveURL(/\/ui\/exec\/web/);

  await follow(page, jobUrl(stopped));
  await use(page, "p u r g e");
  await dismiss(page, /purge/i);
  // A word that only ends in a command is none.
  await type(page, "r e s t a r t");
  await type(page, "?");
  await dismiss(page, /Start\s*s t a r t/);
});

test("the keys of variables, clients and the administration", async ({ page, agent, space }) => {
  await agent.api(`var/app?namespace=${space.name}`, { body: { Items: { key: "hidden-value" } } });
  await openWith(page, agent.token, `/ui/variables/var/app@${space.name}`);
  await use(page, "v");
  await expect(content(page)).toContainText("hidden-value");
  await use(page, "j");
  await expect(page).toHaveURL(/view=json/);
  await type(page, "g v");
  await use(page, "n v");
  await expect(page).toHaveURL(/\/ui\/variables\/new/);

  await follow(page, `/ui/clients/${(await until("the client", () => agent.realNode())).ID}`);
  await use(page, "m e t a");
  await dismiss(page, /meta/i);

  for (const kind of ["tokens", "roles", "policies", "namespaces"]) {
    await follow(page, "/ui/administration");
    await expect(title(page)).toHaveText("Administration");
    await use(page, `n ${kind.charAt(0)}`);
    await expect(page).toHaveURL(`/ui/administration/${kind}/new`);
  }
});

test("? lists the keys, and a section's can be changed for every tab", async ({ page, context, agent }) => {
  await openWith(page, agent.token, "/ui/jobs");
  await expect(title(page)).toHaveText("Jobs");
  const other = await context.newPage();
  await other.goto(SETTINGS);
  await expect(binding(other, "Clients")).toHaveValue("g c");

  await page.keyboard.press("?");
  await expect(help(page)).toContainText(/On this page.*Run a job\s*r u n/);
  expect(await seriousFaults(page)).toEqual([]);
  const rebind = async (keys: string) => {
    await binding(page, "Clients").fill(keys);
    await page.keyboard.press("Enter");
  };
  for (const clashing of ["g j", "g", "stop"]) {
    await rebind(clashing);
    await expect(help(page).getByRole("alert")).toContainText(`“${[...clashing.replace(" ", "")].join(" ")}” clashes`);
  }
  await rebind("xy");
  await expect(binding(other, "Clients")).toHaveValue("x y");
  expect(await page.evaluate(() => localStorage.getItem("keyboard.command.Go to Clients"))).toBe('["x","y"]');
  await dismiss(page, "Keys");

  await type(page, "g c");
  expect(new URL(page.url()).pathname).toBe("/ui/jobs");
  await type(page, "x y");
  await expect(title(page)).toHaveText("Clients");

  await page.keyboard.press("?");
  await rebind("");
  await expect(binding(page, "Clients")).toHaveValue("g c");
  await rebind("");
  await expect(binding(page, "Clients")).toHaveValue("g c");
});

test("sequences that are switched off stay off, and Ctrl+K still works", async ({ page, agent }) => {
  const areOn = page.getByRole("checkbox", { name: "Use key sequences" });
  await openWith(page, agent.token, SETTINGS);
  await areOn.uncheck();
  await page.reload();
  await expect(areOn).not.toBeChecked();
  expect(await page.evaluate(() => localStorage.getItem("keyboardNavEnabled"))).toBe("false");
  for (const sequence of ["g c", "?", "/"]) await type(page, sequence);
  await page.keyboard.press("Control+k");
  await expect(palette(page)).toBeVisible();
  await expect(page).toHaveURL(SETTINGS);
  await dismiss(page, "Go to Clients");

  await areOn.check();
  await type(page, "g c");
  await expect(title(page)).toHaveText("Clients");
});
