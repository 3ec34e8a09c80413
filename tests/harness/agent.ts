import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { agentConfig, DEFAULT_REGION, type AgentOptions, type AgentState } from "./agent-config.ts";
import { AgentFolder } from "./agent-folder.ts";
import { NomadApi } from "./api.ts";
import { REAL_DATACENTER } from "./jobs.ts";
import { lastResort } from "./last-resort.ts";
import { inRepository } from "./paths.ts";
import { freePort, isFree, LOOPBACK } from "./ports.ts";
import type { NodeStub, Token } from "./records.ts";
import { Hopeless, until } from "./until.ts";

const STARTUP = { timeoutMs: 60_000 };
/** For a request that is polled. A server without a leader holds one for five seconds. */
const PROBE = { timeoutMs: 8_000 };
const ATTEMPTS = 3;
const LOG_TAIL_LINES = 40;

class DiedWhileStarting extends Hopeless {}

/** Another program may take a port, say, before Nomad binds it. */
async function againIfItDies<T>(start: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start();
    } catch (error) {
      if (!(error instanceof DiedWhileStarting) || attempt === ATTEMPTS) throw error;
      console.warn(`Starting another agent. ${error.message}`);
    }
  }
}

/** A real Nomad server on loopback, with one real client unless told otherwise. */
export class Agent extends NomadApi {
  readonly #folder: AgentFolder;
  readonly #state: AgentState;
  #cancelLastResort?: () => void;

  private constructor(folder: AgentFolder) {
    const state = folder.readState();
    super(state.ports.http);
    this.#folder = folder;
    this.#state = state;
  }

  /** Resolves when the agent can run jobs. One that dies first is replaced, on other ports. */
  static start(options: AgentOptions = {}): Promise<Agent> {
    return againIfItDies(() => Agent.#startOnce(options));
  }

  static async #startOnce(options: AgentOptions): Promise<Agent> {
    const ports = { http: await freePort(), rpc: await freePort(), serf: options.gossip?.own ?? (await freePort()) };
    const folder = new AgentFolder();
    folder.writeState({ options, ports, token: "" });
    const agent = new Agent(folder);
    const stopScript = inRepository("tests/harness/stop-orphan.ts");
    agent.#cancelLastResort = lastResort(process.execPath, "--import", "tsx", stopScript, folder.path);
    try {
      await agent.#bootstrap();
    } catch (error) {
      await agent.stop();
      throw error;
    }
    return agent;
  }

  /** The agent that another process started in this folder. */
  static adopt(path: string): Agent {
    return new Agent(new AgentFolder(path));
  }

  get token(): string {
    return this.#state.token;
  }

  get region(): string {
    return this.#state.options.region ?? DEFAULT_REGION;
  }

  /** Undefined while it is not running. */
  get pid(): number | undefined {
    return this.#state.pid;
  }

  get rpcPort(): number {
    return this.#state.ports.rpc;
  }

