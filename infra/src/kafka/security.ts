import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LOOPBACK, runToEnd } from "../process.js";
import { jdkProgram, QUICK_JVM } from "./jars.js";
import type { Settings } from "./settings.js";

const USERNAME = "earmark";
const SCRAM_MECHANISMS = ["SCRAM-SHA-256", "SCRAM-SHA-512"];

/** A second listener, with TLS and SASL (PLAIN, SCRAM-SHA-256 and SCRAM-SHA-512). */
export interface SecureListener {
  address: string;
  /** The broker's self-signed certificate, as PEM. */
  ca: string;
  username: string;
  password: string;
}

export interface Security {
  listener: SecureListener;
  settings: Settings;
  formatArguments: string[];
}

/** Makes a certificate and a password in `directory`, or takes those already there. */
export async function prepareSecurity(directory: string, port: number): Promise<Security> {
  const passwordFile = join(directory, "password");
  const keystore = join(directory, "broker.p12");
  const certificate = join(directory, "broker.pem");
  if (!existsSync(certificate)) {
    writeFileSync(passwordFile, randomBytes(16).toString("hex"), { mode: 0o600 });
    const keytool = (...args: string[]): Promise<string> =>
      runToEnd(jdkProgram("keytool") ?? "keytool", [
        ...QUICK_JVM.map((flag) => `-J${flag}`),
        ...args,
        ...["-alias", "broker", "-keystore", keystore, "-storepass:file", passwordFile],
      ]);
    await keytool(
      ...["-genkeypair", "-keyalg", "EC", "-validity", "3650", "-dname", "CN=localhost"],
      ...["-ext", `san=ip:${LOOPBACK},dns:localhost`],
    );
    await keytool("-exportcert", "-rfc", "-file", certificate);
  }
  const password = readFileSync(passwordFile, "utf8");
  const login = "org.apache.kafka.common.security";
  const scram = `${login}.scram.ScramLoginModule required;`;
  return {
    listener: {
      address: `${LOOPBACK}:${port}`,
      ca: readFileSync(certificate, "utf8"),
      username: USERNAME,
      password,
    },
    settings: {
      "ssl.keystore.type": "PKCS12",
      "ssl.keystore.location": keystore,
      "ssl.keystore.password": password,
      "sasl.enabled.mechanisms": ["PLAIN", ...SCRAM_MECHANISMS].join(","),
      "listener.name.sasl_ssl.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required user_${USERNAME}="${password}";`,
      "listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config": scram,
      "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": scram,
    },
    formatArguments: SCRAM_MECHANISMS.flatMap((mechanism) => [
      "--add-scram",
      `${mechanism}=[name=${USERNAME},password=${password}]`,
    ]),
  };
}
