# Debian 12 has only Compose 1.
debian: 13
packages: [docker.io, docker-cli, docker-compose, crun, busybox-static]
setup: |
  . $FIXTURES/docker.sh; start_docker
  mkdir /srv/shop; echo 'services: {web: {image: base, volumes: ["data:/data"], environment: [WORD]}, db: {image: base}}
  volumes: {data: {}}' > /srv/shop/compose.yaml
cases:
  - name: brings a project up
    task:
      docker_compose_v2: {project_src: /srv/shop/, wait: true}
    result:
      - "{'what': 'container', 'id': 'shop-web-1', 'status': 'Starting'} in result.actions"
      - result.containers | map(attribute='State') | list == ['running', 'running']
      - result.containers[0].Labels['com.docker.compose.project'] == 'shop' and result.images[0].Repository == 'base'
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker exec shop-web-1 touch /data/kept

  - name: replaces only the container whose settings changed
    files: {vars: "WORD=new\n"}
    setup: docker ps -q -f name=shop-db > before
    task:
      docker_compose_v2: {project_src: /srv/shop, env_files: ["{{ dir }}/vars"]}
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker ps -q -f name=shop-db | cmp - before; docker exec shop-web-1 sh -c 'test $WORD = new -a -f /data/kept'

  - name: stops one service
    task:
      docker_compose_v2: {project_src: /srv/shop, state: stopped, services: [db]}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test "$(docker ps -f name=shop --format '{{.Names}}')" = shop-web-1

  - name: restarts
    task:
      docker_compose_v2: {project_src: /srv/shop, state: restarted, timeout: 1}
    settles: false
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker exec shop-db-1 true

  - name: takes it down, and keeps its volume
    task:
      docker_compose_v2: {project_src: /srv/shop, state: absent}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test -z "$(docker ps -aq -f name=shop)"; docker volume inspect shop_data

  - name: removes its volume, once
    task:
      docker_compose_v2: {project_src: /srv/shop, state: absent, remove_volumes: true}
    observe: . $FIXTURES/docker.sh; docker_state
    check: test -z "$(docker volume ls -q -f name=shop)"
    differs: It is changed every time.

  - name: scales a project that the task defines
    task:
      docker_compose_v2: {project_name: inline, definition: {services: {worker: {image: base, labels: {a: "é 😀"}}}}, scale: {worker: 2}}
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker ps -q -f 'label=a=é 😀' | wc -l | grep -x 2

  - name: builds on every run, and settles
    files: {compose.yaml: "services: {app: {build: .}}", Dockerfile: "FROM base\nCOPY Dockerfile /built\n"}
    task:
      docker_compose_v2: {project_src: "{{ dir }}", project_name: made, build: always}
    observe: . $FIXTURES/docker.sh; docker_state
    check: docker exec made-app-1 test -f /built

  - name: fails with Compose's complaint
    files: {compose.yaml: "services: {app: {imag: base}}"}
    task:
      docker_compose_v2: {project_src: "{{ dir }}", project_name: wrong}
    fails: imag
