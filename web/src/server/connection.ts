/**
 * The socket to the server's explorer/tab.py. It hands each reply to its own request.
 *
 * A request outlasts its socket: the next one asks it again, so a cut only delays the answer.
 */

import { decode, ExtensionCodec } from "@msgpack/msgpack";
import { batch, signal } from "@preact/signals";
import type { Reply, Request, Welcome } from "./protocol";

const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [500, 5000];
// The server keeps more of a page's latest tables than this.
const HELD_TABLES = 4;

export const welcome = signal<Welcome | null>(null);
export const isLost = signal(false);

const extensionCodec = new ExtensionCodec();
for (const [index, Numbers] of [Float64Array, Uint8Array, Int32Array].entries()) {
  extensionCodec.register({
    type: index + 1,
    encode: () => null,
    // The copy starts at an address that suits the type.
    decode: (bytes) => new Numbers(bytes.slice().buffer),
  });
}

const unanswered = new Map<number, { request: Request; listener: (reply: Reply<never>) => void }>();
/** The socket, while it is open, and the ids of the tables that were last named on it. */
let line: { socket: WebSocket; tables: number[] } | undefined;
let lastId = 0;

export function connect(waitMs = FIRST_WAIT_MS): void {
  const socket = new WebSocket(`ws://${location.host}/socket${location.search}`);
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }) => {
    const reply = decode(data, { extensionCodec }) as
      | { welcome: Welcome }
      | (Reply<never> & { id: number });
    batch(() => {
      if (!("welcome" in reply)) return deliver(reply.id, reply);
      [line, isLost.value, waitMs] = [{ socket, tables: [] }, false, FIRST_WAIT_MS];
      welcome.value ??= reply.welcome;
      for (const [id, { request }] of unanswered) transmit(id, request);
    });
  };
  socket.onclose = () => {
    [line, isLost.value] = [undefined, true];
    setTimeout(() => connect(Math.min(2 * waitMs, LONGEST_WAIT_MS)), waitMs);
  };
}

/** Send a request, and return its id. */
export function send<Answer>(request: Request, listener: (reply: Reply<Answer>) => void): number {
  unanswered.set(++lastId, { request, listener });
  transmit(lastId, request);
  return lastId;
}

/** From now on no reply to that request is heard, even one that is on its way. */
export function cancel(id: number): void {
  if (unanswered.delete(id)) post(id, { action: "cancel" });
}

function transmit(id: number, request: Request): void {
  if (!line) return;
  const { id: table, wall } = request.action === "ask" ? request.table : { id, ...request };
  if (!line.tables.includes(table)) post(table, { action: "make", wall });
  line.tables = [...line.tables.filter((other) => other !== table), table].slice(-HELD_TABLES);
  if (request.action === "ask") post(id, { ...request, table });
}

function post(id: number, fields: object): void {
  const text = JSON.stringify({ id, ...fields });
  const most = welcome.peek()?.limits.MAX_REQUEST_BYTES ?? 0;
  if (new Blob([text]).size >= most) {
    const end = `this is too long: a request may have ${most.toLocaleString("en")} bytes`;
    queueMicrotask(() => deliver(id, { end }));
  } else if (line?.socket.readyState === WebSocket.OPEN) {
    line.socket.send(text);
  }
}

function deliver(id: number, reply: Reply<never>): void {
  const listener = unanswered.get(id)?.listener;
  if ("end" in reply) unanswered.delete(id);
  listener?.(reply);
}
