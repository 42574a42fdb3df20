import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { read, refusal, withdrawal } from "./support.js";

const csv = (name) => `type,id,account,amount\nwithdrawal,w1,bob,5\nwithdrawal,w2,${name},7\n`;
const jsonLines = (name) =>
  `{"type":"withdrawal","id":"w1","reservations":[{"account":"bob","amount":"5"}]}\n\n{"type":"withdrawal","id":"w2","reservations":[{"account":"${name}","amount":7}]}\n`;
const eventsWith = (name) => [withdrawal("w1", [["bob", 5]]), withdrawal("w2", [[name, 7]])];

describe.each([
  ["CSV", csv],
  ["JSON Lines", jsonLines],
])("%s", (_, fileWith) => {
  const name = "Zoë Рима 🐝";
  const clean = fileWith(name);

  test.each([
    ["UTF-8", clean],
    ["UTF-8 with a mark", `\uFEFF${clean}`],
    ...["utf-16le", "utf-16be", "utf-32le", "utf-32be"].map((encoding) => [
      `${encoding} with a mark`,
      iconv.encode(clean, encoding, { addBOM: true }),
    ]),
    ["utf-16le without a mark", iconv.encode(clean, "utf-16le")],
    ["utf-16be without a mark", iconv.encode(clean, "utf-16be")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["mixed line ends", clean.replace("\n", "\r\n")],
    ["no last line end", clean.trimEnd()],
    ["blank lines", `\n \n${clean.replace("\n", "\n \t\n")}\n\n`],
  ])("%s gives the same events, however it arrives", async (_, content) => {
    for (const pieceBytes of [1, 7, 65_536]) {
      expect(await read(content, { pieceBytes })).toEqual({ events: eventsWith(name), notes: [] });
    }
  });

  test.each(["Zoë", "João Conceição", "„Gruß“", "5 €"])(
    "%s is read as Windows-1252",
    async (name) => {
      const { events, notes } = await read(iconv.encode(fileWith(name), "windows-1252"));
      expect(events).toEqual(eventsWith(name));
      expect(notes).toEqual([expect.stringMatching(/^f, line 3: .*read as Windows-1252/)]);
    },
  );

  test.each([
    ["windows-1251", "Рима"],
    ["windows-1250", "Wałęsa"],
    ["gbk", "王伟"],
    ["shift_jis", "サトウ"],
    ["cp949", "김민준"],
  ])("%s must be named", async (encoding, name) => {
    const bytes = iconv.encode(fileWith(name), encoding);
    expect(await refusal(bytes)).toMatch(/^f, line 3: is not UTF-8.*--encoding/);
    expect(await read(bytes, { encoding, pieceBytes: 1 })).toEqual({
      events: eventsWith(name),
      notes: [],
    });
  });

  test.each([1, 65_536])("a mix of encodings is refused, in pieces of %i", async (pieceBytes) => {
    const parts = [Buffer.from(clean), iconv.encode(fileWith("Zoë"), "windows-1252")];
    expect(await refusal(Buffer.concat(parts), { pieceBytes })).toMatch(
      /^f, line 6: .*mixes UTF-8/,
    );
    expect(await refusal(Buffer.concat(parts.reverse()), { pieceBytes })).toMatch(
      /line [36]: .*mixes/,
    );
  });

  test("joined files, each with its mark, are read as one", async () => {
    const { events } = await read(`\uFEFF${clean}\uFEFF${clean}`);
    expect(events).toEqual([...eventsWith(name), ...eventsWith(name)]);
  });
});

test("a mark outranks the option, with a note", async () => {
  expect(await read(`\uFEFF${csv("Zoë")}`, { encoding: "windows-1251" })).toEqual({
    events: eventsWith("Zoë"),
    notes: ["f: read as utf-8, which its first bytes show it to be"],
  });
});

test("bytes that are wrong for the encoding are refused, never replaced", async () => {
  const western = iconv.encode(csv("Zoë"), "windows-1252");
  expect(await refusal(western, { encoding: "utf-8" })).toBe("f, line 3: is not valid UTF-8");
  expect(await refusal(western, { encoding: "ascii" })).toBe("f, line 3: is not valid ascii");
  const half = iconv.encode(csv("a\uD83D"), "utf-16le", { addBOM: true });
  expect(await refusal(half)).toBe("f, line 3: is not valid utf-16le");
  const cut = iconv.encode(csv("a").trimEnd(), "utf-16le", { addBOM: true }).subarray(0, -1);
  expect(await refusal(cut)).toBe("f, line 3: ends within a character");
});

test("a long run of letters above ASCII survives any cut", async () => {
  const memo = "語🐝".repeat(1000);
  const content = `type,id,account,amount,metadata.memo\nwithdrawal,w,a,1,${memo}`;
  for (const pieceBytes of [1, 1000, 1025]) {
    expect((await read(content, { pieceBytes })).events[0].metadata).toEqual({ memo });
  }
});

test.each([
  ["PK\x03\x04\x14\0", /^f: is a workbook \(\.xlsx.*CSV UTF-8/],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /^f: is an Excel workbook/],
  [gzipSync(csv("a")), /^f: is compressed with gzip/],
  [Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"), /^f: is binary/],
  [csv("a\0"), /^f, line 3: holds a NUL byte$/],
  ["\nDear Sam,\nhello", /^f, line 2: "Dear Sam," is neither a JSON event nor a CSV header/],
])("what is no event file is named for what it is: %#", async (content, message) => {
  expect(await refusal(content)).toMatch(message);
});

test.each(["", "\uFEFF", " \r\n\n", "[]", "[\n]\n", "type,id,account,amount"])(
  "%j holds no events",
  async (content) => {
    expect(await read(content)).toEqual({ events: [], notes: ["f: holds no events"] });
  },
);
