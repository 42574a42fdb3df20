import type { Connection } from "./connection.js";

export type PrecheckOptions = object;
export type PrecheckMethods = object;

export function precheckMethods(
  _connection: Connection,
  _options: PrecheckOptions,
): PrecheckMethods {
  return {};
}
