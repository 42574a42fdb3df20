import { Digits } from "./text.js";

/** A quoted name, or a long number that stands alone and so is no part of a time. */
const PIECE = /("(?:[^"\\]|\\.)*")|(?<![\w.:-])(-?\d{4,}(?:\.\d+)?)(?![\w-]|[.:]\d)/g;

/**
 * A sentence of Earmark's own, in which users' text is quoted as JSON. Names are shown as they were
 * written, but for control characters, and numbers as they are everywhere else.
 */
export function Prose({ text }: { text: string }) {
  return (
    <>
      {text.split(PIECE).map((piece, index) => {
        if (!piece || index % 3 === 0) return piece;
        if (index % 3 === 2) return <Digits key={index} of={piece} />;
        return (
          <bdi key={index} class="quoted">
            {piece.slice(1, -1).replace(/\\(["\\])/g, "$1")}
          </bdi>
        );
      })}
    </>
  );
}
