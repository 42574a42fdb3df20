/** A `Map` throws near 2^24 entries, and sooner if some were deleted. */
const MOST_IN_ONE = 8_000_000;

/** A map that only memory bounds: a settlement that could not be applied would stop its partition. */
export class LargeMap<Value extends {}> {
  private readonly maps = [new Map<string, Value>()];

  constructor(private readonly mostInOne = MOST_IN_ONE) {}

  get size(): number {
    return this.maps.reduce((sum, map) => sum + map.size, 0);
  }

  get(key: string): Value | undefined {
    for (const map of this.maps) {
      const value = map.get(key);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  set(key: string, value: Value): void {
    const { maps, mostInOne } = this;
    const only = maps.length === 1 ? maps[0] : undefined;
    if (only && only.size < mostInOne) return void only.set(key, value);
    const home = maps.find((map) => map.has(key)) ?? maps.find((map) => map.size < mostInOne);
    if (home) home.set(key, value);
    else maps.push(new Map([[key, value]]));
  }

  delete(key: string): void {
    for (const map of this.maps) if (map.delete(key)) return;
  }

  *entries(): Generator<[string, Value]> {
    for (const map of this.maps) yield* map;
  }
}
