// Loads and frames take turns whole. So memory holds one passing model at a time, answers come as they are done, and no
// frame has its shadows drawn again because another came between two of its strips.

const waiting: { ticket: number; begin: () => void }[] = [];
let ticketsGiven = 0;
let isTaken = false;

/** A place in the queue. It can be used again, and then still comes before all that were given later. */
export function takeTicket(): number {
  return ++ticketsGiven;
}

export async function inTurn<Result>(ticket: number, work: () => Promise<Result>): Promise<Result> {
  if (isTaken) {
    const place = waiting.findLastIndex((other) => other.ticket < ticket) + 1;
    await new Promise<void>((begin) => waiting.splice(place, 0, { ticket, begin }));
  }
  isTaken = true;
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    isTaken = next !== undefined;
    next?.begin();
  }
}

/** Rejects as soon as `signal` aborts, however long `work` takes to notice. */
export function untilAborted<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason as Error);
    signal?.throwIfAborted();
    signal?.addEventListener("abort", abort);
    void work()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", abort));
  });
}
