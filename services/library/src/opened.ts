import type { Caller } from "@earmark/client";
import type { Connection } from "./connection.js";

export interface Opened {
  readonly caller: Caller;
  readonly connection: Connection;
  /** Follows the caller's own close. */
  close(): Promise<void>;
}
