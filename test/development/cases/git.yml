cases:
  - name: clones the default branch
    setup: . $FIXTURES/git.sh; origin
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work"}
    expect: {work/file: "two\n"}
    result:
      - result.before is none
      - result.after | length == 40
    check: . $FIXTURES/git.sh; on main

  - name: follows a branch that was rewritten
    setup: |
      . $FIXTURES/git.sh
      origin; git clone -q origin work; git -C origin reset -q --hard v1; commit origin three
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work"}
    expect: {work/file: "three\n"}
    check: . $FIXTURES/git.sh; on main

  - name: settles on an annotated tag in a shallow clone
    setup: . $FIXTURES/git.sh; origin
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: v1, depth: 1, umask: "0027"}
    expect: {work/file: {content: "one\n", mode: "0640"}}

  - name: moves a shallow clone to another branch
    setup: . $FIXTURES/git.sh; origin; git clone -q --depth 1 "file://$PWD/origin" work
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: side, depth: 1}
    expect: {work/file: "side\n"}
    check: . $FIXTURES/git.sh; on side

  - name: finds an abbreviated commit in a shallow clone
    setup: . $FIXTURES/git.sh; origin; git -C origin rev-parse --short v1^{} > id
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", depth: 1, version: "{{ lookup('file', 'id') }}"}
    expect: {work/file: "one\n"}

  - name: fetches a commit by a refspec
    setup: |
      . $FIXTURES/git.sh
      origin; git -C origin update-ref refs/review/1 side; git -C origin branch -qD side
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", refspec: "refs/review/1:refs/review/1", version: refs/review/1}
    expect: {work/file: "side\n"}

  - name: keeps local changes
    setup: . $FIXTURES/git.sh; origin; git clone -q origin work; echo mine > work/file
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work"}
    fails: Local modifications exist
    expect: {work/file: "mine\n"}

  - name: discards them by force
    setup: . $FIXTURES/git.sh; origin; git clone -q origin work; echo mine > work/file
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", force: true}
    expect: {work/file: "two\n"}

  - name: leaves nothing of a clone that lacks the version
    setup: . $FIXTURES/git.sh; origin
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: unknown}
    fails: Failed to checkout unknown
    expect: {work: null}
    differs: Ansible leaves the clone

  - name: does not check out a commit without a signature
    setup: . $FIXTURES/git.sh; origin; git clone -q origin work; commit origin three
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", verify_commit: true}
    fails: Failed to verify GPG signature
    expect: {work/file: "two\n"}
    differs: Ansible verifies afterwards

  - name: points at another address, and moves the git directory
    setup: . $FIXTURES/git.sh; origin; git clone -q origin work; git -C work remote set-url origin /old
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", separate_git_dir: "{{ dir }}/store"}
    result:
      - result.remote_url_changed
    check: . $FIXTURES/git.sh; test -f store/HEAD

  - name: keeps a bare repository current
    setup: . $FIXTURES/git.sh; origin; git clone -q --bare origin work; git -C origin tag v2
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", bare: true}
    check: . $FIXTURES/git.sh; git -C work rev-parse v2

  - name: settles on submodules
    setup: . $FIXTURES/git.sh; origin; add_submodule
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work"}
    expect: {work/library/file: "old\n"}

  - name: settles on submodules that follow their branch
    setup: . $FIXTURES/git.sh; origin; add_submodule; git clone -q --recursive origin work
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", track_submodules: true}
    expect: {work/library/file: "new\n"}

  - name: settles on an archive
    setup: . $FIXTURES/git.sh; origin
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", archive: "{{ dir }}/tree.tgz", archive_prefix: app/}
    check: . $FIXTURES/git.sh; tar -xOf tree.tgz app/file | grep -x two

  - name: keeps a local commit on a ref, but not what the remote has rewritten
    setup: |
      . $FIXTURES/git.sh
      origin; git clone -q origin work; git -C work switch -q side; commit work hotfix; git -C work switch -q --detach main
      git -C origin reset -q --hard v1; commit origin three
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: refs/heads/side}
    result: ["'refs/kedge/kept' in result.warnings[0]"]
    expect: {work/file: "side\n"}
    check: test "$(git -C work for-each-ref --format='%(subject)' refs/kedge)" = hotfix
    differs: Ansible drops the commit

  - name: does not overwrite a file that it does not track
    setup: . $FIXTURES/git.sh; origin; git clone -q origin work; echo mine > work/new; touch origin/new; commit origin three
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work"}
    fails: force=no
    expect: {work/new: "mine\n"}
    differs: Ansible overwrites it

  - name: follows a branch that became a folder of branches
    setup: |
      . $FIXTURES/git.sh
      origin; git clone -q -b side origin work; commit work hotfix; git -C origin branch -m side side/1
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: side/1}
    check: . $FIXTURES/git.sh; on side/1; git -C work log --all --format=%s | grep -x hotfix
    differs: Ansible fails

  - name: is at an annotated tag that is named by its id
    setup: . $FIXTURES/git.sh; origin; git clone -q -b v1 origin work 2>/dev/null; git -C origin rev-parse v1 > id
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: "{{ lookup('file', 'id') }}"}
    changed: false
    expect: {work/file: "one\n"}
    differs: Ansible's check mode says changed

  - name: follows a branch that is named with its remote
    setup: . $FIXTURES/git.sh; origin; git clone -q origin work; commit origin three
    task:
      git: {repo: "{{ dir }}/origin", dest: "{{ dir }}/work", version: origin/main}
    expect: {work/file: "three\n"}
    differs: Not checked, but Ansible's check mode probably fails on the name
