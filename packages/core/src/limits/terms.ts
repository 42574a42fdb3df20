import { type Cap, type Limit, TERM_NAMES, type TermName } from "../events.js";
import type { Terms } from "../facts.js";

const NO_WINDOWS: readonly number[] = [];

export const NO_TERMS: Terms = {
  overdraft: null,
  caps: null,
  frozen: null,
  overdraftId: null,
  capsId: null,
  frozenId: null,
  windows: NO_WINDOWS,
};

/** What one limit says. A term that it names has its id, and is null if it is cleared. */
export type Layer = Terms;

const ID_OF = { overdraft: "overdraftId", caps: "capsId", frozen: "frozenId" } as const;

export const namesIn = (layer: Layer): TermName[] =>
  TERM_NAMES.filter((name) => layer[ID_OF[name]] !== null);

/** A million accounts have few lists of windows between them, and so share the last that was made. */
let lastWindows = NO_WINDOWS;

function windowsOf(caps: readonly Cap[] | null): readonly number[] {
  const windows = [...new Set(caps?.flatMap(({ windowMs }) => windowMs ?? []))];
  if (windows.length === 0) return NO_WINDOWS;
  if (windows.join() !== lastWindows.join()) lastWindows = windows;
  return lastWindows;
}

function joined(a: readonly number[], b: readonly number[]): readonly number[] {
  if (a.length === 0) return b;
  return b.every((each) => a.includes(each)) ? a : [...new Set([...a, ...b])];
}

export function layerOf(limit: Limit): Layer {
  const { id, overdraft, caps, frozen, clear } = limit;
  const idIf = (name: TermName): string | null =>
    limit[name] !== null || clear.includes(name) ? id : null;
  return {
    overdraft,
    caps,
    frozen,
    overdraftId: idIf("overdraft"),
    capsId: idIf("caps"),
    frozenId: idIf("frozen"),
    windows: windowsOf(caps),
  };
}

function combined(overdraft: Terms, caps: Terms, frozen: Terms, windows: Terms["windows"]): Terms {
  return {
    overdraft: overdraft.overdraft,
    caps: caps.caps,
    frozen: frozen.frozen,
    overdraftId: overdraft.overdraftId,
    capsId: caps.capsId,
    frozenId: frozen.frozenId,
    windows,
  };
}

/** Less the terms that `newer` names. */
export function without(layer: Layer, newer: Layer): Layer {
  const from = (name: TermName): Layer => (newer[ID_OF[name]] === null ? layer : NO_TERMS);
  return combined(from("overdraft"), from("caps"), from("frozen"), from("caps").windows);
}

/** The terms with a layer on top. Caps that it hides go on counting, as they will be back. */
export function covered(terms: Terms, layer: Layer): Terms {
  const from = (name: TermName): Terms => {
    if (layer[ID_OF[name]] === null) return terms;
    return layer[name] === null ? NO_TERMS : layer;
  };
  const windows = joined(terms.windows, layer.windows);
  return combined(from("overdraft"), from("caps"), from("frozen"), windows);
}

/** Each term is the account's own, or else its ledger's default. */
export function termsInForce(own: Terms, defaults: Terms): Terms {
  if (defaults === NO_TERMS) return own;
  if (own === NO_TERMS) return defaults;
  const from = (name: TermName): Terms => (own[name] === null ? defaults : own);
  const windows = joined(defaults.windows, own.windows);
  return combined(from("overdraft"), from("caps"), from("frozen"), windows);
}
