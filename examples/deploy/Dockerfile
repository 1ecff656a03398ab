FROM node:20-bookworm-slim
WORKDIR /opt/creak
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts && install -d -o node /data
USER node
ENTRYPOINT ["node", "/opt/creak/dist/cli/main.js"]
