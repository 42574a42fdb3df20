import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import type { Readable } from "node:stream";
import { messageOf } from "@earmark/runtime";
import { HEAD_LENGTH, readerFor } from "./format.js";
import type { FileOptions } from "./options.js";
import type { Content } from "./reader.js";
import { Fault, type Report } from "./report.js";
import { checkEncoding, decodeText } from "./text/decode.js";
import { peek } from "./text/peek.js";

const SYSTEM_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "is a directory, not a file",
  EACCES: "permission to read it is denied",
  EBUSY: "is locked by another program; close it there",
};

/** Lends `read` the bytes of a file, or of standard input for "-". */
export async function withBytes<T>(
  path: string,
  options: FileOptions,
  read: (name: string, bytes: AsyncIterable<Buffer>, options: FileOptions) => Promise<T>,
): Promise<T> {
  if (options.encoding) checkEncoding(options.encoding);
  const size = path === "-" ? undefined : await sizeOf(path);
  const input = path === "-" ? process.stdin : createReadStream(path);
  try {
    const bytes = bytesOf(input, (done) => options.progress?.("Reading", done, size));
    return await read(path === "-" ? "standard input" : path, bytes, options);
  } finally {
    // After a fault, an open pipe would keep the process alive.
    input.destroy();
  }
}

/** Reads a whole file into `content`, and throws `invalid_input` if there was any fault. */
export async function readInto(
  content: Content,
  bytes: AsyncIterable<Buffer>,
  options: FileOptions,
  report: Report,
): Promise<void> {
  try {
    const { head, all } = await peek(
      decodeText(bytes, options.encoding || null, report),
      HEAD_LENGTH,
    );
    const reader = readerFor(head.join(""), report, content, options);
    for await (const text of all) {
      await reader.write(text);
      await content.pause?.();
    }
    await reader.end();
  } catch (error) {
    report.caught(error);
  }
  report.throwIfFaulty();
}

/** A fault shows when the file is read. */
const sizeOf = (path: string): Promise<number | undefined> =>
  stat(path).then(
    (found) => (found.isFile() ? found.size : undefined),
    () => undefined,
  );

async function* bytesOf(input: Readable, tell: (done: number) => void): AsyncGenerator<Buffer> {
  let done = 0;
  try {
    for await (const chunk of input) {
      yield chunk;
      done += chunk.length;
      tell(done);
    }
  } catch (error) {
    const known = SYSTEM_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ""];
    throw new Fault(null, null, known ?? `cannot be read: ${messageOf(error)}`);
  }
}
