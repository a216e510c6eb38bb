/** A wrong call or unusable input. Its message is the command's, and later calls work as before. */
export class RastileError extends Error {
  override name = "RastileError";
}
