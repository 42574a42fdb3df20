// A user's program. openapi.test.ts generates ./api.ts beside a copy of it, and compiles both strictly.
import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

type Schemas = components["schemas"];

function must<T>({ data, error }: { data?: T; error?: unknown }): T {
  if (data === undefined) throw new Error(JSON.stringify(error));
  return data;
}

const claim = (account: string, amount: string) => ({ reservations: [{ account, amount }] });

/** Tells a story through the gateway, and gives back what each route said of it. */
export async function tell(baseUrl: string, fetch: (request: Request) => Promise<Response>) {
  const { GET, POST } = createClient<paths, `${string}/${string}json`>({ baseUrl, fetch });
  const withdraw = async (body: Schemas["Withdrawal"]) =>
    must(await POST("/v1/withdrawals", { body }));
  const explain = async (id: string) =>
    must(await GET("/v1/audit/explain", { params: { query: { id } } }));
  const ann = { params: { query: { account: "ann" } } };

  const changes = [
    { account: "ann", delta: "1000" },
    { account: "ben", delta: "50" },
  ];
  const settled = must(
    await POST("/v1/settlements", { body: { version: 1, previous: null, changes, covers: {} } }),
  );
  const caps = [{ amount: "700", windowMs: 86_400_000 }];
  const limited = must(await POST("/v1/limits", { body: { id: "l", account: "ann", caps } }));
  const rent = await withdraw({ id: "rent", ...claim("ann", "600"), metadata: { to: "landlord" } });
  const capped = await withdraw({ id: "capped", ...claim("ann", "200") });
  const trip = await withdraw({ id: "trip", ...claim("ann", "600") });
  await withdraw({ id: "sweep", ...claim("ben", "all") });
  const voided = must(await POST("/v1/withdrawals/void", { body: { id: "sweep" } }));
  for (const id of ["h1", "h2"]) await withdraw({ id, holdMs: 600_000, ...claim("ben", "10") });
  const holds = [
    must(await POST("/v1/holds/amend", { body: { id: "h1", amendmentId: "1", holdMs: 900_000 } })),
    must(await POST("/v1/holds/commit", { body: { id: "h1" } })),
    must(await POST("/v1/holds/abort", { body: { id: "h1" } })),
    must(await POST("/v1/holds/release", { body: { id: "h2" } })),
  ];
  const conflict = await POST("/v1/withdrawals", { body: { id: "rent", ...claim("ann", "1") } });
  const sendLate = () =>
    POST("/v1/withdrawals", {
      params: { query: { timeoutMs: 50 } },
      body: { id: "late", version: 5, waitMs: 600_000, ...claim("ben", "80") },
    });
  let late = await sendLate();
  while (late.error && late.error.status > 500 && !late.error.waiting) late = await sendLate();
  const events: Schemas["Inquiry"][] = [{ type: "inquiry", account: "ann" }];
  const lines = await POST("/v1/batch", { body: { events }, parseAs: "text" });
  const line: paths["/v1/batch"]["post"]["responses"][200]["content"]["application/x-ndjson"] =
    JSON.parse(must(lines).trim());

  // Another ledger is overdrawn, put in doubt by other content under a settled version, and mended.
  const eu = { params: { query: { ledger: "eu" } } };
  for (const delta of ["-5", "-6"]) {
    const changes = [{ account: "cy", delta }];
    await POST("/v1/settlements", {
      body: { ledger: "eu", version: 1, previous: null, changes, covers: {} },
    });
  }
  const { ledgers } = must(await GET("/v1/audit/ledgers"));
  const resynced = must(await POST("/v1/resyncs", { body: { ledger: "eu", id: "r", version: 1 } }));

  const stories = await Promise.all(["rent", "capped", "trip", "sweep", "h1", "late"].map(explain));
  const statement = must(await GET("/v1/audit/statement", ann));
  const csv = await GET("/v1/audit/statement", {
    params: { query: { account: "ann", format: "csv" } },
    parseAs: "text",
  });
  const books = { balances: [{ account: "ann", balance: "990" }] };
  const check = { account: "ben", amount: "1" };
  const told = {
    calls: [
      settled.status,
      limited.status,
      rent.outcome,
      capped.shortfall?.limit?.kind,
      trip.reason,
    ],
    changes: [voided.state, ...holds.map(({ result }) => result), resynced.status],
    problems: [conflict.error?.code, late.error?.code],
    batch: line.answer?.type,
    balance: must(await GET("/v1/balance", ann)).available,
    doubted: ledgers.filter(({ doubt }) => doubt?.since).map(({ ledger }) => ledger),
    stories: stories.map(({ status }) => status),
    inTheWay: stories[2]?.met?.inTheWay?.reservations[0]?.id,
    found: must(await GET("/v1/audit/search", { params: { query: { prefix: "re" } } }))
      .withdrawals[0]?.id,
    decided: must(await GET("/v1/audit/decisions", ann)).decisions.map(({ id }) => id),
    waiting: must(await GET("/v1/audit/waiting")).waiting.map(({ id }) => id),
    alarms: must(await GET("/v1/audit/alarms", eu)).alarms.map(({ code }) => code),
    rejected: must(await GET("/v1/audit/rejections")).rejections.map(({ code }) => code),
    series: must(await GET("/v1/audit/series", ann)).points.at(-1)?.reserved,
    capLeft: must(await GET("/v1/audit/balance", ann)).limits?.caps[0]?.amountLeft,
    balances: must(await GET("/v1/audit/balances")).balances.map(({ available }) => available),
    reserved: must(await GET("/v1/audit/reservations")).reservations.map(({ id }) => id),
    differences: must(await POST("/v1/audit/reconcile", { body: books })).differences.map(
      ({ difference }) => difference,
    ),
    statement: [statement.closing.available, must(csv).includes("rent")],
    prechecks: [
      must(await POST("/v1/precheck/check", { body: check })).account,
      must(await POST("/v1/precheck/charge", { body: { id: "c", ...check, account: "cy" } }))
        .allowed,
      must(await POST("/v1/precheck/batch", { body: { calls: [{ type: "check", ...check }] } }))
        .results[0]?.answer?.account,
    ],
    health: [must(await GET("/healthz")).alive, typeof (await GET("/readyz")).response.ok],
  };

  // Types that allowed anything would compile too, so these must not.
  // @ts-expect-error: there is no such field
  statement.closing.availabel;
  // @ts-expect-error: an amount is a string
  statement.closing.settled satisfies number;
  // @ts-expect-error: there is no such status
  stories[0]?.status === "granted";
  return told;
}
