import { join } from "node:path";
import { type ChildOptions, findProgram, LOOPBACK, type Missing, runToEnd } from "./process.js";

export function opensslMissing(): Missing | undefined {
  if (findProgram("openssl")) return undefined;
  return { component: "openssl", reason: "It was not found. Install openssl." };
}

/** Makes a self-signed certificate for the loopback address alone, and tells its two files. */
export async function makeCertificate(
  directory: string,
  options?: ChildOptions,
): Promise<{ cert: string; key: string }> {
  const [cert, key] = [join(directory, "server.crt"), join(directory, "server.key")];
  const flags = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=earmark-test -addext subjectAltName=IP:${LOOPBACK}`;
  await runToEnd("openssl", [...flags.split(" "), "-out", cert, "-keyout", key], options);
  return { cert, key };
}
