import { expect, test } from "vitest";
import { PRECHECK_REASONS } from "../src/index.js";
import { propertyContract } from "./property.js";

const seen = propertyContract(async () => ({}), Number(process.env.EARMARK_TEST_SEEDS ?? 15));

test("the histories meet every answer, and charges that are wrongly accepted", () => {
  const answers = ["yes", "unavailable", "id_conflict", "wrongly accepted", ...PRECHECK_REASONS];
  const met = new Set([...seen].map((answer) => answer.replace(" again", "")));
  expect([...met].sort()).toEqual(answers.sort());
});
