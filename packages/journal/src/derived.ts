import { type Log, LostStream } from "@earmark/log-store";
import { hasCode } from "@earmark/runtime";

/** Past this many places in a row that end in something unreadable, it is the store that is damaged. */
const MOST_SPOILT = 3;

const derivedLogs = new WeakMap<Log, Log>();

/**
 * The log, for streams that can be made anew from a journal. A store may bar a name for good, as with a
 * tombstone. The stream then goes on, empty, as NAME~2, and so on, where every process finds it.
 */
export function derivedLog(log: Log): Log {
  const derived = derivedLogs.get(log) ?? relocating(log);
  derivedLogs.set(log, derived);
  return derived;
}

function relocating(log: Log): Log {
  const places = new Map<string, number>();
  const at = (stream: string, place = places.get(stream) ?? 1): string =>
    place === 1 ? stream : `${stream}~${place}`;

  async function length(stream: string): Promise<number> {
    for (let place = places.get(stream) ?? 1, spoilt = 0; ; place++) {
      try {
        const found = await log.length(at(stream, place));
        places.set(stream, place);
        return found;
      } catch (error) {
        if (error instanceof LostStream) continue;
        if (!hasCode(error, "corrupt") || ++spoilt > MOST_SPOILT) throw error;
      }
    }
  }

  async function inPlace<T>(stream: string, call: (name: string) => Promise<T>): Promise<T> {
    try {
      return await call(at(stream));
    } catch (error) {
      if (!(error instanceof LostStream)) throw error;
      await length(stream);
      return call(at(stream));
    }
  }

  return {
    length,
    append: (stream, revision, entry) =>
      inPlace(stream, (name) => log.append(name, revision, entry)),
    async read(stream, from, limit) {
      // A read alone cannot tell a lost stream from an empty one.
      if (!places.has(stream)) await length(stream);
      return inPlace(stream, (name) => log.read(name, from, limit));
    },
    waitFor: (stream, ...rest) => log.waitFor(at(stream), ...rest),
    async truncate(stream, before) {
      // What has moved has nothing left to drop.
      await log.truncate(at(stream), before).catch((error: unknown) => {
        if (!(error instanceof LostStream)) throw error;
      });
    },
    close: () => log.close(),
  };
}
