import { content, fact, link, liveness, names, rows, section, status, title } from "../locators.ts";
import { expectAllocations, expectRecords, query } from "../pages/actions.ts";
import { expect, FROM_THE_CLIENT, jobs, NODE_NAME, shortId, test, unique, UNKNOWN_ID } from "./fixtures.ts";
import { claim, createHostVolume, deleteHostVolume, deregisterCsiVolume, PROVIDER } from "./storage.ts";
import { registerCsiVolume, reporting, running, usingHostVolume } from "./storage.ts";

const HOST = "Dynamic host volumes";
const CSI = "CSI volumes";

test("the list follows host volumes, with the stock parameters", async ({ page, space, realNode }) => {
  const open = (params = {}) => page.goto(`/ui/storage${query({ namespace: space.name, ...params })}`);
  await open();
  await expect(content(page)).toContainText(/No CSI volumes.*No dynamic host volumes/s);
  const cache = await createHostVolume(space, realNode, unique("cache"));
  const data = await createHostVolume(space, realNode, unique("data"));
  const common = { Namespace: space.name, Client: shortId(realNode), Plugin: "mkdir" };
  await expectRecords(page, HOST, [cache, data].map(({ Name }) => ({ Name, ...common })));

  await open({ dhvFilter: "data-" });
  await expect(names(page, HOST)).toHaveText([data.Name]);
  await open({ dhvSortProperty: "name", dhvSortDescending: "true" });
  await expect(names(page, HOST)).toHaveText([data.Name, cache.Name]);

  await deleteHostVolume(space, cache);
  await expect(names(page, HOST)).toHaveText([data.Name]);
  await link(page, data.Name).click();
  await expect(page).toHaveURL(`/ui/storage/volumes/dynamic/${data.ID}@${space.name}`);
  await page.goBack();
  await deleteHostVolume(space, data);
  await expect(content(page)).toContainText("No dynamic host volumes");
});

test("a host volume shows who uses it, until it is deleted", async ({ page, agent, space, realNode }) => {
  const volume = await createHostVolume(space, realNode, unique("data"));
  await page.goto(`/ui/storage/volumes/dynamic/${volume.ID}@${space.name}`);
  await expect(title(page)).toHaveText(volume.Name);
  await expect(status(page)).toHaveText("Ready", FROM_THE_CLIENT);
  await expect(fact(page, "Path")).toHaveText(volume.HostPath);
  await expect(fact(page, "Capabilities")).toHaveText("single-node-writer, file-system");

  const { job, allocations } = await space.run(jobs.service("db", { group: usingHostVolume(volume) }));
  await expectAllocations(page, allocations);
  await fact(page, "Client").getByRole("link").click();
  await expect(title(page)).toHaveText(NODE_NAME);
  await expect(section(page, "Host volumes")).toContainText(volume.Name);
  await page.goBack();
  await expect(title(page)).toHaveText(volume.Name);

  await agent.stopJob(job);
  await deleteHostVolume(space, volume);
  await expect(content(page)).toContainText("There is no such host volume");
  await expect(liveness(page)).toHaveText("Live");
});

