/** The socket to the server. It hands each reply to the request that it belongs to. */

import { decode, ExtensionCodec } from "@msgpack/msgpack";
import { batch, signal } from "@preact/signals";
import type { Reply, Request, Welcome } from "./protocol";

const LONGEST_WAIT_MS = 30_000;
const LOST = "the connection to the server is lost";

/** It is a new object each time that the socket opens, and outlasts the socket. */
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

const listeners = new Map<number, (reply: Reply<never>) => void>();
let socket: WebSocket | undefined;
let lastId = 0;

export function connect(waitMs = 1000): void {
  socket = new WebSocket(`ws://${location.host}/socket${location.search}`);
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }) => {
    const reply = decode(data, { extensionCodec }) as
      | { welcome: Welcome }
      | (Reply<never> & { id: number });
    batch(() => {
      if ("welcome" in reply) {
        [welcome.value, isLost.value, waitMs] = [reply.welcome, false, 1000];
      } else {
        deliver(reply.id, reply);
      }
    });
  };
  socket.onclose = () => {
    isLost.value = true;
    for (const id of [...listeners.keys()]) deliver(id, { end: LOST });
    setTimeout(() => connect(Math.min(2 * waitMs, LONGEST_WAIT_MS)), waitMs);
  };
}

/** Send a request, and return its id. */
export function send<Answer>(request: Request, listener: (reply: Reply<Answer>) => void): number {
  const id = ++lastId;
  listeners.set(id, listener);
  const text = JSON.stringify({ id, ...request });
  const most = welcome.peek()?.limits.MAX_REQUEST_BYTES ?? 0;
  if (socket?.readyState !== WebSocket.OPEN) {
    queueMicrotask(() => deliver(id, { end: LOST }));
  } else if (new Blob([text]).size >= most) {
    const end = `this is too long: a request may have ${most.toLocaleString("en")} bytes`;
    queueMicrotask(() => deliver(id, { end }));
  } else {
    socket.send(text);
  }
  return id;
}

/** From now on no reply to that request is heard, even one that is on its way. */
export function cancel(id: number): void {
  if (listeners.delete(id) && socket?.readyState === WebSocket.OPEN) {
    socket.send(JSON.stringify({ action: "cancel", id }));
  }
}

function deliver(id: number, reply: Reply<never>): void {
  const listener = listeners.get(id);
  if ("end" in reply) listeners.delete(id);
  listener?.(reply);
}
