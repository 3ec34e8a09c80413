import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import { Exchange, isWebSocket } from "./exchange.ts";
import type { Fault } from "./faults.ts";
import { Endpoint, listen, type Listener } from "./ports.ts";
import { serveUpgrades } from "./upgrade.ts";

export interface SeenRequest {
  method: string;
  /** Not decoded, and without the query. */
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  /** "aborted" is a connection that closed before its answer was complete, or a WebSocket before its upstream. */
  state: "open" | "answered" | "aborted";
  /** Set once the answer has begun: 101 for a WebSocket that was accepted. */
  readonly status?: number;
}

/** A string is a whole path, and a regular expression is tried on the path. */
export type Match = string | RegExp | ((request: SeenRequest) => boolean);

export interface Rule {
  /** How many requests it has been applied to. */
  readonly hits: number;
  remove(): void;
}

/** Whether it is a blocking query, which the agent holds until something changes. */
export const isBlocking = (request: SeenRequest): boolean => request.query.has("index");

function matches(match: Match, request: SeenRequest): boolean {
  if (typeof match === "string") return request.path === match;
  return match instanceof RegExp ? match.test(request.path) : match(request);
}

const everything = (): boolean => true;

/**
 * An HTTP/1.1 proxy that records the API requests passing through it, and spoils the ones that it is told to.
 *
 * A WebSocket counts as a request that stays open. Its handshake takes the faults that don't read the answer.
 */
export class FaultProxy extends Endpoint {
  /** Every request under /v1/, oldest first. */
  readonly requests: SeenRequest[] = [];
  /** The most that were open at once. Set it to 0 to measure from here on. */
  mostOpen = 0;
  /** The same, of blocking queries alone. */
  mostBlocking = 0;

  readonly #exchanges = new Map<Exchange, SeenRequest>();
  #rules: (Rule & { hits: number; match: Match; fault: Fault; times: number })[] = [];

  private constructor(
    private readonly listener: Listener,
    private readonly upstream: { url: string },
  ) {
    super(listener.port);
  }

  static async start(upstream: { url: string }): Promise<FaultProxy> {
    const server = createServer();
    // Closing an idle connection can race with its next request, a fault that no test asked for.
    server.keepAliveTimeout = 0;
    const proxy = new FaultProxy(await listen(server), upstream);
    server.on("request", (request, response) => proxy.#receive(request, response));
    serveUpgrades(server, (request, response) => proxy.#receive(request, response));
    return proxy;
  }

  get open(): SeenRequest[] {
    return this.requests.filter((request) => request.state === "open");
  }

  /** The blocking queries that are open. */
  get blocking(): SeenRequest[] {
    return this.open.filter(isBlocking);
  }

  /** The WebSockets that were accepted and are still open. */
  get openWebSockets(): SeenRequest[] {
    return this.open.filter((request) => isWebSocket(request) && request.status === 101);
  }

  get aborted(): SeenRequest[] {
    return this.requests.filter((request) => request.state === "aborted");
  }

  seen(match: Match): SeenRequest[] {
    return this.requests.filter((request) => matches(match, request));
  }

  /** Applies `fault` to matching requests that arrive from now on. The newest rule wins. */
  inject(match: Match, fault: Fault, { times = Infinity } = {}): Rule {
    const remove = () => void (this.#rules = this.#rules.filter((other) => other !== rule));
    const rule = { match, fault, times, hits: 0, remove };
    this.#rules.unshift(rule);
    return rule;
  }

  /** Removes every rule. */
  heal(): void {
    this.#rules = [];
  }

  /** Closes the connections of the requests that are open now, streams in mid-body and WebSockets included. */
  cutOpenRequests(match: Match = everything): void {
    for (const exchange of this.#openExchanges(match)) exchange.response.destroy();
  }

  /** Leaves the requests that are open now unanswered for ever, as after a laptop's sleep. */
  dropOpenRequests(match: Match = everything): void {
    for (const exchange of this.#openExchanges(match)) exchange.silence();
  }

  stop(): Promise<void> {
    return this.listener.close();
  }

  #openExchanges(match: Match): Exchange[] {
    return [...this.#exchanges].filter(([, seen]) => matches(match, seen)).map(([exchange]) => exchange);
  }

  #receive(request: IncomingMessage, response: ServerResponse): void {
    const [path = "", ...query] = (request.url ?? "").split("?");
    const { method = "GET", headers } = request;
    const seen: SeenRequest = {
      method,
      path,
      query: new URLSearchParams(query.join("?")),
      headers,
      state: "open",
      get status() {
        return response.headersSent ? response.statusCode : undefined;
      },
    };
    const exchange = new Exchange(request, response, this.upstream);
    if (path.startsWith("/v1/")) this.#record(seen, exchange, response);

    const rule = this.#rules.find(({ match, hits, times }) => hits < times && matches(match, seen));
    if (rule) rule.hits++;
    exchange.handle(rule?.fault ?? (() => exchange.forward()));
  }

  #record(seen: SeenRequest, exchange: Exchange, response: ServerResponse): void {
    this.requests.push(seen);
    this.#exchanges.set(exchange, seen);
    this.mostOpen = Math.max(this.mostOpen, this.#exchanges.size);
    this.mostBlocking = Math.max(this.mostBlocking, this.blocking.length);
    response.once("close", () => {
      this.#exchanges.delete(exchange);
      seen.state = response.writableFinished ? "answered" : "aborted";
    });
  }
}
