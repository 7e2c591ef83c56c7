# A ship, its standby and three etcd members. On one machine this outlives a process or a volume,
# and not the machine: docs/replication.md says what a real cluster needs.
name: vere-replicated

x-ship: &ship
  image: vere-rs
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    VERE_PILL: ${VERE_PILL:-urbit}
    # An empty volume is restored from this ship's log.
    VERE_SHIP: ${VERE_SHIP:?set it to the name of the ship}
  depends_on:
    etcd1: { condition: service_healthy }
    etcd2: { condition: service_healthy }
    etcd3: { condition: service_healthy }
  networks: [default, cluster]
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 2m

x-etcd: &etcd
  image: vere-rs-etcd
  build:
    context: ..
    dockerfile: docker/Dockerfile
    target: etcd
  environment:
    ETCD_INITIAL_CLUSTER: etcd1=http://etcd1:2380,etcd2=http://etcd2:2380,etcd3=http://etcd3:2380
    ETCD_LISTEN_CLIENT_URLS: http://0.0.0.0:2379
    ETCD_LISTEN_PEER_URLS: http://0.0.0.0:2380
  networks: [cluster]
  cap_drop: [ALL]
  restart: unless-stopped

# Both have --standby, so whichever starts second, or starts again, follows the other.
services:
  ship:
    <<: *ship
    command:
      - --standby
      - --etcd=http://etcd1:2379,http://etcd2:2379,http://etcd3:2379
      - --archive=/archive
    ports:
      - "127.0.0.1:8080:80"
      - "34343:34343/udp"
    volumes:
      - ship:/urbit
      - archive:/archive

  standby:
    <<: *ship
    command:
      - --standby
      - --etcd=http://etcd1:2379,http://etcd2:2379,http://etcd3:2379
      - --archive=/archive
      - --ames-port=34344
    ports:
      - "127.0.0.1:8081:80"
      - "34344:34344/udp"
    volumes:
      - standby:/urbit
      - archive:/archive

  etcd1:
    <<: *etcd
    command:
      - --name=etcd1
      - --advertise-client-urls=http://etcd1:2379
      - --initial-advertise-peer-urls=http://etcd1:2380
    volumes:
      - etcd1:/etcd

  etcd2:
    <<: *etcd
    command:
      - --name=etcd2
      - --advertise-client-urls=http://etcd2:2379
      - --initial-advertise-peer-urls=http://etcd2:2380
    volumes:
      - etcd2:/etcd

  etcd3:
    <<: *etcd
    command:
      - --name=etcd3
      - --advertise-client-urls=http://etcd3:2379
      - --initial-advertise-peer-urls=http://etcd3:2380
    volumes:
      - etcd3:/etcd

networks:
  # This etcd has no TLS and no users, so only these containers may reach it.
  cluster:
    internal: true

volumes:
  ship:
  standby:
  archive:
  etcd1:
  etcd2:
  etcd3:
