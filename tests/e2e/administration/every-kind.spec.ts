/** What holds alike for tokens, roles, policies and namespaces. */
import { randomUUID } from "node:crypto";
import { button, content, link, liveness, names, notices, title } from "../locators.ts";
import { confirm, control, reports } from "../operations/steps.ts";
import { expect, test, unique, type Agent } from "./fixtures.ts";
import { addPolicy, addRole, addToken, ADMINISTRATION, answering, field, find, objection, remove } from "./steps.ts";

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
  const change = async (agent: Agent, id: string, value: string) => {
    const record = await agent.api<object>(`${endpoint}/${id}`);
    await agent.api(`${endpoint}/${id}`, { body: { ...record, [edited]: value } });
  };

  test(`the list of ${list.toLowerCase()} is live, and one is deleted from its page`, async ({ page, agent }) => {
    const prefix = unique(noun);
    await page.goto(`${listUrl}?search=${prefix}`);
    await expect(content(page)).toContainText(new RegExp(`No ${noun} matches|None yet`));
    const [first, second] = [await add(agent, `${prefix}-a`), await add(agent, `${prefix}-b`)];
    await expect(names(page, list)).toHaveText([`${prefix}-a`, `${prefix}-b`]);
    await remove(agent, `${endpoint}/${first}`);
    await expect(names(page, list)).toHaveText([`${prefix}-b`]);

    await link(content(page), `${prefix}-b`).click();
    await expect(page).toHaveURL(`${listUrl}/${second}`);
    await field(page, edited).fill("An edit doesn't hold up a deletion");
    await confirm(page, "Delete");
    await expect(page).toHaveURL(listUrl);
    await expect(reports(page)).toContainText(`Deleted the ${noun} “${prefix}-b”`);
    expect(await find(agent, `${endpoint}/${second}`)).toBeNull();
  });

  test(`a ${noun}'s form follows others' changes, and asks once it has its own`, async ({ page, agent }) => {
    const id = await add(agent, unique(noun));
    await page.goto(`${listUrl}/${id}`);
    await expect(field(page, edited)).toBeVisible();
    await change(agent, id, "first");
    await expect(field(page, edited)).toHaveValue("first");

    await field(page, edited).fill("dropped");
    await change(agent, id, "second");
    await expect(notices(page)).toContainText(new RegExp(`Somebody else has changed this ${noun}.*second`));
    await button(page, "Take theirs").click();
    await expect(field(page, edited)).toHaveValue("second");

    await field(page, edited).fill("mine");
    await change(agent, id, "third");
    await expect(notices(page)).toContainText("third");
    await control(page, "Save").click();
    await expect(objection(page)).toContainText("Choose between");
    expect(await agent.api(`${endpoint}/${id}`)).toMatchObject({ [edited]: "third" });
    await button(page, "Keep mine").click();
    await control(page, "Save").click();
    await expect(reports(page)).toContainText("Saved");
    expect(await agent.api(`${endpoint}/${id}`)).toMatchObject({ [edited]: "mine" });
  });

  test(`a ${noun}'s page says that there is none, or that it has gone`, async ({ page, agent }) => {
    const expectNone = async () => {
      await expect(content(page)).toContainText(`There is no such ${noun}`);
      await expect(control(page, "Delete")).toBeHidden();
      await expect(field(page, edited)).toBeHidden();
      await expect(notices(page)).toHaveCount(0);
      await expect(liveness(page)).toHaveText("Live");
    };
    await page.goto(`${listUrl}/${randomUUID()}`);
    await expectNone();

    const name = unique(noun);
    const id = await add(agent, name);
    await page.goto(`${listUrl}/${id}`);
    await expect(title(page)).toHaveText(name);
    await expect(field(page, edited)).toBeVisible();
    await remove(agent, `${endpoint}/${id}`);
    await expectNone();
  });
}

test("a change that the page has not heard of is not overwritten", async ({ page, agent }) => {
  const name = await addPolicy(agent);
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await field(page, "Description").fill("mine");
  // The save reads the policy first, with no index.
  await page.route(
    (url) => url.pathname === `/v1/acl/policy/${name}` && !url.searchParams.has("index"),
    (route) => addPolicy(agent, { Description: "theirs" }, name).then(() => route.continue()),
    { times: 1 },
  );
  await control(page, "Save").click();
  await expect(button(page, "Keep mine")).toBeVisible();
  await expect(field(page, "Description")).toHaveValue("mine");
  expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Description: "theirs" });
});

test("an edit outlasts the deletion of its policy, and is guarded from leaving", async ({ page, agent }) => {
  const name = await addPolicy(agent);
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await field(page, "Description").fill("mine");
  await remove(agent, `acl/policy/${name}`);
  await expect(content(page)).toContainText(/no such policy|deleted this policy/);
  await answering(page, false, () => link(content(page), "Cancel").click());
  await expect(field(page, "Description")).toHaveValue("mine");
  await answering(page, true, () => link(content(page), "Cancel").click());
  await expect(page).toHaveURL(`${ADMINISTRATION}/policies`);
});
