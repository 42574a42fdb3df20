import type { ErrorCode, Logger } from "@earmark/runtime";
import type { StoreOptions } from "@earmark/stores";
import type { InputRecord } from "@earmark/topics";
import type { SchedulerOptions } from "./options.js";

export interface SchedulerJob {
  readonly stores: StoreOptions;
  readonly options: SchedulerOptions;
  readonly writerSchemas: readonly unknown[];
}

export type ToThread =
  | { readonly kind: "stop" | "exit" | "metrics" }
  | {
      readonly kind: "hand";
      /** Numbers the openings of the door, so that no turn takes what was meant for an earlier one. */
      readonly turn: number;
      /** The records' values, one after another. */
      readonly bytes: Uint8Array;
      readonly records: readonly (Omit<InputRecord, "value"> & { readonly length: number })[];
    };

export type FromThread =
  | { readonly kind: "health"; readonly part: string; readonly problem: string | null }
  | { readonly kind: "metrics"; readonly text: string }
  /** `json` has the fields and the message. */
  | { readonly kind: "log"; readonly level: Exclude<keyof Logger, "child">; readonly json: string }
  | { readonly kind: "fault"; readonly code: ErrorCode; readonly message: string }
  | DoorNews;

export type DoorNews = { readonly turn: number } & (
  | { readonly kind: "opened"; readonly partition: number }
  | { readonly kind: "taken"; readonly isTaken: boolean }
  | { readonly kind: "committed"; readonly payload: Uint8Array }
  | { readonly kind: "closed" }
);
