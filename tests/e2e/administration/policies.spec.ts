import { expectText, write } from "../authoring/editor.ts";
import { content, fact, link, names, row, searchBox, title } from "../locators.ts";
import { control, recordWrites, reports } from "../operations/steps.ts";
import { expectRecords } from "../pages/actions.ts";
import { expect, test, unique } from "./fixtures.ts";
import { addPolicy, addRole, addToken, ADMINISTRATION, field, find, objection, openedId } from "./steps.ts";
import { READ_AGENTS, READ_NODES, send, tick } from "./steps.ts";

test("a policy is made, once its name is good and free and its rules parse", async ({ page, agent }) => {
  const [Name, taken] = [unique("policy"), await addPolicy(agent)];
  await page.goto(`${ADMINISTRATION}/policies/new`);
  await field(page, "Name").fill("two words");
  await field(page, "Description").fill("Für Agenten");
  await send(page, "Create");
  await expect(objection(page)).toContainText("A name has");

  await field(page, "Name").fill(taken);
  await send(page, "Create");
  await expect(reports(page)).toContainText("There is a policy of that name already.");
  expect(await agent.api(`acl/policy/${taken}`)).toMatchObject({ Rules: READ_NODES });

  await field(page, "Name").fill(Name);
  await write(page, 'agent { policy = "all" }', "Rules");
  await send(page, "Create");
  await expect(reports(page)).toContainText("Invalid agent policy");
  expect(await find(agent, `acl/policy/${Name}`)).toBeNull();

  await write(page, READ_AGENTS, "Rules");
  await send(page, "Create");
  await expect(page).toHaveURL(`${ADMINISTRATION}/policies/${Name}`);
  await expectText(page, READ_AGENTS, "Rules");
  expect(await agent.api(`acl/policy/${Name}`)).toMatchObject({ Description: "Für Agenten", Rules: READ_AGENTS });
});

test("a policy names the job that it is attached to, and an edit keeps that", async ({ page, agent }) => {
  const JobACL = { Namespace: "default", JobID: "web", Group: "front", Task: "app" };
  const name = await addPolicy(agent, { JobACL });
  await page.goto(`${ADMINISTRATION}/policies?search=${name}`);
  await expectRecords(page, "Policies", [{ "Attached to": "web in default, group front, task app" }]);
  await link(content(page), name).click();
  await expect(link(fact(page, "Attached to"), "web")).toHaveAttribute("href", "/ui/jobs/web@default");
  await expectText(page, READ_NODES, "Rules");
  await write(page, READ_AGENTS, "Rules");
  await send(page, "Save");
  await expect(reports(page)).toContainText(`Saved the policy “${name}”`);
  expect(await agent.api(`acl/policy/${name}`)).toMatchObject({ Rules: READ_AGENTS, JobACL });
});

test("a policy that is called “new” has a page of its own", async ({ page, agent }) => {
  await addPolicy(agent, {}, "new");
  await page.goto(`${ADMINISTRATION}/policies?search=new`);
  await link(content(page), "new").click();
  await expect(title(page)).toHaveText("new");
  await page.reload();
  await expectText(page, READ_NODES, "Rules");
});

test("a policy lists the tokens that have it, through a role too, and makes one for a trial", async ({ page, agent }) => {
  const name = await addPolicy(agent);
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await expect(content(page)).toContainText("No token");
  const token = await addToken(agent, { Roles: [{ ID: (await addRole(agent, name)).ID }] });
  await expect(names(page, "Tokens")).toHaveText([token.Name]);

  await control(page, "Create a test token").click();
  await expect(names(page, "Tokens")).toHaveText([`Test of ${name}`, token.Name]);
  await link(reports(page), "Open it").click();
  const trial = await agent.api(`acl/token/${await openedId(page, "tokens")}`);
  expect(trial).toMatchObject({ Type: "client", Policies: [name], ExpirationTTL: "10m0s" });
  await page.goBack();
  await link(content(page), "Cancel").click();
  await searchBox(page).fill(name);
  await expectRecords(page, "Policies", [{ Name: name, Tokens: "2" }]);
});

test("a role is made, once it has a policy", async ({ page, agent }) => {
  const [Name, writes] = [unique("role"), recordWrites(page)];
  await page.goto(`${ADMINISTRATION}/roles/new`);
  await field(page, "Name").fill(Name);
  await field(page, "Description").fill("On call");
  await send(page, "Create");
  await expect(objection(page)).toHaveText("A role needs at least one policy.");
  expect(writes).toEqual([]);

  const policy = await addPolicy(agent);
  await tick(page, policy).check();
  await send(page, "Create");
  const made = await agent.api(`acl/role/${await openedId(page, "roles")}`);
  expect(made).toMatchObject({ Name, Description: "On call", Policies: [{ Name: policy }] });
});

test("a role is renamed and given another policy, and makes a token for a trial", async ({ page, agent }) => {
  const [first, second, Name] = [await addPolicy(agent), await addPolicy(agent), unique("renamed")];
  const { ID } = await addRole(agent, first);
  await page.goto(`${ADMINISTRATION}/roles/${ID}`);
  await field(page, "Name").fill(Name);
  await tick(page, first).uncheck();
  await tick(page, second).check();
  await send(page, "Save");
  await expect(title(page)).toHaveText(Name);
  expect(await agent.api(`acl/role/${ID}`)).toMatchObject({ Name, Policies: [{ Name: second }] });

  await control(page, "Create a test token").click();
  await link(row(page, "Tokens", `Test of ${Name}`), `Test of ${Name}`).click();
  const trial = await agent.api(`acl/token/${await openedId(page, "tokens")}`);
  expect(trial).toMatchObject({ Type: "client", Roles: [{ ID }], ExpirationTTL: "10m0s" });
});

test("typing keeps the line ends that a field can't show, and Enter saves", async ({ page, agent }) => {
  const [Description, Rules] = [" two\r\nlines ", '# a\r\nnode {\n  policy = "read"\r\n}\n# b'];
  const name = await addPolicy(agent, { Description, Rules });
  await page.goto(`${ADMINISTRATION}/policies/${name}`);
  await field(page, "Rules").press("ControlOrMeta+End");
  await page.keyboard.type("cd");
  await field(page, "Description").press("End");
  await page.keyboard.type("ef\n");
  const saved = { Description: `${Description}ef`, Rules: `${Rules}cd` };
  await expect.poll(() => agent.api(`acl/policy/${name}`)).toMatchObject(saved);
});
