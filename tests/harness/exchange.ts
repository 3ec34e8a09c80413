import { request as send, type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import type { Socket } from "node:net";
import type { Readable, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { tunnel } from "./upgrade.ts";

/** The part of a request and of a response that Node's HTTP/1.1 and HTTP/2 servers have in common. */
export type Incoming = Readable & { socket: Socket; method?: string; url?: string; headers: IncomingHttpHeaders };
export type Outgoing = Writable & {
  headersSent: boolean;
  writeHead(status: number, headers: OutgoingHttpHeaders): unknown;
  flushHeaders?(): void;
};

export interface Answer {
  status: number;
  headers: OutgoingHttpHeaders;
  body: Buffer;
}

/** Headers that describe one connection, and HTTP/2's pseudo-headers. */
const NOT_FORWARDED = /^(:.*|connection|keep-alive|transfer-encoding)$/;

const forwardable = (headers: IncomingHttpHeaders): OutgoingHttpHeaders =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_FORWARDED.test(name)));

export const isWebSocket = ({ headers }: { headers: IncomingHttpHeaders }): boolean =>
  headers.upgrade?.toLowerCase() === "websocket";

/** One request on its way through a proxy. `Host` and `Origin` pass unchanged, so Nomad finds them equal. */
export class Exchange {
  readonly #upstreamRequest = new AbortController();
  #silenced = false;

  constructor(
    private readonly request: Incoming,
    readonly response: Outgoing,
    private readonly upstream: { url: string },
  ) {
    response.once("close", () => this.#upstreamRequest.abort());
  }

  get url(): string {
    return this.request.url ?? "";
  }

  /** Lets `handler` deal with the request. If the upstream fails, the client learns it as from any proxy. */
  handle(handler: (exchange: Exchange) => void | Promise<void>): void {
    (async () => handler(this))().catch((error: unknown) => {
      if (this.#silenced) return;
      // Without an error, HTTP/2 would end the stream as if it were complete.
      if (this.response.headersSent) this.response.destroy(new Error(String(error)));
      else this.answer({ status: 502, headers: {}, body: Buffer.from(String(error)) });
    });
  }

  /** Streams the upstream's answer to the client, or joins the two in a WebSocket. */
  async forward(): Promise<void> {
    const reply = await this.#ask(isWebSocket(this.request) ? { connection: "upgrade" } : {});
    if (reply.statusCode === 101) {
      this.response.writeHead(101, reply.headers);
      this.response.flushHeaders?.();
      await tunnel(this.request.socket, reply.socket, this.#upstreamRequest.signal);
    } else {
      this.response.writeHead(reply.statusCode ?? 502, forwardable(reply.headers));
      // With `end`, a failure would also close the client's connection, which `silence` must leave open.
      await pipeline(reply, this.response, { end: false });
    }
    this.response.end();
  }

  /** The upstream's answer, uncompressed, with its body still to come. */
  async open(): Promise<Omit<Answer, "body"> & { body: AsyncIterable<Buffer> }> {
    const reply = await this.#ask({ "accept-encoding": "identity" });
    return { status: reply.statusCode ?? 502, headers: forwardable(reply.headers), body: reply };
  }

  /** The upstream's whole answer, uncompressed. */
  async read(): Promise<Answer> {
    const { body, ...head } = await this.open();
    return { ...head, body: await buffer(body) };
  }

  answer({ status, headers, body }: Answer): void {
    this.response.writeHead(status, { ...headers, "content-length": body.length });
    this.response.end(body);
  }

  /** Gives up the upstream's side without telling the client, which is left waiting. */
  silence(): void {
    this.#silenced = true;
    this.#upstreamRequest.abort();
  }

  #ask(headers: OutgoingHttpHeaders): Promise<IncomingMessage> {
    const outgoing = send(this.upstream.url, {
      method: this.request.method,
      // As it came: a URL parser would resolve the dots in a job's ID.
      path: this.request.url,
      headers: { ...forwardable(this.request.headers), ...headers },
      // A connection of its own, so that none is left idle to count against the agent's limit.
      agent: false,
      signal: this.#upstreamRequest.signal,
    });
    this.request.pipe(outgoing);
    return new Promise((resolve, reject) => {
      // A later failure reaches the caller through the reply's stream.
      outgoing.on("error", reject).once("response", resolve);
      outgoing.once("upgrade", (reply, socket, early) => {
        socket.unshift(early);
        resolve(reply);
      });
    });
  }
}