test("a CSI plugin's pages follow its health, until it is gone", async ({ page, site, space }) => {
  const [plugin, a, b] = [unique("disks"), await site.addNode("a"), await site.addNode("b")];
  await page.goto(`/ui/storage/plugins?search=${plugin}`);
  await expect(content(page)).toContainText(/No .*plugin/);
  const [{ allocation: onA }, { allocation: onB }, { allocation: controller }] = await Promise.all([
    site.run("node-a", { on: a, task: running(plugin, "node") }),
    site.run("node-b", { on: b, task: running(plugin, "node") }),
    site.run("controller", { on: a, task: running(plugin, "controller") }),
  ]);
  await expectRecords(page, "CSI plugins", [{ ID: plugin, Nodes: "0 of 2 healthy" }]);
  await site.changeNode(a, { ...reporting(plugin, "Node", onA), ...reporting(plugin, "Controller", controller) });
  await site.changeNode(b, reporting(plugin, "Node", onB));
  await expectRecords(page, "CSI plugins", [
    { ID: plugin, Controllers: "1 of 1 healthy", Nodes: "2 of 2 healthy", Provider: PROVIDER },
  ]);

  await link(page, plugin).click();
  await expect(fact(page, "Version")).toHaveText("1.2.3");
  await expectAllocations(page, [onA, onB, controller]);
  await site.changeNode(b, reporting(plugin, "Node", onB, false));
  await expect(fact(page, "Nodes")).toHaveText("1 of 2 healthy");

  await page.goto(`/ui/storage/plugins/${plugin}/allocations${query({ type: ["controller"] })}`);
  await expectAllocations(page, [controller]);
  await page.goto(`/ui/storage/plugins/${plugin}/allocations${query({ healthy: ["false"], type: ["node"] })}`);
  await expectRecords(page, "Allocations", [{ ID: shortId(onB), Description: "the probe failed" }]);

  await site.empty();
  await space.empty();
  await expect(content(page)).toContainText(`The plugin “${plugin}” is gone`);
  await expect(liveness(page)).toHaveText("Live");
});

test("a CSI volume is followed in its claims and its health", async ({ page, fleet, site, space }) => {
  const [plugin, id, node] = [unique("disks"), "db[0]", await site.addNode("a")];
  const [{ allocation: runner }, { allocation: writer }, { allocation: reader }] = await Promise.all([
    site.run("plugin", { task: running(plugin, "node") }),
    site.run("writer"),
    site.run("reader"),
  ]);
  await site.changeNode(node, reporting(plugin, "Node", runner));
  await page.goto(`/ui/storage${query({ namespace: space.name, csiFilter: "db" })}`);
  await expect(content(page)).toContainText("No CSI volumes");
  for (const each of [id, "logs"]) await registerCsiVolume(space, plugin, each);
  await claim(fleet, id, writer, "write");
  await expectRecords(page, CSI, [{ ID: id, Status: "Schedulable", Plugin: plugin, Allocations: "1" }]);
  await site.changeNode(node, reporting(plugin, "Node", runner, false));
  await expectRecords(page, CSI, [{ Status: "Unschedulable", Nodes: "0 of 1 healthy" }]);

  // The address that it had before Nomad 1.10.
  await page.goto(`/ui/csi/volumes/${encodeURIComponent(id)}@${space.name}`);
  await expect(fact(page, "External ID")).toHaveText(`ext-${id}`);
  await expect(status(page)).toHaveText("Unschedulable");
  await site.changeNode(node, reporting(plugin, "Node", runner));
  await expect(status(page)).toHaveText("Schedulable");
  await claim(fleet, id, reader, "read");
  await expect(rows(section(page, "Reading allocations"), "Allocations")).toContainText([shortId(reader)]);
  await expect(names(section(page, "Writing allocations"), "Allocations")).toHaveText([shortId(writer)]);

  await page.goto(`/ui/storage/volumes/csi/logs@${space.name}`);
  await expect(fact(page, "Provider")).toHaveText(PROVIDER);
  await deregisterCsiVolume(space, "logs");
  await expect(content(page)).toContainText(`The volume “logs” in the namespace ${space.name} is gone`);
  await expect(liveness(page)).toHaveText("Live");
});

test("a volume or a plugin that never was says so", async ({ page }) => {
  for (const [path, words] of [
    [`volumes/dynamic/${UNKNOWN_ID}@default`, "There is no such host volume"],
    ["volumes/csi/nothing@default", "The volume “nothing” in the namespace default was not found"],
    ["plugins/nothing", "The plugin “nothing” was not found"],
  ] as const) {
    await page.goto(`/ui/storage/${path}`);
    await expect(content(page)).toContainText(words);
    await expect(liveness(page)).toHaveText("Live");
  }
});
