import { InvalidEvent, type JsonObject } from "@earmark/protocol";
import { objectOf, ref } from "./schemas.js";

/** A body that is one bounded list, under `name`, of the schemas named by `kinds`. */
export function listBody(
  name: string,
  most: number,
  kinds: string[],
): { schema: JsonObject; itemsIn(body: unknown): unknown[] } {
  const list = { type: "array", maxItems: most, items: { anyOf: kinds.map(ref) } };
  return {
    schema: { ...objectOf({ [name]: list }, [name]), additionalProperties: false },
    itemsIn(body) {
      const { [name]: items, ...rest } = Object(body);
      if (!Array.isArray(items) || Object.keys(rest).length > 0) {
        throw new InvalidEvent(
          "invalid_field",
          null,
          `expected {"${name}":[…]}, and no other field`,
        );
      }
      if (items.length <= most) return items;
      const problem = `has ${items.length} entries, above the limit of ${most}`;
      throw new InvalidEvent("too_large", name, problem);
    },
  };
}
