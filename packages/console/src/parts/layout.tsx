import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { counted, sentence } from "../format.js";
import { href, type Route } from "../route.js";
import type { Resource } from "../use-audit.js";
import { Icon, type IconName } from "./icon.js";

interface Parent {
  readonly children?: ComponentChildren;
}

export function Heading({ kind, title, children }: Parent & { kind?: string; title: string }) {
  useEffect(() => {
    document.title = `${title} · Earmark`;
  }, [title]);
  return (
    <header class="heading">
      {kind && <p class="kind">{kind}</p>}
      <h1>
        <bdi>{title}</bdi>
      </h1>
      {children}
    </header>
  );
}

/** Views that share a tab. `views` leads from each to its label. */
export function Siblings(props: { route: Route; ledger: string; views: Record<string, string> }) {
  const { route, ledger, views } = props;
  return (
    <nav class="siblings" aria-label="Lists">
      {Object.entries(views).map(([view, label]) => (
        <a key={view} href={href(view, { ledger })} aria-current={view === route.view && "page"}>
          {label}
        </a>
      ))}
    </nav>
  );
}

export function Card(props: Parent & { title: string; aside?: ComponentChildren }) {
  return (
    <section class="card" aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        {props.aside && <div class="aside">{props.aside}</div>}
      </header>
      {props.children}
    </section>
  );
}

export function Empty({ icon, title, children }: Parent & { icon: IconName; title: string }) {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Skeleton() {
  return (
    <div class="skeleton" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  );
}

/** An answer, or what stands in for it while it loads or fails. An old answer says that it is old. */
export function Loaded<Answer extends object>(props: {
  resource: Resource<Answer>;
  children: (answer: Answer) => ComponentChildren;
}) {
  const { value, problem } = props.resource;
  if (!value) {
    if (!problem) return <Skeleton />;
    const title = problem.status === 403 ? "The token does not allow this" : "Could not load this";
    return (
      <div role="alert">
        <Empty icon={problem.status === 403 ? "lock" : "alarms"} title={title}>
          {sentence(problem.message)}
        </Empty>
      </div>
    );
  }
  const behind = "behind" in value ? Number(value.behind) : 0;
  return (
    <>
      {problem && problem.status !== 0 && (
        <p class="notice">This may be out of date. {sentence(problem.message)}</p>
      )}
      {behind > BEHIND_WORTH_SAYING && (
        <p class="notice">The index is catching up: {counted(behind, "entry", "entries")} to go.</p>
      )}
      {props.children(value)}
    </>
  );
}

/** Under traffic the index always trails by a few entries. */
const BEHIND_WORTH_SAYING = 20;

export function Pager({ first, next }: { first: string | null; next: string | null }) {
  if (!first && !next) return null;
  return (
    <nav class="pager" aria-label="Pages">
      {first && <a href={first}>First page</a>}
      {next && <a href={next}>Next page</a>}
    </nav>
  );
}
