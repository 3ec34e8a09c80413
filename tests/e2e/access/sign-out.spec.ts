/** Nothing that a token has read, or its holder has typed, is left for the next person. */
import type { BrowserContext, Page } from "@playwright/test";
import { expectText, hcl, runUrl, write } from "../authoring/editor.ts";
import { button, content, jobUrl, liveness } from "../locators.ts";
import { dialog } from "../operations/steps.ts";
import { furnish, LONG, visit } from "../pages/tour.ts";
import { createToken, expect, follow, jobs, mayWrite, openWith, paste, profile, stored } from "./fixtures.ts";
import { test, TOKENS } from "./fixtures.ts";

/** The page with its title, what its fields hold, and the browser's storage. */
const everything = (page: Page): Promise<string> =>
  page.evaluate(() => {
    const fields = [...document.querySelectorAll<HTMLInputElement>("input, textarea")].map((field) => field.value);
    const kept = [localStorage, sessionStorage].map((storage) => JSON.stringify({ ...storage }));
    return [document.documentElement.outerHTML, ...fields, ...kept, JSON.stringify(history.state)].join("\n");
  });

async function tabAt(context: BrowserContext, url: string): Promise<Page> {
  const tab = await context.newPage();
  await tab.goto(url);
  return tab;
}

test("no page, dialog or storage has anything of the cluster after signing out in another tab", async ({ page, context, launch }) => {
  test.setTimeout(600_000);
  const agent = await launch.agent({ acl: true });
  const [{ origin }, tour, node] = await Promise.all([launch.outrider(agent), furnish(agent), agent.realNode()]);
  // The tour has its long name in every kind of record. An address isn't read from the cluster, so its parts may stay.
  const markers = [LONG.slice(-25), LONG.replace(/[-_]/g, "").slice(0, 25), "greetings", "plan9", "sim-00000", "typed-secret"];
  const secrets = [agent.token, "Bootstrap Token", node!.ID, node!.Name];
  const other = await tabAt(context, origin + TOKENS);
  await page.goto(origin + TOKENS);

  let seen = 0;
  async function signInAndOut(where: string, open: () => Promise<unknown>): Promise<void> {
    await paste(other, agent.token);
    await expect(profile(page, "Bootstrap Token")).toBeVisible();
    await open();
    const address = decodeURIComponent(page.url());
    const found = async () => {
      const text = await everything(page);
      return [...markers, ...secrets].filter((it) => text.includes(it) && !address.includes(it));
    };
    seen += Number((await found()).some((it) => markers.includes(it)));
    await button(other, "Sign out").click();
    const [asked, signedOut] = [button(other, "Discard and sign out"), profile(other, "Sign in")];
    await expect(asked.or(signedOut)).toBeVisible();
    if (await asked.isVisible()) await asked.click();
    await expect(profile(page, "Sign in")).toBeVisible();
    expect.soft(await found(), where).toEqual([]);
    await expect(dialog(page), where).toBeHidden();
  }
  for (const stop of tour) await signInAndOut(stop[0], () => visit(page, stop));

  const job = `/ui/jobs/${LONG}@tour`;
  const press = (name: string) => button(content(page), name).first().click();
  const type = async (name: string, label: string) => {
    await press(name);
    await dialog(page).getByLabel(label).fill("typed-secret");
  };
  const opened: [url: string, words: string, open: () => Promise<unknown>][] = [
    ["/ui/jobs", "Failed", () => page.getByRole("checkbox", { name: "Select all" }).check().then(() => press("Stop"))],
    ["/ui/jobs", "Failed", () => liveness(page).click()],
    [`${job}/versions`, "REVISION", () => type("Tag", "Description")],
    [`/ui/clients/${node!.ID}`, "CPU reserved", () => type("Add meta", "Value")],
    ["/ui/jobs/parameterized@tour/dispatch", "input", () => page.getByLabel("input").fill("typed-secret")],
    [`/ui/variables/var/folder/${LONG}@tour/edit`, "Save", () => page.getByLabel("Value").first().fill("typed-secret")],
    ["/ui/administration/policies/new", "Description", () => page.getByLabel("Description").fill("typed-secret")],
    [`/ui/jobs/run?clone=${LONG}@tour`, "A copy of", () => write(page, hcl("typed-secret"))],
    ["/ui/jobs/api@tour/definition?isEditing=true", "Plan", () => write(page, hcl("typed-secret"))],
    [
      "/ui/nothing",
      "no page",
      async () => {
        await button(page, "Find").click();
        await dialog(page).getByRole("combobox").fill("a-name-that");
        await expect(dialog(page)).toContainText(LONG);
      },
    ],
    [
      "/ui/exec/api?namespace=tour",
      "Exec",
      async () => {
        await page.getByLabel("Command").fill("/bin/echo greetings");
        await page.keyboard.press("Enter");
        await expect(page.locator(".xterm-rows")).toContainText("greetings");
      },
    ],
  ];
  for (const [url, words, open] of opened) await signInAndOut(url, () => visit(page, [url, words]).then(open));
  expect(seen, "the places that showed a marker before").toBeGreaterThan(40);
});

test("signing out asks before a draft, or what is typed in another tab, goes", async ({ page, context, agent, space }) => {
  const job = await space.add(jobs.parameterized("report"));
  await openWith(page, agent.token, runUrl(space));
  await write(page, hcl("unsent"));
  const form = await tabAt(context, jobUrl(job, "/dispatch"));
  await form.getByLabel("input").fill("unsent");
  const tokens = await tabAt(context, TOKENS);

  await button(tokens, "Sign out").click();
  await expect(dialog(tokens).getByRole("listitem")).toHaveText([/1 draft/, /1 tab/]);
  await button(dialog(tokens), "Cancel").click();
  expect(await stored(page)).toBe(agent.token);
  await expectText(page, hcl("unsent"));

  await button(tokens, "Sign out").click();
  await button(tokens, "Discard and sign out").click();
  await expect(profile(form, "Sign in")).toBeVisible();
  await paste(tokens, agent.token);
  await expect(form.getByLabel("input")).toHaveValue("");
  await expect(profile(page, "Bootstrap Token")).toBeVisible();
  await expectText(page, "");
});

test("another token takes the unsent work only if the person says that it is theirs", async ({ page, agent, space }) => {
  const writer = () => createToken(agent, { policies: [mayWrite(space)] });
  const [first, second, third] = [await writer(), await writer(), await writer()];
  await openWith(page, first.SecretID, runUrl(space));
  await write(page, hcl("unsent"));
  for (const [token, answer, text] of [
    [second, "It is mine: keep it", hcl("unsent")],
    [third, "Discard and sign in", ""],
  ] as const) {
    await follow(page, TOKENS);
    await paste(page, token.SecretID);
    await button(dialog(page), answer).click();
    await expect(profile(page, token.Name)).toBeVisible();
    await follow(page, runUrl(space));
    await expectText(page, text);
  }
  expect(await everything(page)).not.toContain("unsent");
});

test("a sign-out in the stock UI takes the drafts, though no tab was open", async ({ page, agent, space }) => {
  await openWith(page, agent.token, runUrl(space));
  await write(page, hcl("unsent"));
  await page.goto("/v1/status/leader");
  await page.evaluate(() => localStorage.removeItem("nomadTokenSecret"));
  await page.goto(runUrl(space));
  await expectText(page, "");
  expect(await everything(page)).not.toContain("unsent");
});
