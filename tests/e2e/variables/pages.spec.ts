import { expect, jobs, unique } from "../administration/fixtures.ts";
import { field } from "../administration/steps.ts";
import { button, content, crumbs, fact, jobUrl, link, liveness, names, namespacePicker } from "../locators.ts";
import { notices, row, searchBox, tab, title } from "../locators.ts";
import { confirm, control, dialog, reports } from "../operations/steps.ts";
import { expectRecords } from "../pages/actions.ts";
import { sidewaysOverflow } from "../pages/audits.ts";
import { fillRow, MASK, save, test, Variables } from "./steps.ts";

test("the tree is walked by folders, searched through them, and live", async ({ page, variables, namespace }) => {
  const listed = names(page, "Variables");
  for (const path of ["app", "app/db", "app/cache/redis", "apple/pie"]) await variables.put(path, { key: "value" });
  await page.goto(`/ui/variables?namespace=${namespace}`);
  await expect(listed).toHaveText([/^app\/\s*2 variables$/, /^apple\/\s*1 variable$/, "app"]);
  await searchBox(page).fill("redis");
  await expect(listed).toHaveText(["app/cache/redis"]);
  await searchBox(page).clear();

  await link(content(page), "app/").click();
  await expect(page).toHaveURL(`/ui/variables/path/app?namespace=${namespace}`);
  await expect(listed).toHaveText([/^cache\//, "db"]);
  await variables.put("app/queue", { key: "value" });
  await variables.delete("app/cache/redis");
  await expect(listed).toHaveText(["db", "queue"]);

  await link(content(page), "db").click();
  await expect(page).toHaveURL(variables.url("app/db"));
  await expect(crumbs(page)).toHaveText(["Variables", "app", "db"]);
  await page.goBack();
  await variables.delete("app/db");
  await variables.delete("app/queue");
  await expect(content(page)).toContainText("No variables here");
  await link(content(page), "New variable").click();
  await expect(field(page, "Path")).toHaveValue("app/");
  await expect(namespacePicker(page)).toHaveValue(namespace);
});

test("one path in two namespaces is two variables", async ({ page, agent, variables, namespace }) => {
  const folder = unique("folder");
  await variables.put(`${folder}/db`, { own: "1" });
  await new Variables(agent, "default").put(`${folder}/db`, { other: "2" });
  await page.goto(`/ui/variables/path/${folder}?namespace=*`);
  await expect(names(page, "Variables")).toHaveText(["db", "db"]);
  await expect(row(page, "Variables", "default")).toBeVisible();
  await namespacePicker(page).selectOption(namespace);
  await expectRecords(page, "Variables", [{ Path: "db", Namespace: namespace }]);
  await link(content(page), "db").click();
  await expect(fact(page, "own")).toBeVisible();
});

test("a value is not in the page until it is asked for, as a table or as JSON", async ({ page, variables }) => {
  const items = { password: "first-secret", user: "second-secret" };
  const json = async (): Promise<unknown> => JSON.parse(await content(page).locator("pre").innerText());
  await variables.put("app/db", items);
  await page.goto(variables.url("app/db"));
  await expect(fact(page, "password")).toHaveText(MASK);
  expect(await page.content()).not.toMatch(/(first|second)-secret/);

  await button(page, "Show password").click();
  await expect(fact(page, "password")).toHaveText(items.password);
  await expect(fact(page, "user")).toHaveText(MASK);
  const long = "changed".repeat(100);
  await variables.put("app/db", { ...items, password: long, added: "third-secret" });
  await expect(fact(page, "password")).toHaveText(long);
  expect(await sidewaysOverflow(page)).toBe(0);
  await expect(fact(page, "added")).toHaveText(MASK);

  await variables.put("app/db", items);
  await page.goto(variables.url("app/db", "?view=json"));
  await expect.poll(json).toEqual({ password: MASK, user: MASK });
  await page.keyboard.press("v");
  await expect.poll(json).toEqual(items);
  await button(page, "Hide values").click();
  await expect.poll(json).toEqual({ password: MASK, user: MASK });
});

test("a hidden value is copied, alone or with the rest", async ({ page, variables }) => {
  const items = { password: "pässword ☃", user: "admin" };
  const pasted = async () => {
    await link(content(page), "Edit").click();
    await field(page, "Value").first().clear();
    await page.keyboard.press("ControlOrMeta+v");
    await expect(field(page, "Value").first()).not.toHaveValue("");
    const text = await field(page, "Value").first().inputValue();
    await link(content(page), "Cancel").click();
    return text;
  };
  page.on("dialog", (question) => void question.accept());
  await variables.put("app/db", items);
  await page.goto(variables.url("app/db"));
  await button(page, "Copy password").click();
  expect(await pasted()).toBe(items.password);
  await button(page, "Copy as JSON").click();
  expect(JSON.parse(await pasted())).toEqual(items);
});

test("a variable is deleted after a question, unless it has changed behind that", async ({ page, variables }) => {
  await variables.put("app/db", { key: "value" });
  await page.goto(variables.url("app/db"));
  await control(page, "Delete").click();
  await expect(dialog(page)).toContainText(`the variable “app/db” in the namespace ${variables.namespace}`);
  await variables.put("app/db", { added: "their-secret" });
  await button(dialog(page), "Delete").click();
  await expect(reports(page)).toContainText("Could not delete");
  await expect(reports(page)).not.toContainText("their-secret");
  expect(await variables.read("app/db")).toEqual({ added: "their-secret" });

  await expect(fact(page, "added")).toBeVisible();
  await confirm(page, "Delete");
  await expect(title(page)).toHaveText("app/");
  expect(await variables.read("app/db")).toBeUndefined();
});

test("a variable's page says that there is none, before it is made and after it goes", async ({ page, variables }) => {
  await page.goto(variables.url("app/db", "/edit"));
  await expect(content(page)).toContainText("There is no such variable");
  await expect(control(page, "Save")).toBeHidden();

  await page.goto(variables.url("app/db"));
  await expect(content(page)).toContainText("There is no such variable");
  await variables.put("app/db", { key: "value" });
  await expect(fact(page, "key")).toHaveText(MASK);
  await variables.delete("app/db");
  await expect(content(page)).toContainText("There is no such variable");
  await expect(fact(page, "key")).toBeHidden();
  await expect(control(page, "Delete")).toBeHidden();
  await expect(notices(page)).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");

  await link(content(page), "Create it").click();
  await fillRow(page, 0, "key", "again");
  expect(await save(page, variables, "app/db")).toEqual({ key: "again" });
});

test("a job lists the variables that it reads, and they lead back to it", async ({ page, agent, variables }) => {
  const job = await agent.register(jobs.simulated("shop", { namespace: variables.namespace, count: 0 }));
  const ofTask = `nomad/jobs/shop/${jobs.GROUP}/${jobs.TASK}`;
  await variables.put("nomad/jobs/shop", { key: "value" });
  await page.goto(jobUrl(job, "/variables"));
  await expect(names(page, "Variables")).toHaveCount(4);
  await expectRecords(page, "Variables", ["Not set", "Set", "Not set", "Not set"].map((Variable) => ({ Variable })));

  await link(row(page, "Variables", ofTask), "Create").click();
  await fillRow(page, 0, "key", "value");
  expect(await save(page, variables, ofTask)).toEqual({ key: "value" });
  await expect(link(fact(page, "Read by"), jobs.GROUP)).toHaveAttribute("href", jobUrl(job, `/${jobs.GROUP}`));
  await link(fact(page, "Read by"), "shop").click();
  await expect(page).toHaveURL(jobUrl(job));

  await tab(page, "Variables").click();
  await variables.delete("nomad/jobs/shop");
  await expectRecords(page, "Variables", ["Not set", "Not set", "Not set", "Set"].map((Variable) => ({ Variable })));
  await link(content(page), ofTask).click();
  await expect(page).toHaveURL(variables.url(ofTask));
});
