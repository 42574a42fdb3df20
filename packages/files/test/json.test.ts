import { eventFrom } from "@earmark/protocol";
import { expect, test } from "vitest";
import { example, read, refusal } from "./support.js";

const values = [
  ...example("sample.jsonl")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line)),
  { type: "release", id: 'a"}]{[\\', note: "\\" },
];
const pretty = (value, indent = 2) => JSON.stringify(value, null, indent);
const good = '{"type":"release","id":"h"}';

test.each([
  ["an array on one line", JSON.stringify(values)],
  ["an indented array", pretty(values)],
  ["an array without indents", pretty(values).replace(/^ +/gm, "")],
  ["an array with an event a line", `[\n${values.map((each) => pretty(each, 0)).join(",\n")}\n]`],
  ["indented events in a row", values.map((each) => pretty(each, "\t")).join("\n")],
  [
    "types in another case and spacing",
    values.map((each) => pretty({ ...each, type: ` ${each.type.toUpperCase()} ` }, 0)).join("\n"),
  ],
])("%s gives the same events, however it arrives", async (_, content) => {
  for (const pieceBytes of [1, 65_536]) {
    expect(await read(content, { pieceBytes })).toEqual({
      events: values.map(eventFrom),
      notes: [],
    });
  }
});

test("a single indented event is a file", async () => {
  expect((await read(pretty(values[0]))).events).toEqual([eventFrom(values[0])]);
});

test.each([
  ['"-4500"', '"1.5"', 'changes[0].delta: "1.5" is not a whole number'],
  ['"-90000"', "1.23E+18", "changes[1].delta: a JSON number above"],
  ['"holdMs"', '"holdms"', 'holdms: unknown field; did you mean "holdMs"?'],
  ['"-90000"', "NaN", "not valid JSON"],
  ['"-90000"', '"1" "2"', "not valid JSON"],
  ['"-90000"', '"-90000', "not valid JSON"],
])("in an indented array, %s turned into %s is found on its own line", async (from, to, cause) => {
  const text = pretty(values).replaceAll("\n", "\r\n");
  const line = text.slice(0, text.indexOf(from)).split("\n").length;
  for (const pieceBytes of [3, 65_536]) {
    const message = await refusal(text.replace(from, to), { pieceBytes });
    expect(message).toMatch(new RegExp(`^f, line ${line}[,:] [^\n]*$`));
    expect(message).toContain(cause);
  }
});

test("each broken line is named, and the good ones between them are not", async () => {
  const lines = [
    "// exported today",
    good,
    '{"type":"release","id":"h"',
    good,
    '{"type":"release","id":"h',
    "",
    '{"type":"relase","id":"h"}',
    '{"type":"release","id":"h","id":"g"}',
    `${good},`,
    good,
    '{"type":"rel',
  ];
  expect((await refusal(lines.join("\n"))).split("\n")).toEqual([
    expect.stringMatching(/^f, line 1: not valid JSON: .*"\/\/ exported today"/),
    expect.stringMatching(/^f, line 3: not valid JSON/),
    expect.stringMatching(/^f, line 5: not valid JSON/),
    'f, line 7, type: "relase" is unknown; did you mean "release"?',
    "f, line 8, id: is given twice",
    expect.stringMatching(/^f, line 9: not valid JSON/),
    "f, line 11: not valid JSON: the file ends within this event",
  ]);
});

test.each([
  [`\n[${good},\n${good}`, /^f, line 2: the array has no closing/],
  [`[${good}\n${good}]`, /^f, line 2: .*a comma is missing/],
  [`[${good},\n]`, /^f, line 2: .*a comma follows the last event/],
  [`[${good},\n5]`, /^f, line 2: .*expected an event/],
])("a broken array is refused: %j", async (content, message) => {
  expect(await refusal(content)).toMatch(message);
});

test("at most ten faults are shown", async () => {
  const lines = (await refusal("{}\n".repeat(5000))).split("\n");
  expect(lines).toHaveLength(11);
  expect(lines[9]).toMatch(/^f, line 10, type: /);
  expect(lines[10]).toBe("Only the first 10 are shown.");
});

test("a file's escape codes do not reach the terminal", async () => {
  expect(await refusal('{"type":"release","\\u001b[2J":1}')).not.toContain("\x1b");
});
