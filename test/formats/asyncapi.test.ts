import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AvroSchemaParser } from "@asyncapi/avro-schema-parser";
import { Parser } from "@asyncapi/parser";
import { OUTPUT_VERSION } from "@earmark/protocol";
import { expect, test } from "vitest";
import { asyncApi } from "../../packages/topics/scripts/asyncapi.js";
import { ROOT } from "../support/cli.js";

const text = readFileSync(join(ROOT, "schemas/asyncapi.json"), "utf8");

test("the AsyncAPI document is what `npm run schemas` writes", () => {
  expect(JSON.parse(text)).toEqual(asyncApi(String(OUTPUT_VERSION)));
});

test("AsyncAPI's parser reads it, Avro schemas included, and finds each kind on its topic", async () => {
  const { document, diagnostics } = await new Parser({ schemaParsers: [AvroSchemaParser()] }).parse(
    text,
  );
  const ERROR = 0;
  expect(diagnostics.filter(({ severity }) => severity === ERROR)).toEqual([]);
  const kindsOn = (topic) => [
    ...new Set(
      document
        .channels()
        .get(topic)
        .messages()
        .map((message) => message.title()),
    ),
  ];
  expect(kindsOn("decisions")).toEqual(["Decision"]);
  expect(kindsOn("settlements").filter((kind) => !kindsOn("withdrawals").includes(kind))).toEqual([
    "Settlement",
    "Resync",
    "Limit",
  ]);
  const fields = (name) =>
    Object.keys(document.components().messages().get(name).payload().properties());
  expect(fields("Withdrawal.avro.1")).toEqual(expect.arrayContaining(["id", "reservations"]));
  expect(
    ["1", "2"].map((version) => fields(`Withdrawal.avro.${version}`).includes("waitMs")),
  ).toEqual([false, true]);
});
