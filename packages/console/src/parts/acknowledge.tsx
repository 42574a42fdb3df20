import { useContext, useState } from "preact/hooks";
import { sentence } from "../format.js";
import { GatewayContext, problemOf } from "../gateway.js";
import type { Acknowledgement, ListedAlarm } from "../shapes.js";
import { Time } from "./text.js";

export const isOpen = ({ acknowledged, code }: ListedAlarm): boolean =>
  !acknowledged && code !== "doubt_ended";

export function Acknowledged({ by, at, note }: Acknowledgement) {
  return (
    <p class="acknowledged">
      Acknowledged{" "}
      {by !== null && (
        <>
          by <bdi class="quoted">{by}</bdi>{" "}
        </>
      )}
      at <Time at={at} />
      {note !== null && (
        <>
          : <bdi>{note}</bdi>
        </>
      )}
    </p>
  );
}

/** The keys are those that were shown when the button was pressed: later alarms have not been seen. */
export function Acknowledge({ label, keys }: { label: string; keys: readonly string[] }) {
  const gateway = useContext(GatewayContext);
  const [chosen, choose] = useState<readonly string[] | null>(null);
  const [fault, setFault] = useState<string | null>(null);
  const [isSending, setSending] = useState(false);
  if (!chosen)
    return (
      <div class="acknowledge">
        <button type="button" onClick={() => choose(keys)}>
          {label}
        </button>
      </div>
    );
  const close = (): void => {
    choose(null);
    setFault(null);
  };
  const send = async (form: HTMLFormElement): Promise<void> => {
    setSending(true);
    const body = { alarms: chosen, note: new FormData(form).get("note") };
    await gateway
      .post("alarms/acknowledge", body)
      .then(close, (error) => setFault(sentence(problemOf(error).message)));
    setSending(false);
  };
  return (
    <form
      class="acknowledge"
      onSubmit={(event) => {
        event.preventDefault();
        void send(event.currentTarget);
      }}
    >
      <input
        ref={focus}
        name="note"
        aria-label="Note"
        placeholder="What was done (optional)"
        maxLength={500}
        autoComplete="off"
      />
      <button type="submit" class="primary" disabled={isSending}>
        Record
      </button>
      <button type="button" onClick={close}>
        Cancel
      </button>
      {fault && (
        <span class="negative" role="alert">
          {fault}
        </span>
      )}
    </form>
  );
}

const focus = (input: HTMLInputElement | null): void => input?.focus();
