import { test, jobs, UNKNOWN_ID, until, jobPath } from "./fixtures.ts";
import { jobUrl, button } from "../locators.ts";
import { sidewaysOverflow } from "../pages/audits.ts";
import * as s from "./storage.ts";
test("shots", async ({ page, agent, site, space, fleet, realNode }) => {
  test.setTimeout(400_000);
  const t = async <T>(n: string, f: () => Promise<T>) => { try { return await f(); } catch (e) { console.log("SETUP", n, String(e)); } };
  const hv = (await t("hv", () => s.createHostVolume(space, realNode, "data")))!;
  await agent.api("node/pool/gpu", { body: { Name: "gpu", Description: "Machines with GPUs", Meta: { team: "ml" } } });
  const a = await site.addNode("a"), b = await site.addNode("b"); await site.addNode("c", { NodePool: "gpu" });
  const web = await site.run("web", { count: 6, task: { Resources: { CPU: 1500, MemoryMB: 4096 } } });
  const batch = await site.run("work", { on: b, job: { Type: "batch" }, group: { Update: null } });
  const pa = await site.run("plug", { on: a });
  await t("plug", () => site.changeNode(a, { ...s.reporting("ebs", "Node", pa.allocation), ...s.reporting("ebs", "Controller", pa.allocation, false) }));
  await t("csi", () => s.registerCsiVolume(space, "ebs", "db[0]"));
  await t("claim", () => s.claim(fleet, "db[0]", pa.allocation, "write"));
  await agent.api(`node/${b.ID}/drain`, { body: { DrainSpec: { Deadline: 3600e9 } } });
  const svc = await space.run(jobs.service("shop", { job: { UI: { Description: "# Shop\n\nThe **shop** and `code`, see [docs](https://docs.invalid).\n\n- one\n- two\n\n|a|b|\n|-|-|\n|1|2|\n\n```\nblock\n```\n> quote", Links: [{ Label: "Runbook", Url: "https://run.invalid" }, { Label: "Bad", Url: "javascript:alert(1)" }] } },
    group: { ...(hv ? s.usingHostVolume(hv) : {}), Networks: [{ DynamicPorts: [{ Label: "http" }] }], Services: [{ Name: "front", Provider: "nomad", PortLabel: "http", Tags: ["a", "public"], Checks: [{ Name: "alive", Type: "tcp", Interval: 1e9, Timeout: 1e9 }] }] },
    task: { Services: [{ Name: "admin", Provider: "nomad", PortLabel: "http" }] } }));
  const un = await space.add(jobs.unplaceable("stuck"));
  const ev = await until("e", async () => (await agent.api<any[]>(jobPath(un, "/evaluations"))).find((e) => e.FailedTGAllocs));
  const pages: [string, string, (() => Promise<unknown>)?][] = [
    ["clients", "/ui/clients"], ["pools", "/ui/node-pools"], ["client", `/ui/clients/${realNode.ID}`], ["draining", `/ui/clients/${b.ID}`],
    ["drainform", `/ui/clients/${a.ID}`, () => button(page, "Drain").click()],
    ["servers", "/ui/servers"], ["server", "/ui/servers/real-node.global"], ["monitor", "/ui/servers/real-node.global/monitor?level=debug"],
    ["topology", "/ui/topology"], ["topoalloc", `/ui/topology?allocation=${pa.allocation.ID}`], ["topocompact", `/ui/topology?size=compact&client=${a.ID}`],
    ["evals", "/ui/evaluations?pageSize=10"], ["eval", `/ui/evaluations?currentEval=${ev.ID}`],
    ["storage", "/ui/storage"], ["hv", `/ui/storage/volumes/dynamic/${hv?.ID}@${space.name}`], ["csi", `/ui/storage/volumes/csi/db[0]@${space.name}`], ["plugins", "/ui/storage/plugins"], ["plugin", "/ui/storage/plugins/ebs"],
    ["job", jobUrl(svc.job)], ["services", jobUrl(svc.job, "/services")], ["service", jobUrl(svc.job, "/services/front?level=group")], ["alloc", `/ui/allocations/${svc.allocation.ID}`], ["allocsvc", `/ui/allocations/${svc.allocation.ID}?service=web-front`],
  ];
  const only = process.env.ONLY?.split(",");
  for (const [name, url, act] of pages) {
    if (only && !only.includes(name)) continue;
    await page.setViewportSize({ width: 1280, height: 800 }); await page.emulateMedia({ colorScheme: "light" });
    await page.goto(url); await page.locator("h1").waitFor().catch(() => 0); await page.waitForTimeout(900); await t(name, async () => act?.());
    const fullPage = ["client", "alloc"].includes(name);
    await page.screenshot({ path: `/tmp/shots-a/${name}-l.png`, fullPage });
    await page.emulateMedia({ colorScheme: "dark" }); await page.screenshot({ path: `/tmp/shots-a/${name}-d.png`, animations: "disabled" });
    await page.emulateMedia({ colorScheme: "light" }); await page.setViewportSize({ width: 390, height: 800 }); await page.waitForTimeout(150);
    await page.screenshot({ path: `/tmp/shots-a/${name}-p.png`, animations: "disabled" });
    const o = await sidewaysOverflow(page); if (o) console.log("OVERFLOW", name, o);
  }
  if (!only) for (const url of [`clients/${UNKNOWN_ID}`, "clients/abc", "servers/no.global", "servers/no.global/monitor", `evaluations?currentEval=${UNKNOWN_ID}`, "evaluations?nextToken=junk", `storage/volumes/dynamic/${UNKNOWN_ID}@default`, "storage/volumes/dynamic/abc@default", "storage/volumes/csi/no@default", "storage/plugins/no", `topology?client=${UNKNOWN_ID}`]) {
    await page.goto(`/ui/${url}`); await page.waitForTimeout(900);
    console.log(url, "=>", (await page.getByRole("banner").innerText()).replace(/\s+/g, " "), "|", (await page.getByRole("main").innerText()).replace(/\s+/g, " ").slice(-330));
  }
});
