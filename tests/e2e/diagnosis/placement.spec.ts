/** A real scheduler refuses each of these. The clients are simulated, but for the one with the port. */
import { expect, jobs, NODE_NAME, signIn, test } from "../cluster/fixtures.ts";
import { link, title } from "../locators.ts";
import { expectCause, expectNoAlarm, findings, headlines, steps } from "./steps.ts";

const needs = (LTarget: string, RTarget: string, Operand = "=") => ({ Constraints: [{ LTarget, Operand, RTarget }] });
const asking = (Resources: object) => ({ task: { Resources: { CPU: 100, MemoryMB: 128, ...Resources } } });

test("a constraint is named with the values that the clients do have, until one meets it", async ({ page, site }) => {
  const node = await site.addNode("a", { Meta: { rack: "r1" } });
  await Promise.all([site.addNode("b", { Meta: { rack: "r1" } }), site.addNode("c", { Meta: { rack: "r2" } }), site.addNode("d")]);
  const job = await site.add("racked", { count: 2, job: needs("${meta.rack}", "r9") });
  const card = await expectCause(page, job, "2 allocations of the group web can't be placed: no usable client meets the constraint ${meta.rack} = r9");
  await expect(card).toContainText("The values of ${meta.rack}: r1 on 2 clients, none on 1 client and r2 on 1 client.");
  await expect(steps(page).last()).toHaveText("4 clients ruled out by the constraint ${meta.rack} = r9");
  await card.getByRole("link", { name: /^[0-9a-f]{8}$/ }).click();
  await expect(page.getByRole("complementary", { name: "Evaluation" })).toBeVisible();
  await page.goBack();
  await expect(card).toBeVisible();

  await site.changeNode(node, { Meta: { rack: "r9" } });
  await expectNoAlarm(page, "Running");
});

test("too little memory, CPU or disk is told with what was asked and the most that is free", async ({ page, site }) => {
  const [full, roomy] = [await site.addNode("full"), await site.addNode("roomy")];
  const group = { EphemeralDisk: { SizeMB: 100_000 } };
  await site.run("heavy", { on: full, group, ...asking({ CPU: 9_000, MemoryMB: 20_480 }) });
  await site.run("light", { on: roomy, ...asking({ CPU: 1_000, MemoryMB: 2_048 }) });
  const cases = [
    ["memory", asking({ MemoryMB: 40_960 }), "40 GiB of memory", "30 GiB"],
    ["CPU", asking({ CPU: 15_500 }), "15,500 MHz", "15,000 MHz"],
    ["disk", { group: { EphemeralDisk: { SizeMB: 512_000 } } }, "500 GiB of disk", "488.2 GiB"],
  ] as const;
  for (const [what, options, asked, free] of cases) {
    const card = await expectCause(page, await site.add(what, options), `no suitable client has enough ${what}`);
    await expect(card).toContainText(`asks for ${asked}. The most that an eligible client has free is ${free}, on ${roomy.Name}.`);
    await expect(steps(page).last()).toHaveText(`2 clients short of ${what}`);
  }
});

test("a port collision names the port and who holds it", async ({ page, space }) => {
  // The client's interface may have two addresses, each with the port.
  const group = { Networks: [{ ReservedPorts: [{ Label: "http", Value: 1 }] }] };
  const job = await space.add(jobs.service("listener", { count: 3, group }));
  const card = await expectCause(page, job, "the port 1 is taken on every suitable client");
  await expect(card).toContainText("It is held by listener.");
  await expect(steps(page).last()).toHaveText("1 client with the port 1 taken");
});

test("a missing driver or volume is named", async ({ page, site }) => {
  await Promise.all([site.addNode("a"), site.addNode("b")]);
  const driven = await site.add("driven", { task: { Driver: "podman" } });
  await expect(await expectCause(page, driven, "no usable client has a working podman driver")).toContainText("docker on 2 clients");
  await expect(steps(page).last()).toHaveText("2 clients without a working podman driver");

  const hosted = await site.add("hosted", { group: { Volumes: { data: { Name: "data", Type: "host", Source: "photos" } } } });
  await expectCause(page, hosted, "no usable client has the host volume photos");
  await expect(steps(page).last()).toHaveText("2 clients without the host volume photos");

  const claim = { Name: "data", Type: "csi", Source: "ledger", AccessMode: "single-node-writer", AttachmentMode: "file-system" };
  await expectCause(page, await site.add("claimed", { group: { Volumes: { data: claim } } }), /a volume is unavailable: .*ledger/);
});

test("no client in the datacenter or the pool is told with those that there are", async ({ page, agent, site }) => {
  const lost = await site.add("lost", { job: { Datacenters: ["moon"] } });
  await expect(await expectCause(page, lost, "no client of its pool is in the datacenter moon")).toContainText("dc1 on 1 client");
  await expect(steps(page)).toHaveText(["4 clients outside the datacenter moon"]);

  await agent.api("node/pools", { method: "PUT", body: { Name: site.name } });
  const pooled = await site.add("pooled", { job: { NodePool: site.name } });
  await expect(await expectCause(page, pooled, `no client is in the node pool ${site.name}`)).toContainText("default on 4 clients");
});

test("clients that are down, draining or ineligible are each counted", async ({ page, agent, site }) => {
  const [down, draining, ...ineligible] = await Promise.all(["a", "b", "c", "d"].map((name) => site.addNode(name)));
  // A drain ends as soon as nothing is left to move.
  await site.run("anchor", { on: draining, job: { Type: "batch" }, group: { Update: null } });
  await site.takeDown(down!);
  await agent.api(`node/${draining!.ID}/drain`, { body: { DrainSpec: { Deadline: 3600e9 } } });
  for (const { ID } of ineligible) await agent.api(`node/${ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  const card = await expectCause(page, await site.add("homeless"), "every client that could run it is down, draining or ineligible");
  await expect(steps(page)).toHaveText([/^4 clients outside/, "1 client down", "1 client draining", "2 clients ineligible"]);
  await link(card, draining!.Name).click();
  await expect(title(page)).toHaveText(draining!.Name);
});

test("a system job that suits no client is explained, and one that passes over some is not", async ({ page, site, space }) => {
  await Promise.all([site.addNode("a"), site.addNode("b", { NodeClass: "large" })]);
  const system = (id: string, wanted: string) =>
    space.add(jobs.system(id, { job: { Datacenters: [site.name], ...needs("${node.class}", wanted) }, task: { Driver: "docker" } }));
  const card = await expectCause(page, await system("nowhere", "gpu"), /The group web can't be placed.*\$\{node.class\} = gpu/);
  await expect(card).toContainText("large on 1 client and small on 1 client");
  await page.goto(`/ui/jobs/${(await system("somewhere", "large")).ID}@${space.name}`);
  // From Nomad 1.11 it has a deployment, which no simulated client completes.
  await expectNoAlarm(page, /Running|Deploying/);
});

test("what the token may not read is said, and not guessed", async ({ page, agent, space }) => {
  const job = await space.add(jobs.unplaceable("hidden"));
  await signIn(page, (await agent.createToken(space.name, `namespace "${space.name}" { capabilities = ["read-job"] }`)).SecretID);
  await expectCause(page, job, "can't be placed");
  await expect(findings(page)).toContainText("Your token may not read the clients. Requires the node:read capability.");
  await expect(findings(page)).not.toContainText(new RegExp(`linux|${NODE_NAME}`));
  await expect(headlines(page)).toHaveText(/plan9|that Nomad doesn't name/);
});
