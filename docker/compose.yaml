# One ship. docs/containers.md says how to give it a key or a pier.
name: vere

services:
  ship:
    image: vere-rs
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      VERE_PILL: ${VERE_PILL:-urbit}
    ports:
      - "127.0.0.1:8080:80"
      - "34343:34343/udp"
    volumes:
      - ship:/urbit
    cap_drop: [ALL]
    restart: unless-stopped
    # The last snapshot may take a while. To cut it short costs only a replay.
    stop_grace_period: 2m

volumes:
  ship:
