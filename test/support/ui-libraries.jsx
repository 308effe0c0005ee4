// Real modals and menus, each around three controls. `mount[name](html)` opens one with `html` as the last control.
import * as Headless from "@headlessui/react";
import * as RadixDialog from "@radix-ui/react-dialog";
import * as RadixPopover from "@radix-ui/react-popover";
import A11yDialog from "a11y-dialog";
import { Modal } from "bootstrap";
import { createFocusTrap } from "focus-trap";
import { useState } from "react";
import { createRoot } from "react-dom/client";
import FocusLock from "react-focus-lock";

const controls = (html) => `<input id="first"><input id="second">${html}`;
const main = () => document.querySelector("main");

function plain(outer, html) {
  main().innerHTML = outer.replace("%", () => controls(html));
  return main().firstElementChild;
}

const trapFocus = (box) => createFocusTrap(box, { onDeactivate: () => (box.hidden = true) }).activate();

function Opened({ render, html }) {
  const [open, setOpen] = useState(true);
  const [content] = useState(<div dangerouslySetInnerHTML={{ __html: controls(html) }} />);
  return render(content, open, setOpen);
}
const inReact = (render) => (html) => createRoot(main()).render(<Opened render={render} html={html} />);

window.mount = {
  "focus-trap": (html) => trapFocus(plain("<div>%</div>", html)),
  "focus-trap in a shadow root"(html) {
    const box = plain("<div>%</div>", html);
    main().attachShadow({ mode: "open" }).append(box, document.querySelector("form"));
    // With nothing after it, a Tab that the trap misses leaves the page.
    document.querySelector("#after").remove();
    trapFocus(box);
  },
  "a11y-dialog"(html) {
    const box = plain("<div>%</div>", html);
    new A11yDialog(box).on("hide", () => (box.hidden = true)).show();
  },
  Bootstrap: (html) => new Modal(plain('<div tabindex="-1"><div class="modal-dialog">%</div></div>', html)).show(),
  "<dialog>": (html) => plain("<dialog>%</dialog>", html).showModal(),
  "Radix Dialog": inReact((content, open, setOpen) => (
    <RadixDialog.Root open={open} onOpenChange={setOpen}>
      <RadixDialog.Content aria-describedby={undefined}>
        <RadixDialog.Title>Sign in</RadixDialog.Title>
        {content}
      </RadixDialog.Content>
    </RadixDialog.Root>
  )),
  "Radix Popover": inReact((content, open, setOpen) => (
    <RadixPopover.Root open={open} onOpenChange={setOpen}>
      <RadixPopover.Trigger>Menu</RadixPopover.Trigger>
      <RadixPopover.Content>{content}</RadixPopover.Content>
    </RadixPopover.Root>
  )),
  "Headless UI Dialog": inReact((content, open, setOpen) => (
    <Headless.Dialog open={open} onClose={setOpen}>
      <Headless.DialogPanel>{content}</Headless.DialogPanel>
    </Headless.Dialog>
  )),
  "react-focus-lock": inReact((content, open, setOpen) =>
    open ? (
      <FocusLock lockProps={{ onKeyDown: ({ key }) => key === "Escape" && setOpen(false) }}>{content}</FocusLock>
    ) : null,
  ),
};
