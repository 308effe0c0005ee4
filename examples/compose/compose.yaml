# Keycloak, the bridge and nginx on http://localhost:8080, for a trial. docs/keycloak.md has the steps.
# In production, give Keycloak a database, and nginx a certificate.
name: fedcm-button

services:
  keycloak:
    image: quay.io/keycloak/keycloak:26.7.3
    command: start-dev --import-realm --hostname=http://localhost:8080 --proxy-headers=xforwarded
    environment:
      KC_BOOTSTRAP_ADMIN_USERNAME: admin
      KC_BOOTSTRAP_ADMIN_PASSWORD: ${KEYCLOAK_ADMIN_PASSWORD:?Choose a password for Keycloak's admin}
    volumes:
      - ../keycloak/realm.json:/opt/keycloak/data/import/acme-realm.json:ro

  bridge:
    build: ../..
    read_only: true
    # The bridge lets a login finish for up to 30 seconds.
    stop_grace_period: 35s
    environment:
      FEDCM_BRIDGE_CLIENT_SECRET_FILE: /run/secrets/client_secret
      FEDCM_BRIDGE_COOKIE_KEYS_FILE: /run/secrets/cookie_keys
    secrets: [client_secret, cookie_keys]
    volumes:
      # The folder, because the mount of one file would not follow its replacement.
      - .:/config:ro

  proxy:
    image: nginx:stable-alpine
    depends_on: [keycloak, bridge]
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro

secrets:
  client_secret:
    file: ./client_secret.txt
  cookie_keys:
    file: ./cookie_keys.txt
