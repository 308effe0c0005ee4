import { asText, create } from "../dom.js";

/** Posts the token as a form, with the hidden inputs among the button's children. */
export function postToken(button: HTMLElement, action: string, token: unknown): void {
  const hiddenInputs = button.querySelectorAll<HTMLInputElement>("[type=hidden]:not([disabled],[name=token])");
  // The token goes last, so that it also wins on servers that take `token[]` for `token`.
  const fields = [...hiddenInputs, { name: "token", value: asText(token) }];
  const inputs = fields.map(({ name, value }) => create("input", { name, value }));
  const form = create("form", { action, method: "post", target: "_self", hidden: true }, ...inputs);
  document.body.append(form);
  // A field named "submit" would hide the form's own method.
  HTMLFormElement.prototype.submit.call(form);
}
