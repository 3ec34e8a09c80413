import { content, fact, link, names, notices, row, searchBox, section, status, table, title } from "../locators.ts";
import { expectAllocations, expectRecords, param, query, toggle } from "./actions.ts";
import { expect, jobs, NODE_NAME, shortId, test as base, until } from "./fixtures.ts";
import type { Agent, AllocationStub, Fleet, NodeStub } from "./fixtures.ts";

interface Cluster {
  agent: Agent;
  fleet: Fleet;
  origin: string;
  /** sim-00000, sim-00001 and sim-00002, each in a datacenter of its own. */
  nodes: [NodeStub, NodeStub, NodeStub];
}

const test = base.extend<{ cluster: Cluster }>({
  cluster: async ({ launch }, use) => {
    const agent = await launch.agent({ serverOnly: true });
    const [fleet, { origin }] = await Promise.all([launch.fleet(agent), launch.outrider(agent)]);
    const nodes = (await agent.api<NodeStub[]>("nodes")).toSorted((a, b) => a.Name.localeCompare(b.Name));
    await use({ agent, fleet, origin, nodes: nodes as Cluster["nodes"] });
  },
});

/** A drain waits for a batch job until its deadline, so this one keeps a drain going. */
async function occupy({ agent, fleet }: Cluster, node: NodeStub, namespace = "default"): Promise<AllocationStub> {
  const job = { Type: "batch", Datacenters: [node.Datacenter] };
  const spec = await agent.register(jobs.simulated("work", { namespace, job, group: { Update: null } }));
  const allocation = await until("a placement", async () => (await agent.allocations(spec))[0]);
  await fleet.report([allocation]);
  return allocation;
}

const HOUR = 3600e9;

const drain = (agent: Agent, node: NodeStub) =>
  agent.api(`node/${node.ID}/drain`, { body: { DrainSpec: { Deadline: HOUR } } });

test("the client list follows its clients, and the stock parameters filter it", async ({ page, cluster }) => {
  const { agent, fleet, origin, nodes } = cluster;
  const [ready, ineligible, draining] = nodes;
  await page.goto(`${origin}/ui/clients`);
  await expectRecords(
    page,
    "Clients",
    nodes.map((node) => ({ Name: node.Name, ID: shortId(node), Status: "Ready", Datacenter: node.Datacenter })),
  );

  await agent.api(`node/${ineligible.ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  await occupy(cluster, draining);
  await drain(agent, draining);
  const added = await fleet.addNode();
  await expectRecords(page, "Clients", [
    { Status: "Ready", Class: "small", Version: "1.11.3", "Node pool": "default" },
    { Status: "Ineligible" },
    { Status: "Draining" },
    { Name: added.Name, Status: "Ready" },
  ]);

  const cases: [Parameters<typeof query>[0], { Name: string }[]][] = [
    [{ eligibility_eligible: "false" }, [ineligible, draining]],
    [{ eligibility_ineligible: "false", state_down: "false" }, [ready, added]],
    [{ drain_status_not_draining: "false" }, [draining]],
    [{ drain_status_draining: "false", eligibility_eligible: "false" }, [ineligible]],
    [{ class: ["large"] }, [ineligible, added]],
    [{ dc: ["sim-1"], version: ["1.11.3"], nodePool: ["default"] }, [ready, added]],
    [{ search: shortId(draining) }, [draining]],
    [{ sort: "name" }, [added, draining, ineligible, ready]],
    [{ state_ready: "false" }, []],
    [{ eligibility_eligible: "false", eligibility_ineligible: "false" }, []],
  ];
  for (const [params, wanted] of cases) {
    await test.step(JSON.stringify(params), async () => {
      await page.goto(`${origin}/ui/clients${query(params)}`);
      await expect(content(page)).toContainText(wanted.length < 4 ? `${wanted.length} of 4 clients` : "4 clients");
      await expect(names(page, "Clients")).toHaveText(wanted.map((node) => node.Name));
    });
  }

  await page.goto(`${origin}/ui/clients`);
  await toggle(page, "Drain", "Draining");
  await expect(names(page, "Clients")).toHaveText([draining.Name]);
  await expect.poll(() => param(page, "drain_status_not_draining")).toBe("false");
});

test("a client shows its allocations of every namespace, and its drain while it lasts", async ({ page, cluster }) => {
  const { agent, fleet, origin, nodes } = cluster;
  const [node] = nodes;
  await agent.createNamespace("prod");
  const first = await occupy(cluster, node);
  await page.goto(`${origin}/ui/clients/${node.ID}`);
  await expect(title(page)).toHaveText(node.Name);
  await expect(content(page)).toContainText("100 MHz of 16,000 MHz");

  const second = await occupy(cluster, node, "prod");
  await expectAllocations(page, [first, second]);
  await expect(content(page)).toContainText("256 MiB of 32 GiB");
  const filters = query({ namespace: ["prod"], job: ["work"], status: ["running"] });
  await page.goto(`${origin}/ui/clients/${node.ID}${filters}`);
  await expectAllocations(page, [second]);

  // A simulated node has another notice, since it has no usage to show.
  const draining = notices(page).filter({ hasText: "being drained" });
  await drain(agent, node);
  await expect(status(page)).toHaveText("Draining");
  await expect(draining).toContainText(/deadline\s*in (59m|1h)/);
  await expect(fact(page, "Eligibility")).toHaveText("ineligible");

  await fleet.report([first, second], { status: "complete" });
  await expect(status(page)).toHaveText("Ineligible");
  await expect(draining).toHaveCount(0);
  await expect(table(page, "Events")).toContainText("Node drain complete");
  await expect(content(page)).toContainText(/CPU reserved\s*0 MHz/);
});

test("a real client shows its facts, drivers and attributes, and follows its meta", async ({ page, agent }) => {
  const { ID } = (await agent.realNode())!;
  const node = await agent.api<{ HTTPAddr: string; Attributes: Record<string, string> }>(`node/${ID}`);
  await page.goto("/ui/clients");
  await searchBox(page).fill(NODE_NAME);
  await link(page, NODE_NAME).click();
  await expect(fact(page, "ID")).toHaveText(ID);
  await expect(fact(page, "Address")).toHaveText(node.HTTPAddr);
  await expect(fact(page, "Datacenter")).toHaveText(jobs.REAL_DATACENTER);
  await expect(fact(page, "Version")).toHaveText(node.Attributes["nomad.version"]!);
  await expect(fact(section(page, "Attributes"), "kernel.name")).toHaveText(node.Attributes["kernel.name"]!);
  await expect(row(page, "Drivers", "raw_exec").getByText("Healthy", { exact: true }).first()).toBeVisible();

  await agent.api("client/metadata", { body: { Meta: { rack: "<b>r7</b>" } } });
  // A client gathers its changes for up to five seconds before it tells the server.
  await expect(fact(section(page, "Meta"), "rack")).toHaveText("<b>r7</b>", { timeout: 20_000 });
});
