/** A question that is well put, about something that the log does not hold. */
export class NotFound extends Error {
  override name = "NotFound";

  constructor(
    readonly code: "unknown_id" | "version_not_settled",
    message: string,
  ) {
    super(message);
  }
}
