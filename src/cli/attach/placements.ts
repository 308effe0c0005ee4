// Where each known app takes the tag by a setting of its own.
import type { AppName } from "../../server/config/apps.js";
import { markup } from "../../server/http/html.js";

interface Placement {
  name: string;
  /** The version that the preset was run on. Without one, it was only read from the app's source. */
  testedOn?: string;
  /** Left out if the app has no such setting. */
  setting?: { where: string; lines(url: string): string[] };
}

export const tagOf = (url: string): string => markup`<script async src="${url}"></script>`.text;

const asTag = (url: string): string[] => [tagOf(url)];

/** For an app that takes only a script file of its own. */
const asLoader = (url: string): string[] => [
  `document.head.append(Object.assign(document.createElement("script"), { src: ${JSON.stringify(url)} }));`,
];

export const PLACEMENTS: Record<AppName, Placement> = {
  gitea: {
    name: "Gitea",
    testedOn: "1.25",
    setting: {
      where: "Add this to custom/templates/custom/header.tmpl in Gitea's work folder, and restart Gitea",
      lines: asTag,
    },
  },
  jupyterhub: {
    name: "JupyterHub",
    testedOn: "6.1",
    setting: {
      where: "Save this as login.html in a folder of c.JupyterHub.template_paths, and restart JupyterHub",
      lines: (url) => [
        '{% extends "templates/login.html" %}',
        `{% block meta %}{{ super() }}${tagOf(url)}{% endblock %}`,
      ],
    },
  },
  "node-red": {
    name: "Node-RED",
    testedOn: "4.1",
    setting: {
      where:
        "Save this as fedcm-button.js, add its full path to editorTheme.page.scripts in settings.js, and restart Node-RED",
      lines: asLoader,
    },
  },
  superset: { name: "Superset", testedOn: "6.1" },
  argocd: { name: "Argo CD" },
  bookstack: {
    name: "BookStack",
    setting: { where: "Add this to Custom HTML Head Content, in BookStack's settings", lines: asTag },
  },
  gitlab: {
    name: "GitLab",
    setting: { where: "Add this to custom_html_header_tags, and reconfigure GitLab", lines: asTag },
  },
  grafana: { name: "Grafana" },
  harbor: { name: "Harbor" },
  mattermost: { name: "Mattermost" },
  nextcloud: { name: "Nextcloud" },
  immich: { name: "Immich" },
  "open-webui": {
    name: "Open WebUI",
    setting: { where: "Add this to the file that Open WebUI serves as /static/loader.js", lines: asLoader },
  },
  outline: { name: "Outline" },
};
