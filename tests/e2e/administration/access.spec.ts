import { type } from "../keyboard/keys.ts";
import { content, link, names, notices, title } from "../locators.ts";
import { control, reports } from "../operations/steps.ts";
import { expect, test, unique, type Token } from "./fixtures.ts";
import { addPolicy, addRole, addToken, ADMINISTRATION, field, remove } from "./steps.ts";
import { send, signInAgain, signOutElsewhere } from "./steps.ts";

test("the overview counts each kind, live, and leads to its list", async ({ page, agent }) => {
  const expectCounts = async () => {
    for (const [path, noun] of [
      ["acl/tokens", "tokens?"],
      ["acl/roles", "roles?"],
      ["acl/policies", "polic(y|ies)"],
      ["namespaces", "namespaces?"],
    ] as const) {
      const { length } = await agent.api<unknown[]>(path);
      await expect(content(page).getByText(new RegExp(`^${length} ${noun}$`))).toBeVisible();
    }
  };
  await page.goto(ADMINISTRATION);
  await expectCounts();
  await addRole(agent, await addPolicy(agent));
  await addToken(agent);
  await agent.createNamespace(unique("space"));
  await expectCounts();

  await link(content(page).getByRole("heading"), "Roles").click();
  await expect(page).toHaveURL(`${ADMINISTRATION}/roles`);
  await expect(title(page)).toHaveText("Administration");
  await type(page, "n r");
  await expect(page).toHaveURL(`${ADMINISTRATION}/roles/new`);
});

test("with ACLs off there are only namespaces", async ({ page, launch }) => {
  const agent = await launch.agent({ serverOnly: true });
  const base = (await launch.outrider(agent)).origin + ADMINISTRATION;
  await page.goto(base);
  await expect(content(page).getByText("ACLs are off")).toHaveCount(3);
  for (const path of ["tokens", "roles/new", "policies/any"]) {
    await page.goto(`${base}/${path}`);
    await expect(content(page)).toContainText("ACLs are off");
    await expect(notices(page)).toHaveCount(0);
  }
  await page.goto(`${base}/namespaces/new`);
  await field(page, "Name").fill("open");
  await send(page, "Create");
  await expect(page).toHaveURL(`${base}/namespaces/open`);
  await link(content(page), "Cancel").click();
  await expect(names(page, "Namespaces")).toHaveText(["default", "open"]);
});

test.describe("with a client token", () => {
  test.use({
    secret: async ({ agent }, use) => use((await addToken(agent, { Policies: [await addPolicy(agent)] })).SecretID),
  });

  test("the pages and their controls say that they take a management token", async ({ page }) => {
    await page.goto(`${ADMINISTRATION}/tokens`);
    await expect(notices(page)).toContainText(/may not read the tokens.*a management token/);
    await expect(link(content(page), "New token")).toHaveAttribute("title", /management/);
    await page.goto(`${ADMINISTRATION}/namespaces/new`);
    await expect(control(page, "Create")).toBeDisabled();
  });
});

test.describe("with a management token that can be deleted", () => {
  test.use({ secret: async ({ agent }, use) => use((await addToken(agent)).SecretID) });

  test("an edit outlasts its token and a new sign-in, but not signing out", async ({ page, agent, secret }) => {
    const [name, own] = [await addPolicy(agent), await agent.api<Token>("acl/token/self", { token: secret })];
    await page.goto(`${ADMINISTRATION}/policies/${name}`);
    await field(page, "Description").fill("mine");
    await remove(agent, `acl/token/${own.AccessorID}`);
    await signInAgain(page, agent.token);
    await expect(control(page, "Delete")).toBeEnabled();
    await send(page, "Save");
    await expect(reports(page)).toContainText("Saved");
    expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Description: "mine" });

    await field(page, "Description").fill("unsaved");
    await signOutElsewhere(page);
    await expect(notices(page)).toContainText("You need a token");
    await expect(field(page, "Description")).toBeHidden();
  });
});
