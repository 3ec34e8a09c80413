import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Certificate } from "./certificate.ts";
import { lastResort } from "./last-resort.ts";
import { inRepository } from "./paths.ts";
import { BROWSER_HOST, Endpoint, freePort, LOOPBACK } from "./ports.ts";
import { Hopeless, until } from "./until.ts";

export interface OutriderOptions {
  args?: string[];
  env?: Record<string, string>;
  /** With one, it serves HTTPS. */
  certificate?: Certificate;
}

/** The `outrider` binary, in front of an agent or of anything else that has a URL. */
export class Outrider extends Endpoint {
  /** What it has logged so far. */
  stderr = "";
  readonly pid: number;
  readonly #child: ChildProcess;
  readonly #closed: Promise<unknown>;

  private constructor(port: number, scheme: "http" | "https", child: ChildProcess) {
    super(port, scheme);
    this.pid = Number(child.pid);
    this.#child = child;
    child.stderr?.setEncoding("utf8").on("data", (text: string) => (this.stderr += text));
    this.#closed = once(child, "close").finally(lastResort("kill", String(child.pid)));
  }

  static async start(upstream: { url: string }, { args = [], env, certificate }: OutriderOptions = {}): Promise<Outrider> {
    const port = await freePort();
    const binary = process.env.OUTRIDER_BIN ?? inRepository("target/release/outrider");
    // The developer's own cluster settings, such as NOMAD_CACERT, must not reach it.
    const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NOMAD_")));
    const tls = certificate ? ["--tls-cert", certificate.cert, "--tls-key", certificate.key] : [];
    const child = spawn(binary, ["--listen", `${LOOPBACK}:${port}`, "--allow-host", BROWSER_HOST, ...tls, ...args], {
      env: { ...inherited, NOMAD_ADDR: upstream.url, ...env },
      stdio: ["ignore", "ignore", "pipe"],
    });
    await once(child, "spawn");

    const outrider = new Outrider(port, certificate ? "https" : "http", child);
    try {
      await until("outrider to listen", () => {
        if (child.exitCode !== null) throw new Hopeless(`outrider exited:\n${outrider.stderr}`);
        return outrider.stderr.includes("Forwarding /v1");
      });
    } catch (error) {
      await outrider.stop();
      throw error;
    }
    return outrider;
  }

  /** It has nothing to clean up, so there is no reason to wait for a graceful end. */
  async stop(): Promise<void> {
    this.#child.kill("SIGKILL");
    await this.#closed;
  }
}
