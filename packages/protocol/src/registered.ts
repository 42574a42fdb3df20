import { present } from "@earmark/core";
import { singleObjectHeader } from "./avro/fingerprint.js";
import { FRAME_BYTES, fingerprintOf } from "./avro/framing.js";
import { Source } from "./avro/source.js";
import { type NamedTypes, parseSchema } from "./avro/types.js";
import { avroEvents } from "./event-codec.js";

/** An Avro schema from a registry, with those whose names it uses. */
export interface Registered {
  readonly avsc: unknown;
  readonly references: readonly Registered[];
}

/** How one registered schema's events are read. */
export interface FramedEvents {
  /** The same for two schemas if, and only if, they read alike. */
  readonly identity: string;
  /** A framed record, in our own single-object form. Throws `InvalidEvent`. */
  translate(framed: Buffer): Buffer;
}

/**
 * For a form of one of our events, or a union of such, which is how several kinds share a subject.
 * Throws, with the reason, for any other schema.
 */
export function framedEventsOf({ avsc, references }: Registered): FramedEvents {
  const names = namesIn(references);
  const isUnion = Array.isArray(avsc);
  const writers = (isUnion ? avsc : [avsc]).map((branch) => parseSchema(branch, names));
  const translators = writers.map((writer) => avroEvents.translatorFrom(writer));
  const fingerprints = writers.map((writer) => fingerprintOf(singleObjectHeader(writer)));
  return {
    identity: isUnion ? `[${fingerprints}]` : `${fingerprints}`,
    translate(framed) {
      const source = new Source(framed, FRAME_BYTES);
      const branch = isUnion ? source.readIndex(translators.length) : 0;
      return present(translators[branch])(framed.subarray(source.position));
    },
  };
}

/** Each is parsed by itself, since two of our schemas may both spell out one record. */
function namesIn(schemas: readonly Registered[]): NamedTypes {
  const all: NamedTypes = Object.create(null);
  for (const { avsc, references } of schemas) {
    const names = namesIn(references);
    parseSchema(avsc, names);
    Object.assign(all, names);
  }
  return all;
}
