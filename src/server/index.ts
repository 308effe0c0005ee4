export { createButtonHandler, type ButtonOptions } from "./button/handler.js";
export type { Client, ClientLookup, Config } from "./config/config.js";
export type { Account, Adapter, DisconnectRequest, TokenRequest, TokenResult } from "./fedcm/adapter.js";
export { createFedcmHandler } from "./fedcm/handler.js";
export type { ErrorHook, Handler } from "./http/handler.js";
export { toNodeHandler, type NodeHandler } from "./node/handler.js";
export { loginStatusHeaders, originTrialHeaders } from "./page-headers.js";
export type { LoginStatus } from "../common/fedcm/api.js";