  get log(): string {
    return readFileSync(this.#folder.log, "utf8");
  }

  /** The node of the real client, once it has registered. */
  async realNode(): Promise<NodeStub | undefined> {
    const filter = encodeURIComponent(`Datacenter == "${REAL_DATACENTER}"`);
    return (await this.api<NodeStub[]>(`nodes?filter=${filter}`, PROBE))[0];
  }

  /** Federates this agent's region with another's. */
  async join(other: Agent): Promise<void> {
    await this.api(`agent/join?address=${LOOPBACK}:${other.#state.ports.serf}`, { method: "POST" });
    await until("the regions to reach each other", async () => {
      await this.api(`status/leader?region=${other.region}`);
      return other.api<string>(`status/leader?region=${this.region}`);
    });
  }

  /** Ends the process as a crash would. Its state stays, and its tasks run on. */
  async kill(): Promise<void> {
    const { pid, ports } = this.#state;
    if (pid === undefined) return;
    this.#remember({ pid: undefined });
    try {
      process.kill(pid, "SIGKILL");
    } catch {
      // An adopted agent may have ended unnoticed.
    }
    for (const port of Object.values(ports)) await until(`the agent to free port ${port}`, () => isFree(port));
  }

  /**
   * Starts the agent on the state that it has, after killing it if it runs. Resolves when it has a leader.
   *
   * The real client often calls before the server has loaded its keys, and then stays away for 15 to 30 s.
   * So make a change that follows a restart on a `Fleet`'s nodes.
   */
  restart(): Promise<void> {
    return againIfItDies(() => this.#launch());
  }

  /** Lays `config` over the agent's own until it is next called or started, for what Nomad reloads, such as TLS. */
  reload(config: string): void {
    writeFileSync(this.#folder.overrides, `${this.#state.options.config ?? ""}\n${config}`);
    if (this.#state.pid !== undefined) process.kill(this.#state.pid, "SIGHUP");
  }

  /** Puts a new, empty cluster at the same address. Its indexes start again, and with ACLs `token` changes. */
  async rebuild(): Promise<void> {
    await this.#stopTasks();
    await againIfItDies(async () => {
      await this.kill();
      this.#folder.removeData();
      await this.#bootstrap();
    });
  }

  /** Leaves no process, mount or file behind. Should it never be called, that happens when this process ends. */
  async stop(): Promise<void> {
    try {
      await this.#stopTasks();
    } finally {
      await this.kill();
      this.#folder.remove();
      this.#cancelLastResort?.();
    }
  }

  #remember(change: Partial<AgentState>): void {
    this.#folder.writeState(Object.assign(this.#state, change));
  }

  async #launch(): Promise<void> {
    await this.kill();
    this.reload("");
    const earlier = this.log.length;
    await this.#spawn();
    // Until it has bound its ports, whatever answers there is another program.
    await this.#untilStarted("Nomad to listen", () => this.log.includes("Nomad agent started", earlier));
    await this.#untilStarted("a leader", () => this.api<string>("status/leader", PROBE));
  }

  async #spawn(): Promise<void> {
    const { path, config, overrides } = this.#folder;
    const log = openSync(this.#folder.log, "a");
    const loopback = inRepository("crates/outrider/demo/loopback.hcl");
    const files = [loopback, config, overrides].flatMap((file) => ["-config", file]);
    const child = spawn(this.#state.options.binary ?? process.env.NOMAD_BIN ?? "nomad", ["agent", ...files], {
      // Out of Ctrl-C's reach, which would end the agent before its tasks.
      detached: true,
      // Its plugins leave their sockets in TMPDIR.
      env: { ...process.env, TMPDIR: path },
      stdio: ["ignore", log, log],
    });
    closeSync(log);
    child.unref();
    this.#remember({ pid: child.pid });
    child.once("exit", () => {
      if (this.#state.pid === child.pid) this.#remember({ pid: undefined });
    });
    await once(child, "spawn");
  }

  async #untilStarted<T>(what: string, check: () => T | Promise<T>): Promise<T> {
    const logTail = () => `The end of its log:\n${this.log.split("\n").slice(-LOG_TAIL_LINES).join("\n")}`;
    const unlessExited = () => {
      if (this.#state.pid === undefined) throw new DiedWhileStarting(`Nomad exited. ${logTail()}`);
      return check();
    };
    try {
      return await until(what, unlessExited, STARTUP);
    } catch (error) {
      if (error instanceof Hopeless) throw error;
      throw new Error(`Nomad did not start: ${String(error)}. ${logTail()}`, { cause: error });
    }
  }

  async #bootstrap(): Promise<void> {
    writeFileSync(this.#folder.config, agentConfig(this.#folder.data, this.#state));
    writeFileSync(this.#folder.log, "");
    this.#remember({ token: "" });
    await this.#launch();
    if (this.#state.options.acl) {
      const token = await this.#untilStarted("ACLs", () => this.api<Token>("acl/bootstrap", { method: "POST" }));
      this.#remember({ token: token.SecretID });
    }
    // Until it has a key to sign with, a server can neither register a node nor place an allocation.
    const keys = () => this.api<unknown[]>("operator/keyring/keys", PROBE);
    await this.#untilStarted("the keyring", async () => (await keys()).length);
    if (!this.#state.options.serverOnly) await this.#untilClientIsReady();
  }

  async #untilClientIsReady(): Promise<void> {
    const ready = async () => (await this.realNode())?.Status === "ready";
    // A client that came before the keyring waits 15 to 30 s to try again. A restart is quicker.
    const refused = () => this.log.includes("keyring has not been initialized");
    await this.#untilStarted("the client to register", async () => refused() || ready());
    if (refused() && !(await ready().catch(() => false))) await this.#launch();
    await this.#untilStarted("the client", ready);
  }

  /** Tasks outlive their agent, and only their agent can find them. */
  async #stopTasks(): Promise<void> {
    if (this.#state.options.serverOnly) return;
    try {
      await this.#drain();
    } catch {
      // The agent is down, or abandoned blocking queries have used up its connections.
      await this.kill();
      if (!this.#folder.hasAllocations()) return;
      await this.restart();
      await this.#untilStarted("the drain to begin", () => this.#drain().then(() => true));
    }
    // The server's list would not do: a purged job's allocations leave it while they still run.
    const collected = async () => {
      await this.api("client/gc", { method: "POST" });
      return !this.#folder.hasAllocations();
    };
    await until("the tasks to end", collected, { timeoutMs: 60_000 });
  }

  async #drain(): Promise<void> {
    const node = await this.realNode();
    if (node) await this.api(`node/${node.ID}/drain`, { body: { DrainSpec: { Deadline: -1 } } });
  }
}
