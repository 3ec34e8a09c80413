import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createSecureServer } from "node:http2";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { writeCertificate } from "./certificate.ts";
import { Exchange, type Answer, type Incoming, type Outgoing } from "./exchange.ts";
import { inRepository } from "./paths.ts";
import { Endpoint, listen, type Listener } from "./ports.ts";
import { serveUpgrades } from "./upgrade.ts";

export interface StaticHostOptions {
  /** Serves HTTP/2, which browsers speak only over TLS, with a certificate that they must be told to accept. */
  http2?: boolean;
  /** The folder to serve, instead of dist/. */
  root?: string;
}

const CONTENT_TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * Stands in for an agent with the bundle compiled in: the files at /ui/, uncompressed and under that
 * agent's own content security policy, and everything else, WebSockets too, from the agent.
 *
 * The bundle runs only if the agent was started with `allowWasm`.
 */
export class StaticHost extends Endpoint {
  private constructor(
    private readonly listener: Listener,
    scheme: "http" | "https",
    readonly policy: string,
  ) {
    super(listener.port, scheme);
  }

  /** `agent` may also be a `FaultProxy` in front of one. */
  static async start(agent: { url: string }, options: StaticHostOptions = {}): Promise<StaticHost> {
    const { http2 = false, root = inRepository("dist") } = options;
    const policy = await policyOf(agent);
    const serve = (request: Incoming, response: Outgoing) => {
      // Parsing resolves dot segments, so the path stays inside the root.
      const { pathname } = new URL(request.url ?? "/", agent.url);
      new Exchange(request, response, agent).handle(async (exchange) => {
        if (!pathname.startsWith("/ui/")) return exchange.forward();
        exchange.answer(await fileOrIndex(root, pathname.slice("/ui/".length), policy));
      });
    };
    // A browser opens a WebSocket on an HTTP/1.1 connection of its own.
    const server = http2
      ? createSecureServer({ ...throwawayCertificate(), allowHTTP1: true }, serve)
      : createServer(serve);
    serveUpgrades(server, serve);
    return new StaticHost(await listen(server), http2 ? "https" : "http", policy);
  }

  stop(): Promise<void> {
    return this.listener.close();
  }
}

async function policyOf(agent: { url: string }): Promise<string> {
  const policy = (await fetch(`${agent.url}/ui/`, { method: "HEAD" })).headers.get("content-security-policy");
  if (!policy) throw new Error(`${agent.url}/ui/ has no content security policy`);
  return policy;
}

async function fileOrIndex(root: string, name: string, policy: string): Promise<Answer> {
  const serve = async (file: string) => ({
    status: 200,
    headers: {
      "content-type": CONTENT_TYPES[extname(file)] ?? "application/octet-stream",
      "content-security-policy": policy,
    },
    body: await readFile(join(root, file)),
  });
  return serve(name).catch(() => serve("index.html"));
}

function throwawayCertificate(): { key: Buffer; cert: Buffer } {
  const folder = mkdtempSync(join(tmpdir(), "outrider-certificate-"));
  try {
    const { key, cert } = writeCertificate(folder);
    return { key: readFileSync(key), cert: readFileSync(cert) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
