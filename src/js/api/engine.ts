import { platform } from "#platform";
import { RastileError } from "./error.js";
import type { Channel } from "./platform.js";
import type { Reply, Request, Service } from "./protocol.js";

interface Call {
  request: Request;
  answer: (reply: Reply) => void;
  isUnwanted?: boolean;
}

interface HeldScene {
  loading: Promise<unknown>;
  /** It is the user's, and came from files that may be gone by now. */
  isIrreplaceable: boolean;
}

/** How long an aborted call has to end by itself. */
const graceMs = 400;

const running = new Set<Engine>();
const inUse: Engine[] = [];
let spare: Engine | undefined;

/** An engine in a worker, which takes requests in turn. */
export class Engine {
  isStopped = false;
  /** The scenes that it has loaded or is loading, by their IDs. */
  readonly scenes = new Map<number, HeldScene>();
  /** It is stuck in a call that nobody wants, and serves only the scenes that it has. */
  isRetired = false;
  private readonly calls: Call[] = [];
  private channel = this.startWorker();

  get isStuck(): boolean {
    return this.calls.some((call) => call.isUnwanted);
  }

  get hasWorkOnScenes(): boolean {
    return this.calls.some(({ request }) => request.method === "load" || request.method === "render");
  }

  /** Waits for the calls so far. No scene has the ID 0. */
  async catchUp(): Promise<void> {
    await this.call("free", 0).catch(() => {});
  }

  call<Method extends keyof Service>(
    method: Method,
    ...values: Parameters<Service[Method]>
  ): Promise<ReturnType<Service[Method]>> {
    return this.callUntil(undefined, method, ...values);
  }

  /** It rejects soon after `signal` aborts, unless it is done by then. By that time, other calls need not wait for it. */
  async callUntil<Method extends keyof Service>(
    signal: AbortSignal | undefined,
    method: Method,
    ...values: Parameters<Service[Method]>
  ): Promise<ReturnType<Service[Method]>> {
    signal?.throwIfAborted();
    if (this.isStopped) throw new RastileError("the engine stopped during another call", { code: "ENGINE_STOPPED" });
    const request = { method, values };
    this.channel.post(request);
    this.channel.setBusy(true);
    let timer: ReturnType<typeof setInterval> | undefined;
    const abort = () => (timer = setInterval(() => this.getRidOf(request), graceMs));
    signal?.addEventListener("abort", abort);
    const reply = await new Promise<Reply>((answer) => this.calls.push({ request, answer }));
    signal?.removeEventListener("abort", abort);
    clearInterval(timer);
    if ("value" in reply) return reply.value as ReturnType<Service[Method]>;
    signal?.throwIfAborted();
    const { error, code } = reply;
    throw new RastileError(code === "ENGINE_STOPPED" ? `the engine stopped: ${error}` : platform.worded(error), {
      code,
    });
  }

  /** WebAssembly's memory never shrinks, so a large engine that has nothing left to do makes way for a new one. */
  async free(scene: number): Promise<void> {
    const largeBytes = 512 * 2 ** 20;
    if (!this.scenes.delete(scene)) return;
    if (
      this.isRetired &&
      this.scenes.size === 0 &&
      this.calls.every((call) => call.isUnwanted || call.request.method === "free")
    )
      return this.stop("it is no longer needed");
    const bytes = await this.call("free", scene);
    if (bytes >= largeBytes && this.scenes.size + this.calls.length === 0) this.stop("it has grown large");
  }

  private startWorker(): Channel {
    running.add(this);
    const channel: Channel = platform.start((reply) => channel === this.channel && this.receive(reply));
    return channel;
  }

  private receive(reply: Reply): void {
    if ("code" in reply && reply.code === "ENGINE_STOPPED") return this.stop(reply.error);
    this.calls.shift()?.answer(reply);
    this.channel.setBusy(this.calls.length > 0);
  }

  private stop(error: string): void {
    this.isStopped = true;
    running.delete(this);
    for (const { answer } of this.calls.splice(0)) answer({ error, code: "ENGINE_STOPPED" });
    this.channel.stop();
  }

  /** Only the end of its worker stops a load. The scenes that the worker held are loaded again when they are needed. */
  private getRidOf(request: Request): void {
    const [call] = this.calls;
    if (call?.request !== request) return;
    call.answer({ error: "it was aborted", code: "ENGINE_STOPPED" });
    if ([...this.scenes.values()].some((scene) => scene.isIrreplaceable)) {
      this.isRetired = call.isUnwanted = true;
      this.channel.setBusy(this.calls.length > 1);
      // The scene of a load that ends after all has no owner.
      if (request.method === "load")
        call.answer = () => void this.call("free", request.values[0] as number).catch(() => {});
      return;
    }
    this.channel.stop();
    this.calls.shift();
    this.scenes.clear();
    this.channel = this.startWorker();
    for (const later of this.calls) this.channel.post(later.request);
    this.channel.setBusy(this.calls.length > 0);
  }
}

/** It is started if need be. The first one does all that is not shared. */
export function engineAt(index = 0): Engine {
  const known = inUse[index];
  return known && !known.isStopped && !known.isRetired ? known : (inUse[index] = new Engine());
}

/** For encoding and comparing, which must not wait for another caller's model. */
export function engineForPictures(): Engine {
  if (!engineAt().hasWorkOnScenes) return engineAt();
  return spare && !spare.isStopped ? spare : (spare = new Engine());
}

export function runningEngines(): Engine[] {
  return [...running];
}
