import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";

export const LOOPBACK = "127.0.0.1";

/** Resolves to loopback in the test browser only: see scripts/chromium-flags.txt. */
export const BROWSER_HOST = "nomad.test";

/** A server of the harness, by the two names that it has. */
export class Endpoint {
  /** For Node and other processes. */
  readonly url: string;
  /** For the browser. Over plain HTTP it is no secure context, unlike `url`. */
  readonly origin: string;

  constructor(
    readonly port: number,
    scheme: "http" | "https" = "http",
  ) {
    this.url = `${scheme}://${LOOPBACK}:${port}`;
    this.origin = `${scheme}://${BROWSER_HOST}:${port}`;
  }
}

export interface Listener {
  port: number;
  /** Stops listening, and cuts the connections that are open. */
  close(): Promise<void>;
}

export async function listen(server: Server, port = 0): Promise<Listener> {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => {
    sockets.add(socket);
    socket.once("close", () => sockets.delete(socket));
  });
  await once(server.listen(port, LOOPBACK), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

export async function isFree(port: number): Promise<boolean> {
  try {
    await (await listen(createServer(), port)).close();
    return true;
  } catch {
    return false;
  }
}

const handedOut = new Set<number>();

/**
 * A port for a child process. It lies below those that the system and Nomad's scheduler hand out,
 * so no outgoing connection takes it while its agent restarts.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(11_000, 20_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isFree(port)) return port;
  }
  throw new Error("Found no free port on loopback");
}
