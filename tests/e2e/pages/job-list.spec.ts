import { button, content, facet, names, namespacePicker, notices, row, searchBox, sortButton } from "../locators.ts";
import { expectRecords, param, toggle } from "./actions.ts";
import { expect, jobs, test, unique } from "./fixtures.ts";

const ALL = ["api", "report", "web-2", "web-10"];

test.beforeEach(async ({ space }) => {
  await space.add(jobs.simulated("web-10", { count: 0, job: { Priority: 9 } }));
  await space.run(jobs.simulated("api", { job: { Priority: 100, Meta: { team: "core" } } }));
  await space.add(jobs.periodic("report", { job: { Priority: 20, NodePool: "all" } }));
  await space.run(jobs.simulated("web-2"));
});

test("lists each job's values, and follows additions, changes and removals", { tag: "@main" }, async ({
  page,
  agent,
  space,
}) => {
  await page.goto(space.list());
  await expectRecords(page, "Jobs", [
    { Name: "api", Namespace: space.name, Status: "Running", Type: "service", "Node pool": "default", Priority: "100" },
    { Name: "report", Status: "Scheduled", Type: "periodic", "Node pool": "all", Priority: "20" },
    { Name: "web-2", Allocations: "1/1" },
    { Name: "web-10", Status: "Scaled down" },
  ]);
  await expect(content(page).getByText("4 jobs")).toBeVisible();

  const added = await space.add(jobs.simulated("cache"));
  await expect(names(page, "Jobs")).toHaveText(["api", "cache", "report", "web-2", "web-10"]);
  await agent.scale(added, 3);
  await expect(row(page, "Jobs", "cache")).toContainText("3/3");
  await agent.stopJob(added, { purge: true });
  await expect(names(page, "Jobs")).toHaveText(ALL);
});

test("the search narrows the list, stays in the URL, and applies to new jobs", { tag: "@main" }, async ({
  page,
  space,
}) => {
  await page.goto(space.list());
  await searchBox(page).pressSequentially("WEB");
  await expect(names(page, "Jobs")).toHaveText(["web-2", "web-10"]);
  await expect(content(page).getByText("2 of 4 jobs")).toBeVisible();

  await page.reload();
  await expect(searchBox(page)).toHaveValue("WEB");
  await space.addIdle(["other", "web-3"]);
  await expect(names(page, "Jobs")).toHaveText(["web-2", "web-3", "web-10"]);

  await searchBox(page).fill("(.*");
  await expect(content(page)).toContainText("No job matches");
  await button(page, "Clear").click();
  await expect(names(page, "Jobs")).toHaveCount(6);
});

test("values of one facet add up, and facets narrow each other", async ({ page, space }) => {
  await page.goto(space.list());
  await toggle(page, "Status", "Running");
  await expect(names(page, "Jobs")).toHaveText(["api", "web-2"]);
  await toggle(page, "Status", "Scheduled");
  await expect(names(page, "Jobs")).toHaveText(["api", "report", "web-2"]);
  await toggle(page, "Node pool", "all");
  await expect(names(page, "Jobs")).toHaveText(["report"]);

  await page.reload();
  await expect(names(page, "Jobs")).toHaveText(["report"]);
  await button(page, "Clear").click();
  await expect(names(page, "Jobs")).toHaveText(ALL);

  await toggle(page, "Type", "Service");
  await expect(names(page, "Jobs")).toHaveText(["api", "web-2", "web-10"]);
  await toggle(page, "Type", "Service");
  await toggle(page, "Datacenter", jobs.REAL_DATACENTER);
  await expect(names(page, "Jobs")).toHaveText(["report"]);
});

test("a job leaves a filtered list when its status changes", async ({ page, agent, space }) => {
  await page.goto(space.list({ status: '["running"]' }));
  await expect(names(page, "Jobs")).toHaveText(["api", "web-2"]);
  await agent.stopJob({ ID: "api", Namespace: space.name });
  await expect(names(page, "Jobs")).toHaveText(["web-2"]);
});

