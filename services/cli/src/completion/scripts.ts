import type { Offer, Place } from "./grammar.js";

// Each script holds the whole grammar, so a key press starts no process. It finds its place by the
// words so far, passing over each flag's value, and then offers values, flags or commands.

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const fishQuoted = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;

type Case = readonly [patterns: string[], commands: string];

interface Dialect {
  offer(offers: readonly Offer[]): string;
  readonly paths: string;
  quote(text: string): string;
  /** A pattern for whatever ends with this. */
  ending(text: string): string;
  /** Runs the first case that `subject` matches. */
  choose(subject: string, cases: readonly Case[]): string;
}

/** Matches a flag of this place. */
const patternOf = ({ quote, ending }: Dialect, path: string, flag: string): string =>
  path.includes(" ") ? quote(`${path} ${flag}`) : ending(` ${flag}`);

/** Sets `at` to the command so far, and `flag` to the one that awaits its value. */
function stepOf(
  places: readonly Place[],
  dialect: Dialect,
  set: (name: string, value: string) => string,
): string {
  const valued = places.flatMap(({ path, flags }) =>
    flags.flatMap(({ name, value }) => (value === "none" ? [] : patternOf(dialect, path, name))),
  );
  return dialect.choose('"$at $word"', [
    [places.slice(1).map(({ path }) => dialect.quote(path)), set("at", '"$at $word"')],
    [valued, set("flag", '"$word"')],
  ]);
}

function offersOf(places: readonly Place[], dialect: Dialect): string {
  const { paths, quote, choose } = dialect;
  const offer = (offers: readonly Offer[]): string =>
    offers.length > 0 ? dialect.offer(offers) : "";
  const casesOf = ({ path, words, flags, takesPaths }: Place): Case[] => [
    ...flags.flatMap(({ name, value }): Case[] => {
      if (value === "none" || value === "text") return [];
      const body = value === "path" ? paths : offer(value.map((word) => [word, ""]));
      return [[[patternOf(dialect, path, name)], body]];
    }),
    [[patternOf(dialect, path, "-")], offer(flags.map(({ name, about }) => [name, about]))],
    [[quote(`${path} `)], takesPaths ? paths : offer(words)],
  ];
  // Apart, so that a command's own flags and the common ones are both offered.
  return [places.slice(1), places.slice(0, 1)]
    .map((some) =>
      choose(
        '"$at $flag"',
        some.flatMap(casesOf).filter(([, body]) => body),
      ),
    )
    .join("\n");
}

const posix: Pick<Dialect, "quote" | "ending" | "choose"> = {
  quote: quoted,
  ending: (text) => `*${quoted(text)}`,
  choose: (subject, cases) =>
    [
      `case ${subject} in`,
      ...cases.map(([patterns, body]) => `${patterns.join("|")}) ${body} ;;`),
      "esac",
    ].join("\n"),
};
const assign = (name: string, value: string): string => `${name}=${value}`;

function bash(places: readonly Place[]): string {
  const dialect: Dialect = {
    ...posix,
    offer: (offers) =>
      `COMPREPLY+=($(compgen -W ${quoted(offers.map(([word]) => word).join(" "))} -- "$now"))`,
    paths: "compopt -o default 2>/dev/null",
  };
  return `_earmark() {
local at=earmark flag= word now=\${COMP_WORDS[COMP_CWORD]}
for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
if [[ $flag ]]; then [[ $word == = ]] || flag=; continue; fi
${stepOf(places, dialect, assign)}
done
[[ $now == = ]] && now=
[[ -z $flag && $now == -* ]] && flag=-
COMPREPLY=()
${offersOf(places, dialect)}
}
if type compopt &>/dev/null; then complete -F _earmark earmark; else complete -o default -F _earmark earmark; fi`;
}

function zsh(places: readonly Place[]): string {
  const dialect: Dialect = {
    ...posix,
    offer: (offers) =>
      `offers=(${offers.map(([word, about]) => quoted(about ? `${word}:${about}` : word)).join(" ")}); _describe earmark offers`,
    paths: "_files",
  };
  return `#compdef earmark
_earmark() {
local at=earmark flag= word
local -a offers
for word in "\${(@)words[2,CURRENT-1]}"; do
if [[ -n $flag ]]; then flag=; continue; fi
${stepOf(places, dialect, assign)}
done
if [[ -z $flag && $PREFIX == --*=* ]]; then flag=\${PREFIX%%=*}; compset -P 1 '*='; fi
[[ -z $flag && $PREFIX == -* ]] && flag=-
${offersOf(places, dialect)}
}
if [[ $funcstack[1] == _earmark ]]; then _earmark "$@"; else compdef _earmark earmark; fi`;
}

function fish(places: readonly Place[]): string {
  const dialect: Dialect = {
    quote: fishQuoted,
    ending: (text) => fishQuoted(`*${text}`),
    offer: (offers) => `printf "$lead%s\\t%s\\n" ${offers.flat().map(fishQuoted).join(" ")}`,
    paths: 'printf "$lead%s\\n" (__fish_complete_path "$now")',
    choose: (subject, cases) =>
      [
        `switch ${subject}`,
        ...cases.map(([patterns, body]) => `case ${patterns.join(" ")}; ${body}`),
        "end",
      ].join("\n"),
  };
  return `function __earmark
set -l at earmark; set -l flag ''; set -l lead ''; set -l now (commandline -ct)
for word in (commandline -opc)[2..-1]
if test -n "$flag"; set flag ''; continue; end
${stepOf(places, dialect, (name, value) => `set ${name} ${value}`)}
end
if test -z "$flag"; and set -l parts (string match -r -- '^(--[\\w-]+)=(.*)' "$now")
set flag $parts[2]; set lead "$parts[2]="; set now $parts[3]
end
test -z "$flag"; and string match -q -- '-*' "$now"; and set flag -
${offersOf(places, dialect)}
end
complete -c earmark -f -a '(__earmark)'`;
}

export const SCRIPTS = { bash, zsh, fish };
