import { expect, jobs, test } from "../cluster/fixtures.ts";
import { content, jobUrl, names, sortButton } from "../locators.ts";
import { saved } from "../saved.ts";

test("a table is saved as it is filtered and sorted, with no cell that a spreadsheet would run", async ({ page, space }) => {
  const Meta = { note: '=HYPERLINK("http://x","a,b")' };
  await Promise.all([space.add(jobs.simulated("+sum", { count: 0, job: { Meta } })), space.addIdle(["é"])]);
  await page.goto(space.list({ meta: '["note"]', desc: "true" }));
  await expect(content(page)).toContainText(/Scaled down.*Scaled down.*HYPERLINK/is);
  const [name, csv] = await saved(page, "Save 2 rows as CSV");
  expect(name).toBe("jobs.csv");
  expect(csv.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, "TIME").split("\r\n")).toEqual([
    '\uFEFF"Name","Namespace","Status","Allocations","Type","Node pool","Priority","Submitted","meta.note"',
    `"é","${space.name}","scaled down","0 of 0","service","default","50","TIME",""`,
    `"'+sum","${space.name}","scaled down","0 of 0","service","default","50","TIME","'=HYPERLINK(""http://x"",""a,b"")"`,
    "",
  ]);
  const [, json] = await saved(page, "Save 2 rows as JSON");
  expect(JSON.parse(json)).toMatchObject([{ Name: "é", "meta.note": null }, { Name: "+sum", Priority: 50, "meta.note": Meta.note }]);
});

test("a file has the rows that aren't drawn too, with whole IDs", async ({ page, space }) => {
  const { job, allocations } = await space.run(jobs.simulated("many", { count: 80 }), 80);
  await page.goto(jobUrl(job, "/allocations"));
  await sortButton(page, "ID").click();
  expect(await names(page, "Allocations").count()).toBeLessThan(80);
  const [, json] = await saved(page, "Save 80 rows as JSON");
  expect((JSON.parse(json) as { ID: string }[]).map((it) => it.ID)).toEqual(allocations.map((it) => it.ID).sort());
  await expect(content(page)).toContainText("Saved 80 rows. The column “CPU · Memory” is left out.");
});

test("a name is saved as it is shown, and not as its ID", async ({ page, space }) => {
  await space.add(jobs.simulated("shop-v2", { count: 0, name: "Shop" }));
  await page.goto(space.list());
  expect(JSON.parse((await saved(page, "Save 1 row as JSON"))[1])).toMatchObject([{ Name: "Shop (shop-v2)" }]);
});

test("a client's meta is read for the file, and a cell that can't be is marked", async ({ page, site }) => {
  const node = await site.addNode("a", { Meta: { rack: "r1" } });
  await page.goto(`/ui/clients?search=${site.name}&meta=["rack"]`);
  expect(JSON.parse((await saved(page, "Save 1 row as JSON"))[1])).toMatchObject([{ Name: node.Name, ID: node.ID, "meta.rack": "r1" }]);
  await page.route(`**/v1/node/${node.ID}?*`, (route) => route.fulfill({ status: 500, body: "rpc error" }));
  const [, csv] = await saved(page, "Save 1 row as CSV");
  expect(csv).toMatch(new RegExp(`"Name","ID",.*\r\n"${node.Name}","${node.ID}",.*"\\(unreadable\\)"`));
  await expect(content(page)).toContainText("In 1 cell it says “(unreadable)”: rpc error");
});
