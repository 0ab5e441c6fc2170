packages: [podman, busybox-static, docker-registry, apache2-utils]
setup: |
  . $FIXTURES/docker.sh; start_registry ann swordfish
  # A throwaway host is an overlay itself.
  printf '[storage]\ndriver = "vfs"\ngraphroot = "/var/lib/containers/vfs"\nrunroot = "/run/containers/vfs"\n' > /etc/containers/storage.conf
cases:
  - name: builds an image from a folder
    files: {Containerfile: "FROM scratch\nCOPY word /word\n", word: hello}
    task:
      podman_image: {name: tool, tag: v1, path: "{{ dir }}", build: {annotation: {team: a}}}
    result: ["result.image[0].RepoTags == ['localhost/tool:v1']"]
    observe: podman images -q
    check: podman image inspect localhost/tool:v1 | grep '"team"'

  - name: builds one from text
    task:
      podman_image: {name: "text:1", state: build, build: {container_file: "FROM tool:v1\nLABEL made=here\n"}}
    observe: podman images -q
    check: podman image inspect text:1 | grep '"made"'

  - name: pushes, with no password on a command line
    task:
      podman_image: {name: "tool:v1", push: true, push_args: {dest: "localhost:5000/team"}, username: ann, password: swordfish, validate_certs: false}
    settles: false
    result: ["'ann:' not in result.podman_actions[0]"]
    check: test -d /var/lib/docker-registry/docker/registry/v2/repositories/team/tool/_manifests/tags/v1
    differs: It has the password there.

  - name: pulls on every run, and settles
    task:
      podman_image: {name: "localhost:5000/team/tool", tag: v1, force: true, username: ann, password: swordfish, validate_certs: false}
    observe: podman images -q
    check: podman image exists localhost:5000/team/tool:v1

  - name: fails with a wrong password
    task:
      podman_image: {name: "localhost:5000/team/tool", tag: v2, username: ann, password: mistaken, validate_certs: false}
    fails: auth

  - name: pushes to an archive
    task:
      podman_image: {name: "tool:v1", push: true, push_args: {transport: oci-archive, dest: "{{ dir }}/tool.tar"}}
    settles: false
    check: tar -tf tool.tar index.json

  - name: removes one name
    task:
      podman_image: {name: "localhost:5000/team/tool:v1", state: absent}
    observe: podman images --format '{{.Repository}}'
    check: podman image exists localhost/tool:v1; test -z "$(podman images --format '{{.Repository}}' | grep 5000)"

  - name: writes a unit
    task:
      podman_image: {name: "localhost:5000/team/tool", tag: v1, state: quadlet, quadlet_dir: "{{ dir }}/units", validate_certs: false, quadlet_options: [Variant=v8]}
    expect: {units/tool.image: {mode: "0640", content: "[Image]\nImage=localhost:5000/team/tool:v1\nTLSVerify=false\nVariant=v8\n"}}
    differs: It drops the tag.
