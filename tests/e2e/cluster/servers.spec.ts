import { content, crumbs, fact, link, liveness, names, notices, records, row, rows } from "../locators.ts";
import { button, section, status, title } from "../locators.ts";
import { expectRecords, param } from "../pages/actions.ts";
import { expect, NODE_NAME, test, unique } from "./fixtures.ts";

const SERVER = `${NODE_NAME}.global`;

/** Gossip suspects a silent server for a while before it calls it failed. */
const GOSSIP = { timeout: 90_000 };

test("the server list names the leader and Raft's peers, and leads to a server's page", async ({ page, agent }) => {
  const address = `127.0.0.1:${agent.rpcPort}`;
  await page.goto("/ui/servers?sort=name&desc=false");
  await expectRecords(page, "Servers", [
    { Name: SERVER, Status: expect.stringMatching(/^alive leader$/i), Region: "global", Datacenter: "dc1" },
  ]);
  await expectRecords(page, "Raft peers", [{ Server: SERVER, Address: address }]);
  await expect(rows(page, "Raft peers")).toContainText("leader");

  await link(page, SERVER).click();
  await expect(page).toHaveURL(`/ui/servers/${SERVER}`);
  await expect(title(page)).toHaveText(SERVER);
  await expect(status(page)).toHaveText(/alive\s*leader/i);
  await expect(fact(page, "RPC address")).toHaveText(address);
  await expect(fact(section(page, "Tags"), "role")).toHaveText("nomad");
});

test("a server's monitor streams its log at the chosen level", async ({ page, agent }) => {
  const output = page.getByRole("log", { name: "Output" });
  await page.goto(`/ui/servers/${SERVER}`);
  await link(content(page), "Monitor").click();
  await expect(page).toHaveURL(`/ui/servers/${SERVER}/monitor`);
  await expect(crumbs(page)).toHaveText(["Servers", SERVER, "Monitor"]);
  await expect(output).toContainText("Listening at level info");
  await button(page, "Debug").click();
  await expect.poll(() => param(page, "level")).toBe("debug");

  // At this level the agent logs each request. Only the last lines are drawn, so it is made until it is seen.
  const mark = unique("mark");
  await expect.poll(() => agent.api(`jobs?prefix=${mark}`).then(() => output.textContent())).toContain(mark);

  await link(content(page), "Overview").click();
  await expect(section(page, "Tags")).toBeVisible();
  await expect(output).toHaveCount(0);
});

test("a server that the cluster doesn't have says so, on both of its tabs", async ({ page }) => {
  for (const tab of ["", "/monitor"]) {
    await page.goto(`/ui/servers/nobody.global${tab}`);
    await expect(content(page)).toContainText("There is no such server");
    await expect(notices(page)).toHaveCount(0);
    await expect(liveness(page)).toHaveText("Live");
  }
});

// A `Cluster` has no ACLs. The tests above make the same requests with them.
test("the leader stands first, and the list follows an election", async ({ page, launch }) => {
  test.slow();
  const cluster = await launch.cluster(3);
  const first = await cluster.leader();
  const follower = cluster.servers.find((server) => server !== first)!;
  const { origin } = await launch.outrider(follower);
  const expectLeader = async () => {
    const leader = await cluster.leader();
    const { member } = await leader.api<{ member: { Name: string } }>("agent/self");
    await expect(row(page, "Servers", "leader")).toContainText([member.Name], GOSSIP);
    await expect(names(page, "Servers").first()).toHaveText(member.Name);
    await expect(row(page, "Raft peers", "leader")).toContainText([member.Name], GOSSIP);
  };
  await page.goto(`${origin}/ui/servers`);
  await expectLeader();
  await expect.poll(() => records(page, "Servers")).toHaveLength(3);
  await expect(rows(page, "Raft peers")).toHaveCount(3);

  await first.kill();
  await expectLeader();
  await expect(notices(page)).toHaveCount(0, GOSSIP);
});
