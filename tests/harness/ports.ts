import { randomInt } from "node:crypto";
import { createSocket, type Socket as UdpSocket } from "node:dgram";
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

async function bindUdp(port: number): Promise<UdpSocket | undefined> {
  const socket = createSocket("udp4").unref();
  try {
    await once(socket.bind(port, LOOPBACK), "listening");
    return socket;
  } catch {
    socket.close();
    return undefined;
  }
}

/** For TCP and for UDP, since gossip needs both. */
export async function isFree(port: number): Promise<boolean> {
  const udp = await bindUdp(port);
  if (!udp) return false;
  await once(udp.close(), "close");
  try {
    await (await listen(createServer(), port)).close();
    return true;
  } catch {
    return false;
  }
}

/**
 * A port for a child process. It lies below those that the system and Nomad's scheduler hand out,
 * so no outgoing connection takes it while its agent restarts.
 *
 * It is even, and this process holds the next UDP port until it ends. That claims it against all who
 * choose this way: other workers, and crates/outrider/src/demo/ports.rs.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(11_000, 20_000) & ~1;
    const claim = await bindUdp(port + 1);
    if (claim && (await isFree(port))) return port;
    claim?.close();
  }
  throw new Error("Found no free port on loopback");
}
