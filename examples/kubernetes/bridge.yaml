# The bridge, beside a Keycloak at https://id.example. docs/operating.md has the steps, which make its ConfigMap and Secret.
# Change the image, the host, the realm and the ingress class.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fedcm-button
spec:
  replicas: 2
  selector:
    matchLabels: { app: fedcm-button }
  template:
    metadata:
      labels: { app: fedcm-button }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9190"
    spec:
      automountServiceAccountToken: false
      # Five seconds to leave the Service, and 30 for open logins to finish.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: bridge
          # Build it from the repository's Dockerfile.
          image: registry.example/fedcm-button:0.5.0
          args: [serve, --config, /config/bridge.json, --host, 0.0.0.0, --port, "5190", --metrics-port, "9190"]
          env:
            - { name: FEDCM_BRIDGE_CLIENT_SECRET_FILE, value: /secrets/client-secret.txt }
            - { name: FEDCM_BRIDGE_COOKIE_KEYS_FILE, value: /secrets/cookie-keys.txt }
          ports:
            - { name: http, containerPort: 5190 }
            - { name: metrics, containerPort: 9190 }
          # Not with subPath, because Kubernetes never updates such a file.
          volumeMounts:
            - { name: config, mountPath: /config, readOnly: true }
            - { name: secrets, mountPath: /secrets, readOnly: true }
          # The start waits for a provider that hangs, for 13 seconds at most.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 15
          # /healthz does not ask the provider. In its outage, the bridge still serves generic buttons.
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          lifecycle:
            preStop:
              exec: { command: [sleep, "5"] }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes:
        - name: config
          configMap: { name: fedcm-button }
        - name: secrets
          secret: { secretName: fedcm-button }
---
apiVersion: v1
kind: Service
metadata:
  name: fedcm-button
spec:
  selector: { app: fedcm-button }
  ports:
    - { name: http, port: 80, targetPort: http }
---
# Two more paths on Keycloak's host. Its own Ingress keeps the rest, and the certificate.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: fedcm-button
  annotations:
    # Room for the bridge's cookies. Other controllers have a setting of their own, or need none.
    nginx.ingress.kubernetes.io/proxy-buffer-size: 64k
spec:
  ingressClassName: nginx
  tls:
    - hosts: [id.example]
  rules:
    - host: id.example
      http:
        paths:
          - path: /realms/acme/button/
            pathType: Prefix
            backend:
              service: { name: fedcm-button, port: { name: http } }
          # Sites on other domains look for this at the registrable domain. If this host is a subdomain, redirect it here.
          - path: /.well-known/web-identity
            pathType: ImplementationSpecific
            backend:
              service: { name: fedcm-button, port: { name: http } }
