import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeCertificate } from "./certificate.ts";
import { lastResort } from "./last-resort.ts";
import { inRepository } from "./paths.ts";
import { BROWSER_HOST, Endpoint, freePort, LOOPBACK } from "./ports.ts";
import { Hopeless, until } from "./until.ts";

export interface NginxOptions {
  /** `url` and `origin` lead to the port with TLS and HTTP/2, whose certificate a client must be told to accept. */
  http2?: boolean;
}

/** A real nginx that runs deploy/nginx.conf: dist/ at /ui/, and at /v1/ an agent or anything else that has a URL. */
export class Nginx extends Endpoint {
  /** It runs as one process, so this is the one to measure. */
  readonly pid: number;
  readonly #child: ChildProcess;
  readonly #closed: Promise<unknown>;
  readonly #folder: string;
  #stderr = "";

  private constructor(port: number, scheme: "http" | "https", child: ChildProcess, folder: string) {
    super(port, scheme);
    this.pid = Number(child.pid);
    this.#child = child;
    this.#folder = folder;
    child.stderr?.setEncoding("utf8").on("data", (text: string) => (this.#stderr += text));
    this.#closed = once(child, "close").finally(lastResort("kill", String(child.pid)));
  }

  static async start(upstream: { url: string }, { http2 = false }: NginxOptions = {}): Promise<Nginx> {
    const [plain, secure] = [await freePort(), await freePort()];
    const folder = mkdtempSync(join(tmpdir(), "outrider-nginx-"));
    let child: ChildProcess;
    try {
      writeCertificate(folder);
      writeFileSync(join(folder, "outrider.conf"), shippedFile(folder, upstream, plain, secure));
      writeFileSync(join(folder, "nginx.conf"), mainFile(folder));
      child = spawn(process.env.NGINX_BIN ?? "nginx", ["-e", "stderr", "-c", join(folder, "nginx.conf")], {
        stdio: ["ignore", "ignore", "pipe"],
      });
      await once(child, "spawn");
    } catch (error) {
      rmSync(folder, { recursive: true });
      throw error;
    }

    const nginx = new Nginx(http2 ? secure : plain, http2 ? "https" : "http", child, folder);
    try {
      // It writes this file once its ports are open.
      await until("nginx to listen", () => {
        if (child.exitCode !== null) throw new Hopeless(`nginx exited:\n${nginx.#stderr}`);
        return existsSync(join(folder, "nginx.pid"));
      });
    } catch (error) {
      await nginx.stop();
      throw error;
    }
    return nginx;
  }

  get accessLog(): string {
    return readFileSync(join(this.#folder, "access.log"), "utf8");
  }

  async stop(): Promise<void> {
    this.#child.kill("SIGKILL");
    await this.#closed;
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

/** deploy/nginx.conf, with only its ports, paths, name and upstream changed. */
function shippedFile(folder: string, upstream: { url: string }, plain: number, secure: number): string {
  const changes = Object.entries({
    "server 127.0.0.1:4646": `server ${new URL(upstream.url).host}`,
    "listen 80": `listen ${LOOPBACK}:${plain}`,
    "listen 443": `listen ${LOOPBACK}:${secure}`,
    "nomad.example.com": `~^(${BROWSER_HOST}|${LOOPBACK})$`.replaceAll(".", "\\."),
    "/etc/outrider/certificate.pem": `"${folder}/certificate.pem"`,
    "/etc/outrider/key.pem": `"${folder}/key.pem"`,
    "/usr/share/outrider": `"${inRepository("dist")}"`,
    "/var/log/nginx/outrider.log": `"${folder}/access.log"`,
  });
  let text = readFileSync(inRepository("deploy/nginx.conf"), "utf8");
  for (const [shipped, ours] of changes) {
    if (!text.includes(shipped)) throw new Error(`deploy/nginx.conf no longer has "${shipped}"`);
    text = text.replaceAll(shipped, () => ours);
  }
  return text;
}

/** What an installation's own nginx.conf provides. It says nothing of how requests are answered. */
function mainFile(folder: string): string {
  const temporary = ["client_body", "proxy", "fastcgi", "scgi", "uwsgi"];
  // Started by root, nginx looks up a default user and group that the system may not have.
  return `${process.getuid?.() === 0 ? "user root;" : ""}
daemon off;
master_process off;
pid "${folder}/nginx.pid";
error_log stderr;
events { worker_connections 8192; }
http {
  access_log off;
  ${temporary.map((kind) => `${kind}_temp_path "${folder}/${kind}";`).join("\n  ")}
  include "${folder}/outrider.conf";
}
`;
}
