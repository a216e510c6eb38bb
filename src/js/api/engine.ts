import { platform } from "#platform";
import { RastileError } from "./error.js";
import type { Reply, Service } from "./protocol.js";

/** An engine in a worker, which takes requests in turn. */
export class Engine {
  isBroken = false;
  /** The scenes that it has loaded or is loading, by their IDs. */
  readonly scenes = new Map<number, Promise<unknown>>();
  private readonly waiting: ((reply: Reply) => void)[] = [];
  private readonly channel = platform.start((reply) => this.receive(reply));

  async call<Method extends keyof Service>(
    method: Method,
    ...values: Parameters<Service[Method]>
  ): Promise<ReturnType<Service[Method]>> {
    if (this.isBroken) throw new RastileError("the engine stopped during another call");
    this.channel.post({ method, values });
    this.channel.setBusy(true);
    const reply = await new Promise<Reply>((resolve) => this.waiting.push(resolve));
    if ("value" in reply) return reply.value as ReturnType<Service[Method]>;
    throw new RastileError(reply.isFatal ? `the engine stopped: ${reply.error}` : platform.worded(reply.error));
  }

  private receive(reply: Reply): void {
    this.isBroken ||= "isFatal" in reply && reply.isFatal;
    for (const resolve of this.waiting.splice(0, this.isBroken ? Infinity : 1)) resolve(reply);
    this.channel.setBusy(this.waiting.length > 0);
    if (this.isBroken) this.channel.stop();
  }
}

const engines: Engine[] = [];

/** It is started if need be. The first one does all that is not shared. */
export function engineAt(index = 0): Engine {
  const known = engines[index];
  return known && !known.isBroken ? known : (engines[index] = new Engine());
}

export function startedEngines(): Engine[] {
  return engines.filter((engine) => !engine.isBroken);
}
