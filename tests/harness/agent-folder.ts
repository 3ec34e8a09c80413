import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { AgentState } from "./agent-config.ts";

/** The temporary folder that holds all of an agent's files. */
export class AgentFolder {
  readonly data: string;
  readonly config: string;
  readonly overrides: string;
  readonly log: string;
  readonly #state: string;

  constructor(readonly path = mkdtempSync(join(realpathSync(tmpdir()), "outrider-agent-"))) {
    this.data = join(path, "data");
    this.config = join(path, "agent.hcl");
    this.overrides = join(path, "overrides.hcl");
    this.log = join(path, "agent.log");
    this.#state = join(path, "state.json");
  }

  readState(): AgentState {
    return JSON.parse(readFileSync(this.#state, "utf8")) as AgentState;
  }

  writeState(state: AgentState): void {
    writeFileSync(this.#state, JSON.stringify(state));
  }

  /** The client deletes an allocation's folder last, when none of its processes is left. */
  hasAllocations(): boolean {
    const allocations = join(this.data, "alloc");
    return existsSync(allocations) && readdirSync(allocations).length > 0;
  }

  removeData(): void {
    // A client that runs as root mounts a tmpfs for each task's secrets.
    const mounts = existsSync("/proc/mounts") ? readFileSync("/proc/mounts", "utf8").split("\n") : [];
    for (const mount of mounts.map((line) => line.split(" ")[1]).reverse()) {
      if (mount?.startsWith(`${this.path}/`)) spawnSync("umount", [mount]);
    }
    rmSync(this.data, { recursive: true, force: true, maxRetries: 5 });
  }

  remove(): void {
    this.removeData();
    rmSync(this.path, { recursive: true, force: true, maxRetries: 5 });
  }
}
