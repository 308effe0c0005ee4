// One login page in three frameworks. `mount.NAME(parent)` draws it, and `show(changes)` renders it again.
import { createElement } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { mount as mountSvelte } from "svelte";
import { writable } from "svelte/store";
import { createApp, h, shallowRef } from "vue";
import LoginPage from "./LoginPage.svelte";

let state = { page: "home", hasControl: true, hasNotice: false, isBusy: false, version: 0 };
let render;

const signIn = () => (location.href = `/login?version=${state.version}`);

/** React and Vue build their trees alike. */
function tree(element, { page, hasControl, hasNotice, isBusy, version }) {
  if (page !== "signin") return element("main", { key: "home" }, "Home");
  const style = { display: "block", width: `${300 + version}px`, height: "40px" };
  const button = { key: version, id: "sso", className: `is-${isBusy}`, style, disabled: isBusy, onClick: signIn };
  return element("main", { key: "signin" }, [
    hasNotice ? element("p", { key: "notice" }, "Notice") : null,
    hasControl ? element("button", button, "Sign in") : null,
    element("footer", { key: "footer" }, "Help"),
  ]);
}

window.mount = {
  React(parent) {
    const root = createRoot(parent);
    render = () => flushSync(() => root.render(tree(createElement, state)));
  },
  Vue(parent) {
    const current = shallowRef(state);
    createApp(() => tree(h, current.value)).mount(parent);
    render = () => (current.value = state);
  },
  Svelte(target) {
    const current = writable(state);
    mountSvelte(LoginPage, { target, props: { current, signIn } });
    render = () => current.set(state);
  },
};

window.show = (changes) => {
  state = { ...state, ...changes };
  if (changes.page) history.pushState(null, "", `/${changes.page}`);
  render();
};
