/** Real tasks that write what a test tells them to, when it does. */
import { randomUUID } from "node:crypto";
import { closeSync, constants, existsSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jobs, shortId, until, type Agent, type AllocationStub } from "../../harness/index.ts";

type Channel = "stdout" | "stderr";

const PATIENT = { timeoutMs: 45_000, everyMs: 20 };

/** A kilobyte, so that a thousand lines fill one of a log's files. */
export const numberedLine = (number: number): string => `line ${number} `.padEnd(1023, "x");

export const range = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, at) => from + at);

export const asText = (lines: string[]): string => lines.map((line) => `${line}\n`).join("");

export const numbered = (from: number, to: number): string => asText(range(from, to).map(numberedLine));

/** A shell in a task. It reads the names of scripts from a pipe, and costs nothing while it waits. */
export class Puppet {
  #pipe?: number;

  constructor(
    private readonly agent: Agent,
    private readonly folder: string,
    readonly allocation: AllocationStub,
    readonly task: string,
  ) {}

  get shortId(): string {
    return shortId(this.allocation);
  }

  /** The address of the task's page, or with a `suffix` such as "/logs", of one under it. */
  url(suffix = ""): string {
    return `/ui/allocations/${this.allocation.ID}/${this.task}${suffix}`;
  }

  /** Runs `script` in the task's directory, and waits for it to succeed. */
  async run(script: string): Promise<void> {
    const step = this.#save(script);
    this.#pipe ??= await until("the task to listen", () => openSync(this.#pipePath, constants.O_WRONLY | constants.O_NONBLOCK), PATIENT);
    writeSync(this.#pipe, `${step}\n`);
    await until(`the task to run: ${script}`, () => existsSync(`${step}.done`), PATIENT);
  }

  print(bytes: string | Buffer, channel: Channel = "stdout"): Promise<void> {
    return this.run(`cat '${this.#save(bytes)}' >&${channel === "stdout" ? 1 : 2}`);
  }

  /** Prints, and waits until the text has passed Nomad's buffers and is in the log. */
  async log(text: string | Buffer, channel: Channel = "stdout"): Promise<void> {
    await this.print(text, channel);
    const end = Buffer.from(text).subarray(-2000);
    const query = `task=${this.task}&type=${channel}&plain=true&origin=end&offset=${end.length}`;
    const isLogged = async () => {
      const answer = await fetch(`${this.agent.url}/v1/client/fs/logs/${this.allocation.ID}?${query}`, {
        headers: { "X-Nomad-Token": this.agent.token },
      });
      return end.equals(Buffer.from(await answer.arrayBuffer()));
    };
    await until("the text to be logged", isLogged, PATIENT);
  }

  /** Adds to a file in the task's directory. */
  append(path: string, bytes: string | Buffer): Promise<void> {
    return this.run(`cat '${this.#save(bytes)}' >> '${path}'`);
  }

  /** The names of the files that Nomad keeps of its stdout. */
  async logFiles(): Promise<string[]> {
    const files = await this.agent.api<{ Name: string }[]>(`client/fs/ls/${this.allocation.ID}?path=alloc/logs`);
    return files.map(({ Name }) => Name).filter((name) => name.startsWith(`${this.task}.stdout.`));
  }

  async restart(): Promise<void> {
    rmSync(this.#pipePath);
    await this.agent.api(`client/allocation/${this.allocation.ID}/restart`, { body: { TaskName: this.task } });
    this.release();
    await this.run("true");
  }

  release(): void {
    if (this.#pipe !== undefined) closeSync(this.#pipe);
    this.#pipe = undefined;
  }

  get #pipePath(): string {
    return join(this.folder, `${this.allocation.ID}.${this.task}`);
  }

  #save(bytes: string | Buffer): string {
    const path = join(this.folder, randomUUID());
    writeFileSync(path, bytes);
    return path;
  }
}

interface Cast {
  id?: string;
  namespace?: string;
  count?: number;
  /** How many files of a megabyte each log keeps. */
  logFiles?: number;
  /** The names of the tasks in each group. */
  groups?: Record<string, string[]>;
}

/** Starts jobs of puppets, and purges them at the end. */
export class Stage {
  readonly #folder = mkdtempSync(join(tmpdir(), "outrider-puppets-"));
  readonly #jobs: jobs.Job[] = [];
  readonly #puppets: Puppet[] = [];

  constructor(private readonly agent: Agent) {}

  register(cast: Cast = {}): Promise<jobs.Job> {
    const { id = `puppet-${randomUUID().slice(0, 6)}`, namespace = "default", count = 1, logFiles = 20 } = cast;
    const script = `pipe='${this.#folder}'/$NOMAD_ALLOC_ID.$NOMAD_TASK_NAME; mkfifo "$pipe"
      while read -r step; do . "$step" && : > "$step.done"; done < "$pipe"; exec sleep 3600`;
    const job = jobs.service(id, {
      namespace,
      count,
      script,
      group: { Update: { MaxParallel: 0 }, EphemeralDisk: { SizeMB: 50 } },
      task: { Resources: { CPU: 1, MemoryMB: 32 }, LogConfig: { MaxFiles: logFiles, MaxFileSizeMB: 1 } },
    });
    const group = job.TaskGroups[0] as { Tasks: object[] };
    job.TaskGroups = Object.entries(cast.groups ?? { [jobs.GROUP]: [jobs.TASK] }).map(([Name, tasks]) => ({
      ...group,
      Name,
      Tasks: tasks.map((task) => ({ ...group.Tasks[0], Name: task })),
    }));
    this.#jobs.push(job);
    return this.agent.register(job);
  }

  puppet(allocation: AllocationStub, task = jobs.TASK): Puppet {
    const puppet = new Puppet(this.agent, this.#folder, allocation, task);
    this.#puppets.push(puppet);
    return puppet;
  }

  /** A job with one running task. */
  async start(cast: Cast = {}): Promise<Puppet> {
    const [allocation] = await this.agent.untilAllocations(await this.register(cast));
    return this.puppet(allocation);
  }

  async clear(): Promise<void> {
    for (const puppet of this.#puppets) puppet.release();
    for (const job of this.#jobs) await this.agent.stopJob(job, { purge: true });
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
