/** What holds alike for tokens, roles, policies and namespaces. */
import { expectText } from "../authoring/editor.ts";
import { button, content, link, liveness, names, notices, title } from "../locators.ts";
import { confirm, control, reports } from "../operations/steps.ts";
import { expect, test, unique, type Agent } from "./fixtures.ts";
import { addPolicy, addRole, addToken, ADMINISTRATION, answering, field, find, objection } from "./steps.ts";
import { READ_AGENTS, remove, send } from "./steps.ts";

interface Kind {
  noun: string;
  list: string;
  endpoint: string;
  /** A field that both the form and the API have under this name. */
  edited: string;
  add: (agent: Agent, name: string) => Promise<string>;
}

const KINDS: Kind[] = [
  {
    noun: "token",
    list: "Tokens",
    endpoint: "acl/token",
    edited: "Name",
    add: async (agent, Name) => (await addToken(agent, { Name, Type: "management" })).AccessorID,
  },
  {
    noun: "role",
    list: "Roles",
    endpoint: "acl/role",
    edited: "Description",
    add: async (agent, name) => (await addRole(agent, await addPolicy(agent), name)).ID,
  },
  {
    noun: "policy",
    list: "Policies",
    endpoint: "acl/policy",
    edited: "Description",
    add: (agent, name) => addPolicy(agent, {}, name),
  },
  {
    noun: "namespace",
    list: "Namespaces",
    endpoint: "namespace",
    edited: "Description",
    add: (agent, name) => agent.createNamespace(name).then(() => name),
  },
];

for (const { noun, list, endpoint, edited, add } of KINDS) {
  const listUrl = `${ADMINISTRATION}/${list.toLowerCase()}`;

  test(`a ${noun} is live in its list and on its page, and is deleted`, async ({ page, agent }) => {
    const expectNone = async () => {
      await expect(content(page)).toContainText(`There is no such ${noun}`);
      await expect(control(page, "Delete")).toBeHidden();
      await expect(field(page, edited)).toBeHidden();
      await expect(notices(page)).toHaveCount(0);
      await expect(liveness(page)).toHaveText("Live");
    };
    const prefix = unique(noun);
    const [a, b] = [`${prefix}-a`, `${prefix}-b`];
    await page.goto(`${listUrl}?search=${prefix}`);
    await expect(content(page)).toContainText(new RegExp(`No ${noun} matches|None yet`));
    const [first, second] = [await add(agent, a), await add(agent, b)];
    await expect(names(page, list)).toHaveText([a, b]);

    await link(content(page), a).click();
    await expect(title(page)).toHaveText(a);
    await expect(field(page, edited)).toBeVisible();
    const path = `${endpoint}/${first}`;
    await agent.api(path, { body: { ...(await agent.api<object>(path)), [edited]: "theirs" } });
    await expect(field(page, edited)).toHaveValue("theirs");
    await remove(agent, path);
    await expectNone();
    await page.goBack();
    await expect(names(page, list)).toHaveText([b]);

    await link(content(page), b).click();
    await expect(page).toHaveURL(`${listUrl}/${second}`);
    await field(page, edited).fill("An edit doesn't hold up a deletion");
    await confirm(page, "Delete");
    await expect(page).toHaveURL(listUrl);
    await expect(reports(page)).toContainText(`Deleted the ${noun} “${b}”`);
    expect(await find(agent, `${endpoint}/${second}`)).toBeNull();
    await page.goBack();
    await expectNone();
  });
}

test("a change under an edit is shown, and “Keep mine” spares their other fields", async ({ page, agent }) => {
  const name = await addPolicy(agent);
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await field(page, "Description").fill("dropped");
  await addPolicy(agent, { Description: "second" }, name);
  await expect(notices(page)).toContainText(/Somebody else has changed this policy.*second/);
  await button(page, "Take theirs").click();
  await expect(field(page, "Description")).toHaveValue("second");

  await field(page, "Description").fill("mine");
  await addPolicy(agent, { Description: "third", Rules: READ_AGENTS }, name);
  await expect(notices(page)).toContainText("third");
  await send(page, "Save");
  await expect(objection(page)).toContainText("Choose between");
  expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Description: "third" });
  await button(page, "Keep mine").click();
  await expectText(page, READ_AGENTS, "Rules");
  await send(page, "Save");
  await expect(reports(page)).toContainText("Saved");
  expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Description: "mine", Rules: READ_AGENTS });
});

test("a change that comes during a save is not overwritten, and doesn't take the edit", async ({ page, agent }) => {
  const name = await addPolicy(agent);
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await field(page, "Description").fill("mine");
  // The save reads the policy first, with no index.
  let changed: Promise<unknown> | undefined;
  await page.route(
    (url) => url.pathname === `/v1/acl/policy/${name}` && !url.searchParams.has("index"),
    (route) => (changed ??= addPolicy(agent, { Description: "theirs" }, name)).then(() => route.continue()),
  );
  await send(page, "Save");
  await expect(button(page, "Keep mine")).toBeVisible();
  await expect(field(page, "Description")).toHaveValue("mine");
  expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Description: "theirs" });
});

test("an edit is guarded from leaving, and can make its deleted policy again", async ({ page, agent }) => {
  const name = await addPolicy(agent, { Rules: READ_AGENTS });
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await field(page, "Description").fill("mine");
  await answering(page, false, () => link(content(page), "Cancel").click());
  await remove(agent, `acl/policy/${name}`);
  await expect(content(page)).toContainText("There is no such policy");
  await send(page, "Create it again");
  await expect(control(page, "Delete")).toBeVisible();
  expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Description: "mine", Rules: READ_AGENTS });
  await link(content(page), "Cancel").click();
  await expect(page).toHaveURL(`${ADMINISTRATION}/policies`);
});
