// JSX types for the bare element, in React 19.
import type { DetailedHTMLProps, HTMLAttributes } from "react";
import type { FedcmButton, FedcmButtonEventMap } from "../embed/index.js";

type Kebab<Name extends string> = Name extends `${infer Head}${infer Tail}`
  ? `${Head extends Lowercase<Head> ? Head : `-${Lowercase<Head>}`}${Kebab<Tail>}`
  : Name;

/** The properties that have an attribute. */
export type Option = Exclude<
  keyof FedcmButton,
  keyof HTMLElement | `${string}Callback` | "getNonce" | "signIn" | "signOut" | "disconnect"
>;

/** React sets attributes until the script has arrived, so the props have the attributes' names and `params` is text. */
export type FedcmButtonProps = DetailedHTMLProps<HTMLAttributes<FedcmButton>, FedcmButton> & {
  [Name in Option as Kebab<Name>]?: (Name extends "params" ? string : FedcmButton[Name]) | undefined;
} & {
  [Type in keyof FedcmButtonEventMap as `on${Type}`]?: (event: FedcmButtonEventMap[Type]) => void;
};

declare module "react" {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace JSX {
    interface IntrinsicElements {
      "fedcm-button": FedcmButtonProps;
    }
  }
}
