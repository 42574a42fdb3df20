import type { Connection } from "./connection.js";

export type AuditOptions = object;
export type AuditMethods = object;

export function auditMethods(_connection: Connection, _options: AuditOptions): AuditMethods {
  return {};
}
