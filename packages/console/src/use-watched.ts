import { useEffect, useState } from "preact/hooks";

/** Something of the browser's, read anew whenever `event` reaches the window. */
export function useWatched<Value>(event: string, read: () => Value): Value {
  const [value, setValue] = useState(read);
  useEffect(() => {
    const update = (): void => setValue(read);
    addEventListener(event, update, { capture: true });
    update();
    return () => removeEventListener(event, update, { capture: true });
  }, []);
  return value;
}
