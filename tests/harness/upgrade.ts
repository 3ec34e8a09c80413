import { ServerResponse, type IncomingMessage } from "node:http";
import type { Server, Socket } from "node:net";

/** Gives `serve` a WebSocket's handshake like any other request. Node itself makes no response for one. */
export function serveUpgrades(
  server: Server,
  serve: (request: IncomingMessage, response: ServerResponse) => void,
): void {
  server.on("upgrade", (request: IncomingMessage, socket: Socket, early: Buffer) => {
    socket.unshift(early);
    // Both mean that the client has gone, which the response's "close" then tells.
    socket.on("error", () => socket.destroy());
    socket.once("end", () => socket.destroySoon());
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    response.assignSocket(socket);
    response.once("finish", () => socket.end().resume());
    serve(request, response);
  });
}

/** Passes bytes both ways. Resolves when the upstream ends; `signal` ends the upstream and leaves the client be. */
export async function tunnel(client: Socket, upstream: Socket, signal: AbortSignal): Promise<void> {
  const closed = new Promise((resolve) => upstream.once("close", resolve));
  const leave = () => {
    client.unpipe(upstream).resume();
    upstream.unpipe(client).resume().destroySoon();
  };
  // Nomad may reset the connection after its last frame. "close" follows.
  upstream.on("error", () => undefined);
  client.pipe(upstream.setNoDelay());
  upstream.pipe(client, { end: false });
  if (signal.aborted) leave();
  else signal.addEventListener("abort", leave);
  await closed;
  signal.throwIfAborted();
}
