import { createHmac, timingSafeEqual } from "node:crypto";

export const SIGNATURE_HEADER = "earmark-signature";
const TOLERANCE_MS = 300_000;

export interface SignedRequest {
  readonly method: string;
  /** Below the rail's URL, as in `/bundles`, so that a proxy may mount the rail anywhere. */
  readonly path: string;
  readonly body: string;
}

function digest(secret: string, { method, path, body }: SignedRequest, time: string): Buffer {
  return createHmac("sha256", secret).update(`${time}\n${method}\n${path}\n${body}`).digest();
}

export function signRailRequest(secret: string, request: SignedRequest, now: number): string {
  return `t=${now},v1=${digest(secret, request, String(now)).toString("hex")}`;
}

/** For a rail to check the `Earmark-Signature` header with. */
export function verifyRailRequest(
  secret: string,
  request: SignedRequest,
  header: string | undefined,
  now = Date.now(),
): boolean {
  const [, time, signature] = /^t=(\d{1,16}),v1=([0-9a-f]{64})$/.exec(header ?? "") ?? [];
  if (!time || !signature || Math.abs(now - Number(time)) > TOLERANCE_MS) return false;
  return timingSafeEqual(digest(secret, request, time), Buffer.from(signature, "hex"));
}
