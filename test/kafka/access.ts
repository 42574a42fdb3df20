import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { partitionFor } from "@earmark/topic-store";
import kafkajs from "kafkajs";
import { expect, test } from "vitest";
import { eventFile, eventually, ROOT, temporaryDirectory } from "../support/cli.js";
import { ids, lastWords, library, settlement, withAdmin, withdrawal } from "./support.js";

const { AclResourceTypes: TYPES, AclOperationTypes: MAY, ResourcePatternTypes: MATCH } = kafkajs;
const SERVICES = ["scheduler", "projector", "gateway", "dispatcher"];
export const USERS = ["application", "ledger", ...SERVICES, "older-projector", "older-scheduler"];

function tlsFlags({ secure }) {
  const caFile = join(temporaryDirectory(), "ca.pem");
  writeFileSync(caFile, secure.ca);
  return ["--kafka", secure.address, "--kafka-ca", caFile];
}

export function asUser(kafka, user) {
  const login = ["--kafka-username", user, "--kafka-password", kafka.secure.password];
  return [...tlsFlags(kafka), "--kafka-sasl", "plain", ...login];
}

/** What the manual's table gives a user, as ACLs. */
function rightsInManual(who, { prefix, ...topics }) {
  const manual = readFileSync(join(ROOT, "docs/kafka.md"), "utf8");
  const row = RegExp(`^\\| (?:An |The )?${who} \\|(.*)$`, "im").exec(manual)[1];
  const [writes, reads, groups, transactions] = row
    .split("|")
    .map((cell) => [...cell.matchAll(/`(.+?)`/g)].map(([, name]) => `${prefix}.${name}`));
  const described = SERVICES.includes(who) ? Object.values(topics) : [];
  return [
    [writes, TYPES.TOPIC, MAY.WRITE],
    [reads, TYPES.TOPIC, MAY.READ],
    [described, TYPES.TOPIC, MAY.DESCRIBE],
    [described, TYPES.TOPIC, MAY.DESCRIBE_CONFIGS],
    [groups, TYPES.GROUP, MAY.READ],
    [transactions, TYPES.TRANSACTIONAL_ID, MAY.WRITE, MATCH.PREFIXED],
  ].flatMap(([names, resourceType, operation, resourcePatternType = MATCH.LITERAL]) =>
    names.map((resourceName) => ({
      resourceType,
      resourceName,
      resourcePatternType,
      operation,
      principal: `User:${who}`,
      host: "*",
      permissionType: kafkajs.AclPermissionTypes.ALLOW,
    })),
  );
}

