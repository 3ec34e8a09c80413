import { content, jobUrl, link, section } from "../locators.ts";
import { expect, jobs, test } from "../pages/fixtures.ts";
import { children, control, inWords, recordWrites, reports, stored } from "./steps.ts";

const ParameterizedJob = { Payload: "optional", MetaRequired: ["customer"], MetaOptional: ["format"] };
const report = () => jobs.parameterized("report", { job: { ParameterizedJob, Meta: { format: "pdf" } } });

test("a double click on Force launch launches one job", async ({ page, agent, space }) => {
  const job = await space.add(jobs.periodic("nightly"));
  const writes = recordWrites(page);
  await page.goto(jobUrl(job));
  await control(page, "Force launch").dblclick({ delay: 50 });
  await expect(reports(page)).toHaveText(`Launched ${inWords(job)}`);
  await expect(control(page, "Force launch")).toBeEnabled();
  expect(writes).toEqual(["POST /v1/job/nightly/periodic/force"]);
  expect(await children(agent, job)).toHaveLength(1);
});

test("a double click on Dispatch launches one job, with its meta and payload", async ({ page, agent, space }) => {
  const job = await space.add(report());
  const payload = '{"to": "Zoë 🚀", "note": "<b>a & b</b>"}\nsecond line';
  const writes = recordWrites(page);
  await page.goto(jobUrl(job));
  await link(content(page), "Dispatch").click();
  await page.getByLabel("customer").fill("Åse & Co");
  await page.getByLabel("Payload").fill(payload);
  await control(page, "Dispatch").dblclick();

  await expect(section(page, "Payload").locator("pre")).toHaveJSProperty("textContent", payload);
  expect(writes).toEqual(["POST /v1/job/report/dispatch"]);
  const launched = await children(agent, job);
  expect(launched.map((child) => jobUrl(child))).toEqual([new URL(page.url()).pathname]);
  expect(await Promise.all(launched.map((child) => stored(agent, child)))).toMatchObject([
    { Meta: { customer: "Åse & Co", format: "pdf" }, Payload: Buffer.from(payload).toString("base64") },
  ]);
});

test("missing meta and an oversized payload get a message, and send nothing", async ({ page, agent, space }) => {
  const job = await space.add(report());
  const [writes, problem] = [recordWrites(page), content(page).getByRole("alert")];
  await page.goto(jobUrl(job, "/dispatch"));
  await control(page, "Dispatch").click();
  await expect(problem).toHaveText("The job needs a value for “customer”.");

  const largest = "é".repeat(8192);
  await page.getByLabel("customer").fill("acme");
  await page.getByLabel("Payload").fill(`${largest}!`);
  await control(page, "Dispatch").click();
  await expect(problem).toHaveText("The payload has 16385 bytes, and the limit is 16384.");

  await page.getByLabel("Payload").fill(largest);
  await control(page, "Dispatch").click();
  await expect(reports(page)).toContainText(`Dispatched ${inWords(job)}`);
  expect(writes).toHaveLength(1);
  expect(await children(agent, job)).toHaveLength(1);
});
