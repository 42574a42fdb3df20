const secrets = new Set<string>();

/** Shorter secrets would mask ordinary words, and so give themselves away. */
const SHORTEST_MASKED = 8;

/** Masks `secret` from now on wherever a library might quote it in a log line or an error. */
export function registerSecret(secret: string): void {
  if (secret.length < SHORTEST_MASKED) return;
  secrets.add(secret).add(JSON.stringify(secret).slice(1, -1));
}

/** Masks registered secrets, and the password of any URL. */
export function hideSecrets(text: string): string {
  let hidden = text
    .replace(/(:\/\/[^\s:/@"]*:)[^\s"]*@/g, "$1***@")
    .replace(/([?&](?:ssl)?password=)[^\s&"\\]*/gi, "$1***");
  for (const secret of secrets) hidden = hidden.replaceAll(secret, "***");
  return hidden;
}
