// A stand-in for better-sqlite3, which needs a compiler and aborts on Node 24. It offers only what
// the first release calls. The files are real SQLite's; test/formats/1 has some that the original wrote.
import { DatabaseSync, enhance } from "@photostructure/sqlite";

/** The release tells a busy file from a damaged one by `code`. */
function withCodes(work) {
  try {
    return work();
  } catch (error) {
    if (error.sqliteCodeName) error.code = error.sqliteCodeName;
    throw error;
  }
}

/** Blobs as Buffers, in plain objects. */
function converted(value) {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, cell]) => [name, converted(cell)]));
}

class Statement {
  constructor(inner) {
    this.inner = inner;
  }

  pluck() {
    this.inner.pluck();
    return this;
  }

  run(...values) {
    return withCodes(() => this.inner.run(...values));
  }

  get(...values) {
    return converted(withCodes(() => this.inner.get(...values)));
  }

  all(...values) {
    return withCodes(() => this.inner.all(...values)).map(converted);
  }

  iterate(...values) {
    return this.all(...values).values();
  }
}

export default class Database {
  constructor(path, { timeout, readonly = false }) {
    this.name = path;
    this.inner = withCodes(() => enhance(new DatabaseSync(path, { timeout, readOnly: readonly })));
  }

  get open() {
    return this.inner.isOpen;
  }

  exec(sql) {
    withCodes(() => this.inner.exec(sql));
    return this;
  }

  pragma(source, options) {
    return withCodes(() => this.inner.pragma(source, options));
  }

  prepare(sql) {
    return new Statement(withCodes(() => this.inner.prepare(sql)));
  }

  transaction(work) {
    const inner = this.inner.transaction(work);
    const deferred = (...values) => withCodes(() => inner.deferred(...values));
    const immediate = (...values) => withCodes(() => inner.immediate(...values));
    return Object.assign(deferred, { deferred, immediate });
  }

  close() {
    if (this.open) this.inner.close();
  }
}
