import { connect } from "node:net";
import { decodeMultiStream, encode } from "@msgpack/msgpack";
import { LOOPBACK } from "./ports.ts";

/** The first byte on a connection says which protocol follows. */
const PLAIN_RPC = Uint8Array.of(1);

/** Calls a method on a server's RPC port, as a client would, and drops the reply. */
export async function rpc(port: number, method: string, body: object): Promise<void> {
  const socket = connect(port, LOOPBACK);
  socket.setTimeout(60_000, () => socket.destroy(new Error(`${method}: no reply`)));
  try {
    const header = encode({ ServiceMethod: method, Seq: 1 });
    socket.write(Buffer.concat([PLAIN_RPC, header, encode(body, { useBigInt64: true, ignoreUndefined: true })]));
    const reply = await decodeMultiStream(socket).next();
    if (reply.done) throw new Error(`${method}: the server closed the connection`);
    const failure = (reply.value as { Error: string }).Error;
    if (failure) throw new Error(`${method}: ${failure}`);
  } finally {
    socket.destroy();
  }
}

const SECONDS_FROM_YEAR_1_TO_1970 = 62_135_596_800;

/** Go's binary form of a time: a version, seconds since year 1, nanoseconds, and -1 for UTC. */
export function goTime(epochMs: number): Uint8Array {
  const time = Buffer.alloc(15);
  time.writeInt8(1, 0);
  time.writeBigInt64BE(BigInt(Math.floor(epochMs / 1000) + SECONDS_FROM_YEAR_1_TO_1970), 1);
  time.writeInt16BE(-1, 13);
  return time;
}
