import type { Page } from "@playwright/test";
import { LOOPBACK } from "../../harness/ports.ts";
import { button, content, fact, jobUrl, link, liveness, row, tab } from "../locators.ts";
import { expectRecords, param } from "../pages/actions.ts";
import { CONSUL_UI, expect, FROM_THE_CLIENT, jobs, shortId, test, type Backend } from "./fixtures.ts";

const SECOND = 1e9;

/** Its group declares `front`, which has a check, and its task declares `admin`, which has none. */
function shop({ port }: Backend): jobs.Job {
  const check = { Name: "health", Type: "http", Path: "/", Interval: SECOND, Timeout: 10 * SECOND };
  const front = { Name: "front", Provider: "nomad", PortLabel: "http", Tags: ["public"], Checks: [check] };
  return jobs.service("shop", {
    group: { Networks: [{ ReservedPorts: [{ Label: "http", Value: port }] }], Services: [front] },
    task: { Services: [{ Name: "admin", Provider: "nomad", PortLabel: "http" }] },
  });
}

const panel = (page: Page) => page.getByRole("complementary", { name: "Service" });

test("a job's services and their instances are followed", async ({ page, agent, space, backend, realNode }) => {
  const { job, allocation } = await space.run(shop(backend));
  await page.goto(jobUrl(job));
  await tab(page, "Services").click();
  await expectRecords(page, "Services", [
    { Name: "admin", Provider: "Nomad", "Declared by": "task web / app", Instances: "1" },
    { Name: "front", "Declared by": "group web", Tags: "public", Instances: "1" },
  ]);

  await link(page, "front").click();
  await expect(page).toHaveURL(jobUrl(job, "/services/front?level=group"));
  const Address = `${LOOPBACK}:${backend.port}`;
  const instance = { Allocation: shortId(allocation), Client: shortId(realNode), Address };
  await expectRecords(page, "Instances", [{ ...instance, Checks: "Passing 1 of 1" }]);
  backend.isWell = false;
  await expectRecords(page, "Instances", [{ Checks: "Failing 1 of 1" }]);

  await agent.stopJob(job);
  await expect(content(page)).toContainText("No instances", FROM_THE_CLIENT);
  await tab(page, "Services").click();
  await expectRecords(page, "Services", [{ Instances: "0" }, { Instances: "0" }]);
  await agent.stopJob(job, { purge: true });
  await expect(content(page)).toContainText(/The job “shop”.* is gone/);
  await expect(liveness(page)).toHaveText("Live");
});

test("an allocation's services show their checks, until it ends", async ({ page, agent, space, backend }) => {
  const { job, allocation } = await space.run(shop(backend));
  await page.goto(`/ui/allocations/${allocation.ID}?service=app-admin`);
  await expect(panel(page)).toContainText("No checks");
  await button(panel(page), "Close").click();
  await expect(row(page, "Services", "front")).toContainText("Passing");

  await link(row(page, "Services", "front"), "front").click();
  await expect.poll(() => param(page, "service")).toBe("web-front");
  await expect(fact(panel(page), "Address")).toHaveText(`${LOOPBACK}:${backend.port}`);
  await expect(panel(page)).toContainText(/health\s*Passing/);
  backend.isWell = false;
  await expect(panel(page)).toContainText(/health\s*Failing.*<b>no disk<\/b>/);
  await expect(row(page, "Services", "front")).toContainText("Failing");

  await agent.stopJob(job);
  await expect(panel(page)).toContainText("The allocation has ended", FROM_THE_CLIENT);
  await expect(content(page)).not.toContainText("Failing");
  await expect(liveness(page)).toHaveText("Live");
});

test("services of one name, with an address or with a variable in the name, are shown as registered", async ({
  page,
  space,
  backend,
}) => {
  const check = (Name: string) => ({ Name, Type: "tcp", Interval: SECOND, Timeout: SECOND });
  const api = { Name: "api", Provider: "nomad" };
  const named = { Name: "${NOMAD_TASK_NAME}-db", Provider: "nomad", Address: "db.invalid", PortLabel: "http", Tags: ["of-${NOMAD_JOB_ID}"] };
  const spec = jobs.service("shop", {
    group: {
      Networks: [{ ReservedPorts: [{ Label: "http", Value: backend.port }], DynamicPorts: [{ Label: "unused" }] }],
      Services: [
        { ...api, PortLabel: "http", Checks: [check("listens")] },
        { ...api, PortLabel: "unused", Checks: [check("deaf")] },
      ],
    },
    task: { Services: [named] },
  });
  const { job, allocation } = await space.run(spec);
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expectRecords(page, "Services", [
    { Name: "api", Checks: "Passing 1 of 1", Address: `${LOOPBACK}:${backend.port}` },
    { Name: "api", Checks: "Failing 1 of 1" },
    { Name: "app-db", Checks: "no checks", Address: `db.invalid:${backend.port}`, Tags: "of-shop" },
  ]);

  await page.goto(jobUrl(job, "/services"));
  await expectRecords(page, "Services", [
    { Name: "api", Port: "http", Instances: "1" },
    { Name: "api", Port: "unused", Instances: "1" },
    { Name: "app-db", "Declared by": "task web / app", Tags: "of-shop", Instances: "1" },
  ]);
  await link(row(page, "Services", "unused"), "api").click();
  await expectRecords(page, "Instances", [{ Checks: "Failing 1 of 1" }]);
  await page.goto(`/ui/services/api@${space.name}`);
  await expectRecords(page, "Instances", [{ Checks: "Passing 1 of 1" }, { Checks: "Failing 1 of 1" }]);
});

test("a service of Consul's links to Consul, and an unknown one has no instances", async ({ page, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 0 }));
  await page.goto(jobUrl(job, "/services"));
  await expect(content(page)).toContainText("No services");
  await space.add(jobs.simulated("web", { count: 0, group: { Services: [{ Name: "legacy", Provider: "consul" }] } }));
  await expectRecords(page, "Services", [{ Name: "legacy", Provider: "Consul", Instances: "" }]);
  expect(await link(page, "legacy").getAttribute("href")).toContain(CONSUL_UI);

  await page.goto(jobUrl(job, "/services/nothing"));
  await expect(content(page)).toContainText("No instances");
});