/** A stand-in for an OAuth 2.0 server, which signs with the key that the broker trusts. */
async function startTokenEndpoint({ onTestFinished }, { secure }, secret, lifeSeconds) {
  const endpoint = { url: "", requests: [] };
  const server = createServer(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    const login = atob(request.headers.authorization.replace("Basic ", "")).split(":");
    if (login.map(decodeURIComponent).join(" ") !== `our client ${secret}`) {
      return response.writeHead(401).end('{"error":"invalid_client"}');
    }
    endpoint.requests.push(form);
    const token = secure.signToken(secure.username, lifeSeconds);
    response.end(JSON.stringify({ access_token: token, expires_in: lifeSeconds }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  endpoint.url = `http://127.0.0.1:${server.address().port}/token`;
  return endpoint;
}

/** The tests of ACLs and OAUTHBEARER, for a broker with an authorizer and `USERS`. */
export function accessTests(broker, system) {
  test("the manual's ACLs let each do its work, and keep an application from minting", async (context) => {
    const kafka = broker();
    const { prefix, names, run, service, read } = await system(context);
    const acl = ["application", "ledger", ...SERVICES].flatMap((who) => rightsInManual(who, names));
    // As the first release's manual had it.
    const isOutputRead = ({ operation, resourceName }) =>
      operation === MAY.READ && /decisions|activity|rejected/.test(resourceName);
    const older = rightsInManual("projector", names)
      .filter((right) => !isOutputRead(right))
      .map((right) => ({ ...right, principal: "User:older-projector" }));
    await withAdmin(kafka.address, (admin) => admin.createAcls({ acl: [...acl, ...older] }));
    const publishAs = (user, event) =>
      run(["publish", eventFile([event]), ...asUser(kafka, user)]).exited;

    expect(await publishAs("ledger", settlement(1, 1000))).toMatchObject({ status: 0 });
    expect(await publishAs("application", withdrawal("published"))).toMatchObject({ status: 0 });
    const refusal = (topic) => ({
      status: 2,
      stderr: expect.stringMatching(`publish to ${topic}.*TOPIC_AUTHORIZATION_FAILED`),
    });
    expect(await publishAs("application", settlement(2, 9))).toMatchObject(
      refusal(names.settlements),
    );
    expect(await publishAs("ledger", withdrawal("w"))).toMatchObject(refusal(names.withdrawals));

    const [projector] = await Promise.all(
      ["projector", "scheduler"].map((name) => service(name, asUser(kafka, name))),
    );
    const { connect, startSimulatedChain } = await library();
    const { address, ca, password } = kafka.secure;
    const sasl = { mechanism: "plain", username: "application", password };
    const options = { topicPrefix: prefix, timeoutMs: 90_000 };
    const client = await connect({ kafka: { brokers: [address], ssl: { ca }, sasl }, ...options });
    context.onTestFinished(() => client.close());
    const call = (id) => ({ id, reservations: [{ account: "ann", amount: 1n }] });
    expect(await client.withdraw(call("called"))).toMatchObject({ outcome: "SufficientBalance" });
    const follower = run(["decisions", "--follow", "--json", ...asUser(kafka, "application")]);

    const secret = "a secret of the test's own";
    const chain = await startSimulatedChain({ secret });
    context.onTestFinished(() => chain.close());
    const rail = ["--rail", chain.url, "--rail-secret", secret];
    const dispatcher = run(["dispatcher", ...rail, ...asUser(kafka, "dispatcher")]);
    const gateway = run(["gateway", "--port", 0, ...asUser(kafka, "gateway")]);
    const { url } = await gateway.logged("listening");
    await dispatcher.logged("dispatching");
    const overHttp = await connect({ url, timeoutMs: 90_000 });
    context.onTestFinished(() => overHttp.close());
    const payout = { destination: "there", sender: "ann", feeRate: 10n ** 9n, gasLimit: 21_000 };
    await overHttp.withdraw({ ...call("paid"), payout });
    await eventually("the payout's settlement", async () =>
      (await read("activity", 1)).some(({ id, state }) => id === "paid" && state === "settled"),
    );
    await eventually("the follower", () => follower.stdout.includes('"paid"'));

    await projector.stop();
    const unchecked = await service("projector", asUser(kafka, "older-projector"));
    await unchecked.logged("the checkpoint cannot be checked against the outputs");
    await client.withdraw(call("last"));
    expect(ids(await read("decisions", "last"))).toEqual(["published", "called", "paid", "last"]);
  });

  test("a misrouted settlement puts its ledger in doubt only if the scheduler has its optional right", async (context) => {
    const kafka = broker();
    const { names, topics, service, read } = await system(context, { partitions: 2 });
    const rights = rightsInManual("scheduler", names);
    const older = rights
      .filter(({ operation }) => operation !== MAY.WRITE)
      .map((right) => ({ ...right, principal: "User:older-scheduler" }));
    await withAdmin(kafka.address, (admin) => admin.createAcls({ acl: [...rights, ...older] }));
    const ledger = [..."abcdef"].find((name) => partitionFor(name, 2) === 0);
    const misroute = (version) => {
      const value = Buffer.from(JSON.stringify({ ...settlement(version, -1), ledger }));
      return topics.publish(names.settlements, 1, [{ key: ledger, value }]);
    };

    const [scheduler] = await Promise.all([
      service("scheduler", asUser(kafka, "older-scheduler")),
      service("projector"),
    ]);
    await misroute(1);
    await scheduler.logged("cannot put a ledger in doubt, though its settlement was rejected");
    await eventually("the rejection", () => scheduler.metric("rejections_total.*wrong_partition"));
    expect(await scheduler.stop()).toMatchObject({ status: 0 });

    await service("scheduler", asUser(kafka, "scheduler"));
    await misroute(2);
    expect(await read("activity", 1)).toMatchObject([
      { code: "ledger_in_doubt", ledger, version: 2 },
    ]);
  });

  test("services sign in with OAUTHBEARER, and outlast their tokens", async (context) => {
    const kafka = broker();
    const { run, service, publish, read } = await system(context);
    const secret = "s3cret: +&%ä";
    const endpoint = await startTokenEndpoint(context, kafka, secret, 12);
    const flags = [
      ...[...tlsFlags(kafka), "--kafka-sasl", "oauthbearer", "--log-level", "debug"],
      ...["--kafka-oauth-token-url", endpoint.url, "--kafka-oauth-client-id", "our client"],
      ...["--kafka-oauth-scope", "kafka", "--kafka-oauth-extensions", "logicalCluster=one"],
    ];
    const knowing = (value) => ({ env: { EARMARK_KAFKA_OAUTH_CLIENT_SECRET: value } });
    const services = await Promise.all(
      ["scheduler", "projector"].map((name) => service(name, flags, knowing(secret))),
    );
    await eventually("three tokens each", () => endpoint.requests.length >= 6);
    await publish(withdrawal("late"));
    expect(ids(await read("decisions", 1))).toEqual(["late"]);
    expect(endpoint.requests[0]).toEqual({ grant_type: "client_credentials", scope: "kafka" });

    const refused = await lastWords(run(["scheduler", ...flags], knowing("a wrong secret")));
    expect(refused).toMatch(/token endpoint at 127.0.0.1:\d+ answered 401 \(invalid_client\)/);
    expect([refused, ...services.map(({ stderr }) => stderr)].join()).not.toMatch(
      /s3cret|wrong secret|eyJ/,
    );
  });

  test("the library takes a token provider, and says when the broker refuses its token", async (context) => {
    const { address, ca, username, signToken } = broker().secure;
    const { prefix } = await system(context);
    const { connect } = await library();
    const open = (value) => {
      const sasl = { mechanism: "oauthbearer", tokenProvider: async () => ({ value }) };
      return connect({ kafka: { brokers: [address], ssl: { ca }, sasl }, topicPrefix: prefix });
    };
    await (await open(signToken(username, 600))).close();
    await expect(open(signToken(username, -60))).rejects.toMatchObject({
      code: "bad_configuration",
      message: expect.stringMatching(/SASL authentication was refused.*invalid_token/),
    });
  });
}
