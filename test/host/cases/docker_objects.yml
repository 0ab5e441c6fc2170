packages: [docker.io, crun, busybox-static, docker-registry, apache2-utils]
packages_on: {13: [docker-cli]}
setup: |
  . $FIXTURES/docker.sh; start_docker; start_registry ann swordfish
  docker login -u ann -p swordfish localhost:5000
cases:
  - name: makes a volume
    task:
      docker_volume: {name: store, labels: {team: a}}
    result: [result.volume.Name == 'store']
    observe: . $FIXTURES/docker.sh; docker_state
    check: . $FIXTURES/docker.sh; field store .Labels.team | grep a

  - name: takes the daemon from its collection's group of defaults, with no collection on the host
    task:
      docker_volume: {name: store}
      module_defaults: {group/community.docker.docker: {docker_host: "unix://{{ dir }}/socket"}}
    fails: Error connecting to Docker at unix://.*/socket

  - name: keeps a volume that differs
    setup: docker run --rm -v store:/store base touch /store/kept
    task:
      docker_volume: {name: store, labels: {team: b}}
    changed: false
    result: ["'labels' in result.warnings[0]"]
    check: docker run --rm -v store:/store base test -f /store/kept
    differs: It does not warn.

  - name: makes it again when told to
    task:
      docker_volume: {name: store, labels: {team: b}, recreate: options-changed}
    check: docker run --rm -v store:/store base test ! -f /store/kept

  - name: does not remove a volume that is in use
    setup: docker create --name holder -v store:/store base
    task:
      docker_volume: {name: store, state: absent}
    fails: in use
    check: docker volume inspect store

  - name: makes a network with a running and a stopped container in it
    setup: docker run -d --name runner base
    task:
      docker_network:
        {name: lan, connected: [runner, holder], labels: {a: b}, driver_options: {com.docker.network.bridge.enable_icc: true},
         ipam_config: [{subnet: 172.31.0.0/24, gateway: 172.31.0.254, aux_addresses: {router: 172.31.0.3}}]}
    observe: . $FIXTURES/docker.sh; docker_state
    check: . $FIXTURES/docker.sh; field runner .NetworkSettings.Networks.lan.Gateway | grep 172.31.0.254; field holder .NetworkSettings.Networks | grep lan
    differs: It connects a stopped container on every run.

  - name: makes it again for another setting, and its containers rejoin as they were
    setup: docker run -d --name fixed --network lan --ip 172.31.0.77 --network-alias db base; docker create --name idle --network lan base; docker start idle; docker stop idle
    task:
      docker_network: {name: lan, internal: true, ipam_config: [{subnet: 172.31.0.0/24}]}
    observe: . $FIXTURES/docker.sh; docker_state
    check: |
      . $FIXTURES/docker.sh; field lan .Internal | grep true
      field fixed .NetworkSettings.Networks.lan | grep '"IPAddress":"172.31.0.77"' | grep '"db"'
      docker start idle; docker stop idle
    differs: It loses aliases, addresses and stopped containers.

  - name: puts it back when Docker refuses the new one
    task:
      docker_network: {name: lan, ipam_config: [{subnet: 172.17.0.0/16}]}
    fails: overlaps
    check: . $FIXTURES/docker.sh; field lan .Internal | grep true; field fixed .NetworkSettings.Networks.lan.IPAddress | grep 172.31.0.77
    differs: It leaves no network.

  - name: disconnects the containers that are not named
    task:
      docker_network: {name: lan, connected: [fixed]}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test "$(docker ps -a -f network=lan --format '{{.Names}}')" = fixed

  - name: takes no container out of a network that cannot be removed
    task:
      docker_network: {name: bridge, state: absent}
    fails: pre-defined
    check: . $FIXTURES/docker.sh; field runner .NetworkSettings.Networks.bridge.IPAddress | grep 172
    differs: It disconnects them first.

  - name: removes a network
    task:
      docker_network: {name: lan, state: absent}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test -z "$(docker network ls -q -f name=lan)"

  - name: builds an image, without the files that are ignored
    files:
      Buildfile: "FROM base\nARG WORD\nCOPY . /app\nRUN echo $WORD > /word; cat /etc/hosts > /hosts\n"
      app/.dockerignore: "# private\n**/*.key\nlogs\n!logs/kept\n"
      app/main: text
      app/deep/a.key: secret
      app/logs/old: x
      app/logs/kept: x
    task:
      docker_image:
        {name: app, tag: v1, source: build, force_source: true,
         build: {path: "{{ dir }}/app", dockerfile: ../Buildfile, args: {WORD: 7}, labels: {a: b}, etc_hosts: {one: 10.0.0.1, two: 10.0.0.2}}}
    observe: . $FIXTURES/docker.sh; docker_state
    check: |
      test "$(docker run --rm app:v1 sh -c 'echo $(cat /word) /app/* /app/*/*')" = '7 /app/deep /app/logs /app/main /app/logs/kept'
      docker run --rm app:v1 cat /hosts | grep -c 10.0.0 | grep -x 2

  - name: fails with the end of a build's output
    files: {Dockerfile: "FROM base\nRUN echo no good; false\n"}
    task:
      docker_image: {name: broken, source: build, build: {path: "{{ dir }}"}}
    fails: "non-zero code[^]*no good"
    check: test -z "$(docker images -q broken)"

  - name: names, saves and pushes it, with the stored login
    task:
      docker_image: {name: "app:v1", source: local, repository: "localhost:5000/team/app", push: true, archive_path: /srv/app.tar}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test -d /var/lib/docker-registry/docker/registry/v2/repositories/team/app/_manifests/tags/v1; tar -xOf /srv/app.tar manifest.json | grep app:v1

  - name: removes it
    setup: docker rmi localhost:5000/team/app:v1
    task:
      docker_image: {name: app, tag: v1, state: absent}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test -z "$(docker images -q app)"

  - name: pulls it for a container, which a second pull leaves alone
    task:
      docker_container: {name: pulled, image: "localhost:5000/team/app:v1", pull: true}
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker exec pulled cat /word

  - name: fails on an image that the registry lacks
    task:
      docker_image: {name: "localhost:5000/team/app:v9", source: pull}
    fails: not found|manifest unknown

  - name: loads an image
    task:
      docker_image: {name: "app:v1", source: load, load_path: /srv/app.tar}
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker run --rm app:v1 cat /word

  - name: prunes only what its filters name
    setup: docker create --name old --label drop=true base; docker network create --label drop=true spare; docker network create other
    task:
      docker_prune: {containers: true, containers_filters: {label: drop=true}, networks: true, networks_filters: {label: [drop]}, builder_cache: true}
    predicts: false
    result: ["result.networks == ['spare']", result.containers | length == 1]
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker inspect holder other; test -z "$(docker ps -aq -f name=^old)"

  - name: describes a container, and knows one that is not there
    task: {docker_container_info: {name: "{{ item }}"}, loop: [holder, nobody]}
    changed: false
    result: [result.results.0.container.Name == '/holder', result.results.0.exists, not result.results.1.exists]

  - name: describes a network, and knows one that is not there
    task: {docker_network_info: {name: "{{ item }}"}, loop: [other, spare]}
    changed: false
    result: [result.results.0.network.Name == 'other', result.results.1.network is none]
