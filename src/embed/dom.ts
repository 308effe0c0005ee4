/** Builds elements without parsing HTML, so text stays text and Trusted Types have nothing to refuse. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties?: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** A query string of the values that are set. */
export const queryOf = (values: object): string =>
  `?${new URLSearchParams(Object.entries(values).filter(([, value]) => value != null))}`;
