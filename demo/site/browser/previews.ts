// The frame's Lit element, here in the site's own page and with no config-url, so it shows the accounts it is given.
import "fedcm-button/frame";
import type { UserInfo } from "fedcm-button/frame";
import { html, render } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { ref } from "lit/directives/ref.js";
import { BRAND } from "../../brand.js";

const sam = { givenName: "Sam", name: "Sam Sample", email: "sam@sample.example", picture: "/assets/sample.png" };
const kim = { givenName: "Kim", name: "Kim Sample", email: "kim@sample.example" };

const STATES: Record<string, UserInfo[]> = {
  Generic: [],
  "One account": [sam],
  Several: [sam, kim, { name: "Lee Sample" }],
  "No picture": [kim],
  "Long name": [
    {
      ...sam,
      givenName: "Maximiliana-Wilhelmina Alexandrina",
      email: "maximiliana.wilhelmina.alexandrina@sample.example",
    },
  ],
};

export function showPreviews(look: Record<string, string>): void {
  const applyLook = (element?: Element): void => {
    for (const [name, value] of Object.entries(look)) element?.setAttribute(name, value);
  };
  const figures = Object.entries(STATES).map(
    ([caption, accounts]) =>
      html`<figure>
        <figcaption>${caption}</figcaption>
        <fedcm-personalized-button
          inert
          brand-name=${BRAND.name}
          brand-logo=${BRAND.logoPath}
          brand-color=${BRAND.color}
          .accounts=${accounts}
          ${ref(applyLook)}
        ></fedcm-personalized-button>
      </figure>`,
  );
  render(keyed(JSON.stringify(look), figures), document.querySelector<HTMLElement>("#previews")!);
}

/** The size that the previews ask for with their look. On the page, a narrow window may give them less. */
export function defaultBox(): { width: number; height: number } {
  const style = getComputedStyle(document.querySelector("fedcm-personalized-button")!);
  return { width: parseInt(style.getPropertyValue("--w")), height: parseInt(style.getPropertyValue("--h")) };
}
