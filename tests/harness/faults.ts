/** What a `FaultProxy` can do to a request. */
import { once } from "node:events";
import type { OutgoingHttpHeaders } from "node:http";
import { connect, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Exchange } from "./exchange.ts";
import { LOOPBACK } from "./ports.ts";

export type Fault = (exchange: Exchange) => void | Promise<void>;

/** Answers by itself, without asking the upstream. */
export const answer =
  (status: number, body = "", headers: OutgoingHttpHeaders = { "content-type": "text/plain" }): Fault =>
  (exchange) =>
    exchange.answer({ status, headers, body: Buffer.from(body) });

/** Sends the real status and headers with another body, as a well-formed response. */
export const rewriteBody =
  (rewrite: (body: Buffer) => Buffer | string): Fault =>
  async (exchange) => {
    const real = await exchange.read();
    exchange.answer(real.status === 200 ? { ...real, body: Buffer.from(rewrite(real.body)) } : real);
  };

/** `rewrite` returns the new value, or changes its argument and returns nothing. */
export const rewriteJson = <T>(rewrite: (value: T) => unknown): Fault =>
  rewriteBody((body) => {
    const value = JSON.parse(body.toString()) as T;
    const result = rewrite(value);
    return JSON.stringify(result === undefined ? value : result);
  });

const firstHalf = (body: Buffer): Buffer => body.subarray(0, body.length >> 1);

/** A complete response that holds half of the JSON. */
export const truncate = (): Fault => rewriteBody(firstHalf);

/** Promises the whole body, and closes the connection halfway through it. */
export const cutOff = (): Fault => async (exchange) => {
  const { status, headers, body } = await exchange.read();
  exchange.response.writeHead(status, { ...headers, "content-length": body.length });
  exchange.response.write(firstHalf(body), () => exchange.response.destroy());
};

/**
 * Streams the answer, uncompressed, and closes the connection after this many bytes of its body.
 * A browser discards what the page has not read by then.
 */
export const cutAfter =
  (bytes: number): Fault =>
  async (exchange) => {
    const { status, headers, body } = await exchange.open();
    exchange.response.writeHead(status, headers);
    let left = bytes;
    for await (const chunk of body) {
      await new Promise((sent) => exchange.response.write(chunk.subarray(0, left), sent));
      left -= chunk.length;
      if (left <= 0) return void exchange.response.destroy();
    }
    exchange.response.end();
  };

/** Holds the answer back, so that it is old when it arrives. */
export const delay =
  (ms: number): Fault =>
  async (exchange) => {
    const real = await exchange.read();
    await sleep(ms);
    exchange.answer(real);
  };

/** Like a slow link: streams the answer, uncompressed, at the rate that `bytesPerSecond` gives at the time. */
export const throttle =
  (bytesPerSecond: () => number): Fault =>
  async (exchange) => {
    const PACKET = 1_400;
    const { status, headers, body } = await exchange.open();
    exchange.response.writeHead(status, headers);
    for await (const chunk of body) {
      for (let at = 0; at < chunk.length && !exchange.response.destroyed; at += PACKET) {
        exchange.response.write(chunk.subarray(at, at + PACKET));
        await sleep((1_000 * PACKET) / bytesPerSecond());
      }
    }
    exchange.response.end();
  };

/** Passes nothing on until the answer is complete, which a stream never is. */
export const buffer = (): Fault => async (exchange) => exchange.answer(await exchange.read());

/**
 * Takes `limit` connections to `agent` before it forwards each request, as other users of one address would.
 * So the refusal is the agent's own. `leave` gives them up.
 */
export function crowd(agent: { port: number }, limit: number): Fault & { leave(): void } {
  const sockets = new Set<Socket>();
  const take = () => {
    const socket = connect(agent.port, LOOPBACK).unref().resume();
    sockets.add(socket);
    // The agent closes those that are over its limit.
    socket.on("error", () => undefined).once("close", () => sockets.delete(socket));
    return once(socket, "connect");
  };
  const fault: Fault = async (exchange) => {
    await Promise.all(Array.from({ length: limit - sockets.size }, take));
    await exchange.forward();
  };
  return Object.assign(fault, { leave: () => sockets.forEach((socket) => socket.destroy()) });
}

/** Neither forwards nor answers. */
export const stall = (): Fault => () => undefined;

/** Keeps requests waiting until `open` is called, and then forwards those whose clients are still there. */
export function gate(): Fault & { open(): void } {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return Object.assign((exchange: Exchange) => opened.then(() => exchange.forward()), { open });
}

const whenOpenFor =
  (ms: number, giveUp: Fault): Fault =>
  async (exchange) => {
    const timer = setTimeout(() => {
      if (!exchange.response.headersSent) exchange.handle(giveUp);
    }, ms);
    await exchange.forward().finally(() => clearTimeout(timer));
  };

/** Like a load balancer: answers 504 to a request that the upstream holds for this long. */
export const gatewayTimeout = (ms: number): Fault =>
  whenOpenFor(ms, (exchange) => {
    exchange.silence();
    return answer(504, "<html><h1>504 Gateway Time-out</h1></html>", { "content-type": "text/html" })(exchange);
  });

/** Like a proxy with an idle timeout: closes the connection of a request that the upstream holds for this long. */
export const cutIdle = (ms: number): Fault => whenOpenFor(ms, (exchange) => void exchange.response.destroy());

/** Like a firewall: forgets a request that the upstream holds for this long, and tells nobody. */
export const silentDrop = (ms: number): Fault => whenOpenFor(ms, (exchange) => exchange.silence());
