/** What was typed outlasts its token, hidden. A token is deleted here, which Nomad answers as it does an expired one. */
import type { Locator, Page } from "@playwright/test";
import { expectText, hcl, runUrl, write } from "../authoring/editor.ts";
import { batch, summary } from "../batches/steps.ts";
import { button, content, jobUrl, link, notices } from "../locators.ts";
import { dialog } from "../operations/steps.ts";
import type { Space } from "../pages/space.ts";
import { createToken, expect, follow, jobs, openWith, paste, profile, test, type Agent, type NamedToken } from "./fixtures.ts";

const TYPED = "typed-secret";

const shown = (page: Page) =>
  page.evaluate(() => {
    const fields = [...document.querySelectorAll<HTMLInputElement>("input, textarea")].map((field) => field.value);
    return [document.body.outerHTML, ...fields].join("\n");
  });

const rules = (space: Space) =>
  `namespace "${space.name}" {\n policy = "write"\n variables {\n path "*" { capabilities = ["read", "write", "list"] }\n}\n}
   node { policy = "write" }`;

async function expire(page: Page, agent: Agent, token: NamedToken): Promise<void> {
  await agent.api(`acl/token/${token.AccessorID}`, { method: "DELETE" });
  await expect(notices(page).filter({ hasText: "Your token has expired" })).toBeVisible({ timeout: 30_000 });
}

async function signInAgain(page: Page, token: NamedToken): Promise<void> {
  await button(page, "Sign in again").click();
  await paste(page, token.SecretID);
  await expect(profile(page, token.Name)).toBeVisible();
}

interface Form {
  url: (space: Space) => string | Promise<string>;
  opener?: string;
  /** With none, it is the job editor. */
  field?: (page: Page) => Locator;
  takesManagement?: boolean;
  /** What a token is told that may not read the subject. */
  refusal?: string;
}

const FORMS: Record<string, Form> = {
  "a new job": { url: runUrl },
  "a dispatch": {
    url: async (space) => jobUrl(await space.add(jobs.parameterized("report")), "/dispatch"),
    field: (page) => page.getByLabel("input"),
    refusal: "Your token may not read the job",
  },
  "a variable": {
    url: async (space) => {
      await space.agent.api(`var/app?namespace=${space.name}`, { body: { Items: { key: "old" } } });
      return `/ui/variables/var/app@${space.name}/edit`;
    },
    field: (page) => page.getByLabel("Key").first(),
  },
  "a policy": {
    url: () => "/ui/administration/policies/new",
    field: (page) => page.getByLabel("Description"),
    takesManagement: true,
  },
  "a dialog": {
    url: async (space) => jobUrl(await space.add(jobs.simulated("web", { count: 0 })), "/versions"),
    opener: "Tag",
    field: (page) => dialog(page).getByLabel("Description"),
  },
};

for (const [name, { url, opener, field, takesManagement, refusal = "this one may not read its subject" }] of Object.entries(FORMS)) {
  test(`what is typed in ${name} waits for a token that may read it`, async ({ page, agent, space }) => {
    const able = (): Promise<NamedToken> =>
      takesManagement
        ? agent.api("acl/token", { body: { Name: `able-${Math.random()}`, Type: "management" } })
        : createToken(agent, { policies: [rules(space)] });
    const [first, second] = [await able(), await able()];
    const stranger = await createToken(agent, { policies: ['namespace "default" { policy = "write" }'] });
    await openWith(page, first.SecretID, await url(space));
    if (opener) await button(content(page), opener).first().click();
    await (field ? field(page).fill(TYPED) : write(page, hcl(TYPED)));

    await expire(page, agent, first);
    await expect.poll(() => shown(page)).not.toContain(TYPED);
    await signInAgain(page, stranger);
    await expect(page.getByText(refusal).first()).toBeVisible();
    expect(await shown(page)).not.toContain(TYPED);

    await profile(page, stranger.Name).click();
    await paste(page, second.SecretID);
    await button(dialog(page), "It is mine: keep it").click();
    await expect(profile(page, second.Name)).toBeVisible();
    await link(page, "Continue").click();
    await (field ? expect(field(page)).toHaveValue(TYPED) : expectText(page, hcl(TYPED)));
  });
}

test("a dialog that was typed in is back at once, and does its work with the new token", async ({ page, agent, space }) => {
  const able = () => createToken(agent, { policies: [rules(space)] });
  const [first, second, job] = [await able(), await able(), await space.add(jobs.simulated("web", { count: 0 }))];
  await openWith(page, first.SecretID, jobUrl(job, "/versions"));
  await button(content(page), "Tag").first().click();
  await dialog(page).getByLabel("Name").fill(TYPED);
  await expire(page, agent, first);
  await signInAgain(page, second);
  await button(dialog(page), "Tag").click();
  await expect.poll(() => agent.api(`job/web?namespace=${space.name}`)).toMatchObject({ VersionTag: { Name: TYPED } });
});

test("a new variable with no path waits for a token with a right in its namespace, and returns there", async ({ page, agent, space }) => {
  const able = () => createToken(agent, { policies: [rules(space), 'namespace "default" { policy = "write" }'] });
  const [first, second] = [await able(), await able()];
  const stranger = await createToken(agent, { policies: ['namespace "default" { policy = "write" }'] });
  await openWith(page, first.SecretID, `/ui/variables/new?namespace=${space.name}`);
  await page.getByLabel("Key").first().fill(TYPED);
  await expire(page, agent, first);
  await signInAgain(page, stranger);
  await expect(content(page)).toContainText("this one may not read its subject");

  await link(page, "Use another token").click();
  await paste(page, second.SecretID);
  await button(dialog(page), "It is mine: keep it").click();
  await expect(profile(page, second.Name)).toBeVisible();
  await follow(page, "/ui/variables/new");
  await expect(page.getByLabel("Key").first()).toHaveValue(TYPED);
  await expect(content(page).getByLabel("Namespace")).toHaveValue(space.name);
});

test("a batch that a new token halts says how far it came", async ({ page, agent, space }) => {
  const lasting = (ttl: string) => createToken(agent, { policies: [rules(space)], ttl });
  const [first, second, { job }] = [await lasting("9m"), await lasting("1h"), await space.run(jobs.service("web", { count: 2 }), 2)];
  await openWith(page, first.SecretID, jobUrl(job));
  await button(content(page), "Rolling restart").click();
  await dialog(page).getByLabel("must stay healthy").fill("1s");
  await dialog(page).getByLabel("Between batches").selectOption("Ask before continuing");
  await button(dialog(page), "Restart").click();
  await expect(summary(page)).toContainText("1 done", { timeout: 45_000 });
  await signInAgain(page, second);
  await expect(summary(page)).toHaveText("Ended: 1 done, 1 not tried");
  await expect(batch(page)).toContainText("The token has changed");
});
