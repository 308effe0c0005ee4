const said = new Set<string>();

/** Tells the developer about a mistake once, however often it is met. */
export function warn(message: string): void {
  if (!said.has(message)) console.warn(`fedcm-button: ${message}`);
  said.add(message);
}

export function warnUnknown(name: string, value: string): void {
  warn(`unknown ${name} "${value}"; using the default.`);
}
