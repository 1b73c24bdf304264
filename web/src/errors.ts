/** What is thrown, other than a `TypeError` or a `RangeError` for a bad argument. */

export type AulosErrorCode =
  "network" | "unsupported" | "malformed" | "cut-off" | "too-large" | "invalid-state" | "internal";

/** Its message says what went wrong, and `cause` has the error underneath, if there was one. */
export class AulosError extends Error {
  override readonly name = "AulosError";
  readonly code: AulosErrorCode;

  constructor(code: AulosErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** An error as it crosses between threads. */
export interface Failure {
  code: AulosErrorCode | "invalid-argument";
  message: string;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toFailure(error: unknown): Failure {
  const otherCode = error instanceof RangeError ? "invalid-argument" : "internal";
  return { code: error instanceof AulosError ? error.code : otherCode, message: messageOf(error) };
}

export function toError({ code, message }: Failure): Error {
  return code === "invalid-argument" ? new RangeError(message) : new AulosError(code, message);
}
