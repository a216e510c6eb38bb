import { platform } from "#platform";
import { RastileError } from "./error.js";
import type { Reply, Service } from "./protocol.js";

/** An engine in a worker, which takes requests in turn. */
export class Engine {
  isStopped = false;
  /** The scenes that it has loaded or is loading, by their IDs. */
  readonly scenes = new Map<number, Promise<unknown>>();
  private readonly waiting: ((reply: Reply) => void)[] = [];
  private readonly channel = platform.start((reply) => this.receive(reply));

  async call<Method extends keyof Service>(
    method: Method,
    ...values: Parameters<Service[Method]>
  ): Promise<ReturnType<Service[Method]>> {
    if (this.isStopped) throw new RastileError("the engine stopped during another call");
    this.channel.post({ method, values });
    this.channel.setBusy(true);
    const reply = await new Promise<Reply>((resolve) => this.waiting.push(resolve));
    if ("value" in reply) return reply.value as ReturnType<Service[Method]>;
    throw new RastileError(reply.isFatal ? `the engine stopped: ${reply.error}` : platform.worded(reply.error));
  }

  /** WebAssembly's memory never shrinks, so a large engine that has nothing left to do makes way for a new one. */
  async free(scene: number): Promise<void> {
    const largeBytes = 512 * 2 ** 20;
    if (!this.scenes.delete(scene)) return;
    const spareBytes = await this.call("free", scene);
    if (spareBytes < largeBytes || this.scenes.size + this.waiting.length > 0) return;
    this.isStopped = true;
    this.channel.stop();
  }

  private receive(reply: Reply): void {
    this.isStopped ||= "isFatal" in reply && reply.isFatal;
    for (const resolve of this.waiting.splice(0, this.isStopped ? Infinity : 1)) resolve(reply);
    this.channel.setBusy(this.waiting.length > 0);
    if (this.isStopped) this.channel.stop();
  }
}

const engines: Engine[] = [];

/** It is started if need be. The first one does all that is not shared. */
export function engineAt(index = 0): Engine {
  const known = engines[index];
  return known && !known.isStopped ? known : (engines[index] = new Engine());
}

export function startedEngines(): Engine[] {
  return engines.filter((engine) => !engine.isStopped);
}
