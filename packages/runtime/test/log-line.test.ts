import { expect, onTestFinished, test, vi } from "vitest";
import { createLogger, registerSecret } from "../src/index.js";

function logged(fields, message) {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  vi.stubEnv("NO_COLOR", "1");
  onTestFinished(() => {
    write.mockRestore();
    vi.unstubAllEnvs();
  });
  createLogger("info", "text").warn(fields, message);
  return write.mock.calls[0][0];
}

test("a line for people is one line, and has no secret", () => {
  const fields = { url: "postgres://ann:hunter2@db/books", cause: "two words", ids: [1] };
  expect(logged(fields, "one\ntwo").slice(10)).toBe(
    'warn   one\\u000atwo  url=postgres://ann:***@db/books cause="two words" ids=[1]\n',
  );
});

test("a mask that breaks the JSON does not lose the line", () => {
  registerSecret("12345678");
  expect(logged({ offset: 12345678 }, "still told")).toContain('"offset":***,"msg":"still told"');
});
