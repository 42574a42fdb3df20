import {
  type Batch,
  type LedgerEvent,
  type Resync,
  type Settlement,
  withdrawalAt,
} from "@earmark/core";
import { encodeEvent, type Format, LIMITS } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";

const PART_BYTES = 800_000;
/** More items than this never fit in a record, so there is no need to try. */
const NEVER_FITS = 250_000;

/** The event as one record, or, if it is a batch or settlement too large for that, as several. */
export function encodeInRecords(event: LedgerEvent, format: Format): Buffer[] {
  const whole = isHuge(event) ? null : encodeEvent(event, format);
  if (whole && whole.length <= LIMITS.recordBytes) return [whole];
  if (event.type === "batch") {
    if (event.withdrawals.length === 1) return encodeInRecords(withdrawalAt(event, 0), format);
    return halves(event).flatMap((half) => encodeInRecords(half, format));
  }
  if (canBeCut(event)) return cut(event).map((part) => encodeEvent(part, format));
  const message = `this ${event.type} is larger than the ${LIMITS.recordBytes} bytes of one record`;
  throw new EarmarkError("too_large", message);
}

/** The parts that a publisher in Avro makes of an event. Null if it makes none. */
export function partsOf(event: LedgerEvent): (Settlement | Resync)[] | null {
  if (!canBeCut(event)) return null;
  return isHuge(event) || encodeEvent(event, "avro").length > LIMITS.recordBytes
    ? cut(event)
    : null;
}

function canBeCut(event: LedgerEvent): event is Settlement | Resync {
  return (event.type === "settlement" || event.type === "resync") && !event.part;
}

function isHuge(event: LedgerEvent): boolean {
  return canBeCut(event) && event.changes.length >= NEVER_FITS;
}

function halves(batch: Batch): Batch[] {
  const middle = batch.withdrawals.length >> 1;
  return [
    { ...batch, withdrawals: batch.withdrawals.slice(0, middle) },
    { ...batch, withdrawals: batch.withdrawals.slice(middle) },
  ];
}

/** Sized by JSON, the larger form, so that a retry in either format is cut in the same places. */
function pieces<T>(items: readonly T[]): T[][] {
  const all: T[][] = [];
  let piece: T[] = [];
  let bytes = 0;
  for (const item of items) {
    const size = typeof item === "string" ? sizeOf(item) : sizeOfFields(item as object);
    if (piece.length === 0 || bytes + size > PART_BYTES) {
      piece = [];
      bytes = 0;
      all.push(piece);
    }
    piece.push(item);
    bytes += size;
  }
  return all;
}

function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(String(value))) + 1;
}

function sizeOfFields(item: object): number {
  let size = 2;
  for (const [name, value] of Object.entries(item))
    if (value !== null) size += name.length + 3 + sizeOf(value);
  return size;
}

function cut<Whole extends Settlement | Resync>(settlement: Whole): Whole[] {
  const { covers } = settlement;
  const none = covers && { through: covers.through, ids: [], amounts: [] };
  const contents = pieces(settlement.changes).map(
    (changes): Partial<Pick<Settlement, "changes" | "covers">> => ({ changes }),
  );
  if (covers && none) {
    for (const ids of pieces(covers.ids)) contents.push({ covers: { ...none, ids } });
    for (const amounts of pieces(covers.amounts)) contents.push({ covers: { ...none, amounts } });
  }
  const count = contents.length;
  return contents.map((content, index) => ({
    ...settlement,
    changes: [],
    covers: none,
    ...content,
    part: { index, count },
  }));
}