test("the namespace picker narrows the list, and offers a new namespace", async ({ page, agent, space }) => {
  await page.goto(space.list());
  await expect(namespacePicker(page)).toHaveValue(space.name);

  const [namespace, id] = [unique("new"), unique("api")];
  await agent.createNamespace(namespace);
  const job = await agent.register(jobs.simulated(id, { namespace, count: 0 }));
  await namespacePicker(page).selectOption(namespace);
  await expect(names(page, "Jobs")).toHaveText([id]);
  await expect.poll(() => param(page, "namespace")).toBe(namespace);

  await namespacePicker(page).selectOption("All namespaces");
  await searchBox(page).fill("api");
  await expect(row(page, "Jobs", space.name)).toContainText("api");
  await expect(row(page, "Jobs", namespace)).toContainText(id);

  await page.goto("/ui/jobs?namespace=*&search=api");
  await expect(row(page, "Jobs", space.name)).toBeVisible();
  await expect(row(page, "Jobs", namespace)).toBeVisible();
  await agent.stopJob(job, { purge: true });
});

test("a heading sorts by its column, and again the other way round", async ({ page, space }) => {
  await page.goto(space.list());
  await sortButton(page, "Priority").click();
  await expect(names(page, "Jobs")).toHaveText(["web-10", "report", "web-2", "api"]);
  await sortButton(page, "Submitted").click();
  await expect(names(page, "Jobs")).toHaveText(["web-10", "api", "report", "web-2"]);
  await sortButton(page, "Submitted").click();
  await page.reload();
  await expect(names(page, "Jobs")).toHaveText(["web-2", "report", "api", "web-10"]);
  await expect(page.getByRole("columnheader", { name: "Submitted" })).toHaveAttribute("aria-sort", "descending");
});

test("a stock link's facet clauses filter the list, and tick the facets", async ({ page, space }) => {
  const filter = [
    "(Status == running or Status == pending)",
    "(Type == service)",
    '(NodePool == "default")',
    `(Namespace == "${space.name}")`,
    'Name matches "(?i)A"',
  ].join(" and ");
  await page.goto(`/ui/jobs?filter=${encodeURIComponent(filter)}`);
  await expect(names(page, "Jobs")).toHaveText(["api"]);
  await facet(page, "Type").click();
  await expect(page.getByRole("checkbox", { name: "Service" })).toBeChecked();
  await expect(page.getByRole("checkbox", { name: "Batch", exact: true })).not.toBeChecked();
});

test("an expression in `filter` is applied by Nomad, stays live and can be removed", async ({ page, space }) => {
  await page.goto(space.list({ filter: "Priority == 9 or Priority == 100" }));
  await expect(names(page, "Jobs")).toHaveText(["api", "web-10"]);
  await space.add(jobs.simulated("web-2", { job: { Priority: 9 } }));
  await expect(names(page, "Jobs")).toHaveText(["api", "web-2", "web-10"]);
  await button(page, "Remove the filter").click();
  await expect(names(page, "Jobs")).toHaveText(ALL);
});

test("a stock link may filter by any field of a job", async ({ page, space }) => {
  for (const filter of ['Meta.team == "core"', "Version == 0", 'Region == "global"']) {
    await page.goto(space.list({ filter: `(${filter}) and Name == "api"` }));
    await expect(names(page, "Jobs"), filter).toHaveText(["api"]);
  }
});

test("plain words in `filter` are looked for in the name", async ({ page, space }) => {
  await page.goto(space.list({ filter: "Web" }));
  await expect(names(page, "Jobs")).toHaveText(["web-2", "web-10"]);
});

test("a bad expression gets Nomad's words, and can be fixed in place", async ({ page, space }) => {
  await page.goto(space.list());
  await searchBox(page).fill("Nmae == api");
  await expect(notices(page)).toContainText(/Nomad refused.*Nmae/);
  await expect(searchBox(page)).toBeFocused();
  await searchBox(page).fill("Name == api");
  await expect(names(page, "Jobs")).toHaveText(["api"]);

  await page.goto(space.list({ filter: "(Name == " }));
  await expect(notices(page)).toContainText(/Nomad refused.*filter/);
  await button(page, "Remove the filter").click();
  await expect(names(page, "Jobs")).toHaveText(ALL);
});
