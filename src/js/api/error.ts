/** A wrong call or unusable input. Its message is the command's, and later calls work as before. */
export class RastileError extends Error {
  override name = "RastileError";
}

/** @internal What was thrown need not be an `Error`. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
