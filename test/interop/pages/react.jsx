// `scenes` are rendered with the React version that the bundle was given.
import Menu from "@mui/material/Menu";
import * as Radix from "@radix-ui/react-dropdown-menu";
import { FedcmButton } from "fedcm-button/react";
import { StrictMode, useEffect, useState } from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";

window.heard = [];
const hear = (name) => (detail) => window.heard.push([name, detail?.token ?? detail?.code].join());
const handlers = { onCredential: hear("credential"), onCancel: hear("cancel"), onError: hear("error") };
const keep = (element) => void (window.element = element);

function useOpen() {
  const [open, setOpen] = useState(true);
  return [open, () => setOpen(false)];
}

const scenes = {
  component: (props) => (
    <FedcmButton clientId="shop" className="own" getNonce={() => "n"} ref={keep} {...handlers} {...props} />
  ),
  several: ({ sources }) =>
    sources.map((src, index) => <FedcmButton key={index} src={src} clientId="shop" {...handlers} />),
  handOff: (props) => (
    <FedcmButton clientId="shop" handOff {...handlers} {...props}>
      <button onClick={hear("own handler")}>Sign in</button>
    </FedcmButton>
  ),
  bare: ({ frame }) => (
    <>
      {[undefined, true, false].map((disabled) => (
        <fedcm-button key={`${disabled}`} client-id="shop" disabled={disabled}>
          <iframe slot="frame" src={frame} title="Sign in" allow="identity-credentials-get" />
        </fedcm-button>
      ))}
    </>
  ),
  MUI() {
    const [open, close] = useOpen();
    return (
      <Menu open={open} anchorEl={document.querySelector("main")} onClick={close}>
        <FedcmButton clientId="shop" {...handlers} />
      </Menu>
    );
  },
  Radix() {
    const [open, close] = useOpen();
    return (
      <Radix.Root open={open} onOpenChange={close}>
        <style>{"@keyframes out { to { opacity: 0 } } [data-state=closed][role=menu] { animation: out 100ms }"}</style>
        <Radix.Trigger>Menu</Radix.Trigger>
        <Radix.Content>
          <Radix.Item>
            <FedcmButton clientId="shop" {...handlers} />
          </Radix.Item>
        </Radix.Content>
      </Radix.Root>
    );
  },
};

function App({ name, props }) {
  const Scene = scenes[name];
  useEffect(() => void (window.mounted = true), []);
  return <Scene {...props} />;
}
const app = (name, props) => (
  <StrictMode>
    <App name={name} props={props} />
  </StrictMode>
);

let root;
const main = () => document.querySelector("main");
window.react = {
  html: (...scene) => renderToString(app(...scene)),
  hydrate: (...scene) => void (root = hydrateRoot(main(), app(...scene))),
  render: (...scene) => (root ??= createRoot(main())).render(app(...scene)),
};
