export const textOf = (element) => element.shadowRoot.querySelector(".text").textContent.trim();
export const partOf = (element, selector = "button") => element.shadowRoot.querySelector(selector);

/** Collects console.warn for the tests of one suite. */
export function collectWarnings({ beforeEach, afterEach }) {
  const { warn } = console;
  const warnings = [];
  beforeEach(() => {
    warnings.length = 0;
    console.warn = (line) => warnings.push(line);
  });
  afterEach(() => (console.warn = warn));
  return warnings;
}
