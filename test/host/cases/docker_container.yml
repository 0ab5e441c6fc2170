packages: [docker.io, crun, busybox-static]
packages_on: {13: [docker-cli]}
setup: |
  . $FIXTURES/docker.sh; start_docker
  docker network create --subnet 172.30.0.0/24 front; docker network create back
cases:
  - name: makes and starts a container with many settings
    files: {vars.env: "# a comment\nFROM_FILE=a=b\nBOTH=file\n"}
    task:
      docker_container: &web
        name: web
        image: base
        command: /bin/idle "two words"
        env: {BOTH: task, EMPTY: ""}
        env_file: "{{ dir }}/vars.env"
        labels: {empty: "", "a.b": "true"}
        user: "1000:1000"
        groups: [12]
        working_dir: /bin/
        hostname: shop
        ports: ["8080:80", "127.0.0.1:5300-5301:53-54/udp", 9000]
        exposed_ports: [70-71]
        volumes: ["/srv/:/srv:ro", "data:/data", /cache]
        mounts: [{type: tmpfs, target: /scratch, tmpfs_size: 1M, tmpfs_mode: "1777"}, {target: /more, source: more, read_only: false}]
        tmpfs: ["/run:size=1m", /tmp]
        capabilities: [chown]
        cap_drop: [CAP_MKNOD]
        security_opts: [no-new-privileges]
        ulimits: ["nofile:512:1024"]
        devices: ["/dev/null:/dev/other"]
        etc_hosts: {db: 10.0.0.5}
        dns_search_domains: [example.org]
        log_driver: json-file
        log_options: {max-file: 2, max-size: 1m}
        healthcheck: {test: "true", interval: 1m30s, retries: 2}
        restart_policy: unless-stopped
        shm_size: 2M
        pids_limit: -1
        stop_timeout: 2
        networks: [{name: front, aliases: [www], ipv4_address: 172.30.0.9}, {name: back}]
        container_default_behavior: compatibility
        comparisons: {"*": strict}
    result: [result.container.State.Running, result.warnings is undefined]
    observe: . $FIXTURES/docker.sh; docker_state
    check: |
      . $FIXTURES/docker.sh
      docker exec web sh -c 'test "$BOTH $FROM_FILE $FROM_IMAGE" = "task a=b 1" && test -c /dev/other && test -d /scratch'
      field web .Args | grep -x '\["two words"\]'
      docker port web 54/udp | grep -x 127.0.0.1:5301
      field web .NetworkSettings.Networks.front.IPAddress | grep 172.30.0.9
      field web .NetworkSettings.Networks.back.IPAddress | grep 172
      field web .Config.Healthcheck.Interval | grep -x 90000000000

  - name: keeps it under other spellings, and with fewer settings
    setup: docker ps -q > before
    task:
      docker_container:
        {name: web, image: "docker.io/library/base:latest", volumes: ["/srv:/srv/:ro", "data:/data:rw"], capabilities: [CAP_CHOWN],
         ports: ["0.0.0.0:8080:80/tcp"], env: {BOTH: task}, networks: [{name: front}]}
    changed: false
    result: [result.warnings is undefined]
    check: docker ps -q | cmp - before
    differs: It makes a new container for each spelling.

  - name: changes its networks in place
    setup: docker ps -q > before
    task:
      docker_container:
        {name: web, networks: [{name: front, aliases: [store]}], comparisons: {networks: strict}}
    observe: . $FIXTURES/docker.sh; docker_state
    check: |
      . $FIXTURES/docker.sh; docker ps -q | cmp - before
      field web .NetworkSettings.Networks | grep -v '"back"' | grep store

  - name: leaves it running when Docker refuses the new settings
    setup: docker ps -aq > before
    task:
      docker_container: {name: web, image: base, log_driver: json-file, log_options: {no-such: x}}
    fails: unknown log opt
    check: docker ps -q | cmp - before; docker ps -aq | cmp - before
    differs: It removes the container first.

  - name: leaves it running when its network is not there
    setup: docker ps -aq > before
    task:
      docker_container: {name: web, image: base, network_mode: nowhere}
    fails: nowhere could not be found
    check: docker ps -q | cmp - before
    differs: It removes the container first.

  - name: makes it again for a new variable, shows no value, and keeps its volumes
    setup: docker ps -q > before; docker exec -u 0 web touch /data/kept; docker create --name web.kedge-next base
    task:
      docker_container: {name: web, image: base, env: {TOKEN: swordfish}, volumes: ["data:/data"]}
    result: ["'swordfish' not in result.diff | string", "'TOKEN' in result.diff | string"]
    observe: . $FIXTURES/docker.sh; docker_state
    check: |
      test "$(docker ps -q)" != "$(cat before)"; test "$(docker ps -a --format '{{.Names}}')" = web
      docker exec web sh -c 'test -f /data/kept && test $TOKEN = swordfish'
    differs: Its diff has the values.

  - name: makes it again when its image's name has passed to a new image
    setup: . $FIXTURES/docker.sh; root_files | docker import -c 'CMD ["/bin/idle"]' -c 'LABEL second=1' - base
    task:
      docker_container: {name: web, image: base}
    observe: . $FIXTURES/docker.sh; docker_state
    check: . $FIXTURES/docker.sh; test $(field web .Image) = $(field base .Id)

  - name: keeps it when Docker makes the same of what differs
    setup: docker ps -aq > before
    task:
      docker_container: {name: web, image: base, command: []}
    changed: false
    predicts: true
    result: ["'command' in result.warnings[0]"]
    check: docker ps -aq | cmp - before
    differs: It makes a new container on every run.

  - name: links to it, and shares its network
    task:
      docker_container: {name: side, image: base, network_mode: "container:web", volumes_from: [web], init: false}
    result: [result.warnings is undefined]
    observe: . $FIXTURES/docker.sh; docker_state
    check: test "$(docker exec side cat /etc/hosts)" = "$(docker exec web cat /etc/hosts)"

  - name: makes again a container that has a link and a hardware address
    setup: docker run -d --name linked base
    task:
      docker_container: {name: linked, image: base, links: ["web:shop"], mac_address: "92:D0:C6:0A:29:33"}
    result: [result.warnings is undefined]
    observe: . $FIXTURES/docker.sh; docker_state
    check: . $FIXTURES/docker.sh; docker exec linked cat /etc/hosts | grep shop; field linked .NetworkSettings.Networks.bridge.MacAddress | grep 92:d0

  - name: is found by its name after it was made again
    setup: docker run -d --name named --network back base
    task:
      docker_container: {name: named, image: base, labels: {new: "1"}, networks: [{name: back}]}
    check: docker run --rm --network back base busybox nslookup -type=a named. | grep -A1 '^Name:.*named' | grep 172

  - name: stops one
    task:
      docker_container: {name: linked, state: stopped}
    observe: . $FIXTURES/docker.sh; docker_state
    check: . $FIXTURES/docker.sh; field linked .State.Status | grep exited

  # It does not run, since an update of one that does needs control groups.
  - name: changes a restart policy in place, and raises a memory limit past the swap limit that Docker chose
    setup: docker create --name small --memory 20m base > before
    task:
      docker_container: {name: small, state: present, memory: 1G, restart_policy: on-failure, restart_retries: 3}
    observe: . $FIXTURES/docker.sh; docker_state
    check: . $FIXTURES/docker.sh; field $(cat before) .HostConfig.Memory | grep -x 1073741824; field small .HostConfig.RestartPolicy | grep 'on-failure.*3'
    differs: Docker refuses its update.

  - name: waits until it is healthy
    task:
      docker_container:
        {name: slow, image: base, state: healthy, command: "sh -c 'sleep 1; touch /ready; exec idle'",
         healthcheck: {test: [CMD, test, -f, /ready], interval: 300ms, retries: 1}}
    result: [result.container.State.Health.Status == 'healthy']
    check: docker exec slow test -f /ready

  - name: runs one to its end, and fails with its output
    task:
      docker_container: {name: job, image: base, command: [sh, -c, "echo out; sleep 0.1; echo err >&2; exit 3"], detach: false, cleanup: true}
    fails: "^out\\nerr\\n$"
    result: [result.status == 3]
    check: test -z "$(docker ps -aq -f name=job)"

  - name: gives the exit code of one that removes itself
    task:
      docker_container: {name: job, image: base, command: "true", detach: false, auto_remove: true}
    settles: false
    result: [result.status == 0]
    check: test -z "$(docker ps -aq -f name=job)"

  - name: does not take a name for the start of another's id
    setup: docker ps -q -f name=web | cut -c1-3 > prefix
    task:
      docker_container: {name: "{{ lookup('file', dir + '/prefix') }}", state: absent}
    changed: false
    check: docker exec web true

  - name: removes one that removes itself, with its nameless volume
    setup: docker run -d --rm --name brief -v /own base; docker inspect -f '{{(index .Mounts 0).Name}}' brief > volume
    task:
      docker_container: {name: brief, state: absent, keep_volumes: false}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test -z "$(docker ps -aq -f name=brief)$(docker volume ls -q -f name=$(cat volume))"

  - name: removes one, and keeps its nameless volume
    setup: docker run -d --name brief -v /own base; docker inspect -f '{{(index .Mounts 0).Name}}' brief > volume
    task:
      docker_container: {name: brief, state: absent, force_kill: true}
    check: test -z "$(docker ps -aq -f name=brief)"; docker volume inspect $(cat volume)

  - name: a strict comparison notices that the last variable, port or volume was taken out
    setup: |
      docker create --name last0 -e OLD=1 base; docker create --name last1 -p 8099:80 base
      docker create --name last2 -v /srv:/srv base
    task:
      docker_container: {name: 'last{{ item }}', image: base, state: present, comparisons: {'*': strict}}
      loop: [0, 1, 2]
    check: test -z "$(docker inspect last0 last1 last2 | grep -E 'OLD=|"8099"|/srv:')"
