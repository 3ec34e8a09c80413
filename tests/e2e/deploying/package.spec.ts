/** What `./run package` makes, used as an operator would. */
import { execFile, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { inRepository } from "../../harness/paths.ts";
import { Endpoint, listen } from "../../harness/ports.ts";
import { expect, test, until, type AllocationStub } from "../fixtures.ts";
import { content, link, liveness } from "../locators.ts";
import { untilDeployed } from "../operations/steps.ts";

const run = promisify(execFile);

test.use({ baseURL: undefined });
test.describe.configure({ timeout: 180_000 });

let [binary, bundle] = ["", ""];

test.beforeAll(async () => {
  test.setTimeout(300_000);
  [binary = "", bundle = ""] = (await run(inRepository("run"), ["package"])).stdout.trim().split("\n");
});

const checksum = (archive: string): string => readFileSync(`${archive}.sha256`, "utf8").split(" ")[0]!;

async function unpack(archive: string, folder: string): Promise<string> {
  expect(createHash("sha256").update(readFileSync(archive)).digest("hex")).toBe(checksum(archive));
  mkdirSync(folder, { recursive: true });
  await run("tar", ["-xzf", archive], { cwd: folder });
  return join(folder, basename(archive, ".tar.gz"));
}

test("unpacked elsewhere, the binary runs the demo", async ({ page }, { outputDir }) => {
  expect(basename(binary)).toMatch(/^outrider-\d+\.\d+\.\d+-\w+-[\w-]+\.tar\.gz$/);
  const folder = await unpack(binary, outputDir);
  expect(readFileSync(join(folder, "THIRD-PARTY-LICENSES"), "utf8")).toMatch(/@xterm\/xterm.*leptos.*rustls.*Lucide.*Permission/s);

  const demo = spawn(join(folder, "outrider"), ["demo", "--listen", "127.0.0.1:0"], { cwd: folder, stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(demo, "close");
  try {
    let said = "";
    demo.stdout.on("data", (bytes: Buffer) => (said += bytes.toString()));
    await page.goto(`${await until("the demo's address", () => /http\S+\/ui\//.exec(said)?.[0], { timeoutMs: 120_000 })}overview`);
    for (const cause of ["${node.class} = gpu", "enough memory", "the variable nomad/jobs/invoices", "exited with code 1"]) {
      await expect(content(page)).toContainText(cause, { timeout: 30_000 });
    }
  } finally {
    demo.kill("SIGTERM");
    await ended;
  }
});

test("the bundle's archive has the files that nginx serves, and only the bundle's licences", async ({}, { outputDir }) => {
  const folder = await unpack(bundle, outputDir);
  expect(readdirSync(folder).sort()).toEqual(["LICENSE", "THIRD-PARTY-LICENSES", "nginx.conf", "ui"]);
  expect(readdirSync(join(folder, "ui"))).toEqual(readdirSync(inRepository("dist")));
  const licences = readFileSync(join(folder, "THIRD-PARTY-LICENSES"), "utf8");
  expect([licences.includes("leptos"), licences.includes("rustls")]).toEqual([true, false]);
});

// The client doesn't run as root everywhere, so this takes raw_exec in place of the job's usual exec.
test("the job file runs two instances, and updates them one at a time", async ({ page, launch }) => {
  const agent = await launch.agent();
  const files = await listen(createServer((_, response) => response.end(readFileSync(binary))));
  const job = { ID: "outrider" };
  const deploy = async (version: number, flags: string[]) => {
    const archive = `${new Endpoint(files.port).url}/files/${basename(binary)}`;
    const variables = { archive, checksum: `sha256:${checksum(binary)}`, agent: agent.url, driver: "raw_exec", flags: JSON.stringify(flags) };
    const given = Object.entries(variables).map(([name, value]) => `-var=${name}=${value}`);
    const env = { PATH: process.env.PATH, NOMAD_ADDR: agent.url };
    await run(process.env.NOMAD_BIN ?? "nomad", ["job", "run", "-detach", ...given, inRepository("deploy/outrider.nomad.hcl")], { env });
    await untilDeployed(agent, job, version, 90_000);
  };
  const instances = async () =>
    (await agent.api<{ Address: string; Port: number }[]>("service/outrider")).map((it) => `http://${it.Address}:${it.Port}`);
  try {
    await deploy(0, []);
    expect(await instances()).toHaveLength(2);
    for (const url of await instances()) {
      await page.goto(url);
      await expect(link(content(page), "outrider")).toBeVisible();
      await expect(liveness(page)).toHaveText("Live");
    }

    await deploy(1, ["--read-only"]);
    await page.goto((await instances())[0]!);
    await expect(page.getByRole("banner")).toContainText("Read-only");
    type Timed = AllocationStub & { DeploymentStatus: { Timestamp: string } };
    const renewed = ((await agent.allocations(job)) as Timed[]).filter((it) => it.DesiredStatus === "run");
    const [first, second] = renewed.sort((a, b) => a.CreateTime - b.CreateTime) as [Timed, Timed];
    expect(second.CreateTime / 1e6).toBeGreaterThan(Date.parse(first.DeploymentStatus.Timestamp));
  } finally {
    await files.close();
  }
});
