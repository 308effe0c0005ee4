// Libraries that rewrite a page's DOM.
import alpineMorph from "@alpinejs/morph";
import Alpine from "alpinejs";
import { createFocusTrap } from "focus-trap";
import htmx from "htmx.org";
import { Idiomorph } from "idiomorph";
import morphdom from "morphdom";
import { h, render } from "preact";

Alpine.plugin(alpineMorph);
window.Alpine = Alpine;
window.morphs = { idiomorph: Idiomorph.morph, morphdom, Alpine: Alpine.morph };
Object.assign(window, { createFocusTrap, htmx, preact: { h, render } });
