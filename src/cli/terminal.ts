// All that the commands print goes through here, as some of it comes from files and providers.

/** These could move the cursor, or change the order in which a line reads. */
const CONTROLS = /[^\P{Cc}\n]|[\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

/** The escapes are JSON's, so JSON keeps its meaning. */
const printable = (text: string): string =>
  text.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const say = (text: string): void => console.log(printable(text));
export const warn = (text: string): void => console.error(printable(`fedcm-button: ${text}`));
