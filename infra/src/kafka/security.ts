import { generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { LOOPBACK, runToEnd } from "../process.js";
import { jdkProgram, QUICK_JVM } from "./jars.js";
import type { Settings } from "./settings.js";

const USERNAME = "earmark";
const SCRAM_MECHANISMS = ["SCRAM-SHA-256", "SCRAM-SHA-512"];

/** A second listener, with TLS and SASL (PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 and OAUTHBEARER). */
export interface SecureListener {
  address: string;
  /** The broker's self-signed certificate, as PEM. */
  ca: string;
  username: string;
  /** Every user's. */
  password: string;
  /** A JSON Web Token that the broker accepts from this user, for this long. */
  signToken(user: string, lifeSeconds: number): string;
}

export interface Security {
  listener: SecureListener;
  settings: Settings;
  formatArguments: string[];
  jvmFlags: string[];
}

/** Makes a certificate and a password in `directory`, or takes those already there. */
export async function prepareSecurity(
  directory: string,
  port: number,
  restrictedUsers: string[] = [],
): Promise<Security> {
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
  const users = [USERNAME, ...restrictedUsers].map((user) => `user_${user}="${password}"`);
  const { keysUrl, signToken } = prepareTokens(directory);
  const oauth = "listener.name.sasl_ssl.oauthbearer";
  const authorizer: Settings = {
    "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
    "super.users": `User:ANONYMOUS;User:${USERNAME}`,
  };
  return {
    listener: {
      address: `${LOOPBACK}:${port}`,
      ca: readFileSync(certificate, "utf8"),
      username: USERNAME,
      password,
      signToken,
    },
    settings: {
      "ssl.keystore.type": "PKCS12",
      "ssl.keystore.location": keystore,
      "ssl.keystore.password": password,
      "sasl.enabled.mechanisms": ["PLAIN", "OAUTHBEARER", ...SCRAM_MECHANISMS].join(","),
      "listener.name.sasl_ssl.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required ${users.join(" ")};`,
      "listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config": scram,
      "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": scram,
      [`${oauth}.sasl.jaas.config`]: `${login}.oauthbearer.OAuthBearerLoginModule required;`,
      [`${oauth}.sasl.server.callback.handler.class`]: `${login}.oauthbearer.OAuthBearerValidatorCallbackHandler`,
      "sasl.oauthbearer.jwks.endpoint.url": keysUrl,
      "sasl.oauthbearer.clock.skew.seconds": 0,
      // Unless this is set, a session outlasts its token.
      [`${oauth}.connections.max.reauth.ms`]: 3_600_000,
      ...(restrictedUsers.length > 0 && authorizer),
    },
    jvmFlags: [`-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${keysUrl}`],
    formatArguments: SCRAM_MECHANISMS.flatMap((mechanism) => [
      "--add-scram",
      `${mechanism}=[name=${USERNAME},password=${password}]`,
    ]),
  };
}

/** A new signing key, whose public half the broker reads from a file. */
function prepareTokens(directory: string) {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const header = { alg: "RS256", kid: "local" };
  const keysFile = join(directory, "keys.json");
  const key = { ...publicKey.export({ format: "jwk" }), ...header };
  writeFileSync(keysFile, JSON.stringify({ keys: [key] }));
  const signToken = (sub: string, lifeSeconds: number): string => {
    const iat = Math.ceil(Date.now() / 1000);
    const signed = [header, { sub, iat, exp: iat + lifeSeconds }]
      .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
      .join(".");
    return `${signed}.${sign("sha256", Buffer.from(signed), privateKey).toString("base64url")}`;
  };
  return { keysUrl: pathToFileURL(keysFile).href, signToken };
}
