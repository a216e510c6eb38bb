export type ErrorCode =
  /** A keyword or value is wrong, or does not suit the scene. */
  | "BAD_ARGUMENT"
  /** A model or picture cannot be read. */
  | "BAD_INPUT"
  | "OUT_OF_MEMORY"
  /** A frame differs from its golden image, or has none. */
  | "GOLDEN_MISMATCH"
  /** The engine could not start, or has crashed. The next call starts another. */
  | "ENGINE_STOPPED";

/** A wrong call or unusable input. Its message is the command's, and later calls work as before. */
export class RastileError extends Error {
  override name = "RastileError";
  readonly code: ErrorCode;

  constructor(message?: string, options?: { cause?: unknown; code?: ErrorCode }) {
    super(message, options);
    this.code = options?.code ?? "BAD_ARGUMENT";
  }
}

/** @internal What was thrown need not be an `Error`. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** @internal The engine calls whatever it is given as bytes "<memory>". */
export function titled(message: string, title: string): string {
  return message.replace(/^<memory>(?::(\d+))?/, (_, line?: string) => (line ? `${title}, line ${line}` : title));
}
