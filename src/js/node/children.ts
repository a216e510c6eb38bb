// Services for src/js/engine/child_process.cpp. The command never returns to its event loop, so all of this blocks.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { messageOf } from "../api/error.js";
import type { CApi } from "../host/c_api.js";
import { compiledEngine } from "./compiled_engine.js";
import { releaseLocksOf, renewalMs, renewLocksIfDue } from "./locks.js";

export interface ChildData {
  compiled: WebAssembly.Module;
  child: { address: number; port: MessagePort; news: Int32Array };
}

type Message = { answer: string } | { fate: string };

interface Child {
  worker: Worker;
  port: MessagePort;
  unread?: Message;
}

const children = new Map<number, Child>();
/** Counts the messages of all children. */
const news = new Int32Array(new SharedArrayBuffer(4));

function peek(number: number): Message | undefined {
  const child = children.get(number)!;
  return (child.unread ??= receiveMessageOnPort(child.port)?.message as Message | undefined);
}

export const childServices = {
  startChild(address: number): number {
    const { port1, port2 } = new MessageChannel();
    const workerData: ChildData = { compiled: compiledEngine(), child: { address, port: port2, news } };
    const worker = new Worker(__filename, { workerData, transferList: [port2] });
    children.set(worker.threadId, { worker, port: port1 });
    return worker.threadId;
  },

  askChild(number: number, request: Uint8Array): void {
    children.get(number)!.port.postMessage(request.slice());
  },

  waitForChildren(numbers: number[], seconds: number): number {
    const end = performance.now() + 1000 * seconds;
    for (;;) {
      renewLocksIfDue();
      const seen = Atomics.load(news, 0);
      const place = numbers.findIndex(peek);
      if (place >= 0 || performance.now() >= end) return place;
      Atomics.wait(news, 0, seen, Math.min(end - performance.now(), renewalMs));
    }
  },

  hearChild(number: number): string | undefined {
    childServices.waitForChildren([number], Infinity);
    const message = peek(number)!;
    if ("fate" in message) return undefined;
    children.get(number)!.unread = undefined;
    return message.answer;
  },

  stopChild(number: number): string {
    const last = peek(number);
    void children.get(number)!.worker.terminate();
    children.delete(number);
    releaseLocksOf(number);
    return last && "fate" in last ? `it crashed: ${last.fate}` : "it was stopped";
  },
};

export function beChild(starting: Promise<CApi>, { address, port, news }: ChildData["child"]): void {
  const tell = (message: Message) => {
    port.postMessage(message);
    Atomics.add(news, 0, 1);
    Atomics.notify(news, 0);
  };
  port.on("message", (request: Uint8Array) => {
    starting
      .then((c) => tell({ answer: c.module.answer(address, request) }))
      .catch((error: unknown) => tell({ fate: messageOf(error) }));
  });
}
