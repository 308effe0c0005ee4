import { createElement, forwardRef, useEffect, useImperativeHandle, useInsertionEffect, useRef, useState } from "react";
import type { ForwardRefExoticComponent, HTMLAttributes, RefAttributes } from "react";
import { ATTRIBUTES, FLAGS } from "../common/attributes.js";
import { propertyName } from "../common/look/options.js";
import { DEFAULT_TAG } from "../common/tag.js";
import type { CredentialDetail, ErrorDetail, FedcmButton as Element } from "../embed/index.js";
import { reservedBox } from "./box.js";
import type { Option } from "./jsx.js";
import { loadScript } from "./load-script.js";

export type { FedcmButtonProps } from "./jsx.js";

export type FedcmButtonComponentProps = Omit<HTMLAttributes<Element>, "onError" | "onCancel"> & {
  [Name in Option | "getNonce"]?: Element[Name] | undefined;
} & {
  /** The provider's embed.js. Leave it out if the page loads that itself. */
  src?: string | undefined;
  onCredential?: ((detail: CredentialDetail) => void) | undefined;
  onCancel?: (() => void) | undefined;
  onError?: ((detail: ErrorDetail) => void) | undefined;
};

const ATTRIBUTE_OF = new Map(ATTRIBUTES.map((name) => [propertyName(name), name]));

/** The element's own props become text, which React 18 and 19 treat alike, on the server and before or after the script. */
function asAttributes(props: object): Record<string, unknown> {
  const entries = Object.entries(props).map(([prop, value]: [string, unknown]) => {
    const name = ATTRIBUTE_OF.get(prop);
    // React 18 does not rename this one on a custom element.
    if (!name) return [prop === "className" ? "class" : prop, value === false && prop === "hidden" ? undefined : value];
    if (FLAGS.includes(name)) return [name, value ? "true" : undefined];
    return [name, value == null ? undefined : typeof value === "object" ? JSON.stringify(value) : String(value)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Record<string, unknown>;
}

/** `<fedcm-button>`, for React 18 and 19. `ref` is the element. */
export const FedcmButton: ForwardRefExoticComponent<FedcmButtonComponentProps & RefAttributes<Element>> = forwardRef<
  Element,
  FedcmButtonComponentProps
>(function FedcmButton({ src, getNonce, onCredential, onCancel, onError, style, ...props }, ref) {
  // The server cannot know of other providers on the page, so a second provider's button gets its tag once it is mounted.
  const [tag, setTag] = useState(DEFAULT_TAG);
  const element = useRef<Element>(null);
  useImperativeHandle(ref, () => element.current!, [tag]);

  const handlers = useRef({ onCredential, onCancel, onError });
  useInsertionEffect(() => void (handlers.current = { onCredential, onCancel, onError }));
  const listenedTo = useRef<Element | null>(null);
  // The listeners are never removed: a sign-in goes on after its button has gone, and they go with the element.
  useEffect(() => {
    if (listenedTo.current === element.current) return;
    listenedTo.current = element.current;
    element.current!.addEventListener("fedcm-credential", ({ detail }) => handlers.current.onCredential?.(detail));
    element.current!.addEventListener("fedcm-cancel", () => handlers.current.onCancel?.());
    element.current!.addEventListener("fedcm-error", ({ detail }) => handlers.current.onError?.(detail));
  }, [tag]);
  useEffect(() => void (element.current!.getNonce = getNonce), [getNonce, tag]);

  // A prompt must not start from the server's HTML, before there is a nonce or anyone to take its token.
  const [isMounted, setMounted] = useState(false);
  useEffect(() => setMounted(true), []);

  const [definedTag, setDefinedTag] = useState<string>();
  useEffect(() => {
    const own = src ? loadScript(src) : DEFAULT_TAG;
    setTag(own);
    void customElements.whenDefined(own).then(() => setDefinedTag(own));
  }, [src]);

  const box = definedTag === tag || props.hidden ? undefined : reservedBox(props);
  return createElement(tag, {
    ...asAttributes({ ...props, prompt: isMounted && props.prompt }),
    style: { ...box, ...style },
    ref: element,
  });
});
